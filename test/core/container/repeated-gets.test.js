import test from 'ava';
import { Container, token } from 'heddle';
import { evaluate, node, passThrough } from '../../support/index.js';

for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
  test(`on random graphs the thousandth get is as the first, with ${flags[0] ?? 'generated code'}`, async (t) => {
    const { code, stdout, stderr } = await node([...flags, 'test/fixtures/repeated-gets.js']);
    t.is(code, 0, stderr);
    // The graphs must have been varied enough to meet each of these.
    t.is(stdout, 'ASYNC BUILD_FAILED CAPTIVE CYCLE NOT_BOUND NO_SCOPE TOO_DEEP built\n');
  });
}

const Key = token('Key');
const OFTEN = 300;

test('a class or factory that is built often is called straight from generated code', (t) => {
  let caller;
  function Service() {
    caller = new Error().stack.split('\n')[2];
  }
  Service.injectProperties = { field: Number };
  const ways = [
    (it) => it.to(Service),
    (it) => it.to(Service, [Number, Number, Number, Number]),
    (it) => it.to(Service, [Number]).injectProperties(),
    (it) => it.to(Service).intercept(passThrough),
    (it) => it.toFactory(Service),
    (it) => it.toFactory(Service, [Number, Number]),
  ];
  for (const bind of ways) {
    const container = new Container();
    container.bind(Number).toValue(1);
    bind(container.bind(Key));
    container.get(Key);
    t.notRegex(caller, /\beval\b/);
    for (let round = 0; round < OFTEN; round++) container.get(Key);
    t.regex(caller, /\beval\b/, String(bind));
  }
});

test('where a policy forbids generated code, it is tried once, and services get the same arguments', async (t) => {
  const { stdout, stderr } = await evaluate(`import { Container, token } from 'heddle';
    let attempts = 0;
    globalThis.Function = new Proxy(Function, { construct() { attempts++; throw new EvalError(); } });
    class Service { static injectProperties = { field: String }; constructor(...args) { this.args = args; } }
    const keys = ['a', 'b', 'c', 'd'].map(token);
    for (const [count, hasField] of [[0], [1], [2], [3], [4], [1, true]]) {
      const container = new Container();
      for (const key of [...keys, String]) container.bind(key).toValue(key.name);
      const binding = container.bind(Service).toSelf(keys.slice(0, count));
      if (hasField) binding.injectProperties();
      const { args, field = '' } = Array.from({ length: ${OFTEN} }, () => container.get(Service)).at(-1);
      console.log(args.length + args.join('') + field);
    }
    console.log(attempts);`);
  t.is(stderr + stdout, '0\n1a\n2ab\n3abc\n4abcd\n1aString\n1\n');
});

test('a binding that is built often keeps its arguments, its alias and its async factory', async (t) => {
  const container = new Container();
  container.bind(Number).toValue('bound');
  container
    .bind(Key)
    .toFactory((value) => value, [Number])
    .withArgument(Number, 'fixed');
  container.bind(String).toAlias(Key);
  container.bind(Map).toAsyncFactory(async () => 'awaited');
  for (let round = 0; round < OFTEN; round++) {
    container.get(String);
    await container.getAsync(Map);
  }
  t.is(container.get(String), 'fixed');
  t.throws(() => container.get(Map), { code: 'ASYNC' });
});

test('a class that is built often is still disposed, and wrapped as what its constructor returns', async (t) => {
  let disposals = 0;
  let substitute;
  class Usual {
    constructor() {
      if (substitute) return substitute;
    }
    run() {}
  }
  class Other {
    run() {}
  }
  const container = new Container().intercept(({ joinPoint }) => joinPoint.service);
  container.bind(Usual).toSelf();
  const scope = container.createScope();
  for (let round = 0; round < OFTEN; round++) scope.get(Usual);
  t.is(scope.get(Usual).run(), 'Usual');
  substitute = new Other();
  t.is(scope.get(Usual).run(), 'Other');
  for (const symbol of [Symbol.dispose, Symbol.asyncDispose]) {
    substitute = Object.assign(Object.create(Usual.prototype), { [symbol]: () => disposals++ });
    scope.get(Usual);
  }
  await scope.dispose();
  t.is(disposals, 2);
});
