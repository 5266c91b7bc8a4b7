import test from 'ava';
import { HeddleError, intercept, marker, where } from 'heddle';
import { logging } from 'heddle/aspects';
import { passThrough, step, thrownBy, watcher } from '../../support/index.js';

const INVALID = { instanceOf: HeddleError, code: 'INVALID' };

test('lower order is outer, and among equals the first listed is outer', (t) => {
  const trace = [];
  const group = where('*', step(trace, 'last', 9), step(trace, 'first', -1));
  intercept({ run() {} }, [step(trace, 'a'), group, step(trace, 'b')]).run();
  t.deepEqual(trace, ['first', 'a', 'b', 'last']);
});

test('a group can be woven by hand, and copied with an order of its own', (t) => {
  const trace = [];
  const group = { ...where('run', step(trace, 'a'), step(trace, 'b')), order: -1 };
  const service = intercept({ run() {}, rest() {} }, [step(trace, 'c'), group]);
  service.run();
  service.rest();
  t.deepEqual(trace, ['a', 'b', 'c', 'c']);
});

test('a second next() runs the inner interceptors again, also later and concurrently', async (t) => {
  const inner = watcher();
  let count = 0;
  const thrice = async (call, next) => [
    await next(call),
    ...(await Promise.all([next(call), next(call)])),
  ];
  t.deepEqual(await intercept({ count: async () => ++count }, [thrice, inner]).count(), [1, 2, 3]);
  t.is(inner.seen.length, 3);
});

test('withArgs changes what goes inward, and leaves the call as it was', (t) => {
  const service = intercept({ join: (...parts) => parts.join() }, [
    (call, next) => [next(call.withArgs(1, 2, 3, 4)), next(call.withArgs()), next(call)],
  ]);
  t.deepEqual(service.join('a', 'b'), ['1,2,3,4', '', 'a,b']);
});

test('a thrown value comes out as the same value', (t) => {
  const service = intercept(
    {
      fail(value) {
        throw value;
      },
    },
    [passThrough],
  );
  for (const error of ['text', undefined, new Error('x')]) {
    t.is(thrownBy(() => service.fail(error)).error, error);
  }
});

test('an aspect is woven once per member, with its join point', (t) => {
  class Shop {
    async buy() {}
  }
  const joinPoints = [];
  const shop = intercept(new Shop(), [
    { name: 'probe', weave: (joinPoint) => void joinPoints.push(joinPoint) },
  ]);
  shop.buy();
  shop.buy();
  t.deepEqual(joinPoints, [{ service: 'Shop', name: 'buy', kind: 'method', isAsync: true }]);
});

test('the label option names the service, and the target is the service itself', (t) => {
  const target = { run() {} };
  const call = intercept(target, [(seen, _next) => seen], { label: 'Runner' }).run();
  t.is(call.joinPoint.service, 'Runner');
  t.is(call.target, target);
});

test('next without the call names the aspect, at any position', (t) => {
  const forgetful = (_call, next) => next();
  const copying = (call, next) => next({ ...call });
  for (const aspects of [[forgetful], [forgetful, passThrough], [copying]]) {
    t.throws(() => intercept({ run() {} }, aspects).run(), {
      ...INVALID,
      message: /(forgetful|copying) on Object\.run.*next\(call\)/,
    });
  }
});

test('a primitive or a promise cannot be intercepted', (t) => {
  for (const target of [1, 'text', null, undefined]) {
    t.throws(() => intercept(target, []), { ...INVALID, message: /primitive/ });
  }
  t.throws(() => intercept(Promise.resolve({}), []), { ...INVALID, message: /Await it/ });
});

test('an aspect factory that was not called says so', (t) => {
  t.throws(() => intercept({}, [logging]), { ...INVALID, message: /Write logging\(\)/ });
  const homeMade = () => ({ name: 'homeMade', weave: () => undefined });
  t.throws(() => intercept({ run() {} }, [homeMade]).run(), {
    ...INVALID,
    message: /Write homeMade\(\)/,
  });
});

test('malformed aspects and options are refused', (t) => {
  const weave = () => undefined;
  const aspects = [
    null,
    {},
    'logging',
    [passThrough],
    class {},
    marker('M'),
    { name: 'a', weave, order: NaN },
    { name: 'a', weave, expects: 'x' },
  ];
  for (const aspect of aspects) t.throws(() => intercept({}, [aspect]), INVALID);
  t.throws(() => intercept({}, passThrough), { ...INVALID, message: /array/ });
  t.throws(() => intercept({ run() {} }, [{ name: 'a', weave: () => 1 }]).run(), INVALID);
  for (const options of [null, { mode: 'inplace' }, { lable: 'x' }, { accessors: 1 }]) {
    t.throws(() => intercept({}, [], options), INVALID);
  }
});
