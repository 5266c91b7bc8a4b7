import test from 'ava';
import { intercept } from 'heddle';
import { cache } from 'heddle/aspects';
import Keyv from 'keyv';
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { defer, lastValueFrom, of, range, toArray } from 'rxjs';
import { deferred, heapGrowth } from '../../support/index.js';
import { faults } from '../../support/logs.js';

class Source {
  calls = 0;
  constructor(tenant) {
    this.tenant = tenant;
  }
  now() {
    return ++this.calls;
  }
  async later() {
    return `${this.tenant} ${++this.calls}`;
  }
  async answer() {
    this.calls++;
    return this.next();
  }
  echo(_key, result) {
    this.calls++;
    return result;
  }
}
const cached = (aspect, tenant = 'a') => intercept(new Source(tenant), [aspect]);
const byFirst = ({ args }) => args[0];

test('keys go by value and type', (t) => {
  const [symbol, fn] = [Symbol('s'), () => {}];
  const cyclic = (tag) => {
    const node = { tag };
    return Object.assign(node, { node });
  };
  const samples = () => [
    [],
    [undefined],
    [null],
    [1],
    ['1'],
    [1n],
    [0],
    [-0],
    [NaN],
    [/a/],
    [/b/],
    [/a/g],
    ['a', 'b'],
    [['a', 'b']],
    [['Array', 'a', 'b']],
    [{}],
    [{ a: undefined }],
    [{ [symbol]: 1 }],
    [{ [symbol]: 2 }],
    [new Date(0)],
    [new Date(1)],
    [new Map([[1, 2]])],
    [new Set([1, 2])],
    [new Uint8Array([1])],
    [new Int8Array([1])],
    [new URL('a:b')],
    [symbol],
    [Symbol.for('s')],
    [fn],
    [cyclic(1)],
    [cyclic(2)],
  ];
  const service = cached(cache());
  const expected = samples().map((_, index) => index + 1);
  for (let round = 0; round < 2; round++) {
    t.deepEqual(
      samples().map((args) => service.now(...args)),
      expected,
    );
  }
  t.is(service.now({ a: 1, b: 2 }), service.now({ b: 2, a: 1 }));
});

test('an instance of a class is its own key, until its fields change', (t) => {
  class Query {
    #hidden;
    page = 1;
    constructor(hidden) {
      this.#hidden = hidden;
    }
    get hidden() {
      return this.#hidden;
    }
  }
  const service = cached(cache());
  const query = new Query('a');
  t.deepEqual(
    [query, query, new Query('b')].map((arg) => service.now(arg)),
    [1, 1, 2],
  );
  query.page = 2;
  t.is(service.now(query), 3);
});

test("instances and methods do not see each other's results", async (t) => {
  const aspect = cache();
  const [a, b] = [cached(aspect, 'a'), cached(aspect, 'b')];
  t.deepEqual(
    [await a.later(), await b.later(), a.now(), await a.later()],
    ['a 1', 'b 1', 2, 'a 1'],
  );
});

test('concurrent misses share one call, and a rejection is not kept', async (t) => {
  const service = cached(cache({ unless: () => false }));
  service.next = () => Promise.reject(new Error('down'));
  await Promise.all(Array.from({ length: 10 }, () => t.throwsAsync(service.answer())));
  service.next = () => undefined;
  await service.answer();
  await service.answer();
  t.is(service.calls, 2);
});

test('entries expire and are pushed out', async (t) => {
  const small = cached(cache({ max: 2 }));
  t.deepEqual(
    ['a', 'b', 'a', 'c', 'b'].map((key) => small.now(key)),
    [1, 2, 1, 3, 4],
  );
  const brief = cached(cache({ ttlMs: 1 }));
  brief.now();
  await sleep(20);
  t.is(brief.now(), 2);
});

for (const [place, options] of Object.entries({
  memory: () => ({}),
  'a store': () => ({ store: new Keyv() }),
})) {
  test(`invalidate drops one call, a method, a service or everything, in ${place}`, async (t) => {
    const aspect = cache({ ...options(), key: byFirst });
    const service = cached(aspect);
    const callsAfter = async (...what) => {
      await aspect.invalidate(...what);
      const before = service.calls;
      for (const key of [1, 10]) await service.later(key, Math.random());
      return service.calls - before;
    };
    t.deepEqual(
      [
        await callsAfter(),
        await callsAfter(service, 'now'),
        await callsAfter(service, 'later', [1]),
      ],
      [2, 0, 1],
    );
    t.deepEqual(
      [await callsAfter(service, 'later'), await callsAfter(service), await callsAfter()],
      [2, 2, 2],
    );
    await t.throwsAsync(aspect.invalidate(service, 'latre'), { code: 'INVALID' });
  });

  test(`a result that was under way when it was invalidated is not kept, in ${place}`, async (t) => {
    const aspect = cache(options());
    const service = cached(aspect);
    const gate = deferred();
    service.next = () => gate.promise;
    const stale = service.answer();
    await aspect.invalidate(service);
    gate.resolve('stale');
    await stale;
    service.next = () => 'fresh';
    t.is(await service.answer(), 'fresh');
  });
}

test('an Observable that has completed is replayed', async (t) => {
  let subscriptions = 0;
  const service = cached(cache({ key: byFirst }));
  const collect = () =>
    lastValueFrom(
      service
        .echo(
          'key',
          defer(() => of(++subscriptions, 'b')),
        )
        .pipe(toArray()),
    );
  t.deepEqual(
    [await collect(), await collect()],
    [
      [1, 'b'],
      [1, 'b'],
    ],
  );
});

test('what cannot be cached is handed on, and reported', async (t) => {
  const { messages, onError } = faults();
  const service = cached(cache({ key: byFirst, onError }));
  const results = [
    (function* () {})(),
    [1].values(),
    { then() {} },
    Promise.resolve(Readable.from([])),
    range(2000),
  ];
  for (const result of [...results, ...results]) {
    const given = service.echo('key', result);
    await (given instanceof Promise ? given : given.subscribe?.());
  }
  service.echo({
    get fails() {
      throw new Error('no key');
    },
  });
  service.echo('x'.repeat(1e6));
  t.deepEqual([service.calls, messages.length], [12, 12]);
});

test('a store shares results with their types, and keeps arguments out of its keys', async (t) => {
  const map = new Map();
  const value = () => ({
    date: new Date(0),
    big: 1n,
    none: undefined,
    nan: NaN,
    map: new Map([[1, new Set([/a/g])]]),
    bytes: [Buffer.from('é'), new Float64Array([0.5]), new ArrayBuffer(1)],
    url: [new URL('a:b'), new URLSearchParams('a=b')],
    rows: Object.assign([1], { count: 1 }),
    bare: Object.create(null),
    ['__proto__']: ':text',
  });
  const [writer, reader] = [1, 2].map(() => cached(cache({ store: new Keyv({ store: map }) })));
  writer.next = value;
  await writer.answer('hunter2');
  assert.deepEqual(await reader.answer('hunter2'), value());
  t.is(reader.calls, 0);
  t.regex([...map.keys()].at(-1), /^keyv:heddle:1:"Source":"":"answer":[\da-f]{64}$/);
  t.notRegex([...map].join(), /hunter2/);
});

test('an entry of format version 1 is read, and an unreadable one is a miss', async (t) => {
  const key =
    'heddle:1:"Source":"":"later":4fd9fa3a31f6fc74c52533c6d68b5d64c25fba92a8b45e71612b04a6e234149d';
  const store = new Map([
    [key, '{"version":1,"value":["Object","at",["Date",0],"ids",["Array",["bigint","7"]]]}'],
  ]);
  const { messages, onError } = faults();
  const service = cached(cache({ store, onError }));
  t.deepEqual(await service.later('a', { b: 1 }), { at: new Date(0), ids: [7n] });
  for (const text of [
    '{',
    '{"version":2}',
    '{"version":1,"value":["bytes","Function",""]}',
    '{"version":1,"value":["Other"]}',
  ]) {
    store.set(key, text);
    t.is(await service.later('a', { b: 1 }), `a ${messages.length}`);
  }
  t.is(messages.length, 4);
});

test('in a store, a second instance is kept apart, or is named by namespace', async (t) => {
  const store = new Keyv();
  const { messages, onError } = faults();
  const unnamed = cache({ store, onError });
  t.deepEqual(
    [await cached(unnamed, 'a').later(), await cached(unnamed, 'b').later()],
    ['a 1', 'b 1'],
  );
  t.regex(messages.join(), /cached in this process/);

  const named = cache({ store, namespace: ({ tenant }) => tenant });
  const services = ['a', 'b', 'b'].map((tenant) => cached(named, tenant));
  for (const service of services) t.is(await service.later(), `${service.tenant} 1`);
  t.is(services[2].calls, 0);
});

test('a store serves a method that returns a promise without being async, and no sync one', async (t) => {
  const { messages, onError } = faults();
  const store = new Map();
  const service = cached(cache({ store, key: byFirst, onError }));
  t.deepEqual(
    [
      await service.echo(1, Promise.resolve('a')),
      await service.echo(1),
      service.now(),
      service.now(),
    ],
    ['a', 'a', 2, 2],
  );
  await service.echo(2, Promise.resolve(new Source()));
  t.is([...store.keys()].filter((key) => key.startsWith('heddle:1:')).length, 1);
  t.regex(messages.join(), /Source\.now returns no promise.*cannot be stored/);
});

test('a store that fails or hangs fails no call, but does fail an invalidation', async (t) => {
  for (const operation of [() => Promise.reject(new Error('down')), () => deferred().promise]) {
    const { messages, onError } = faults();
    const aspect = cache({
      store: { get: operation, set: operation, delete: operation },
      storeTimeoutMs: 5,
      onError,
    });
    const service = cached(aspect);
    t.is(await service.later(), 'a 1');
    t.regex(messages[0], /The store failed/);
    await t.throwsAsync(aspect.invalidate(service, 'later', []));
    await t.throwsAsync(aspect.invalidate());
  }
});

test.serial('memory stays flat over many distinct keys', async (t) => {
  const service = cached(cache());
  const work = (count) => {
    for (let call = 0; call < count; call++) service.now(service.calls);
  };
  t.true((await heapGrowth(work, 500_000)) < 1e6);
});

test('subclasses that inherit a static, and an override with its super, have entries of their own', async (t) => {
  const aspect = cache();
  const Model = intercept(
    class {
      static table() {
        return this.name;
      }
    },
    [aspect],
  );
  t.deepEqual(
    [class User extends Model {}.table(), class Post extends Model {}.table()],
    ['User', 'Post'],
  );

  const layered = intercept({ find: async () => 'inner' }, [
    aspect,
    async (call, next) => `outer ${await next(await call)}`,
    { ...aspect },
  ]);
  t.is(await layered.find(), 'outer inner');
});

test('a call that hangs blocks its key no longer than an entry would last', async (t) => {
  const service = cached(cache({ ttlMs: 1 }));
  service.next = () => deferred().promise;
  void service.answer();
  await sleep(20);
  service.next = () => 'recovered';
  t.is(await service.answer(), 'recovered');
});

test('a process can invalidate a labelled service that it has never called', async (t) => {
  const store = new Keyv();
  const machine = () => {
    const aspect = cache({ store });
    return [intercept(new Source('a'), [aspect], { label: 'Users' }), aspect];
  };
  const [reader] = machine();
  for (const what of [[], ['later'], ['later', [1]]]) {
    const stale = await reader.later(1);
    const [writer, aspect] = machine();
    await aspect.invalidate(writer, ...what);
    t.not(await reader.later(1), stale);
  }
});

test('each malformed option is refused by name when the cache is made', (t) => {
  const method = () => {};
  for (const [name, values] of Object.entries({
    ttlMs: [0, -1, Infinity, NaN, '5'],
    max: [0, 1.5],
    key: ['id'],
    unless: [true],
    shared: [1],
    store: [
      'redis://',
      { set: method, delete: method },
      { get: method, delete: method },
      { get: method, set: method },
    ],
    namespace: ['north'],
    storeTimeoutMs: [0],
    awaitThenables: [1],
    onError: [console],
  })) {
    for (const value of values) {
      t.throws(() => cache({ [name]: value }), {
        code: 'INVALID',
        message: new RegExp(`option ${name} of cache\\(\\) must be \\w`),
      });
    }
  }
  t.is(cache().name, 'cache');
});
