import test from 'ava';
import { intercept, isIntercepted, restore } from 'heddle';
import { passThrough, watcher } from '../../support/index.js';

class Account {
  #balance = 0;
  read = () => this.#balance;

  deposit(amount) {
    this.#balance += amount;
  }
  depositAll(...amounts) {
    for (const amount of amounts) this.deposit(amount);
  }
}
const IN_PLACE = { mode: 'inPlace' };

test('self-calls are seen, and the class and other instances are untouched', (t) => {
  const watch = watcher();
  const account = new Account();
  t.is(intercept(account, [watch], IN_PLACE), account);
  account.depositAll(1, 2);
  new Account().deposit(1);
  t.is(account.read(), 3);
  t.deepEqual(watch.seen, ['depositAll', 'deposit', 'deposit', 'read']);
  t.deepEqual(Object.keys(account), ['read']);
  t.true(isIntercepted(account));
});

test('restore takes every layer off, and leaves a member that was replaced since', (t) => {
  const account = new Account();
  const before = Object.getOwnPropertyDescriptors(account);
  intercept(intercept(account, [passThrough], IN_PLACE), [passThrough], IN_PLACE);
  t.deepEqual(Object.getOwnPropertyDescriptors(restore(restore(account))), before);
  t.false(isIntercepted(account));

  const replacement = () => {};
  intercept(account, [passThrough], IN_PLACE).deposit = replacement;
  t.is(restore(account).deposit, replacement);
});

test('what cannot be changed is refused whole, and the message names proxy mode', (t) => {
  const first = () => {};
  const partlyFixed = Object.defineProperty({ first }, 'second', { value: () => {} });
  for (const target of [
    Object.freeze(new Account()),
    Object.seal(new Account()),
    partlyFixed,
    () => {},
  ]) {
    t.throws(() => intercept(target, [passThrough], IN_PLACE), {
      code: 'INVALID',
      message: /mode: 'proxy'/,
    });
  }
  t.is(partlyFixed.first, first);
});

test('restore says why it cannot restore a proxy, or a service frozen since', (t) => {
  t.throws(() => restore(intercept({}, [])), { message: /unwrap/ });
  t.throws(() => restore(Object.freeze(intercept(new Account(), [passThrough], IN_PLACE))), {
    message: /frozen/,
  });
});
