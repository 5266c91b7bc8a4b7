import test from 'ava';
import * as cockatiel from 'cockatiel';
import { Container, intercept, token, where } from 'heddle';
import { policy, retry, timeout, validation } from 'heddle/aspects';
import { current, runInScope } from 'heddle/node';
import assert from 'node:assert';
import { getEventListeners } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  concat,
  defer,
  firstValueFrom,
  lastValueFrom,
  map,
  NEVER,
  Observable,
  of,
  range,
  ReplaySubject,
  Subject,
  Subscriber,
  take,
  toArray,
} from 'rxjs';
import { z } from 'zod';
import { gated, PLACES, quietCache, Reports, setUp, until } from './support.js';

const Tenant = token('Tenant');

function tenants() {
  const container = new Container();
  container.bind(Tenant).toScopeValue();
  return {
    tenant: container.get(current(Tenant)),
    as: (name, work) => runInScope(container, (scope) => (scope.provide(Tenant, name), work())),
  };
}

for (const [place, options] of PLACES) {
  test(`a load that reads its request's scope serves only that request, in ${place}`, async (t) => {
    const { tenant, as } = tenants();
    for (const work of [tenant, () => nextTurn().then(tenant)]) {
      const { service, messages } = setUp(options(), work);
      const names = ['north', 'south', 'east'];
      const ask = (name) => as(name, () => service.find());
      t.deepEqual(await Promise.all(names.map(ask)), names);
      for (const name of names) t.is(await ask(name), name);
      t.is(messages.length, 1);
      t.regex(messages[0], /Reports\.find reads Tenant .* key/);
    }
  });

  test(`those who joined do not get the error of another request, in ${place}`, async (t) => {
    const { tenant, as } = tenants();
    const { service } = setUp(options(), async () => {
      await nextTurn();
      throw new Error(tenant());
    });
    const ask = (name) => as(name, () => service.find().catch(({ message }) => message));
    t.deepEqual(await Promise.all(['north', 'south'].map(ask)), ['north', 'south']);
  });

  test(`with a key that holds the tenant, each tenant has hits, in ${place}`, async (t) => {
    const { tenant, as } = tenants();
    const { service, messages } = setUp({ ...options(), key: tenant }, tenant);
    for (const name of ['north', 'south', 'north', 'south']) {
      t.is(await as(name, () => service.find()), name);
    }
    t.deepEqual([service.runs, messages], [2, []]);
  });

  test(`a cached call inside another passes on what it read, even on a hit, in ${place}`, async (t) => {
    const { tenant, as } = tenants();
    for (const key of [undefined, tenant]) {
      const inner = setUp({ key }, () => nextTurn().then(tenant)).service;
      const { service } = setUp(options(), () => inner.find());
      await as('north', () => inner.find());
      for (const name of ['north', 'south']) t.is(await as(name, () => service.find()), name);
    }
  });

  test(`each caller can read its own stream or response, in ${place}`, async (t) => {
    const forms = [
      [() => new Response('body'), (result) => result.text()],
      [() => Readable.from(['body']), text],
      [() => ({ files: [{ body: Readable.from(['body']) }] }), ({ files }) => text(files[0].body)],
      [() => new Map([[1, new Response('body')]]), (result) => result.get(1).text()],
      [
        () => ({ rows: Array(50_000).fill({}), more: [['body'].values()] }),
        ({ more }) => [...more[0]][0],
      ],
    ];
    for (const [make, read] of forms) {
      const { service, messages } = setUp(options(), make);
      const ask = async () => read(await service.find());
      t.deepEqual([...(await Promise.all([ask(), ask()])), await ask()], ['body', 'body', 'body']);
      t.regex(messages[0], /returned a stream/);
    }
  });

  test(`a signal is no part of a key, in ${place}`, async (t) => {
    const { service, messages } = setUp(options());
    const fresh = () => new AbortController().signal;
    for (let round = 0; round < 2; round++) {
      const results = [
        await service.find(1),
        await service.find(1, fresh()),
        await service.find(fresh(), 1),
        await service.find({ page: 1, fetch: { signal: fresh() } }),
      ];
      t.deepEqual(results, [1, 1, 2, 3]);
    }
    t.is(await service.find(1, AbortSignal.abort()), 4);
    t.deepEqual(messages, []);
  });

  for (const key of [undefined, () => 'one']) {
    const setting = `${key ? 'with' : 'without'} a key, in ${place}`;

    test(`when the caller who began a load aborts, the others share a new one, ${setting}`, async (t) => {
      const { runs, work, started } = gated();
      const { service } = setUp({ ...options(), key }, work);
      const controllers = [1, 2, 3].map(() => new AbortController());
      const [first, ...others] = controllers.map(({ signal }) => service.find({ signal }));
      await started(1);
      controllers[0].abort();
      await started(2);
      runs[1].resolve('whole');
      t.deepEqual(await Promise.all(others), ['whole', 'whole']);
      runs[0].resolve('partial');
      t.deepEqual([await first, await service.find({}), runs.length], ['partial', 'whole', 2]);
    });

    test(`when a caller who joined aborts, only that one fails, ${setting}`, async (t) => {
      const { runs, work, started } = gated();
      const { service } = setUp({ ...options(), key }, work);
      const [leaving, staying] = [new AbortController(), new AbortController()];
      const [first, second, third] = [staying, leaving, staying].map(({ signal }) =>
        service.find(signal),
      );
      await started(1);
      leaving.abort(new Error('left'));
      await t.throwsAsync(second, { message: 'left' });
      runs[0].resolve('value');
      t.deepEqual([await first, await third, runs.length], ['value', 'value', 1]);
      t.deepEqual(getEventListeners(staying.signal, 'abort'), []);
    });

    test(`what an aborted call gives is not kept, ${setting}`, async (t) => {
      const controller = new AbortController();
      const { service } = setUp({ ...options(), key }, () => (controller.abort(), service.runs));
      t.deepEqual([await service.find(controller.signal), await service.find()], [1, 2]);
    });
  }

  const { handleAll, TimeoutStrategy } = cockatiel;
  const giveUp = (call, next) =>
    Promise.race([next(call), new Promise((_, fail) => setTimeout(fail, 20))]);
  const again = (call, next) => next(call).catch(() => next(call));
  const newCall = (call, next) => next(call.withArgs(...call.args));
  const stock = () => [retry({ attempts: 50, delayMs: 0 }), timeout({ ms: 20 })];
  for (const [name, outer] of Object.entries({
    'retry and timeout': () => [...stock(), newCall],
    'retry and a timeout by hand': () => [stock()[0], giveUp, newCall],
    'timeout and a retry by hand': () => [again, stock()[1], newCall],
    'a retry and a timeout by hand': () => [again, giveUp],
    'async validation between': () => [
      ...stock(),
      validation({ find: { args: [z.any().refine(async () => true)] } }),
    ],
    "cockatiel's retry and timeout": () => [
      policy(
        cockatiel.wrap(
          cockatiel.retry(handleAll, { maxAttempts: 50 }),
          cockatiel.timeout(20, TimeoutStrategy.Aggressive),
        ),
      ),
      newCall,
    ],
  })) {
    test(`a try does not join the one that hung, under ${name}, in ${place}`, async (t) => {
      const { runs, work, started } = gated();
      const entries = quietCache(options());
      const target = new Reports((id) => (runs.length === 0 ? work() : `fresh ${id}`));
      const service = intercept(target, [...outer(), entries]);
      const asked = service.find(1).catch(() => {});
      await started(1);
      await asked;
      await until(() => target.runs > 1);
      runs[0].resolve('late');
      await nextTurn();
      t.is(await service.find(1), 'fresh 1');
    });
  }

  test(`calls under retry and timeout still share a load, in ${place}`, async (t) => {
    const outer = [retry({ attempts: 2 }), timeout({ ms: 60_000 })];
    const { service } = setUp(options(), () => nextTurn('value'), ...outer);
    await Promise.all([service.find(), service.find(), service.find()]);
    t.is(service.runs, 1);
  });

  test(`a query object that is reused in a loop gives each page its own entry, in ${place}`, async (t) => {
    for (const key of [undefined, ({ args }) => args[0].page]) {
      const { service } = setUp({ ...options(), key }, (query) => query.page);
      const query = { page: 0 };
      const pages = [];
      for (query.page = 1; query.page <= 3; query.page++) pages.push(service.find(query));
      t.deepEqual(await Promise.all(pages), [1, 2, 3]);
      for (const page of [1, 2, 3]) t.is(await service.find({ page }), page);
      // In memory a result is not kept once its argument has changed.
      t.is(service.runs, place === 'memory' ? 6 : 3);
    }
  });

  test(`a result is not kept if its arguments changed while it loaded, in ${place}`, async (t) => {
    const { runs, work, started } = gated();
    const { service, messages } = setUp(options(), (query) =>
      runs.length > 0 ? query.page : work(),
    );
    const query = { page: 1 };
    const [first, joined] = [service.find(query), service.find({ page: 1 })];
    await started(1);
    runs[0].resolve((query.page = 2));
    t.deepEqual([await first, await joined, await service.find({ page: 1 })], [2, 1, 1]);
    t.regex(messages.join(), /arguments of Reports\.find changed/);
  });

  test(`a method may fill in its own arguments, in ${place}`, async (t) => {
    const { service } = setUp(options(), (query) => (query.limit ??= 10));
    t.deepEqual([await service.find({}), await service.find({}), service.runs], [10, 10, 1]);
  });

  test(`unless keeps a result out, in ${place}`, async (t) => {
    const unless = (result, { args }) => result === null || args[1] === 'fresh';
    const { service, messages } = setUp({ ...options(), unless }, (result) => result);
    const runsFor = async (...args) => {
      const before = service.runs;
      for (const _ of [1, 2]) t.is(await service.find(...args), args[0]);
      return service.runs - before;
    };
    t.deepEqual(
      [await runsFor(null), await runsFor(0), await runsFor(0, 'fresh'), await runsFor(undefined)],
      [2, 1, 2, 1],
    );
    t.deepEqual(messages, []);
  });

  test(`with shared, the instances of a class share their entries, in ${place}`, async (t) => {
    const entries = quietCache({ ...options(), shared: true });
    const container = new Container();
    container
      .bind(Reports)
      .toFactory(() => new Reports(Math.random))
      .intercept(entries);
    const first = await container.get(Reports).find();
    t.is(await container.get(Reports).find(), first);
    t.is(await intercept(new Reports(), [entries]).find(), first);
    t.is(await intercept(new (class Others extends Reports {})(), [entries]).find(), 1);
    await entries.invalidate(container.get(Reports), 'find', []);
    t.not(await container.get(Reports).find(), first);
    t.deepEqual(entries.messages, []);
  });

  test(`shared keeps namespaces and plain objects apart, in ${place}`, async (t) => {
    const entries = quietCache({ ...options(), shared: true, namespace: ({ work }) => work() });
    const open = (name) => intercept(new Reports(() => name), [entries]);
    const services = ['north', 'south', 'north'].map(open);
    for (const service of services) t.is(await service.find(), service.work());
    t.deepEqual(
      services.map(({ runs }) => runs),
      [1, 1, 0],
    );
    await entries.invalidate(services[0], 'find', []);
    t.deepEqual(
      [await services[2].find(), await services[1].find(), services[2].runs, services[1].runs],
      ['north', 'south', 1, 1],
    );

    const unnamed = quietCache({ ...options(), shared: true });
    for (const name of ['north', 'south']) {
      t.is(await intercept({ find: async () => name }, [unnamed]).find(), name);
    }
  });

  test(`two layers on one method do not take each other's results, in ${place}`, async (t) => {
    const entries = quietCache({ ...options(), shared: true });
    const wrap = async (call, next) => `outer ${await next(call)}`;
    const service = intercept(new Reports(() => 'inner'), [
      { ...entries },
      where('find', wrap),
      entries,
    ]);
    t.deepEqual(
      [await service.find(), await service.find(), service.runs],
      ['outer inner', 'outer inner', 1],
    );
  });
}

test("an Observable that reads its request's scope when subscribed is not kept", async (t) => {
  const { tenant, as } = tenants();
  for (const work of [() => of(tenant()), () => defer(() => nextTurn().then(tenant))]) {
    const { service } = setUp({}, work);
    for (const name of ['north', 'south']) {
      t.is(await as(name, () => lastValueFrom(service.plain())), name);
    }
  }
});

test("what an Observable's subscriber reads is no part of the load", async (t) => {
  const { tenant, as } = tenants();
  const { service, messages } = setUp({}, () => defer(() => nextTurn('value')));
  for (const name of ['north', 'south']) {
    t.is(await as(name, () => lastValueFrom(service.plain().pipe(map(() => tenant())))), name);
  }
  t.deepEqual([service.runs, messages], [1, []]);
});

test('an entry is dropped when a part of it reads the request later', async (t) => {
  const { tenant, as } = tenants();
  const { service } = setUp({}, () => ({ name: nextTurn().then(tenant) }));
  for (const name of ['north', 'south']) t.is(await as(name, () => service.plain().name), name);
});

test('a key of undefined does not vouch for a call without arguments', async (t) => {
  const { tenant, as } = tenants();
  const { service } = setUp({ key: ({ args }) => args[0] }, tenant);
  for (const name of ['north', 'south']) t.is(await as(name, () => service.plain()), name);
});

test('a spent response or a stream to write to does not keep a result out', async (t) => {
  const response = new Response('body');
  const socket = new PassThrough().destroy();
  const result = { data: await response.text(), response, socket, request: new Writable() };
  const { service } = setUp({}, () => result);
  t.deepEqual([service.plain() === service.plain(), service.runs], [true, 1]);
});

test("the signal of a Request is its caller's own", async (t) => {
  const controller = new AbortController();
  const { service } = setUp(
    { key: ({ args }) => args[0].url },
    () => (controller.abort(), service.runs),
  );
  await service.find(new Request('http://localhost/', { signal: controller.signal }));
  t.is(await service.find(new Request('http://localhost/')), 2);
});

test('a caller who joined and must run after all has its arguments as they were', async (t) => {
  const seen = [];
  const { service } = setUp(
    {},
    (...args) => (
      seen.push(structuredClone(args.slice(0, -3))),
      seen.push(args.slice(-3).map((arg) => String([...(arg.searchParams ?? arg)]))),
      Readable.from([])
    ),
  );
  const make = () => [
    { list: [1] },
    new Map([[1, { a: 1 }]]),
    new Set([1]),
    new Date(1),
    Buffer.from([1]),
    new Uint16Array([1]),
    new ArrayBuffer(1),
    new URL('a:?b=1'),
    new URLSearchParams('b=1'),
    new Headers({ b: '1' }),
  ];
  const args = make();
  const calls = [service.find(...make()), service.find(...args)];
  args[0].list.push(2);
  args[1].get(1).a = args[4][0] = args[5][0] = new Uint8Array(args[6])[0] = 2;
  args[2].add(2);
  args[3].setTime(2);
  for (const fields of [args[7].searchParams, args[8], args[9]]) fields.set('b', '2');
  await Promise.all(calls);
  t.deepEqual(seen.slice(2), seen.slice(0, 2));
});

test('firstValueFrom fills the cache when the source completes right after its value', async (t) => {
  const request = new Observable(
    (subscriber) => void setImmediate(() => (subscriber.next('a'), subscriber.complete())),
  );
  for (const source of [of('a'), request, defer(async () => 'a')]) {
    const { service, messages } = setUp({}, () => source);
    for (const _ of [1, 2]) t.is(await firstValueFrom(service.plain()), 'a');
    t.deepEqual([service.runs, messages], [1, []]);
  }
});

test('an Observable that is left early is unsubscribed, not kept, and reported once', async (t) => {
  let open = 0;
  const endless = new Observable((subscriber) => (open++, subscriber.next(0), () => open--));
  for (const source of [endless, range(0, Infinity)]) {
    const { service, messages } = setUp({}, () => source);
    for (const _ of [1, 2]) t.is(await firstValueFrom(service.plain()), 0);
    t.deepEqual([service.runs, open, messages.length], [2, 0, 1]);
    t.regex(messages[0], /left before it completed.*lastValueFrom/);
  }
  const { service, messages } = setUp({}, () => concat(endless, NEVER));
  service.plain().subscribe().unsubscribe();
  t.deepEqual([open, messages], [0, []]);
});

test('a replay can be left early, and unless is asked about each value', async (t) => {
  const { service } = setUp({ unless: (value) => value === null }, (...values) => of(...values));
  const collect = (...values) => lastValueFrom(service.plain(...values).pipe(toArray()));
  for (const _ of [1, 2]) {
    t.deepEqual(
      [await collect(1, 2), await collect(1, null)],
      [
        [1, 2],
        [1, null],
      ],
    );
  }
  t.is(await lastValueFrom(service.plain(1, 2).pipe(take(1))), 1);
  t.is(service.runs, 3);
});

test('an Observable that fails is not kept, and 1,000 values are the most that are', async (t) => {
  const { service } = setUp({}, (count) => (count ? range(count) : defer(() => JSON.parse('{'))));
  for (const _ of [1, 2]) {
    await t.throwsAsync(lastValueFrom(service.plain(0)), { name: 'SyntaxError' });
    for (const count of [1000, 1001]) t.is(await lastValueFrom(service.plain(count)), count - 1);
  }
  t.is(service.runs, 5);
});

test('an unless that fails or is async keeps nothing, and is reported once', (t) => {
  for (const unless of [() => JSON.parse('{'), async () => false]) {
    const { service, messages } = setUp({ unless });
    t.deepEqual([service.plain(), service.plain(), messages.length], [1, 2, 1]);
  }
});

test('a key that gives undefined or a promise merges no calls, and is reported once', (t) => {
  for (const [key, words] of [
    [({ args }) => args[0].di, /gave undefined/],
    [async () => 1, /gave a promise/],
  ]) {
    const { service, messages } = setUp({ key });
    t.deepEqual([service.plain({ id: 1 }), service.plain({ id: 2 }), messages.length], [1, 2, 1]);
    t.regex(messages[0], words);
  }
});

test('a method that gives nothing is reported once', (t) => {
  const { service, messages } = setUp({}, () => {});
  for (const id of [1, 2]) service.plain(id);
  t.is(messages.length, 1);
  t.regex(messages[0], /Reports\.plain gave undefined.*where\(\)/);
});

test('a transient binding is reported once, unless shared is given or it has had a hit', (t) => {
  const reportsOf = (options, callsEach) => {
    const entries = quietCache(options);
    const container = new Container();
    container
      .bind(Reports)
      .toFactory(() => new Reports())
      .intercept(entries);
    for (const service of [1, 2, 3].map(() => container.get(Reports))) {
      for (let call = 0; call < callsEach; call++) service.plain();
    }
    return entries.messages;
  };
  t.regex(
    reportsOf({}, 1).join('\n'),
    /^cache: Reports\.plain is called on a new instance.*shared: true[^\n]*$/,
  );
  t.deepEqual([reportsOf({ shared: false }, 1), reportsOf({}, 2)], [[], []]);
});

test('a fluent method always runs and gives its service, even a thenable one', async (t) => {
  class Query {
    runs = 0;
    where() {
      return (this.runs++, this);
    }
    then() {
      t.fail('The query was started.');
    }
  }
  const options = { awaitThenables: true, onError: (error) => t.fail(error.message) };
  for (const aspect of [
    quietCache(options),
    retry({ attempts: 2, ...options }),
    timeout({ ms: 1, ...options }),
  ]) {
    const query = intercept(new Query(), [aspect]);
    t.true(query.where().where() === query);
    t.is(query.runs, 2);
  }
});

test('a call whose arguments changed and could not be copied is not stored', async (t) => {
  const big = [Array(10_001).fill(0), Buffer.alloc(10_001)];
  const changeable = [
    new (class Query {})(),
    ...big,
    new Map(big[0].entries()),
    new Set(big[0].keys()),
    { ...big[0] },
  ];
  for (const query of changeable) {
    const key = ({ args }) => args[0].page;
    const { service } = setUp({ store: new Map(), key }, ({ page }) => page);
    const first = service.find(Object.assign(query, { page: 1 }));
    query.page = 2;
    t.deepEqual([await first, await service.find({ page: 1 })], [2, 1]);
  }
});

test('a cycle in an argument is copied as a cycle', async (t) => {
  const key = ({ args }) => args[0].page;
  const { service } = setUp(
    { store: new Map(), key },
    (query) => query.self === query && query.page,
  );
  const query = { page: 1 };
  const first = service.find(Object.assign(query, { self: query }));
  query.page = 2;
  t.is(await first, 1);
});

test('a revoked Proxy passes as an argument and as a result', async (t) => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  for (const options of [{}, { key: () => 1 }, { key: () => 1, store: new Map() }]) {
    const { service } = setUp(options, (...args) => args);
    t.true((await service.find(proxy))[0] === proxy);
  }
});

test('a sync throw is not kept, and is a rejection once the store is asked first', async (t) => {
  const fail = (text) => Promise.resolve(JSON.parse(text));
  const { service } = setUp({ store: new Map() }, fail);
  for (const _ of [1, 2]) t.throws(() => service.plain('{'), { name: 'SyntaxError' });
  t.is(await service.plain('1'), 1);
  await t.throwsAsync(service.plain('{'), { name: 'SyntaxError' });
  t.is(service.runs, 4);
});

test("a second subscription to one Observable does not put its request's values in the cache", async (t) => {
  const { tenant, as } = tenants();
  let subscriptions = 0;
  const { service } = setUp({}, () => defer(() => of(subscriptions++ ? tenant() : 'public')));
  const [source] = [service.plain(), service.plain()];
  await lastValueFrom(source);
  t.is(await as('north', () => lastValueFrom(source)), 'north');
  t.is(await lastValueFrom(service.plain()), 'public');
});

test('a namespace that gives no string is reported, and the method runs', async (t) => {
  const { service, messages } = setUp({ store: new Map(), namespace: ({ tenant }) => tenant });
  t.deepEqual([await service.find(), await service.find()], [1, 2]);
  t.regex(messages[0], /no usable key.*namespace/);
});

for (const [place, options] of PLACES) {
  test(`a thenable that reads its request's scope serves only that request, in ${place}`, async (t) => {
    const { tenant, as } = tenants();
    const query = () => ({ then: (resolve) => nextTurn().then(tenant).then(resolve) });
    const { service, messages } = setUp({ ...options(), awaitThenables: true }, query);
    const ask = (name) => as(name, () => service.plain());
    t.deepEqual([await ask('north'), await ask('south')], ['north', 'south']);
    t.deepEqual(await Promise.all([ask('east'), ask('west')]), ['east', 'west']);
    t.regex(messages.join(), /reads Tenant/);
  });

  test(`a getter of a result gives each request its own value, in ${place}`, async (t) => {
    const { tenant, as } = tenants();
    const { service } = setUp(options(), () => ({
      get owner() {
        return tenant();
      },
    }));
    for (const name of ['north', 'south']) {
      t.is(await as(name, async () => (await service.find()).owner), name);
    }
  });

  test(`a load that a policy has timed out is not joined by the next call, in ${place}`, async (t) => {
    const { runs, work, started } = gated();
    let expire;
    const deadline = {
      execute: (run) => Promise.race([run(), new Promise((resolve) => (expire = resolve))]),
    };
    const { service } = setUp(options(), work, policy(deadline));
    const first = service.find();
    await started(1);
    expire('fallback');
    t.is(await first, 'fallback');
    const second = service.find();
    await started(2);
    runs[1].resolve('fresh');
    t.is(await second, 'fresh');
  });

  test(`an argument that refuses unknown names, and that key leaves out, fails no call, in ${place}`, async (t) => {
    for (const trap of ['get', 'has', 'ownKeys']) {
      const strict = new Proxy({}, { [trap]: () => assert.fail('no such setting') });
      const { service } = setUp({ ...options(), key: (call) => call.args[0] });
      t.deepEqual([await service.find(1, strict), await service.find(2, { strict })], [1, 2]);
    }
  });

  test(`an argument that extends a built-in class is a new key once it changes, in ${place}`, async (t) => {
    const extending = (Base, ...args) =>
      new (class extends Base {
        tenant = 'north';
      })(...args);
    for (const [argument, change] of [
      [extending(Map), (map) => map.set('a', 1)],
      [extending(Set), (set) => set.add(1)],
      [extending(Date, 0), (date) => date.setTime(1)],
      [extending(URL, 'file:///a'), (url) => (url.pathname = 'b')],
      [extending(URLSearchParams), (query) => query.set('a', '1')],
      [extending(Headers), (headers) => headers.set('a', '1')],
      [new FormData(), (form) => form.set('a', '1')],
    ]) {
      const { service } = setUp(options());
      const answers = [await service.find(argument), await service.find(argument)];
      change(argument);
      answers.push(await service.find(argument));
      argument.tenant = 'south';
      t.deepEqual([...answers, await service.find(argument)], [1, 1, 2, 3]);
    }
  });

  test(`an instance that only calls itself a URL or Headers goes by identity, in ${place}`, async (t) => {
    for (const tag of ['URL', 'Headers']) {
      const Named = class {
        [Symbol.toStringTag] = tag;
      };
      const { service } = setUp(options());
      const [one, other] = [new Named(), new Named()];
      t.deepEqual(
        [await service.find(one), await service.find(other), await service.find(one)],
        [1, 2, 1],
      );
    }
  });
}

test('what keeps a method out of the store is reported once', async (t) => {
  const { service, messages } = setUp(Object.fromEntries(PLACES)['a store']());
  for (const id of [1, 2]) await Promise.all([service.plain(id), service.find(id, () => {})]);
  t.is(messages.length, 2);
  t.regex(messages.join(), /returns no promise.*Declare it async.*has no key in the store/);
});

for (const [place, options] of PLACES) {
  test(`those who joined get the error of the load, but not that of its caller's abort, in ${place}`, async (t) => {
    const down = new Error('down');
    const { service } = setUp(options(), () => nextTurn().then(() => Promise.reject(down)));
    await Promise.all([1, 2].map(() => t.throwsAsync(service.find(), { is: down })));
    t.is(service.runs, 1);

    const controller = new AbortController();
    const aborting = setUp(options(), (signal) => {
      if (!signal) return 'whole';
      controller.abort(down);
      throw down;
    }).service;
    const [first, second] = [aborting.find(controller.signal), aborting.find()];
    await t.throwsAsync(first, { is: down });
    t.is(await second, 'whole');
  });

  test(`with a key, a call that is aborted already runs the method and joins no load, in ${place}`, async (t) => {
    const { runs, work, started } = gated();
    const { service } = setUp({ ...options(), key: () => 1 }, (...args) =>
      args.length > 0 ? 'aborted' : work(),
    );
    const first = service.find();
    await started(1);
    t.is(await service.find(new AbortController().signal, AbortSignal.abort()), 'aborted');
    runs[0].resolve('whole');
    t.is(await first, 'whole');
  });

  test(`callers who each need a result of their own do not wait for one another, in ${place}`, async (t) => {
    const { runs, work, started } = gated();
    const { service } = setUp(options(), work);
    const calls = [1, 2, 3].map(() => service.find());
    await started(1);
    runs[0].resolve(Readable.from([]));
    await started(2);
    await nextTurn();
    t.is(runs.length, 3);
    for (const run of runs) run.resolve(Readable.from([]));
    t.is(new Set(await Promise.all(calls)).size, 3);
  });

  test(`an async fluent method runs each time, and is not reported, in ${place}`, async (t) => {
    const { service, messages } = setUp(options(), () => service);
    service.body = Readable.from([]);
    await Promise.all([service.find(), service.find()]);
    await service.find();
    t.deepEqual([service.runs, messages], [3, []]);
  });

  test(`the error of a call whose arguments changed is not shared, in ${place}`, async (t) => {
    const { runs, work, started } = gated();
    const { service } = setUp(options(), ({ page }) => (runs.length > 0 ? page : work()));
    const query = { page: 1 };
    const [first, joined] = [service.find(query), service.find({ page: 1 })];
    await started(1);
    query.page = 'x'.repeat(100_000);
    runs[0].reject(new Error('no such page'));
    await t.throwsAsync(first, { message: 'no such page' });
    t.is(await joined, 1);
  });

  test(`with shared, the statics of two classes stay apart, in ${place}`, async (t) => {
    const entries = quietCache({ ...options(), shared: true });
    for (const Type of [class Users {}, class Posts {}]) {
      Type.table = async () => Type.name;
      t.is(await intercept(Type, [entries]).table(), Type.name);
    }
  });
}

test('a call that has waited gets the very arguments that it was given, unless they changed', async (t) => {
  const key = ({ args }) => args[0].page;
  const seen = [];
  const { service } = setUp({ store: new Map(), key }, (...args) => seen.push(args));
  const unchanged = { page: 1 };
  await service.find(unchanged);
  t.is(seen[0][0], unchanged);

  const [item, callback, pattern] = [{ id: 1 }, () => {}, /a/];
  const rest = () => [
    null,
    callback,
    pattern,
    Buffer.from([1]),
    new DataView(new ArrayBuffer(1)),
    Object.create(null),
  ];
  const query = {
    page: 2,
    get next() {
      return this.page + 1;
    },
  };
  const answer = service.find(query, new Set([item]), ...rest());
  query.page = item.id = 9;
  await answer;
  assert.deepStrictEqual(seen[1], [{ page: 2, next: 3 }, new Set([{ id: 1 }]), ...rest()]);
});

test('a hit on a method that returns a promise is a promise', async (t) => {
  const { service } = setUp({}, async () => 'value');
  await service.plain();
  t.true(service.plain() instanceof Promise);
});

test('a new instance is reported from the second on, unless calls have shared a load or have a store', async (t) => {
  const reportsOf = async (options, make, callsEach = 1) => {
    const entries = quietCache(options);
    const container = new Container();
    container.bind(Reports).toFactory(make).intercept(entries);
    for (const service of [1, 2].map(() => container.get(Reports))) {
      await Promise.all(Array.from({ length: callsEach }, () => service.find()));
    }
    return entries.messages.filter((message) => message.includes('new instance')).length;
  };
  const make = () => new Reports();
  t.deepEqual(
    [
      await reportsOf({}, make),
      await reportsOf({}, make, 2),
      await reportsOf({ store: new Map() }, make),
    ],
    [1, 0, 0],
  );
});

test('namespace is not asked where instances share nothing anyway', (t) => {
  const { service } = setUp({ namespace: () => t.fail() });
  t.deepEqual([service.plain(), service.plain()], [1, 1]);
});

test('an Observable with no value, or with undefined among others, is replayed and not reported', async (t) => {
  for (const values of [[], [undefined, 1]]) {
    const { service, messages } = setUp({}, () => of(...values));
    for (const _ of [1, 2]) {
      t.deepEqual(await lastValueFrom(service.plain().pipe(toArray())), values);
    }
    t.deepEqual([service.runs, messages], [1, []]);
  }
});

test('the replay of a piped Subject is a plain Observable', async (t) => {
  const subject = new ReplaySubject();
  subject.next(1);
  const { service } = setUp({}, () => subject.pipe(take(1)));
  await lastValueFrom(service.plain());
  t.is(service.plain().constructor, Observable);
});

test("an Observable that reads its request's scope after its first value is not kept", async (t) => {
  const { tenant, as } = tenants();
  const { service } = setUp({}, () =>
    concat(
      of('public'),
      defer(() => of(tenant())),
    ),
  );
  for (const name of ['north', 'south']) {
    t.is(await as(name, () => lastValueFrom(service.plain())), name);
  }
});

test('what a subscriber reads once the Observable has ended is no part of the load', async (t) => {
  const { tenant, as } = tenants();
  const { service, messages } = setUp({}, (text) => defer(() => of(JSON.parse(text))));
  const readLater = (done) => () => done(nextTurn().then(tenant));
  await as(
    'north',
    () => new Promise((done) => service.plain('1').subscribe({ complete: readLater(done) })),
  );
  as('north', () => service.plain('{').subscribe({ error: tenant }));
  t.deepEqual([await lastValueFrom(service.plain('1')), service.runs, messages], [1, 2, []]);
});

test('an Observable is not kept if its arguments changed before it completed', async (t) => {
  const { service } = setUp({}, (query) => defer(() => of(query.page)));
  const query = { page: 1 };
  const source = service.plain(query);
  query.page = 2;
  t.deepEqual(
    [await lastValueFrom(source), await lastValueFrom(service.plain({ page: 1 }))],
    [2, 1],
  );
});

test('an Observable that is left between two values is unsubscribed at once', (t) => {
  const subject = new Subject();
  const { service } = setUp({}, () => subject.asObservable());
  const subscription = service.plain().subscribe();
  subject.next(1);
  subscription.unsubscribe();
  t.false(subject.observed);
});

test('an Observable that fails right after its subscriber left is not reported as left early', async (t) => {
  const failing = new Observable((subscriber) => (subscriber.next(1), subscriber.error('down')));
  const { service, messages } = setUp({}, () => failing);
  t.is(await firstValueFrom(service.plain()), 1);
  await nextTurn();
  t.deepEqual(messages, []);
});

test('a subscriber that has left already starts no work', (t) => {
  let subscriptions = 0;
  const { service } = setUp({}, () => defer(() => of(++subscriptions)));
  const gone = new Subscriber();
  gone.unsubscribe();
  service.plain().subscribe(gone);
  t.is(subscriptions, 0);
});

test('an unread stream is found eight levels down in a result, and no deeper', (t) => {
  for (const [levels, runs] of [
    [8, 2],
    [9, 1],
  ]) {
    const result = Array.from({ length: levels }).reduce((inner) => ({ inner }), Readable.from([]));
    const { service } = setUp({}, () => result);
    for (const _ of [1, 2]) service.plain();
    t.is(service.runs, runs);
  }
});

test('a result that is itself a stream is not kept, even a spent one', async (t) => {
  const response = new Response('body');
  await response.text();
  for (const result of [response, new Writable()]) {
    const { service } = setUp({}, () => result);
    for (const _ of [1, 2]) await service.find();
    t.is(service.runs, 2);
  }
});

test('a result whose getter throws is kept, for its caller to meet', (t) => {
  const result = {
    bodyUsed: false,
    get body() {
      throw new Error('closed');
    },
  };
  const { service } = setUp({}, () => result);
  t.deepEqual([service.plain() === service.plain(), service.runs], [true, 1]);
});

test('a try that was given up does not keep unrelated calls from sharing a load', async (t) => {
  const hang = () => new Promise(() => {});
  const fail = () => Promise.reject(new Error('down'));
  for (const [aspect, run] of [
    [timeout({ ms: 1 }), hang],
    [retry({ attempts: 1 }), fail],
    [policy({ execute: (work) => work() }), fail],
  ]) {
    await t.throwsAsync(intercept({ run }, [aspect]).run());
    const { service } = setUp();
    t.deepEqual(await Promise.all([service.find(), service.find()]), [1, 1]);
  }
});

for (const [place, options] of PLACES) {
  test(`a timeout on a cached method also gives up the load that it called, in ${place}`, async (t) => {
    const { runs, work, started } = gated();
    const inner = setUp(options(), work).service;
    const outer = setUp(options(), () => inner.find(), timeout({ ms: 1 })).service;
    await t.throwsAsync(outer.find(), { code: 'TIMEOUT' });
    await started(1);
    const second = inner.find();
    await started(2);
    runs[1].resolve('fresh');
    t.is(await second, 'fresh');
  });
}
