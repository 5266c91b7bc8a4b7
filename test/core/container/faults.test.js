import test from 'ava';
import { Container, lazy, named, token } from 'heddle';
import { evaluate } from '../../support/index.js';
import { chainOf, containerOf, disposable, service } from '../../support/services.js';

const Key = token('Key');

test('a request that no condition matches lists the bindings and says what to add', (t) => {
  const Strategy = token('Strategy');
  const FormContext = service('FormContext', Strategy);
  const FormService = service('FormService', named(FormContext, 'FormC'));
  const container = containerOf(FormService);
  container.bind(FormContext).toSelf().named('FormC');
  container.bind(Strategy).to(service('FormAStrategy')).whenParentNamed('FormA');
  const error = t.throws(() => container.get(FormService), { code: 'NOT_BOUND' });
  t.deepEqual(error.path, ['FormService', 'FormContext', 'Strategy']);
  t.deepEqual(error.message.split('\n'), [
    'No binding for Strategy matches this request.',
    '  Path: FormService -> FormContext (named "FormC") -> Strategy',
    '  Bound, but not matching:',
    '    FormAStrategy  when parent named "FormA"',
    '  Add a binding whenParentNamed("FormC"), or one without a condition.',
  ]);
  t.throws(() => container.get(named(FormContext, 'FormX')), { message: /named "FormC"/ });
  t.throws(() => container.get(FormContext), { message: /Ask for one of these with named/ });
});

test('an unbound class suggests toSelf', (t) => {
  t.throws(() => new Container().get(service('Lone')), {
    code: 'NOT_BOUND',
    message: /bind\(Lone\)\.toSelf\(\)/,
  });
});

test('a tie is an error, never last-wins', (t) => {
  const container = new Container();
  container.bind(Key).to(service('A'));
  container.bind(Key).to(service('B'));
  t.throws(() => container.get(Key), { code: 'AMBIGUOUS', message: /A\n\s+B\n.*rebind/ });
});

test('a cycle shows its path, in every lifetime and through aliases', (t) => {
  for (const configure of [() => {}, (it) => it.inSingletonScope(), (it) => it.inRequestScope()]) {
    const A = service('A', Key);
    const container = new Container();
    configure(container.bind(A).toSelf());
    container.bind(Key).toAlias(A);
    t.deepEqual(t.throws(() => container.createScope().get(A), { code: 'CYCLE' }).path, [
      'A',
      'Key',
      'A',
    ]);
  }
  const container = new Container();
  container.bind(Key).toAlias(Key);
  container.decorate(Key).with(service('Wrapper', Key));
  t.throws(() => container.get(Key), { code: 'CYCLE' });
});

test('a malformed list of dependencies names the class, the position and the likely cause', (t) => {
  const resolve = (type) => () => containerOf(type).get(type);
  t.throws(resolve(service('Orders', Key, undefined)), {
    code: 'INVALID',
    message: /Dependency 2 \(index 1\) of Orders is undefined.*circular import/,
  });
  t.throws(
    resolve(
      class Needy {
        constructor(db) {
          this.db = db;
        }
      },
    ),
    { code: 'INVALID', message: /Needy takes 1 argument.*lists no/ },
  );
  t.throws(
    resolve(
      class Odd {
        static inject = Key;
      },
    ),
    { code: 'INVALID', message: /array/ },
  );
  const container = new Container();
  container.bind(Key);
  t.throws(() => container.get(Key), { code: 'INVALID', message: /no target/ });
});

for (const warmUps of [0, 200]) {
  test(`a constructor that throws gives its path and cause, and the rest is disposed, after ${warmUps} gets`, async (t) => {
    const trace = [];
    const cause = new Error('no disk');
    let fails = false;
    const Opened = disposable(trace, 'Opened');
    class Faulty {
      constructor() {
        if (fails) throw cause;
      }
    }
    const Top = service('Top', Opened, Faulty);
    const container = containerOf(Top, Opened, Faulty);
    for (let round = 0; round < warmUps; round++) container.get(Top);
    fails = true;
    const error = t.throws(() => container.get(Top), {
      code: 'BUILD_FAILED',
      message: /Building Faulty failed: no disk/,
    });
    t.is(error.cause, cause);
    t.deepEqual(error.path, ['Top', 'Faulty']);
    await container.dispose();
    t.deepEqual(trace, ['Opened']);
  });
}

test('a graph may be 600 deep and no more, for get, getAsync, verify and explain', async (t) => {
  const chain = (length) => {
    const container = new Container();
    const keys = Array.from({ length }, (_, index) => token(`K${index}`));
    keys.forEach((key, index) =>
      container
        .bind(key)
        .toFactory(() => index, keys.slice(index + 1, index + 2))
        .inSingletonScope(),
    );
    return [container, keys[0]];
  };
  const [fits, top] = chain(600);
  fits.verify();
  t.is(await fits.fork().getAsync(top), fits.get(top));
  const [deep, first] = chain(20_000);
  t.throws(() => deep.get(first), { code: 'TOO_DEEP' });
  await t.throwsAsync(deep.getAsync(first), { code: 'TOO_DEEP' });
  t.deepEqual(
    t.throws(() => deep.verify()).problems.map(({ code }) => code),
    ['TOO_DEEP'],
  );
  t.regex(deep.explain(first), /too deep/);
});

test('a constructor that resolves its own kind without end does not overflow the stack', (t) => {
  const container = new Container();
  container.bind(Key).toFactory((again) => again(), [lazy(Key)]);
  t.throws(() => container.get(Key), { code: 'TOO_DEEP' });
  container
    .rebind(Key)
    .toFactory(() => container.get(Key))
    .inSingletonScope();
  t.throws(() => container.get(Key), { code: 'CYCLE' });
});

for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
  test(`a graph in demand gives the same objects, and follows a rebind, with ${flags[0] ?? 'generated code'}`, async (t) => {
    const { stdout, stderr } = await evaluate(
      `import { Container, optional, token } from 'heddle';
      const Name = token('"); throw 1; /*');
      class Leaf { constructor() { if (globalThis.fails) throw new Error('late'); } }
      class Top { static inject = [Leaf, Name, optional(token('None'))]; constructor(...deps) { this.deps = deps; } }
      const container = new Container();
      container.bind(Leaf).toSelf(); container.bind(Top).toSelf(); container.bind(Name).toValue('old');
      const tops = Array.from({ length: 300 }, () => container.get(Top));
      console.log(new Set(tops.map((top) => top.deps[0])).size, JSON.stringify(tops.at(-1).deps));
      globalThis.fails = true;
      try { container.get(Top); } catch (error) { console.log(error.path.join()); }
      globalThis.fails = false;
      container.rebind(Name).toValue('new');
      console.log(container.get(Top).deps[1]);`,
      ...flags,
    );
    t.is(stderr + stdout, '300 [{},"old",null]\nTop,Leaf\nnew\n');
  });
}

test('resolutions may nest two hundred deep, and no more', (t) => {
  let left;
  const container = new Container();
  container.bind(Key).toFactory(() => (--left > 0 ? container.get(Key) : 'bottom'));
  left = 200;
  t.is(container.get(Key), 'bottom');
  left = 201;
  t.throws(() => container.get(Key), { code: 'TOO_DEEP' });
});

test('explain cuts a graph off only below the six hundredth level', (t) => {
  const lastLineOf = (length) => {
    const keys = Array.from({ length }, (_, index) => token(`K${index}`));
    const container = new Container();
    keys.forEach((key, at) => container.bind(key).toFactory(() => {}, keys.slice(at + 1, at + 2)));
    return container.explain(keys[0]).split('\n').at(-1).trim();
  };
  t.is(lastLineOf(601), '└─ K600: factory [transient]');
  t.is(lastLineOf(602), '└─ K600: factory [transient] (too deep)');
});

test('one decorator around two bindings of a key, of which one needs the other, is no cycle', (t) => {
  const container = new Container();
  container.bind(Key).to(service('Primary', named(Key, 'spare')));
  container.bind(Key).to(service('Spare')).named('spare');
  container.decorate(Key).with(service('Wrapper', Key));
  container.verify();
  t.deepEqual(chainOf(container.get(Key)), ['Wrapper', 'Primary', 'Wrapper', 'Spare']);
});
