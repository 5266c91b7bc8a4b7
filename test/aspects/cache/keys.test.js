import test from 'ava';
import { intercept } from 'heddle';
import { cache } from 'heddle/aspects';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { PLACES, quietCache, setUp } from './support.js';

const bare = (fields) => Object.assign(Object.create(null), fields);
const withGetter = (object, get) => Object.defineProperty(object, 'a', { get, enumerable: true });
const newSignal = () => new AbortController().signal;

/** Whether the second list of arguments gets the result of the first. */
async function shareAnEntry(options, first, second) {
  const { service } = setUp(options);
  return (await service.find(...first)) === (await service.find(...second));
}

/** Two nested objects, of which the inner one points back at the one at this depth. */
function loopTo(depth) {
  const outer = { next: {} };
  outer.next.next = [outer, outer.next][depth];
  return outer;
}

for (const [place, options] of PLACES) {
  test(`arguments that only look alike have entries of their own, in ${place}`, async (t) => {
    for (const pair of [
      [[1, 2], [12]],
      [[1, 2], ['1,2,']],
      [[1, 2], ['\x001,2,']],
      [
        [1, 2],
        [1, 3],
      ],
      [[[1], 2], [[1, 2]]],
      [
        [1, [], 0],
        [[1], 0],
      ],
      [
        ['a', 1, {}, 0],
        [{ a: 1 }, 0],
      ],
      [[{ a: { c: 1 }, d: 1 }], [{ a: { c: 1, d: 1 } }]],
      [[{ a: 1 }], [{ b: 1 }]],
      [[{ a: 1 }], [bare({ a: 1 })]],
      [[[-0]], [[]]],
      [[[-0]], [[0]]],
      [[1n], [2n]],
      [[true], [false]],
      [[Infinity], [-Infinity]],
      [[Array(1)], [{ length: 1 }]],
      [[Array(1)], [Array(2)]],
      [[Object.assign([], { a: 1 })], [[]]],
      [[[Symbol.for('a')]], [['a']]],
      [[Symbol.for('a')], [Symbol.for('b')]],
      [[Symbol('a')], [Symbol('a')]],
      [[() => {}], [() => {}]],
      [[new Map()], [new Set()]],
      [[new Map([[1, 2]])], [new Map([[1, 3]])]],
      [[new Set([1])], [new Set([2])]],
      [[new URL('a:b')], [new URL('a:c')]],
      [[new URL('a:b')], ['a:b']],
      [[new URLSearchParams('a=1')], [new URLSearchParams('a=2')]],
      [[new ArrayBuffer(1)], [Uint8Array.of(1).buffer]],
      [[new DataView(new ArrayBuffer(1))], [new Uint8Array(1)]],
      [[loopTo(0)], [loopTo(1)]],
      [
        [1, { signal: newSignal(), page: 1 }],
        [1, { signal: newSignal(), page: 2 }],
      ],
      [[newSignal(), 1], [1]],
      [[{ aborted: false }], [{ aborted: true }]],
    ]) {
      t.false(await shareAnEntry(options(), ...pair), inspect(pair));
    }
  });

  test(`arguments that hold the same data share an entry, in ${place}`, async (t) => {
    const part = { id: 1 };
    const fields = (names) => Object.fromEntries([...names].map((name) => [name, name]));
    for (const pair of [
      [[[part, part]], [[{ id: 1 }, { id: 1 }]]],
      [[fields('abcd')], [fields('dcba')]],
      [[fields('bdac')], [fields('cadb')]],
      [[new Uint8Array([1, 2, 3]).subarray(1, 2)], [Uint8Array.of(2)]],
      [[new DataView(new ArrayBuffer(1))], [new DataView(new ArrayBuffer(1))]],
      [
        [newSignal(), 1],
        [undefined, 1],
      ],
      [[{ page: 1, signal: newSignal() }], [{ page: 1 }]],
      [[1, newSignal(), newSignal()], [1]],
    ]) {
      t.true(await shareAnEntry(options(), ...pair), inspect(pair));
    }
  });

  test(`a getter of plain data counts by what it gives, in ${place}`, async (t) => {
    for (const make of [() => ({}), bare, () => [], () => runInNewContext('({})')]) {
      const giving = (value) => [withGetter(make(), () => value), 'last'];
      t.true(await shareAnEntry(options(), giving(1), giving(1)));
      t.false(await shareAnEntry(options(), giving(1), giving(2)));
    }
  });

  test(`a built-in object that may hold more than its contents goes by identity, in ${place}`, async (t) => {
    class Bytes extends Uint8Array {}
    class Rows extends Array {}
    const Namesake = class Set extends globalThis.Set {};
    const posing = Object.create(Map.prototype, { constructor: { value: Map } });
    const orphan = Object.create(Map.prototype, { constructor: { value: undefined } });
    for (const make of [
      () => new Bytes(1),
      () => new Rows(),
      () => new Namesake(),
      () => Object.setPrototypeOf(new Map(), posing),
      () => Object.setPrototypeOf(new Map(), orphan),
      () => Object.setPrototypeOf([], null),
      () => Object.assign(/a/, { tenant: 1 }),
      () => Object.assign(new Headers(), { tenant: 1 }),
      () => Object.create({ [Symbol.toStringTag]: 'URL' }),
      () => Object.create({ [Symbol.toStringTag]: 'Headers' }),
    ]) {
      const one = make();
      t.true(await shareAnEntry(options(), [one], [one]), String(make));
      t.false(await shareAnEntry(options(), [one], [make()]), String(make));
    }
  });
}

test("an instance's own fields count, but not its getters or the fields of an instance in it", (t) => {
  class Query {}
  const { service, messages } = setUp();
  const [first, second, connection] = [new Query(), new Query(), new Query()];
  const mark = Symbol('mark');
  withGetter(Object.assign(first, { connection }), () => t.fail());
  const isNewAfter = (change) => {
    const before = service.plain(first, second);
    change();
    return service.plain(first, second) !== before;
  };
  t.false(isNewAfter(() => (connection.bytesSent = 1)));
  t.true(isNewAfter(() => (first.connection = new Query())));
  t.true(isNewAfter(() => (second.page = 2)));
  t.true(isNewAfter(() => (second[mark] = 2)));
  t.deepEqual(messages, []);
});

test('an aborted signal anywhere in the arguments has the method run', (t) => {
  for (const argsWith of [(signal) => [signal, 1], (signal) => [{ a: [{ signal }] }]]) {
    const { service } = setUp();
    const signals = [newSignal(), newSignal(), AbortSignal.abort()];
    t.deepEqual(
      signals.map((signal) => service.plain(...argsWith(signal), newSignal())),
      [1, 1, 2],
    );
  }
});

test('the largest arguments that fit in a key are cached', (t) => {
  for (const [arg, runs] of [
    ['x'.repeat(99_993), 1],
    ['x'.repeat(99_994), 2],
    [Buffer.alloc(99_000), 1],
    [Buffer.alloc(100_000), 2],
    [1n << 390_000n, 1],
    [1n << 400_000n, 2],
  ]) {
    const { service } = setUp();
    service.plain(arg);
    t.is(service.plain(arg), runs);
  }
});

test('the items of an argument that is too large are not read', (t) => {
  let reads = 0;
  const item = withGetter({}, () => ++reads);
  const items = [item, ...Array(100_000).keys()];
  const causes = [];
  const onError = ({ cause }) => causes.push(cause.message);
  const service = intercept({ run: () => 'ran' }, [cache({ onError })]);
  const large = [items, new Set(items), { ...items }];
  for (const arg of large) t.is(service.run(arg), 'ran');
  t.deepEqual([reads, causes], [0, large.map(() => 'It is longer than 100000 characters.')]);
});

test('a method that runs on another object has entries for that object, in this process', async (t) => {
  const store = new Map();
  let runs = 0;
  const target = {
    name: 'own',
    async find(id) {
      return `${this?.name} ${id} ${++runs}`;
    },
  };
  const service = intercept(target, [quietCache({ store })], { mode: 'inPlace' });
  const [north, south] = ['north', 'south'].map((name) =>
    Object.assign(Object.create(service), { name }),
  );
  for (const _ of [1, 2]) {
    t.deepEqual(
      [await north.find(1), await south.find(1), await north.find(1, undefined)],
      ['north 1 1', 'south 1 2', 'north 1 3'],
    );
  }
  t.is(store.size, 0);
  t.is(await service.find(1), 'own 1 4');
});
