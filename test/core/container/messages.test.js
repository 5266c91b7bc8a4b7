import test from 'ava';
import {
  all,
  arg,
  consumer,
  Container,
  factory,
  HeddleError,
  keyed,
  lazy,
  named,
  optional,
  token,
} from 'heddle';
import { current, runInScope } from 'heddle/node';
import { runInNewContext } from 'node:vm';
import { evaluate } from '../../support/index.js';
import { containerOf, service } from '../../support/services.js';

const [Key, Other] = [token('Key'), token('Other')];

const linesOf = (t, action) =>
  t
    .throws(action)
    .message.split('\n')
    .map((line) => line.trim());

test('a wrong argument is refused by the name of the function that got it', async (t) => {
  const container = new Container();
  const bind = () => new Container().bind(Key);
  const misuses = [
    ...Object.entries({ all, arg, current, factory, keyed, lazy, named, optional, token }).map(
      ([name, form]) => [name, () => form(1)],
    ),
    ...[
      'bind',
      'rebind',
      'unbind',
      'isBound',
      'decorate',
      'load',
      'get',
      'explain',
      'toMermaid',
    ].map((name) => [name, () => container[name](1)]),
    ...[
      'toFactory',
      'toAsyncFactory',
      'toAlias',
      'named',
      'when',
      'whenParentNamed',
      'onActivation',
      'onDeactivation',
    ].map((name) => [name, () => bind()[name](1)]),
    ['named', () => named(Key, 1)],
    ['factory', () => factory(Key, 1)],
    ['verify', () => container.verify({ supplied: [1] })],
    ['provide', () => container.createScope().provide(1)],
  ];
  const refusalBy = (name) => ({
    code: 'INVALID',
    message: new RegExp(`^${name}\\(\\) takes a .*, not 1\\.`),
  });
  for (const [name, misuse] of misuses) t.throws(misuse, refusalBy(name));
  await t.throwsAsync(container.getAsync(1), refusalBy('getAsync'));
  await t.throwsAsync(runInScope(container, 1), refusalBy('runInScope'));
  await t.throwsAsync(runInScope(1), { message: /^runInScope\(\) takes a Container/ });
});

test('an argument too many is refused by the name of the function that got it', (t) => {
  for (const [name, first] of [
    ['toAlias', Key],
    ['named', 'a'],
    ['onActivation', String],
    ['onDeactivation', String],
  ]) {
    t.throws(() => new Container().bind(Key)[name](first, 'extra'), {
      message: new RegExp(`^${name}\\(\\) has no use`),
    });
  }
  t.throws(() => new Container().bind(Key).when(Boolean, 'extra'), {
    message: /^A condition has no use/,
  });
  t.throws(() => consumer(Key), { message: /^consumer\(\) has no use/ });
});

test('each misuse of a binding says what is wrong with it', (t) => {
  const misuses = [
    [(it) => it.bind('Key'), /not "Key"\. Make a key with token/],
    [(it) => it.get(null), /not null\./],
    [(it) => it.get(Key, null), /argument cannot be null/],
    [(it) => it.bind(Key).to({ prototype: {} }), /needs a class, not an object/],
    [(it) => it.bind(Key).toFactories(null), /needs an object of factories/],
    [(it) => it.bind(Key).whenInjectedInto(() => {}), /consumer's class/],
    [(it) => it.bind(Key).whenInjectedInto({ prototype: {} }), /consumer's class/],
    [(it) => it.bind(Key).whenAnyAncestorNamed(1), /AncestorNamed condition takes a string/],
    [(it) => it.bind(Key).toScopeValue().inTransientScope(), /in request scope already/],
    [(it) => it.bind(Key).inTransientScope().inRequestScope(), /in transient scope already/],
    [(it) => it.injectInto(null), /nothing to fill in null/],
    [(it) => it.injectInto(Object.create(null)), /nothing to fill in an object/],
    [(it) => it.createScope().provide(consumer(), 1), /not consumer\(\)/],
    [(it) => (it.bind(Key).toValue(1), it.createScope().provide(Key, 1)), /not a scope value/],
  ];
  for (const [misuse, message] of misuses) {
    t.throws(() => misuse(new Container()), { code: 'INVALID', message });
  }
});

test('a faulty declaration says whose it is, and where to mend it', (t) => {
  class Needy {
    constructor(db) {
      this.db = db;
    }
  }
  class View {
    static injectProperties = { title: undefined };
  }
  const declarations = [
    [(it) => it.bind(Key), /^The binding for Key has no target\.[^]*with to\(\), toSelf/],
    [
      (it) => (it.bind(Key).toValue(1), it.decorate(Key)),
      /^The decorator for Key has no target\.[^]*with with\(Class\)/,
    ],
    [
      (it) => it.bind(Key).to(Needy),
      /^Needy takes[^]*in `static inject = \[A, B\]`, or in an array/,
    ],
    [(it) => it.bind(Key).toFactory((db) => db), /^The factory of Key takes[^]*them in an array/],
    [(it) => it.bind(Key).to(Needy, [null]), /^Dependency 1 \(index 0\) of Needy is null/],
    [
      (it) => it.bind(Key).to(View).injectProperties(),
      /^View\.injectProperties\.title is undefined/,
    ],
    [
      (it) =>
        it
          .bind(Key)
          .toFactory(() => ({}))
          .injectProperties(),
      /nothing to fill/,
    ],
    [
      (it) => (it.bind(View).toValue({}).injectProperties(), it.bind(Key).toAlias(View)),
      /nothing to fill/,
    ],
  ];
  for (const [declare, message] of declarations) {
    const container = new Container();
    declare(container);
    t.throws(() => container.get(Key), { code: 'INVALID', message });
    t.deepEqual(
      t.throws(() => container.verify()).problems.map(({ code }) => code),
      ['INVALID'],
    );
  }
});

test('a missing binding comes with the line that would add it, and no more', (t) => {
  class Process {
    fork() {}
  }
  const container = new Container();
  container.bind(service('Key')).toSelf();
  container.bind(token('Process')).toValue(1);
  const adviceFor = (dependency) => linesOf(t, () => container.get(dependency)).slice(2);
  t.deepEqual([Key, named(Key, 'a'), Process, class {}, () => {}].flatMap(adviceFor), [
    'Add one: container.bind(Key).to(…).',
    'Add one: container.bind(Key).to(…).named("a").',
    'Add one: container.bind(Process).toSelf().',
    'Add one: container.bind((anonymous class)).toSelf().',
    'Add one: container.bind((anonymous class)).toSelf().',
  ]);
});

test('bindings that do not match are listed with their names and conditions', (t) => {
  const Top = service('Top', Key);
  const container = containerOf(Top);
  container.bind(Key).toValue(1).named('a');
  container.bind(Key).toAlias(Top).whenInjectedExactlyInto(Map).whenNoAncestorNamed('x');
  container.bind(Key).whenAnyAncestorNamed('y');
  container.bind(Other).toFactory(() => {}, [Key]);
  t.deepEqual(linesOf(t, () => container.get(Top)).slice(3), [
    'value  named "a"',
    'alias  when injected exactly into Map and no ancestor named "x"',
    'nothing  when any ancestor named "y"',
    'Add a binding whenInjectedInto(Top), or one without a condition.',
  ]);
  for (const key of [Key, Other]) {
    t.throws(() => container.get(key), { message: /Add a binding without a condition\.$/ });
  }
  t.throws(() => container.get(named(Key, 'b')), { message: /or add a binding named "b"\.$/ });
  container.rebind(Key).toValue(1).named('a');
  t.throws(() => container.get(Key), { message: /or add a binding without a name\.$/ });
});

test('a tie lists twenty bindings, and counts the rest', (t) => {
  const listedOf = (count) => {
    const container = new Container();
    for (let index = 0; index < count; index++) container.bind(Key).toValue(index);
    return linesOf(t, () => container.get(Key)).slice(2, -1);
  };
  const twenty = ['Matching:', ...Array(20).fill('value')];
  t.deepEqual(listedOf(20), twenty);
  t.deepEqual(listedOf(23), [...twenty, '… and 3 more']);
});

test('a long path keeps ten services at each end', (t) => {
  const names = Array.from({ length: 25 }, (_, index) => `K${index}`);
  const pathOf = (length) => {
    const keys = names.slice(0, length).map(token);
    const container = new Container();
    for (let at = 1; at < length; at++) container.bind(keys[at - 1]).toAlias(keys[at]);
    return linesOf(t, () => container.get(keys[0]))[1]
      .replace('Path: ', '')
      .split(' -> ');
  };
  t.deepEqual(pathOf(20), names.slice(0, 20));
  t.deepEqual(pathOf(25), [...names.slice(0, 10), '…', ...names.slice(15)]);
});

test('a path tells the layers of a decorated key apart, and not the ends of a cycle', (t) => {
  const container = containerOf();
  container.bind(Key).to(service('Inner', Other));
  container.decorate(Key).with(service('Outer', Key));
  container.bind(Map).toAlias(Key);
  container.bind(Set).toAlias(Set);
  t.is(
    linesOf(t, () => container.get(Map))[1],
    'Path: Map -> Key as Outer -> Key as Inner -> Other',
  );
  t.deepEqual(linesOf(t, () => container.get(Set)).slice(0, 2), [
    'Set depends on itself.',
    'Path: Set -> Set',
  ]);
});

test('a failed build gives the reason, whatever was thrown and wherever', (t) => {
  const failures = [
    [runInNewContext('new Error("foreign")'), 'foreign'],
    [new DOMException('aborted'), 'aborted'],
    [new HeddleError('TIMEOUT', 'late'), 'late'],
    [new RangeError('range'), 'range'],
    [{ path: ['a'] }, 'an object'],
    ['text', '"text"'],
  ];
  for (const [cause, reason] of failures) {
    const fail = () => {
      throw cause;
    };
    const container = new Container();
    container.bind(Key).toFactory(fail);
    container.bind(Other).to(service('Hooked')).onActivation(fail);
    container.bind(Map).to(service('Woven')).intercept({ name: 'a', weave: fail });
    for (const [key, name] of [
      [Key, 'Key'],
      [Other, 'Hooked'],
      ...(cause.code === 'TIMEOUT' ? [] : [[Map, 'Woven']]),
    ]) {
      const error = t.throws(() => container.get(key), { code: 'BUILD_FAILED' });
      t.is(error.message.split('\n')[0], `Building ${name} failed: ${reason}`);
      t.is(error.cause, cause);
    }
  }
});

test('several problems are counted and numbered, and one is not called several', (t) => {
  const container = containerOf(service('A', Key));
  t.throws(() => container.verify(), {
    message: /^The wiring has 1 problem\.\n\n1\. No binding for Key/,
  });
  container.bind(Map).toAlias(Other);
  t.throws(() => container.verify(), {
    message: /2 problems\.\n\n1\. [^]*\n\n2\. No binding for Other/,
  });
});

test('a graph that overflows a small call stack is reported as too deep', async (t) => {
  const { stdout, stderr } = await evaluate(
    `import { Container, token } from 'heddle';
    const container = new Container();
    const keys = Array.from({ length: 600 }, (_, index) => token('K' + index));
    keys.forEach((key, at) => container.bind(key).toFactory(() => {}, keys.slice(at + 1, at + 2)));
    try { container.get(keys[0]); } catch ({ code, path }) { console.log(code, path.join()); }`,
    '--stack-size=150',
  );
  t.is(stderr + stdout, 'TOO_DEEP K0\n');
});
