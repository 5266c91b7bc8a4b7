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

for (const [place, options] of PLACES) {
  test(`key is shown the call to invalidate as it would be shown a real one, in ${place}`, async (t) => {
    const key = (call) => {
      const { joinPoint, target, receiver, args } = call.withArgs(call.args[0]);
      return [joinPoint.service, joinPoint.name, joinPoint.kind, target.id, receiver.id, args];
    };
    const { service, entries } = setUp({ ...options(), key }, Math.random);
    service.id = 7;
    const calls = [() => service.find(1), () => service.find(2)];
    t.deepEqual(await missesAfter(() => entries.invalidate(service, 'find', [1]), ...calls), [
      true,
      false,
    ]);
  });

  test(`all of a method is dropped when key cannot name the one call, in ${place}`, async (t) => {
    class Id {}
    const { service, entries } = setUp(
      { ...options(), key: ({ args }) => args[0].id },
      Math.random,
    );
    const calls = [() => service.find({ id: 1 }), () => service.list({ id: 1 })];
    for (const args of [[], [{}], [{ id: Promise.resolve(2) }], [{ id: new Id() }]]) {
      t.deepEqual(await missesAfter(() => entries.invalidate(service, 'find', args), ...calls), [
        true,
        false,
      ]);
    }
  });

  test(`an object that the cache is not on drops that method alone, on every service, in ${place}`, async (t) => {
    const { service, entries } = setUp(options(), Math.random);
    const calls = [() => service.find(1), () => service.list(1)];
    const find = () => {};
    for (const face of [
      new Reports(),
      { find },
      Object.assign(Object.create(null), { find }),
      Object.assign(() => {}, { find }),
      intercept(new Users(), [quietCache()]),
    ]) {
      t.deepEqual(await missesAfter(() => entries.invalidate(face, 'find'), ...calls), [
        true,
        false,
      ]);
    }
  });

  test(`invalidating a plain object or a class's statics leaves other services, in ${place}`, async (t) => {
    const { service: other, entries } = setUp(options(), Math.random);
    const find = async () => Math.random();
    for (const target of [{ find }, Object.assign(class Model {}, { find })]) {
      const service = intercept(target, [entries]);
      for (const what of [[], ['find'], ['find', [1]]]) {
        t.deepEqual(
          await missesAfter(
            () => entries.invalidate(service, ...what),
            () => service.find(1),
            () => other.find(1),
          ),
          [true, false],
        );
      }
    }
  });

  test(`a class is invalidated in every namespace, and an instance in its own, in ${place}`, async (t) => {
    const entries = quietCache({ ...options(), namespace: ({ tenant }) => String(tenant) });
    const [north, south] = ['north', 'south'].map((tenant) =>
      intercept(Object.assign(new Reports(Math.random), { tenant }), [entries]),
    );
    const calls = [() => north.find(1), () => south.find(1)];
    const after = (...what) => missesAfter(() => entries.invalidate(...what), ...calls);
    for (const what of [[], ['find'], ['find', [1]]]) {
      t.deepEqual(await after(north, ...what), [true, false]);
      t.deepEqual(await after(Reports, ...what), [true, true]);
    }
  });

  test(`invalidating a nested method leaves methods of other names, in ${place}`, async (t) => {
    const entries = quietCache(options());
    const target = { shop: { sales: new Reports(Math.random) } };
    const client = intercept(target, [entries], { nested: true });
    const { sales } = client.shop;
    const calls = [() => sales.find(1), () => sales.list(1)];
    for (const what of [
      [client, 'shop.sales.find'],
      [sales, 'find'],
    ]) {
      t.deepEqual(await missesAfter(() => entries.invalidate(...what), ...calls), [true, false]);
    }
    for (const path of ['shop', 'shop.sales', 'shop.sales.fnid', 'shpo.sales.find']) {
      await t.throwsAsync(entries.invalidate(client, path), {
        code: 'INVALID',
        message: /no method/,
      });
    }
  });

  test(`a method whose own name has a dot is invalidated by that name, in ${place}`, async (t) => {
    const entries = quietCache(options());
    const service = intercept({ 'users.find': async () => Math.random() }, [entries]);
    const calls = [1, 2].map((id) => () => service['users.find'](id));
    t.deepEqual(await missesAfter(() => entries.invalidate(service, 'users.find', [1]), ...calls), [
      true,
      false,
    ]);
  });

  test(`a service is not invalidated with one that calls it under another name, or called before, in ${place}`, async (t) => {
    class Pages extends Reports {}
    const { service: inner, entries } = setUp(options(), Math.random);
    const outer = intercept(new Pages(() => inner.list()), [entries]);
    await outer.find();
    const calls = [() => inner.find(), () => inner.list()];
    t.deepEqual(await missesAfter(() => entries.invalidate(outer), ...calls), [false, false]);
  });

  test(`an invalidation passes through every method of a chain of cached decorators, in ${place}`, async (t) => {
    const entries = quietCache(options());
    const before = (inner, label) =>
      intercept({ find: async () => inner.find(), list: async () => inner.list() }, [entries], {
        label,
      });
    const face = before(before(intercept(new Reports(Math.random), [entries]), 'Inner'), 'Outer');
    const after = (...what) =>
      missesAfter(() => entries.invalidate(face, ...what), face.find, face.list);
    t.deepEqual(
      [await after(), await after('find')],
      [
        [true, true],
        [true, false],
      ],
    );
  });

  test(`the function of evicts gets the result of a write of any shape, in ${place}`, async (t) => {
    const entries = quietCache(options());
    const results = [];
    const evicts = entries.evicts('find', (_call, result) => (results.push(result), []));
    const users = intercept(new Users(), [where('write', evicts)]);
    users.write('sync');
    await lastValueFrom(users.write(of('first', 'last')));
    const failing = (function* () {
      yield JSON.parse('{');
    })();
    t.throws(() => [...users.write(failing)], { name: 'SyntaxError' });
    t.deepEqual([results, evicts.name], [['sync', 'first', 'last', 'last'], 'evicts']);
    t.is(entries.messages.length, place === 'memory' ? 0 : 1);
  });
}

test("only a store holds up the values of a write's Observable", async (t) => {
  for (const [store, atOnce] of [
    [undefined, [1, 2]],
    [new Map(), []],
  ]) {
    const users = intercept(new Users(), [where('write', quietCache({ store }).evicts('find'))]);
    const seen = [];
    const done = users.write(of(1, 2)).forEach((value) => seen.push(value));
    t.deepEqual(seen, atOnce);
    await done;
    t.deepEqual(seen, [1, 2]);
  }
});

test('a process that has never read invalidates no more in the store than it is asked to', async (t) => {
  const byFirst = { key: ({ args }) => args[0] };
  const methods = () => ({ find: async () => Math.random(), list: async () => Math.random() });
  const writes = [
    ({ service }) => service.list(1),
    ({ service, entries }) => entries.invalidate(service, 'find', [1]),
  ];
  for (const extra of [{}, byFirst, { ...byFirst, namespace: () => 'north' }]) {
    for (const make of [() => new Reports(Math.random), methods]) {
      const store = new Map();
      const start = (label) => {
        const entries = quietCache({ store, storeTimeoutMs: 60_000, ...extra });
        const evicts = entries.evicts('find', ({ args }) => args);
        const aspects = [where('find', entries), where('list', evicts)];
        return { entries, service: intercept(make(), aspects, { label }) };
      };
      const [sales, stock] = [start('Sales').service, start('Stock').service];
      const calls = [() => sales.find(1), () => sales.find(2), () => stock.find(1)];
      for (const write of writes) {
        t.deepEqual(await missesAfter(() => write(start('Sales')), ...calls), [true, false, false]);
      }
    }
  }
});

test('an object or class that was never woven is invalidated in the store under its own name', async (t) => {
  const store = new Map();
  const reader = () => quietCache({ store, storeTimeoutMs: 60_000 });
  const find = async () => Math.random();
  for (const [target, standIn] of [
    [new Reports(Math.random), new Reports()],
    [new Reports(Math.random), Reports],
    [{ find }, { find }],
    [{ find }, Object.assign(Object.create(null), { find })],
  ]) {
    const service = intercept(target, [reader()]);
    t.deepEqual(
      await missesAfter(
        () => reader().invalidate(standIn, 'find'),
        () => service.find(),
      ),
      [true],
    );
  }
});

test('invalidating a service runs none of its getters', async (t) => {
  class Guarded extends Reports {
    get secret() {
      return t.fail();
    }
  }
  const entries = quietCache();
  await t.notThrowsAsync(entries.invalidate(intercept(new Guarded(), [entries])));
});
