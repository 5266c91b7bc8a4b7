import test from 'ava';
import { intercept, isIntercepted, restore, where } from 'heddle';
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

test('only selected members are replaced, and an inherited one can be assigned to', (t) => {
  const account = intercept(new Account(), [where('deposit', passThrough)], IN_PLACE);
  t.deepEqual(Object.getOwnPropertyNames(account), ['read', 'deposit']);
  t.like(Object.getOwnPropertyDescriptor(account, 'deposit'), {
    writable: true,
    configurable: true,
  });
  const heir = intercept(Object.create(Object.freeze({ run() {} })), [passThrough], IN_PLACE);
  t.deepEqual(Object.keys(heir), []);
  t.deepEqual(Object.getOwnPropertyNames(restore(heir)), []);
});

test('a member that is only writable or only configurable is intercepted, and a fixed field is no obstacle', (t) => {
  const watch = watcher();
  const target = Object.defineProperties(
    {},
    {
      first: { value() {}, writable: true },
      second: { value() {}, configurable: true },
      size: { value: 1 },
    },
  );
  intercept(target, [watch], IN_PLACE).first();
  target.second();
  t.deepEqual(watch.seen, ['first', 'second']);
});

test('a function has its members intercepted in place, if its own call is not selected', (t) => {
  const watch = watcher();
  const send = Object.assign(() => {}, { later() {} });
  intercept(send, [where('later', watch)], IN_PLACE).later();
  t.deepEqual(watch.seen, ['later']);
  t.throws(() => intercept(send, [where('call', watch)], IN_PLACE), { message: /is a function/ });
});

test('restore leaves a member that was deleted since, and an accessor with a new half', (t) => {
  const options = { ...IN_PLACE, accessors: true };
  const make = () =>
    intercept(
      {
        run() {},
        get size() {
          return 1;
        },
        set size(_) {},
      },
      [() => 'intercepted'],
      options,
    );
  const replacement = () => {};
  for (const half of ['get', 'set']) {
    const target = Object.defineProperty(make(), 'size', { [half]: replacement });
    delete target.run;
    t.is(Object.getOwnPropertyDescriptor(restore(target), 'size')[half], replacement);
    t.false('run' in target);
  }
  t.is(restore(make()).size, 1);
});

test('a service can be intercepted in place, and restored, through its proxy', (t) => {
  const [account, watch] = [new Account(), watcher()];
  const proxy = intercept(account, []);
  t.is(intercept(proxy, [watch], IN_PLACE), proxy);
  account.deposit(1);
  t.is(restore(proxy), proxy);
  account.deposit(1);
  t.deepEqual(watch.seen, ['deposit']);
});

test('an accessor is left alone without the option, and gets no half that it lacked', (t) => {
  const sizeAfter = (accessors) => {
    const target = intercept(
      {
        get size() {
          return 1;
        },
      },
      [({ joinPoint }) => joinPoint.isAsync],
      { ...IN_PLACE, accessors },
    );
    return [target.size, Object.getOwnPropertyDescriptor(target, 'size').set];
  };
  t.deepEqual([false, true].map(sizeAfter), [
    [1, undefined],
    [false, undefined],
  ]);
});

test('a property that is put on an in-place wrapper stays off the method of the class', (t) => {
  intercept(new Account(), [passThrough], IN_PLACE).deposit.tag = 'mine';
  t.false('tag' in Account.prototype.deposit);
});
