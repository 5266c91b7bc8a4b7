import test from 'ava';
import { Container, intercept, intercepted, token, where } from 'heddle';
import Keyv from 'keyv';
import { firstValueFrom, lastValueFrom, of, Subject, throwError } from 'rxjs';
import { gated, PLACES, quietCache, Reports, setUp } from './support.js';

class Users {
  names = new Map([
    [1, 'ann'],
    [2, 'bob'],
  ]);
  reads = 0;
  async find(id) {
    this.reads++;
    return this.names.get(id);
  }
  async save(user) {
    if (!user.name) throw new Error('no name');
    this.names.set(user.id, user.name);
    return user.id;
  }
  write(result) {
    this.names.set(1, `${this.names.get(1)}!`);
    return result;
  }
}
const byId = ({ args }) => [args[0].id];

/** How many of the calls run the method after the action. */
async function missesAfter(action, ...calls) {
  const ask = () => Promise.all(calls.map((call) => call()));
  const before = await ask();
  await action();
  return (await ask()).map((result, at) => result !== before[at]);
}

for (const [place, options] of PLACES) {
  test(`invalidating a call covers it with empty arguments at the end, in ${place}`, async (t) => {
    const { service, entries } = setUp(options(), Math.random);
    const { signal } = new AbortController();
    const forms = [
      [1],
      [1, undefined],
      [1, signal],
      [1, { signal }],
      [1, {}, undefined],
      [1, null],
      [1, { a: 1 }],
    ];
    const calls = forms.map((args) => () => service.find(...args));
    for (const args of [[1], [1, undefined, undefined]]) {
      t.deepEqual(await missesAfter(() => entries.invalidate(service, 'find', args), ...calls), [
        true,
        true,
        true,
        true,
        true,
        false,
        false,
      ]);
    }
  });

  test(`invalidating a service or class leaves the others, in ${place}`, async (t) => {
    class Base extends Reports {}
    class Sales extends Base {}
    class Stock extends Reports {}
    class Idle extends Reports {}
    const entries = quietCache(options());
    const [sales, stock, idle] = [Sales, Stock, Idle].map((Type) =>
      intercept(new Type(Math.random), [entries]),
    );
    const calls = [() => sales.find(1), () => sales.list(1), () => stock.find(1)];
    const after = (...what) => missesAfter(() => entries.invalidate(...what), ...calls);
    for (const what of [sales, Sales, Base]) {
      t.deepEqual(await after(what), [true, true, false]);
      t.deepEqual(await after(what, 'find'), [true, false, false]);
      t.deepEqual(await after(what, 'find', [1]), [true, false, false]);
    }
    for (const what of [[], ['find'], ['find', [1]]]) {
      t.deepEqual(await after(idle, ...what), [false, false, false]);
    }
    await t.throwsAsync(entries.invalidate(Sales, 'fnid'), { code: 'INVALID' });
    await t.throwsAsync(entries.invalidate('Sales'), { code: 'INVALID' });
    await t.throwsAsync(entries.invalidate(sales, 'find', 1), { code: 'INVALID' });
  });

  test(`invalidating a decorator's face drops the entries behind it, in ${place}`, async (t) => {
    const extras = [
      {},
      { namespace: (service) => `${service.tenant}` },
      { key: ({ target, args }) => [target.tenant, args[0]] },
    ];
    for (const extra of extras) {
      const Source = token('Source');
      class Face {
        #inner;
        constructor(inner) {
          this.#inner = inner;
        }
        find(id) {
          return this.#inner.find(id);
        }
      }
      const entries = quietCache({ ...options(), ...extra });
      const container = new Container();
      const make = () => Object.assign(new Reports(Math.random), { tenant: 'north' });
      container.bind(Source).toFactory(make).intercept(entries);
      container.decorate(Source).with(Face, [Source]);
      const face = container.get(Source);
      for (const what of [[face], [face, 'find'], [face, 'find', [1]], [Face]]) {
        t.deepEqual(
          await missesAfter(
            () => entries.invalidate(...what),
            () => face.find(1),
          ),
          [true],
        );
      }
    }
  });

  test(`invalidating a decorator that is cached too reaches the service behind it, in ${place}`, async (t) => {
    class Face extends Reports {}
    const entries = quietCache(options());
    const inner = intercept(new Reports(Math.random), [entries]);
    const face = intercept(new Face((id) => inner.find(id)), [entries]);
    const calls = [() => face.find(1), () => face.find(2)];
    const after = (...what) => missesAfter(() => entries.invalidate(face, ...what), ...calls);
    await face.list(1);
    t.deepEqual(await after('list'), [false, false]);
    t.deepEqual(
      [await after('find', [1]), await after('find'), await after()],
      [
        [true, false],
        [true, true],
        [true, true],
      ],
    );

    const recursive = intercept(new Reports((n) => (n ? recursive.find(n - 1) : Math.random())), [
      entries,
    ]);
    t.deepEqual(
      await missesAfter(
        () => entries.invalidate(recursive),
        () => recursive.find(2),
      ),
      [true],
    );
  });

  test(`methods of nested objects are invalidated by path, object or holder, in ${place}`, async (t) => {
    for (const extra of [{}, { namespace: (service) => String(service.runs >= 0) }]) {
      const entries = quietCache({ ...options(), ...extra });
      const target = {
        sales: new Reports(Math.random),
        stock: new Reports(Math.random),
        version: async () => 1,
      };
      const aspects = [
        where(['version', '*.find'], entries),
        where('sales.list', entries.evicts('sales.find')),
      ];
      const client = intercept(target, aspects, { nested: true });
      await client.version();
      const call = () => client.sales.find(1);
      t.not(await call(), await client.stock.find(1));
      t.deepEqual(await missesAfter(() => {}, call), [false]);
      for (const what of [
        [client],
        [client, 'sales.find', [1]],
        [client.sales],
        [client.sales, 'find', [1]],
      ]) {
        t.deepEqual(await missesAfter(() => entries.invalidate(...what), call), [true]);
      }
      t.deepEqual(await missesAfter(() => client.sales.list(), call), [true]);
    }
  });

  test(`arguments that name no one entry drop all of the method, in ${place}`, async (t) => {
    class Id {}
    const { service, entries } = setUp(options(), Math.random);
    const [id, other] = [new Id(), new Id()];
    const calls = [() => service.find(id), () => service.find(other)];
    const after = (arg) => missesAfter(() => entries.invalidate(service, 'find', [arg]), ...calls);
    t.deepEqual(
      [await after(id), await after(new Id()), await after('x'.repeat(1e6))],
      [
        [true, false],
        [true, true],
        [true, true],
      ],
    );
  });

  test(`a call after an invalidation does not join a load from before it, in ${place}`, async (t) => {
    for (const what of [[], ['find'], ['find', [1]]]) {
      const { runs, work, started } = gated();
      const { service, entries } = setUp(options(), work);
      const stale = service.find(1);
      await started(1);
      await entries.invalidate(service, ...what);
      const fresh = service.find(1);
      await started(2);
      runs[1].resolve('fresh');
      await fresh;
      runs[0].resolve('stale');
      t.deepEqual([await stale, await service.find(1)], ['stale', 'fresh']);
    }
  });

  test(`this process forgets at once, though nobody awaits it, in ${place}`, async (t) => {
    const { service, entries } = setUp(options(), Math.random);
    for (const what of [[], [service], [service, 'find'], [service, 'find', [1]]]) {
      t.deepEqual(
        await missesAfter(
          () => void entries.invalidate(...what),
          () => service.find(1),
        ),
        [true],
      );
    }
  });

  test(`evicts drops one call or all of a method, and only after success, in ${place}`, async (t) => {
    for (const [staleArgs, reads] of [
      [byId, 3],
      [(_call, id) => [id], 3],
      [undefined, 4],
    ]) {
      const entries = quietCache(options());
      const users = intercept(new Users(), [
        where('find', entries),
        where('save', entries.evicts('find', staleArgs)),
      ]);
      const both = async () => [await users.find(1), await users.find(2)];
      await both();
      await t.throwsAsync(users.save({ id: 1 }));
      await both();
      t.is(await users.save({ id: 1, name: 'amy' }), 1);
      t.deepEqual([await both(), users.reads, entries.messages], [['amy', 'bob'], reads, []]);
    }
  });

  test(`evicts takes a write of any shape, in ${place}`, async (t) => {
    const entries = quietCache(options());
    const users = intercept(new Users(), [
      where('find', entries),
      where('write', entries.evicts('find')),
    ]);
    const writes = [
      () => t.is(users.write(1), 1),
      async () => t.is(await users.write({ then: (resolve) => resolve(1) }), 1),
      async () => t.is(await firstValueFrom(users.write(of(1, 2))), 1),
      () => lastValueFrom(users.write(of()), { defaultValue: 0 }),
      () =>
        t.deepEqual(
          [
            ...users.write(
              (function* () {
                yield 1;
              })(),
            ),
          ],
          [1],
        ),
      () => users.write(new Subject()),
    ];
    for (const write of writes) t.deepEqual(await missesAfter(write, () => users.find(1)), [true]);
    const fail = () =>
      t.throwsAsync(lastValueFrom(users.write(throwError(() => new Error('down')))));
    t.deepEqual(await missesAfter(fail, () => users.find(1)), [false]);
    t.is(entries.messages.length, 1);
    t.regex(entries.messages[0], /Users\.write returns no promise/);
  });
}

test('evicts drops all of the method when its function fails, and reports it once', async (t) => {
  for (const staleArgs of [() => JSON.parse('{'), () => 1]) {
    const entries = quietCache();
    const users = intercept(new Users(), [
      where('find', entries),
      where('write', entries.evicts('find', staleArgs)),
    ]);
    for (const _ of [1, 2]) {
      t.deepEqual(
        await missesAfter(
          () => users.write(),
          () => users.find(1),
        ),
        [true],
      );
    }
    t.is(entries.messages.length, 1);
  }
});

test('evicts refuses bad arguments, and a method that the service lacks', (t) => {
  const entries = quietCache();
  for (const args of [[], [byId], ['find', [1]]]) {
    t.throws(() => entries.evicts(...args), { code: 'INVALID' });
  }
  t.throws(() => intercept(new Users(), [where('save', entries.evicts('fnid'))]), {
    message: /"fnid"/,
  });
});

test('evicts reaches the store from a process that has never read, before its caller goes on', async (t) => {
  const wirings = {
    label: (find, write) =>
      intercept(new Users(), [where('find', find), where(['save', 'write'], write)], {
        label: 'People',
      }),
    decorators(find, write) {
      class People extends Users {}
      const Decorated =
        intercepted(where('find', find), where(['save', 'write'], write))(People) ?? People;
      return new Decorated();
    },
  };
  for (const wire of Object.values(wirings)) {
    const store = new Keyv();
    const [reader, writer] = [1, 2].map(() => {
      const entries = quietCache({ store, storeTimeoutMs: 60_000 });
      return wire(
        entries,
        entries.evicts('find', () => [1]),
      );
    });
    const both = async () => [await reader.find(1), await reader.find(2)];
    await both();
    await writer.save({ id: 1, name: 'amy' });
    await both();
    await firstValueFrom(writer.write(of(1)));
    await both();
    t.is(reader.reads, 4);
  }
});

test('a sync method that invalidates while it runs is not kept', (t) => {
  const { service, entries } = setUp(
    {},
    () => (void entries.invalidate(service, 'plain', []), service.runs),
  );
  t.deepEqual([service.plain(), service.plain()], [1, 2]);
});

test('an Observable from before an invalidation of its key is not kept', async (t) => {
  const { service, entries } = setUp({}, () => of(service.runs));
  const [stale, other] = [service.plain(1), service.plain(2)];
  await entries.invalidate(service, 'plain', [1]);
  for (const source of [stale, other]) await lastValueFrom(source);
  t.deepEqual(
    [await lastValueFrom(service.plain(1)), await lastValueFrom(service.plain(2))],
    [3, 2],
  );
});

test('getters are neither cached nor evicting, and a setter evicts', async (t) => {
  const entries = quietCache();
  const target = {
    reads: 0,
    find: async () => Math.random(),
    get rate() {
      return ++this.reads;
    },
    set rate(_) {},
  };
  const service = intercept(target, [entries, where('rate', entries.evicts('find'))], {
    accessors: true,
  });
  const after = (action) => missesAfter(action, () => service.find());
  t.deepEqual(
    [await after(() => service.rate), await after(() => (service.rate = 1)), service.rate],
    [[false], [true], 2],
  );
});
