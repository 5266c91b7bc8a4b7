import test from 'ava';
import {
  anything,
  assertCalledWith,
  assertionsFor,
  calls,
  matching,
  mock,
  spy,
  stub,
} from 'heddle/testing';
import { AssertionError } from 'node:assert';
import { runInNewContext } from 'node:vm';
import { thrownBy } from '../../support/index.js';

class Money {
  #amount;
  constructor(amount) {
    this.#amount = amount;
  }
  get amount() {
    return this.#amount;
  }
  get broken() {
    throw new Error('unreadable');
  }
}

/** The lines of the failure for these expected arguments, after calls with the others. */
function failureLines(expected, ...made) {
  const db = mock({ label: 'Db' });
  for (const args of made) db.save(...args);
  return thrownBy(() => assertCalledWith(db, 'save', ...expected)).error.message.split('\n');
}

test('anything matches any value that is there', (t) => {
  const db = mock();
  stub(db, 'find').withArgs(anything(), { id: anything() }).returns(true);
  t.deepEqual(
    [db.find(null, { id: undefined }), db.find(1, {}), db.find(1), db.find(1, { id: 1 }, 1)],
    [true, undefined, undefined, undefined],
  );
});

test('a predicate sees only the calls whose other arguments fit', (t) => {
  const db = mock();
  db.find(undefined, { table: 'posts' });
  db.find({ take: 2 }, { table: 'users' });
  const taking = matching((query) => query.take);
  t.notThrows(() => assertCalledWith(db, 'find', taking, { table: 'users' }));
  t.throws(() => assertCalledWith(db, 'find', taking, { table: 'tags' }), { message: /nearest/ });
});

test('data that only resembles a matcher is data', (t) => {
  for (const make of [
    () => ({ asymmetricMatch: true }),
    () => ({ message: 'a', test: Boolean }),
    () => ({ test: Boolean, and: Boolean, or: Boolean }),
  ]) {
    const db = mock();
    stub(db, 'save').withArgs(make()).returns(true);
    t.deepEqual([db.save(make()), db.save(1)], [true, undefined]);
  }
});

test('a matcher that throws fails the assertion with its cause, even if another call matches', (t) => {
  const db = mock();
  db.find(new Set([{ take: 2 }]));
  db.find(new Set([null]));
  const big = new Set([matching((query) => query.take > 1)]);
  const error = t.throws(() => assertCalledWith(db, 'find', big), {
    instanceOf: AssertionError,
    message: /\nmatching\(\(query\) => query\.take > 1\) threw on null at args\[0\]: TypeError/,
  });
  t.true(error.cause instanceof TypeError);
  t.throws(() => assertCalledWith(db, 'find', big, 'more'), { message: /nearest/ });
});

test("a stub's matcher that throws fails the call as the method would, and that is recorded", async (t) => {
  const cause = new Error('broken');
  const broken = matching(() => {
    throw cause;
  }, 'broken');
  const db = spy({ count() {}, async find() {} });
  stub(db, 'count').withArgs(broken).returns(1);
  stub(db, 'find').withArgs(broken).resolves([]);
  const message = 'In a stub of count, matching(broken) threw on 1 at args[0]: Error: broken';
  const error = t.throws(() => db.count(1), { code: 'INVALID', message });
  t.is(error.cause, cause);
  t.deepEqual(calls(db)[0].outcome, { kind: 'threw', error });
  await t.throwsAsync(db.find(1), { code: 'INVALID' });
});

test('an async matcher and a predicate that is no function are refused', (t) => {
  const late = matching(() => Promise.reject(new Error('late')));
  t.regex(failureLines([late], [1]).at(-1), /cannot be async/);
  t.throws(() => matching(/a/), { code: 'INVALID' });
  t.throws(() => matching(Boolean, 1), { code: 'INVALID' });
});

test('a failure shows each difference from the call that has the most in common', (t) => {
  const order = (name, price, more) => ({ name, items: [{ price }], paid: true, ...more });
  const lines = failureLines(
    [order('ann', 1, { note: 'a' })],
    [1],
    [order('ann', 2, { 'x-id': 7 })],
    [order('bob', 3)],
  );
  t.deepEqual(lines.slice(5), [
    "The nearest was save({ name: 'ann', items: [ { price: 2 } ], paid: true, 'x-id': 7 }):",
    "  args[0].note: expected 'a', got nothing",
    "  args[0]['x-id']: expected nothing, got 7",
    '  args[0].items[0].price: expected 1, got 2',
  ]);
  t.is(
    failureLines([{ a: 1 }], [{ a: 2, b: 2 }], [{ a: 3 }]).at(-1),
    '  args[0].a: expected 1, got 3',
  );
});

test('a failure prints matchers and private state as what they stand for', (t) => {
  const wallet = (amount, id) =>
    new Map([['cash', { id, coins: new Set([]), sum: new Money(amount) }]]);
  const lines = failureLines([wallet(5_000_000, anything())], [wallet(5, 1)]);
  t.is(
    lines[0],
    "Expected the call save(Map(1) { 'cash' => { id: anything(), coins: Set(0) {}, sum: Money { amount: 5000000 } } }).",
  );
  t.is(lines.at(-1), "  args[0].get('cash').sum.amount: expected 5000000, got 5");

  const asymmetricMatch = () => false;
  const foreign = [
    { asymmetricMatch, toString: () => 'Containing', sample: [anything()] },
    { test: Boolean, and() {}, or() {}, message: 'truthy' },
    { asymmetricMatch },
  ];
  t.is(
    failureLines([new Set(foreign)])[0],
    'Expected the call save(Set(3) { Containing [ anything() ], truthy, { asymmetricMatch: [Function: asymmetricMatch] } }).',
  );
  t.is(
    failureLines([runInNewContext('new Error("far")')])[0],
    'Expected the call save(Error: far).',
  );
});

test('a failure says why two values that print alike differ', (t) => {
  t.regex(failureLines([Symbol('a')], [Symbol('a')]).at(-1), /print alike, but are not the same/);
  t.regex(failureLines([new WeakSet()], [new WeakSet()]).at(-1), /hides its state.*matching\(\)/);
});

test('a failure stays short, and on its lines, whatever the arguments are', (t) => {
  const nest = (leaf) => Array.from({ length: 500 }).reduce((a) => ({ a }), leaf);
  t.regex(
    failureLines([nest(1)], [nest(2)]).at(-1),
    /^ {2}args\[0\](\.a){9} … (\.a){10}: expected 1/,
  );
  const many = failureLines([Array(15).fill(1)], ...Array(32).fill([Array(15).fill(2)]));
  t.deepEqual([many.length, many[32], many.at(-1)], [45, '  … and 2 more', '  … and 5 more']);
  t.is(failureLines([{ 'a\nb': new Money('\n') }], [{}, 'a\nb']).length, 7);
  t.regex(failureLines([matching(new Function('a'.repeat(200)))])[0], /^.{100,120}…\)\)\.$/);
});

test("assertionsFor tells the runner's test of each pass and failure", (t) => {
  const told = [];
  const context = { pass: () => told.push('pass'), fail: (message) => told.push(message) };
  const check = assertionsFor(context);
  const db = mock();
  db.open();
  db.save(1);
  check.assertCalled(db, 'save');
  check.assertCalledTimes(db, 'save', 1);
  check.assertCalledWith(db, 'save', 1);
  check.assertCallOrder([db, 'open'], [db, 'save']);
  const { message } = t.throws(() => check.assertNotCalled(db, 'save'));
  t.throws(() => check.assertCalled({}, 'save'), { code: 'INVALID' });
  t.deepEqual(told, ['pass', 'pass', 'pass', 'pass', message]);

  const underNode = assertionsFor({ assert: { ok: (value) => told.push(value) } });
  underNode.assertCalled(db, 'save');
  t.throws(() => underNode.assertCalled(db, 'drop'), { instanceOf: AssertionError });
  t.deepEqual(told.slice(5), [true]);
  for (const other of [undefined, {}, { assert: {} }]) {
    t.throws(() => assertionsFor(other), { code: 'INVALID' });
  }
});
