import test from 'ava';
import { Container, intercept, where } from 'heddle';
import { around } from 'heddle/aspects';
import { runInNewContext } from 'node:vm';
import { step } from '../support/index.js';

class Products {
  #all = ['loom', 'looms', 'yarn'];
  async search(text) {
    return this.#all.filter((each) => each.startsWith(text));
  }
  count() {
    return this.#all.length;
  }
  get newest() {
    return this.#all.at(-1);
  }
}
const double = (call, next) => next(call) * 2;
const refused = (message) => ({ code: 'INVALID', message });

for (const mode of ['proxy', 'inPlace']) {
  test(`a handler changes the arguments and result of its own method alone (${mode})`, async (t) => {
    const firstMatch = around({
      async search(call, next) {
        return (await next(call.withArgs(call.args[0].trim()))).slice(0, 1);
      },
    });
    const products = intercept(new Products(), [firstMatch], { mode });
    t.deepEqual(await products.search(' loo '), ['loom']);
    t.is(products.count(), 3);
  });
}

test('a method that the service lacks is an error, also for a container', (t) => {
  const misspelt = around({ count: double, serach: double });
  const lacks = refused(/around names the method "serach", which Products lacks/);
  t.throws(() => intercept(new Products(), [misspelt]), lacks);
  t.throws(() => intercept(new Products(), [where('Products.*', misspelt)]), lacks);

  const container = new Container();
  container.bind(Products).toSelf().intercept(misspelt);
  t.throws(() => container.get(Products), lacks);
});

test('methods may be called anything, even what an aspect or an object has', (t) => {
  const names = ['name', 'order', 'weave', 'expects', 'get', 'length'];
  const each = (value) => Object.fromEntries(names.map((name) => [name, value]));
  const aspect = around(each(double));
  const service = intercept({ ...each(() => 1), valueOf: () => 1, toString: () => 'x' }, [aspect]);
  t.deepEqual(
    names.map((name) => service[name]()),
    names.map(() => 2),
  );
  t.deepEqual([service.valueOf(), service.toString()], [1, 'x']);
  t.like(aspect, { name: 'around', order: 0 });
});

test('the methods of an instance are handlers, and its fields are its state', async (t) => {
  class Counting {
    calls = 0;
    count(call, next) {
      this.calls++;
      return next(call);
    }
  }
  class Limit extends Counting {
    #most = 1;
    search = async (call, next) => (await next(call)).slice(0, this.#most);
    get unread() {
      throw new Error('a getter is no handler');
    }
  }
  const limit = new Limit();
  const products = intercept(new Products(), [around(limit)]);
  t.deepEqual([await products.search('l'), products.count(), limit.calls], [['loom'], 3, 1]);
});

test('handlers may come from another realm, or be the exports of a module', async (t) => {
  const all = [
    runInNewContext('({ count: (call, next) => next(call) * 2 })'),
    runInNewContext('new (class { count(call, next) { return next(call) * 2; } })'),
    await import('data:text/javascript,export const count = (call, next) => next(call) * 2'),
  ];
  for (const handlers of all) t.is(intercept(new Products(), [around(handlers)]).count(), 6);
});

test('a handler that throws fails an async method by rejection, and a sync one at once', async (t) => {
  const error = new Error('no');
  const fail = () => {
    throw error;
  };
  const products = intercept(new Products(), [around({ search: fail, count: fail })]);
  await t.throwsAsync(products.search('l'), { is: error });
  t.throws(() => products.count(), { is: error });
});

test('a method of a nested object goes by its path', (t) => {
  const shop = { products: new Products() };
  const wrap = (handlers) => intercept(shop, [around(handlers)], { nested: true });
  t.is(wrap({ 'products.count': double }).products.count(), 6);
  t.throws(() => wrap({ 'products.cuont': double }), refused(/"products.cuont"/));
});

test('accessors are left alone', (t) => {
  const accessor = { service: 'Products', name: 'count', kind: 'get', isAsync: false };
  t.is(around({ count: double }).weave(accessor), undefined);
});

test('the options name the aspect and place it', (t) => {
  const trace = [];
  const count = (call, next) => (trace.push('around'), next(call));
  const aspect = around({ count }, { name: 'counted', order: -1 });
  intercept(new Products(), [step(trace, 'other'), aspect]).count();
  t.deepEqual([aspect.name, trace], ['counted', ['around', 'other']]);
});

test('malformed handlers and options are refused when the aspect is made', (t) => {
  for (const handlers of [undefined, null, 'count', double, Products, [double]]) {
    t.throws(() => around(handlers), refused(/takes an object with a handler for each method/));
  }
  for (const empty of [{}, new (class {})()]) t.throws(() => around(empty), refused(/no handler/));
  t.throws(() => around({ [Symbol.iterator]: double }), refused(/under a symbol/));
  t.throws(() => around({ count: undefined }), refused(/handler for count is not a function/));
  t.throws(() => around({ count: double, order: 1 }), refused(/order .* the second argument/));
  t.throws(() => around({ count: double }, { order: '1' }), refused(/order .* must be a number/));
  t.throws(() => around({ count: double }, { name: '' }), refused(/name .* non-empty string/));
  t.throws(() => intercept(new Products(), [around]), refused(/Write around\(\)/));
});

test('a symbol that holds no handler is let be, but none may hold one', (t) => {
  const tagged = { count: double, [Symbol.toStringTag]: 'Doubling' };
  t.is(intercept(new Products(), [around(tagged)]).count(), 6);
  t.throws(() => around({ ...tagged, [Symbol.iterator]: double }), refused(/under a symbol/));
});

test('handlers may be inherited from an object that has no prototype', (t) => {
  const handlers = Object.create(Object.assign(Object.create(null), { count: double }));
  t.deepEqual(around(handlers).expects, ['count']);
});

test('the error for a malformed option names around', (t) => {
  t.throws(() => around({ count: double }, { odrer: 1 }), refused(/^around\(\) has no option/));
});
