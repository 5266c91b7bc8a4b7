import test from 'ava';
import { intercept, where } from 'heddle';
import { cache } from 'heddle/aspects';
import Keyv from 'keyv';
import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { calls as RELEASED_CALLS } from '../../fixtures/released-cache/calls.js';
import { deferred } from '../../support/index.js';
import { gated, quietCache, Reports, setUp, until } from './support.js';

const RELEASED = JSON.parse(
  readFileSync(new URL('../../fixtures/released-cache/entries.json', import.meta.url)),
);
const SCOPES = [
  () => [],
  (service) => [service],
  (service) => [service, 'find'],
  (service) => [service, 'find', [1]],
];

const machine = (store, work, options) =>
  setUp({ store, storeTimeoutMs: 60_000, ...options }, work);
const keysOf = (map, kind) => [...map.keys()].filter((key) => key.includes(`heddle:${kind}`));

/** A Keyv adapter on a Map. It notes each operation, and throws from those named in `failing`. */
function adapter({ hasGetMany = true } = {}) {
  const map = new Map();
  const self = { map, log: [], failing: new Set(), clear() {} };
  const operations = {
    get: (key) => map.get(key),
    set: (key, value) => void map.set(key, value),
    delete: (key) => map.delete(key),
    ...(hasGetMany && { getMany: (keys) => keys.map((key) => map.get(key) ?? null) }),
  };
  for (const [name, operation] of Object.entries(operations)) {
    self[name] = async (...args) => {
      self.log.push([name, ...args]);
      if (self.failing.has(name)) throw new Error(`${name} is down`);
      return operation(...args);
    };
  }
  return self;
}

function fakeDate(t) {
  let now = Date.now();
  mock.method(Date, 'now', () => now);
  t.teardown(() => mock.restoreAll());
  return (ms) => (now += ms);
}

test('entries that the release of format 1 stored are hits, also beside new ones', async (t) => {
  const { service, messages } = machine(new Keyv({ store: new Map(RELEASED) }), () => 'loaded');
  t.is(await service.find('other'), 'loaded');
  for (const [args, result] of RELEASED_CALLS) t.deepEqual(await service.find(...args), result);
  t.deepEqual([service.runs, messages], [1, []]);
});

test('entries of format 1 are invalidated like any other, for good', async (t) => {
  for (const [at, scope] of SCOPES.entries()) {
    const map = new Map(RELEASED);
    const [reader, writer] = [1, 2].map(() => machine(new Keyv({ store: map }), () => 'loaded'));
    await writer.entries.invalidate(...scope(writer.service));
    for (const key of keysOf(map, '2:stamp')) map.delete(key);
    t.deepEqual(
      [
        await reader.service.find(1),
        await reader.service.find(1, undefined),
        await reader.service.find(2),
      ],
      ['loaded', 'loaded', at === 3 ? 'two' : 'loaded'],
    );
  }
});

test('in a rolling upgrade, each version drops the entry of the other by its key', async (t) => {
  const map = new Map(RELEASED);
  const { service, entries } = machine(new Keyv({ store: map }));
  const [[keyOfOne]] = RELEASED;
  await entries.invalidate(service, 'find', [1]);
  t.false(map.has(keyOfOne));
  await service.find(1);
  t.like(JSON.parse(JSON.parse(map.get(keyOfOne)).value), { version: 2, value: 1 });
});

test('a load in one process is neither stored nor joined after another invalidates', async (t) => {
  for (const scope of SCOPES) {
    for (const isAsync of [true, false]) {
      const store = new Keyv();
      const { runs, work, started } = gated();
      const [reader, writer] = [1, 2].map(() => {
        const entries = quietCache({ store, storeTimeoutMs: 60_000 });
        const target = isAsync ? new Reports(work) : { find: (id) => work(id) };
        return { entries, service: intercept(target, [entries]) };
      });
      const stale = reader.service.find(1);
      await started(1);
      await writer.entries.invalidate(...scope(writer.service));
      const fresh = reader.service.find(1);
      await started(2);
      runs[0].resolve('stale');
      await stale;
      const later = writer.service.find(1);
      await started(3);
      for (const run of runs) run.resolve('fresh');
      t.deepEqual([await fresh, await later], ['fresh', 'fresh']);
    }
  }
});

test('a call that comes while a load is under way joins it', async (t) => {
  for (const method of ['find', 'plain']) {
    const store = adapter();
    const { runs, work, started } = gated();
    const { service } = machine(store, work);
    const calls = [service[method](1), service[method](1)];
    await started(1);
    const lookups = () =>
      store.log.filter(([name, keys]) => name === 'getMany' && keys.length === 5).length;
    await until(() => store.log.length >= (method === 'find' ? 6 : 7));
    calls.push(service[method](1));
    await until(() => lookups() === 2);
    runs[0].resolve('value');
    t.deepEqual([await Promise.all(calls), runs.length], [['value', 'value', 'value'], 1]);
  }
});

test('a stamp that is lost costs a miss, and brings no old entry back', async (t) => {
  for (const scope of SCOPES) {
    const map = new Map();
    const { service, entries } = machine(map);
    await service.find(1);
    const [old] = [...map].filter(([key]) => key.startsWith('heddle:1:'));
    await entries.invalidate(...scope(service));
    map.clear();
    map.set(...old);
    t.deepEqual([await service.find(1), await service.find(1)], [2, 2]);
  }
});

test('a hit takes one round trip, and an invalidation the same few for any number of entries', async (t) => {
  const store = adapter();
  const { service, entries } = machine(new Keyv(store));
  const ids = Array.from({ length: 30 }, (_, id) => id);
  await Promise.all(ids.map((id) => service.find(id)));
  const operationsOf = async (action) => {
    store.log.length = 0;
    await action();
    return store.log.map(([name]) => name);
  };
  t.deepEqual(
    await operationsOf(() => Promise.all(ids.map((id) => service.find(id)))),
    ids.map(() => 'getMany'),
  );
  t.deepEqual(await operationsOf(() => service.find('new')), ['getMany', 'set', 'set']);
  t.deepEqual(await operationsOf(() => entries.invalidate(service)), ['set', 'set']);
});

test('any Keyv namespace works', async (t) => {
  for (const options of [
    { namespace: 'shop:prod' },
    { namespace: 'heddle' },
    { namespace: 'heddle', useKeyPrefix: false },
  ]) {
    const { service, entries } = machine(new Keyv(adapter(), options));
    const results = [await service.find(), await service.find()];
    await entries.invalidate(service);
    t.deepEqual([...results, await service.find()], [1, 1, 2]);
  }
});

test('a getMany that gives no array is done without', async (t) => {
  const { service } = machine({ ...adapter(), getMany: async () => new Map() });
  t.deepEqual([await service.find(), await service.find()], [1, 1]);
});

test("the stamps of keys expire, and the others outlast a Keyv's own ttl", async (t) => {
  const store = adapter();
  await machine(new Keyv(store, { ttl: 5 }), undefined, { ttlMs: 1000 }).service.find();
  const lives = store.log.filter(([name]) => name === 'set').map(([, , , ttl]) => ttl);
  t.deepEqual(lives, [undefined, undefined, undefined, 62_000, 1000]);
});

test('a read that Keyv swallows is reported', async (t) => {
  for (const hasGetMany of [true, false]) {
    const store = adapter({ hasGetMany });
    const { service, messages } = machine(new Keyv(store, { emitErrors: false }));
    await service.find();
    store.failing = new Set(['get', 'getMany']);
    t.deepEqual(
      [await service.find(), await service.find(), messages],
      [2, 3, ['cache: The store failed. Calls go on without it.']],
    );
  }
});

test('an invalidation rejects when Keyv or its adapter swallows a failure', async (t) => {
  for (const emitErrors of [true, false]) {
    const store = adapter();
    const { service, entries } = machine(new Keyv(store, { emitErrors }));
    store.failing.add('set');
    for (const scope of SCOPES) await t.throwsAsync(entries.invalidate(...scope(service)));

    const listeners = [];
    const swallowing = {
      ...adapter(),
      on: (_, listener) => listeners.push(listener),
      delete: async () => listeners.forEach((tell) => tell(new Error('hidden'))),
    };
    const other = machine(new Keyv(swallowing, { emitErrors }));
    await t.throwsAsync(other.entries.invalidate(other.service, 'find', [1]), {
      message: 'hidden',
    });
  }
});

test('an invalidation that failed is made before this process reads the store again', async (t) => {
  for (const count of [1, 1001]) {
    const store = adapter();
    const { service, entries } = machine(store);
    await service.find(0);
    await service.list();
    store.failing.add('set');
    await Promise.allSettled(
      Array.from({ length: count }, (_, id) => entries.invalidate(service, 'find', [id])),
    );
    store.failing.clear();
    t.deepEqual([await service.find(0), await service.list()], [3, count === 1 ? 2 : 4]);
  }
});

test('a store that fails does not fail the write that evicts, and is told with the next', async (t) => {
  const store = adapter();
  const reader = machine(store).service;
  const entries = quietCache({ store });
  const writer = intercept(new Reports(() => 'saved'), [
    where(
      'list',
      entries.evicts('find', ({ args }) => args),
    ),
  ]);
  await reader.find(1);
  store.failing.add('set');
  t.is(await writer.list(1), 'saved');
  t.regex(entries.messages.join(), /Reports\.list could not invalidate the store/);
  store.failing.clear();
  await writer.list(2);
  t.is(await reader.find(1), 2);
});

test.serial(
  'entries in a bare Map expire, and an ageing stamp is renewed with its entry',
  async (t) => {
    const advance = fakeDate(t);
    const map = new Map();
    const { service } = machine(map, undefined, { ttlMs: 1000 });
    const after = async (ms) => (
      advance(ms),
      [await service.find(), map.get(keysOf(map, '2:stamp').at(-1))]
    );
    const [, stamp] = await after(0);
    t.deepEqual(
      [await after(999), await after(1), await after(30_000)],
      [
        [1, stamp],
        [2, stamp],
        [3, stamp],
      ],
    );
    const [result, renewed] = await after(1000);
    t.deepEqual([result, renewed === stamp, (await after(0))[0]], [4, false, 4]);
  },
);

test.serial('a store that has failed is left alone for a second', async (t) => {
  const advance = fakeDate(t);
  const { mock: steadyClock } = mock.method(performance, 'now', () => 0);
  const store = adapter();
  const { service } = machine(store);
  await service.find();
  store.failing.add('getMany');
  await service.find();
  store.failing.clear();
  advance(999);
  t.is(await service.find(), 3);
  steadyClock.mockImplementation(() => 1000);
  t.is(await service.find(), 1);
});

const classNamed = (name, body) =>
  runInNewContext(`(class ${name} { runs = 0; async find() { this.runs++; return ${body}; } })`);

test('two classes with one name each have their own entries on a store', async (t) => {
  for (const name of ['e', 'Repository']) {
    const store = new Keyv();
    const services = ['"users"', '"orders"'].map((body) =>
      intercept(new (classNamed(name, body))(), [quietCache({ store })]),
    );
    for (const _ of [1, 2]) {
      t.deepEqual([await services[0].find(), await services[1].find()], ['users', 'orders']);
    }
    t.deepEqual(
      services.map(({ runs }) => runs),
      [1, 1],
    );
  }
});

test('across processes, only the same code or a chosen label shares entries', async (t) => {
  const askEach = async (targets, options) => {
    const map = new Map();
    const results = [];
    for (const target of targets) {
      results.push(
        await intercept(target, [quietCache({ store: new Keyv({ store: map }) })], options).find(),
      );
    }
    return results;
  };
  const instances = (...bodies) => bodies.map((body) => new (classNamed('e', body))());
  t.deepEqual(await askEach(instances(1, 2)), [1, 2]);
  t.deepEqual(
    await askEach([1, 2].map((body) => new (class e extends classNamed('t', body) {})())),
    [1, 2],
  );
  t.deepEqual(await askEach([{ find: async () => 1 }, { find: async () => 2 }]), [1, 2]);
  t.deepEqual(await askEach(instances(1, 2), { label: 'Users' }), [1, 1]);
  t.is(new Set(await askEach(instances('Math.random()', 'Math.random()'))).size, 1);
});

test('two minified classes that read alike are kept apart, and reported', async (t) => {
  const store = new Keyv();
  const make = (name) =>
    class e {
      async find() {
        return name;
      }
    };
  const caches = [quietCache({ store }), quietCache({ store })];
  for (const [at, name] of ['users', 'orders'].entries()) {
    t.is(await intercept(new (make(name))(), [caches[at]]).find(), name);
  }
  t.deepEqual(
    caches.map(({ messages }) => messages.length),
    [0, 1],
  );
});

test('data of another realm has the same keys, and is stored', async (t) => {
  const source =
    '({ list: [1], at: new Date(0), map: new Map([[1, new Set([/a/g])]]), bytes: [new Uint8Array([1]), new ArrayBuffer(1)] })';
  const [foreign, local] = [
    () => runInNewContext(source),
    () => new Function(`return ${source}`)(),
  ];
  for (const store of [undefined, new Keyv()]) {
    const { service, messages } = machine(store, () =>
      runInNewContext('(value) => Promise.resolve(value)')(foreign()),
    );
    await service.plain(foreign());
    const hit = await service.plain(local());
    t.deepEqual([structuredClone(hit), service.runs, messages], [local(), 1, []]);
  }
});

test('a result that is no plain data is reported, and not stored', async (t) => {
  const cycle = [];
  cycle.push(cycle);
  class Rows extends Array {}
  const hidden = Object.defineProperty({}, 'id', { value: 1 });
  for (const result of [
    cycle,
    new Rows(),
    new (class Map extends globalThis.Map {})(),
    hidden,
    new Headers(),
    () => {},
    Array(1e9),
  ]) {
    const { service, messages } = machine(new Map(), () => result);
    t.deepEqual(
      [(await service.find()) === result, (await service.find()) === result, service.runs],
      [true, true, 2],
    );
    t.regex(messages[0], /cannot be stored/);
  }
});

test('calls in different namespaces do not share a load', async (t) => {
  const tenant = new AsyncLocalStorage();
  const name = () => tenant.getStore();
  const { service } = machine(new Map(), () => sleep(10, name()), { namespace: name });
  const names = ['north', 'south'];
  for (const _ of [1, 2]) {
    t.deepEqual(
      await Promise.all(names.map((each) => tenant.run(each, () => service.find()))),
      names,
    );
  }
});

test('the first result of a plain method is not stored under arguments that it changed', async (t) => {
  const { service } = machine(new Map(), async (query) => query.page++);
  t.deepEqual([await service.plain({ page: 1 }), await service.plain({ page: 2 })], [1, 2]);
});

test('the first result of a plain method is not stored if an invalidation came before its stamps', async (t) => {
  for (const scope of SCOPES) {
    const [store, gate] = [adapter(), deferred()];
    const slow = { ...store, getMany: (keys) => gate.promise.then(() => store.getMany(keys)) };
    const [reader, writer] = [slow, store].map((each) => {
      const entries = quietCache({ store: each, storeTimeoutMs: 60_000 });
      const target = { find: () => Promise.resolve(each === slow ? 'stale' : 'fresh') };
      return { entries, service: intercept(target, [entries]) };
    });
    await writer.service.find('warm');
    const stale = reader.service.find(1);
    await writer.entries.invalidate(...scope(writer.service));
    gate.resolve();
    t.deepEqual([await stale, await writer.service.find(1)], ['stale', 'fresh']);
  }
});

test('an entry of a later format is a miss, and is reported with its version', async (t) => {
  const [[key]] = RELEASED;
  const causes = [];
  const store = new Map([[key.replace('keyv:', ''), '{"version":3,"stamps":"","value":"later"}']]);
  const service = intercept(new Reports(() => 'loaded'), [
    cache({ store, onError: ({ cause }) => causes.push(cause.message) }),
  ]);
  t.deepEqual([await service.find(1), causes], ['loaded', ['Its version is 3.']]);
});

test('a store that gives null for a missing key has misses and hits, and no faults', async (t) => {
  const { service, messages } = machine(adapter());
  t.deepEqual([await service.find(), await service.find(), messages], [1, 1, []]);
});

test('Keyv is asked again only for the keys that it may have failed to read', async (t) => {
  for (const [hasGetMany, miss, hit] of [
    [true, 1, 1],
    [false, 7, 5],
  ]) {
    const store = adapter({ hasGetMany });
    const { service } = machine(new Keyv(store));
    await service.find(1);
    const readsOf = async (id) => {
      store.log.length = 0;
      await service.find(id);
      return store.log.filter(([name]) => name !== 'set').length;
    };
    t.deepEqual([await readsOf(2), await readsOf(2), service.runs], [miss, hit, 2]);
  }
});

test('an invalidation rejects when the store refuses a value, or is late', async (t) => {
  const invalidate = (set) => quietCache({ store: { ...adapter(), set } }).invalidate();
  await t.throwsAsync(
    invalidate(() => false),
    { message: /refused/ },
  );
  await t.throwsAsync(
    invalidate(() => deferred().promise),
    { code: 'TIMEOUT', message: /in 250 ms/ },
  );
});

test('a failure that the store only emits is reported once, with its cause', async (t) => {
  const down = new Error('down');
  for (const wrap of [(store) => store, (store) => new Keyv(store, { emitErrors: false })]) {
    const store = Object.assign(new EventEmitter(), adapter(), {
      getMany: async () => (store.emit('error', down), []),
    });
    const causes = [];
    const entries = cache({ store: wrap(store), onError: ({ cause }) => causes.push(cause) });
    t.deepEqual([await intercept(new Reports(), [entries]).find(), causes], [1, [down]]);
  }
});

test('only the stamps of keys are given a life, in whole milliseconds', async (t) => {
  for (const [own, forGood] of [
    [{}, undefined],
    [{ ttl: 5 }, 0],
  ]) {
    const store = { ...adapter(), ...own };
    const { service, entries } = machine(store, undefined, { ttlMs: 999.2 });
    for (const [at, scope] of SCOPES.entries()) {
      store.log.length = 0;
      await entries.invalidate(...scope(service));
      const lives = store.log.filter(([name]) => name === 'set').map(([, , , ttl]) => ttl);
      t.deepEqual(lives, Array(2).fill(at === 3 ? 62_000 : forGood));
    }
  }
});

test.serial('a load renews no stamp that other entries rely on, however old it is', async (t) => {
  const advance = fakeDate(t);
  for (const ttlMs of [1000, undefined]) {
    const map = new Map();
    const { service } = machine(map, undefined, { ttlMs });
    const lasting = () =>
      keysOf(map, '2:stamp')
        .slice(0, ttlMs ? 3 : 4)
        .map((key) => map.get(key));
    await service.find(1);
    const before = lasting();
    advance(1e9);
    await service.find(1, undefined);
    t.deepEqual(lasting(), before);
  }
});

test('while an invalidation is owed, the entry that it is about is not served', async (t) => {
  const store = adapter();
  const { service, entries } = machine(store);
  await service.find();
  store.failing.add('set');
  await t.throwsAsync(entries.invalidate(service));
  t.is(await service.find(), 2);
});

test('a thousand invalidations are owed one by one, and more become one that lasts', async (t) => {
  for (const [count, lives] of [
    [1000, Array(2000).fill(62_000)],
    [1001, [undefined, undefined]],
  ]) {
    const store = adapter();
    const { service, entries } = machine(store, undefined, { ttlMs: 1000 });
    store.failing.add('set');
    await Promise.allSettled(
      Array.from({ length: count }, (_, id) => entries.invalidate(service, 'find', [id])),
    );
    store.failing.clear();
    store.log.length = 0;
    await entries.invalidate(service, 'list');
    t.deepEqual(
      store.log.slice(2).map(([, , , ttl]) => ttl),
      lives,
    );
  }
});

test('the first result of a plain method serves other processes', async (t) => {
  const store = new Map();
  const start = () => machine(store, async () => Math.random());
  const [first, second] = [start(), start()];
  const result = await first.service.plain(1);
  await second.service.plain('warm');
  t.is(await second.service.plain(1), result);
  t.deepEqual([first.messages, second.messages], [[], []]);
});

test('the first call of a plain method succeeds with a store that is down', async (t) => {
  const store = adapter();
  store.failing = new Set(['getMany', 'set']);
  const { service, messages } = machine(store, async () => 'loaded');
  t.is(await service.plain(), 'loaded');
  t.deepEqual(messages, ['cache: The store failed. Calls go on without it.']);
});

test('concurrent calls share a load even while the store is down', async (t) => {
  const store = adapter();
  store.failing.add('getMany');
  const { service, messages } = machine(store);
  t.deepEqual([await Promise.all([service.find(), service.find()]), messages.length], [[1, 1], 1]);
});

test.serial('a store is refused where there is no Web Crypto', (t) => {
  const real = Object.getOwnPropertyDescriptor(globalThis, 'crypto');
  t.teardown(() => Object.defineProperty(globalThis, 'crypto', real));
  for (const value of [undefined, {}]) {
    Object.defineProperty(globalThis, 'crypto', { value, configurable: true });
    t.throws(() => cache({ store: new Map() }), { code: 'INVALID', message: /HTTPS/ });
    t.notThrows(() => cache());
  }
});

test('a call whose lookup was overtaken by an invalidation does not overwrite a newer entry', async (t) => {
  for (const scope of SCOPES) {
    const [store, answer] = [adapter(), deferred()];
    let isSlow = false;
    const getMany = async (keys) => {
      const values = await store.getMany(keys);
      if (!isSlow) return values;
      isSlow = false;
      return answer.promise.then(() => values);
    };
    const { service, entries } = machine({ ...store, getMany });
    await service.find(1, undefined);
    isSlow = true;
    const overtaken = service.find(1);
    await until(() => !isSlow);
    await entries.invalidate(...scope(service));
    const newer = await service.find(1);
    answer.resolve();
    t.deepEqual([newer, await overtaken, await service.find(1)], [2, 3, 2]);
  }
});

test('a call whose lookup is under way is stored in spite of an invalidation of another key', async (t) => {
  const { service, entries } = machine(new Map());
  await Promise.all([service.find(1), entries.invalidate(service, 'find', [2])]);
  t.is(await service.find(1), 1);
});

test('calls with one key that are made together share one lookup', async (t) => {
  const store = adapter();
  const { service } = machine(store);
  await service.find(1);
  store.log.length = 0;
  t.deepEqual(
    [await Promise.all([service.find(1), service.find(1)]), store.log.length],
    [[1, 1], 1],
  );
});

test('a result is not stored if what key reads changed while the store was asked', async (t) => {
  let language = 'en';
  const { service } = machine(new Map(), () => language, { key: () => language });
  const first = service.find();
  language = 'fr';
  t.is(await first, 'fr');
  language = 'en';
  t.is(await service.find(), 'en');
});
