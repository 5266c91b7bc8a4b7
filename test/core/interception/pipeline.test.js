import test from 'ava';
import { aspectFactory, HeddleError, intercept, marker, where } from 'heddle';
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

test('a function or an aspect in the place of the options is refused', (t) => {
  for (const stray of [passThrough, step([], 'stray'), where('*', passThrough)]) {
    t.throws(() => intercept({}, [], stray), {
      ...INVALID,
      message: /^Put every aspect in an array/,
    });
  }
});

test('a wrong option is named with its value, and one that is undefined is left out', (t) => {
  t.throws(() => intercept({}, [], 'inPlace'), {
    message: /^The options cannot be "inPlace"\. Pass/,
  });
  t.throws(() => intercept({}, [], { label: 1 }), { message: /^The option label cannot be 1\./ });
  t.throws(() => intercept({ a: {} }, [], { nested: ['a', 1] }), { message: /option nested/ });
  t.notThrows(() => intercept({}, [], { label: undefined, mode: undefined, other: undefined }));
});

test('a message names any value briefly, and runs none of its code', (t) => {
  class Odd {
    static name() {}
  }
  for (const [value, shown] of [
    ['x'.repeat(201), `"${'x'.repeat(200)}"`],
    [passThrough, 'the function passThrough'],
    [() => {}, 'the function (anonymous)'],
    [Odd, 'the function (anonymous)'],
    [
      Object.setPrototypeOf(
        ((fn) => (delete fn.name, fn))(() => {}),
        null,
      ),
      'the function (anonymous)',
    ],
    [null, 'null'],
    [Symbol('s'), 'Symbol(s)'],
    [Promise.resolve(), 'a promise'],
    [[], 'an array'],
    [{ toString: () => t.fail() }, 'an object'],
  ]) {
    const { message } = t.throws(() => intercept({}, [], { mode: value }));
    t.is(message.match(/cannot be (.*)\. Pass/)[1], shown);
  }
});

test('an error has a name, and no cause, path or problems unless it was given some', (t) => {
  const error = t.throws(() => intercept(1, []), { name: 'HeddleError' });
  t.deepEqual(['cause' in error, error.path, error.problems], [false, [], []]);
});

test('each malformed aspect gets the advice that fits it', (t) => {
  const weave = () => undefined;
  for (const [aspect, message] of [
    [[passThrough], /cannot be an array\. Spread it\.$/],
    [undefined, /cannot be undefined\. Pass a/],
    [{ weave }, /cannot be an object\. Pass a/],
    [{ name: 1, weave }, /cannot be an object/],
    [{ name: 'a', weave: 1 }, /cannot be an object/],
    [{ name: 'a', weave, order: '1' }, /a needs a number/],
  ]) {
    t.throws(() => intercept({}, [aspect]), { ...INVALID, message });
  }
  const auditing = aspectFactory(function auditing(_first, _second) {});
  t.throws(() => intercept({}, [auditing]), { message: /Write auditing\(\)/ });
});

test('an interceptor may return what looks like an aspect, and one with no next may return the rest', (t) => {
  const loom = { name: 'loom', weave() {} };
  t.is(intercept({ run: () => loom }, [passThrough]).run(), loom);
  t.is(intercept({ run() {} }, [() => 'stubbed']).run(), 'stubbed');
});

test('an unnamed interceptor that loses its call is named, however deep it stands', (t) => {
  for (const depth of [1, 2, 3]) {
    const aspects = [...Array(depth).fill(passThrough), (_call, next) => next(1), passThrough];
    t.throws(() => intercept({ run() {} }, aspects).run(), {
      message: /aspect interceptor on Object\.run called next with 1/,
    });
  }
});

test('a method gets exactly the arguments that it was called with', (t) => {
  const service = intercept({ echo: (...args) => args }, [passThrough]);
  for (const args of [[], [1], [1, 2], [1, 2, 3]]) t.deepEqual(service.echo(...args), args);
});

test('a group is named after its aspects, and woven by hand it leaves other members alone', (t) => {
  const group = where('Shop.run', step([], 'a'), step([], 'b'));
  const woven = (service, name) => typeof group.weave({ service, name, kind: 'method' });
  t.is(group.name, 'a, b');
  t.deepEqual(
    [woven('Shop', 'run'), woven('Shop', 'rest'), woven('Bank', 'run')],
    ['function', 'undefined', 'undefined'],
  );
});

test('a service is labelled by its option, else by its name, else by its kind', (t) => {
  const labelOf = (target, options) =>
    intercept(
      Object.assign(target, { run() {} }),
      [(call) => call.joinPoint.service],
      options,
    ).run();
  const targets = [
    class Shop {},
    class {},
    function send() {},
    () => {},
    new (class {})(),
    Object.create(null),
    Object.create({ constructor: 'text' }),
  ];
  t.deepEqual(
    targets.map((target) => labelOf(target)),
    ['Shop', 'Class', 'send', 'Function', 'Object', 'Object', 'Object'],
  );
  for (const target of targets) t.is(labelOf(target, { label: 'Given' }), 'Given');
});

test('an expected method may be a getter, a call or made up, but not data or a built-in', (t) => {
  const expect = (target, name, options) => () =>
    intercept(target, [{ name: 'a', expects: [name], weave: () => passThrough }], options);
  const target = {
    size: 1,
    Type: Map,
    first() {},
    second() {},
    then() {},
    get made() {
      return t.fail();
    },
  };
  t.notThrows(expect(target, 'made'));
  t.notThrows(expect(() => {}, 'call'));
  t.notThrows(expect(new Proxy({}, { get: () => () => {} }), 'any'));
  for (const name of ['size', 'Type', 'then', 'toString', 'call', 'size.toFixed']) {
    t.throws(
      expect(target, name, { nested: true }),
      { message: /Object lacks\. Its methods are: first, second\.$/ },
      name,
    );
  }
  t.throws(
    expect(() => {}, 'other'),
    INVALID,
  );
  t.throws(expect({ part: { ''() {} } }, 'part', { nested: true }), INVALID);
});

test('an aspect expects its methods only of a service that its pointcut selects', (t) => {
  const expecting = { name: 'a', expects: ['find'], weave: () => passThrough };
  const under = (pointcut) => () => intercept({ run() {} }, [where(pointcut, expecting)]);
  t.notThrows(under('Other.*'));
  for (const pointcut of ['find', 'run', ({ kind, isAsync }) => kind === 'method' && !isAsync]) {
    t.throws(under(pointcut), INVALID);
  }
});
