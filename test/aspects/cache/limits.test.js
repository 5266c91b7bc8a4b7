import test from 'ava';
import fc from 'fast-check';
import { intercept } from 'heddle';
import { mock } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { NEVER } from 'rxjs';
import { collectGarbage, evaluate, heapGrowth } from '../../support/index.js';
import { gated, quietCache, Reports, setUp } from './support.js';

test('calls share an entry exactly when their arguments are equal', (t) => {
  const key = fc.constantFrom('a', 'b', '1"a', '0');
  const leaf = fc.constantFrom(
    0,
    -0,
    1,
    NaN,
    1n,
    '',
    '1',
    '\0',
    '\x001,',
    '1"a',
    'a',
    null,
    undefined,
    true,
    new Date(1),
    {},
  );
  const args = fc.array(fc.anything({ key, values: [leaf], maxDepth: 2, maxKeys: 2 }), {
    maxLength: 2,
  });
  const property = fc.property(fc.array(args, { minLength: 30, maxLength: 30 }), (calls) => {
    const { service } = setUp();
    const results = calls.map((each) => service.plain(...structuredClone(each)));
    return calls.every((a, i) =>
      calls.every((b, j) => isDeepStrictEqual(a, b) === (results[i] === results[j])),
    );
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 100 }));
});

test('keys tell apart what JSON would merge', (t) => {
  const many = (names) => Object.fromEntries(names.map((name) => [name, name]));
  const letters = [...'abcdefghijklmnopqrst'];
  const samples = () => [
    Object.create(null),
    Object.defineProperty({}, 'a', { value: 1 }),
    Object.defineProperty({}, 'a', { value: 2 }),
    [undefined],
    Array(1),
    Object.assign(Array(1), { a: 1 }),
    Object.assign(Array(1), { a: 2 }),
    Object.assign([undefined], { a: 1 }),
    new Headers({ a: '1' }),
    new Headers({ a: '2' }),
    new URLSearchParams('a=1'),
    Buffer.from([1]),
    new Uint8Array([1]),
    new Uint8Array([1, 2]).subarray(1),
    Buffer.alloc(9000),
    Buffer.alloc(9000).fill(1, 8999),
    Symbol.for('a'),
    'a',
    'a'.repeat(1001),
    many(letters),
  ];
  const { service } = setUp();
  for (const _ of [1, 2]) {
    t.deepEqual(
      samples().map((arg) => service.plain(arg)),
      samples().map((__, at) => at + 1),
    );
  }
  t.is(service.plain(many(letters.toReversed())), samples().length);

  const keyed = setUp({ key: ({ args }) => args[0] }).service;
  t.deepEqual(
    [1, [1], 1, [1]].map((key) => keyed.plain(key)),
    [1, 2, 1, 2],
  );
});

test('the least recently used entry goes first, over all methods and forms of a call', (t) => {
  const step = fc.record({
    service: fc.nat(1),
    id: fc.nat(2),
    extra: fc.nat(2),
    invalidates: fc.nat(9).map((n) => n === 0),
  });
  const property = fc.property(fc.array(step, { minLength: 60, maxLength: 60 }), (steps) => {
    const entries = quietCache({ max: 5 });
    const services = [1, 2].map(() => intercept(new Reports(), [entries]));
    for (const service of services) service.plain('first');
    let kept = ['first', 'first'];
    return steps.every(({ service: at, id, extra, invalidates }) => {
      const [service, name] = [services[at], `${at} ${id} ${extra}`];
      if (invalidates) {
        kept = kept.filter((each) => !each.startsWith(`${at} ${id}`));
        return entries.invalidate(service, 'plain', [id]);
      }
      const [before, isHit] = [service.runs, kept.includes(name)];
      service.plain(id, ...Array(extra));
      kept = [...kept.filter((each) => each !== name), name].slice(-5);
      return isHit === (service.runs === before);
    });
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 100 }));
});

test.serial('an entry expires by either clock, though no timer runs', (t) => {
  t.teardown(() => mock.restoreAll());
  const clocks = { date: 0, steady: 0 };
  mock.method(Date, 'now', () => clocks.date);
  mock.method(performance, 'now', () => clocks.steady);
  const { service } = setUp({ ttlMs: 20 });
  const after = (clock, ms) => ((clocks[clock] += ms), service.plain());
  t.deepEqual(
    [
      after('date', 0),
      after('date', 19),
      after('date', 1),
      after('steady', 19),
      after('steady', 1),
    ],
    [1, 1, 2, 2, 3],
  );
});

test('a key may have 100,000 characters', (t) => {
  const { service, messages } = setUp();
  for (const length of [99_990, 99_990, 100_000, 100_000]) service.plain('x'.repeat(length));
  t.deepEqual([service.runs, messages.length], [3, 2]);
});

test('huge arguments and a huge max fit in a small heap, and the method runs', async (t) => {
  const { stdout, stderr } = await evaluate(
    `import { intercept } from 'heddle';
    import { cache } from 'heddle/aspects';
    class Upload { constructor(body) { this.body = body; } }
    const bytes = Buffer.alloc(1e8);
    let deep = [], wide = [];
    for (let level = 0; level < 1e5; level++) deep = [deep];
    for (let level = 0; level < 60; level++) wide = [wide, wide];
    const args = [bytes, bytes.buffer, { bytes }, new Upload(bytes), new (class extends Uint8Array {})(bytes.buffer),
      'x'.repeat(1e8), Array(2 ** 32 - 1), new (class extends Array {})(2 ** 32 - 1), deep, wide, 1n << 100_000_000n,
      new Set(Array(100_001).keys())];
    let runs = 0, reports = 0;
    for (const store of [undefined, new Map()]) {
      const service = intercept({ async run() { return ++runs; } }, [cache({ max: 1e7, store, onError: () => reports++ })]);
      for (const arg of args) await service.run(arg);
    }
    console.log(runs, reports, process.memoryUsage().heapUsed < 2e8);`,
    '--max-old-space-size=256',
  );
  t.is(stdout + stderr, '24 24 true\n');
});

test.serial('memory stays flat over loads that never end, and invalidations', async (t) => {
  const { service, entries } = setUp({ max: 10 }, (id) => (id % 2 ? NEVER : id));
  let id = 0;
  const work = (count) => {
    for (let call = 0; call < 2 * count; call++) {
      service.plain(++id);
      if (id % 10 === 0) void entries.invalidate(service, 'plain', [id]);
    }
  };
  t.true((await heapGrowth(work, 50_000)) < 4e6);
});

test.serial(
  'neither an entry nor an unfinished load keeps its service or arguments alive',
  async (t) => {
    const entries = quietCache();
    const fill = async () => {
      const [target, arg] = [new Reports(() => 1), { id: 1 }];
      const service = intercept(target, [entries]);
      await service.find(arg);
      service.plain(arg);
      target.work = () => NEVER;
      service.plain(arg, 'never subscribed');
      return [new WeakRef(target), new WeakRef(arg)];
    };
    const references = await fill();
    await collectGarbage();
    t.deepEqual(
      references.map((reference) => reference.deref()),
      [undefined, undefined],
    );
    await entries.invalidate();
  },
);

test('a thousand entries are kept by default', (t) => {
  const { service } = setUp();
  for (let id = 0; id <= 1000; id++) service.plain(id);
  t.deepEqual([service.plain(1), service.plain(0)], [2, 1002]);
});

test.serial('a call that hangs is joined for a minute at most', async (t) => {
  t.teardown(() => mock.restoreAll());
  let now = 0;
  mock.method(Date, 'now', () => now);
  mock.method(performance, 'now', () => now);
  for (const options of [{}, { ttlMs: 1e9 }]) {
    const { runs, work } = gated();
    const { service } = setUp(options, work);
    const calls = [0, 59_999, 1].map((ms) => ((now += ms), service.find()));
    t.is(runs.length, 2);
    runs[1].resolve('newer');
    await calls[2];
    runs[0].resolve('older');
    t.deepEqual(
      [...(await Promise.all(calls)), await service.find()],
      ['older', 'older', 'newer', 'newer'],
    );
  }
});

test('a call that waits for the store keeps up to 10,000 parts of its arguments as they were', async (t) => {
  const key = ({ args }) => args[1].page;
  // The query takes one part, and so does an array's length.
  for (const [make, most] of [
    [(size) => Array(size).fill(0), 9998],
    [(size) => new Set(Array(size).keys()), 9999],
    [(size) => new Map(Array(size).entries()), 9999],
    [(size) => new Uint8Array(size), 9999],
  ]) {
    for (const [size, page] of [
      [most, 1],
      [most + 1, 2],
    ]) {
      const { service } = setUp({ store: new Map(), key }, (_, query) => query.page);
      const query = { page: 1 };
      const answer = service.find(make(size), query);
      query.page = 2;
      t.is(await answer, page);
    }
  }
});
