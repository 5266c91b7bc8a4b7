import test from 'ava';
import {
  all,
  arg,
  Container,
  factory,
  HeddleError,
  keyed,
  lazy,
  named,
  optional,
  token,
} from 'heddle';
import { heapGrowth } from '../../support/index.js';
import { containerOf, service } from '../../support/services.js';

const Key = token('Key');

test('each form of binding gives what it says', (t) => {
  const [Value, Doubled, Alias, Makers] = ['Value', 'Doubled', 'Alias', 'Makers'].map(token);
  const Holder = service('Holder', Alias);
  const container = containerOf(Holder);
  container.bind(Value).toValue(2);
  container.bind(Doubled).toFactory((value) => 2 * value, [Value]);
  container.bind(Alias).toAlias(Doubled);
  container.bind(Key).to(Holder, [Value, Value, Value, Value]);
  container.bind(Makers).toFactories({ create: factory(Doubled, Value) });
  t.deepEqual(container.get(Holder).deps, [4]);
  t.deepEqual(container.get(Key).deps, [2, 2, 2, 2]);
  t.is(container.get(Makers).create(5), 10);
});

test('a transient is new each time, and a singleton is built once even if it is undefined', (t) => {
  const Fresh = service('Fresh');
  const container = containerOf(Fresh);
  let builds = 0;
  container
    .bind(Key)
    .toFactory(() => void builds++)
    .inSingletonScope();
  t.not(container.get(Fresh), container.get(Fresh));
  for (let round = 0; round < 4; round++) t.is(container.get(Key), undefined);
  t.is(builds, 1);
});

test('keys go by identity, and __proto__ is an ordinary name', (t) => {
  const [first, second] = [service('n'), service('n')];
  t.true(containerOf(first, second).get(second) instanceof second);
  const container = new Container();
  for (const name of ['__proto__', 'constructor']) container.bind(Key).toValue(name).named(name);
  t.is(container.get(named(Key, '__proto__')), '__proto__');
  t.deepEqual([...container.get(keyed(Key)).values()], ['__proto__', 'constructor']);
  t.false(container.isBound(token('Key')));
});

test('a change of bindings reaches the next get, a held factory and a held map', (t) => {
  const Holder = service('Holder', Key, factory(Key), keyed(Key));
  const container = containerOf(Holder);
  container.bind(Key).toValue('old');
  const [, make, map] = container.get(Holder).deps;
  t.deepEqual([container.get(Key), container.get(Key), make(), map.size], ['old', 'old', 'old', 0]);
  container.rebind(Key).toValue('new');
  container.bind(Key).toValue('named').named('a');
  t.deepEqual(
    [container.get(Key), container.get(Holder).deps[0], make(), map.get('a')],
    ['new', 'new', 'new', 'named'],
  );
  t.false(container.unbind(Key).isBound(Key));
  t.throws(make, { code: 'NOT_BOUND' });
});

test('optional and tryGet give undefined for a missing key, and hide no deeper fault', (t) => {
  const Broken = service('Broken', Key);
  const container = containerOf(Broken);
  t.deepEqual(
    [
      container.tryGet(Key),
      container.get(optional(lazy(Key))),
      container.get(lazy(optional(Key)))(),
    ],
    [undefined, undefined, undefined],
  );
  t.throws(() => container.tryGet(Broken), { code: 'NOT_BOUND' });
});

test('all gives named and unnamed bindings in order, less the one being built', (t) => {
  const container = new Container();
  container.bind(Key).toValue(1).named('one');
  container.bind(Key).to(service('Composite', all(Key)));
  container.bind(Key).toValue(2).named('two');
  t.deepEqual(container.get(Key).deps, [[1, 2]]);
  t.is(container.getAll(Key).length, 3);
  t.deepEqual(container.getAll(token('Other')), []);
});

test('keyed builds each service on first use, and is a whole ReadonlyMap', (t) => {
  const built = [];
  const container = new Container();
  for (const name of ['a', 'b']) {
    container
      .bind(Key)
      .toFactory(() => built.push(name))
      .named(name);
  }
  const map = container.get(keyed(Key));
  t.deepEqual(
    [map.size, map.has('b'), map.get('c'), [...map.keys()], built],
    [2, true, undefined, ['a', 'b'], []],
  );
  t.deepEqual([map.get('b'), map.get('b')], [1, 1]);
  const visited = [];
  map.forEach((value, name) => visited.push([name, value]));
  t.deepEqual(visited, [
    ['a', 2],
    ['b', 1],
  ]);
});

test.serial('names from outside grow no cache', async (t) => {
  const container = new Container();
  container.bind(Key).toValue(1).named('known');
  const map = container.get(keyed(Key));
  const ask = (count) => {
    for (let index = 0; index < count; index++) {
      map.get(`a${index}`, container.tryGet(named(Key, `a${index}`)));
    }
  };
  t.true((await heapGrowth(ask, 200_000)) < 1e6);
});

test('lazy resolves once, and breaks a cycle', (t) => {
  const A = service('A', lazy(Key));
  const container = new Container();
  container.bind(A).toSelf().inSingletonScope();
  container.bind(Key).to(service('B', A));
  const a = container.get(A);
  t.is(a.deps[0](), a.deps[0]());
  t.is(a.deps[0]().deps[0], a);
});

test('activation hooks run in order on each new service, and do not replace it', (t) => {
  const trace = [];
  const container = new Container();
  container
    .bind(Key)
    .toFactory(() => 'service')
    .onActivation((it) => trace.push(it))
    .onActivation(() => trace.push('then'));
  t.is(container.get(Key), 'service');
  t.deepEqual(trace, ['service', 'then']);
});

test('a fork has the bindings and none of the instances, and changes stay on their side', (t) => {
  const Shared = service('Shared', Key);
  const container = new Container().load(
    (it) => it.bind(Shared).toSelf().inSingletonScope(),
    (it) => it.bind(Key).toValue('real'),
  );
  const original = container.get(Shared);
  const fork = container.fork();
  fork.rebind(Key).toValue('fake');
  t.deepEqual([fork.get(Shared).deps, container.get(Key)], [['fake'], 'real']);
  t.is(container.get(Shared), original);
});

test('misuse of the binding syntax is refused at once', (t) => {
  const Type = service('Type');
  const misuses = [
    (it) => it.bind('Key'),
    (it) => it.bind(undefined),
    (it) => it.get({}),
    (it) => it.get(Key, 'bare argument'),
    (it) => it.bind(Key).toSelf(),
    (it) => it.bind(Key).to(() => ({})),
    (it) => it.bind(Key).to(undefined),
    (it) => it.bind(Key).toFactory({}),
    (it) => it.bind(Key).toFactories(factory(Type)),
    (it) => it.bind(Key).toValue(1).toValue(2),
    (it) => it.bind(Key).toValue(1).named('a').named('b'),
    (it) => it.bind(Key).toValue(1).named(1),
    (it) => it.bind(Key).toValue(1).whenInjectedInto(Key),
    (it) => it.bind(Type).toSelf().inSingletonScope().inRequestScope(),
    (it) => it.bind(Key).toScopeValue().inSingletonScope(),
    (it) => it.load({}),
    (it) => it.load(async () => {}),
    (it) => it.injectInto({}),
    (it) => it.get(factory(Type, Key))(),
  ];
  for (const misuse of misuses) {
    t.throws(
      () => misuse(new Container()),
      { instanceOf: HeddleError, code: 'INVALID' },
      String(misuse),
    );
  }
});

test('all leaves out an alias of the one being built', (t) => {
  const Composite = service('Composite', all(Key));
  const container = containerOf(Composite);
  container.bind(Key).toAlias(Composite);
  container.bind(Key).toValue(1).named('one');
  t.deepEqual(container.get(Key).deps, [[1]]);
});

test('a second token with the name of a bound one is pointed out', (t) => {
  const container = new Container();
  container.bind(Key).toValue(1);
  for (const method of ['get', 'rebind']) {
    t.throws(() => container[method](token('Key')), { message: /Another token of that name/ });
  }
  t.throws(() => new Container({ defaultScope: 'shared' }), { code: 'INVALID' });
});

test.serial('injectInto keeps nothing', async (t) => {
  class View {
    static injectProperties = { value: Key };
  }
  const container = new Container();
  container.bind(Number).toValue(1);
  container.bind(Key).toAlias(Number);
  const fill = (count) => {
    for (let index = 0; index < count; index++) container.injectInto(new View());
  };
  t.true((await heapGrowth(fill, 50_000)) < 1e6);
});

test('a constructor gets exactly its dependencies, however many they are', (t) => {
  const keys = ['a', 'b', 'c', 'd'].map(token);
  const container = new Container();
  for (const key of keys) container.bind(key).toValue(key.name);
  for (let count = 0; count <= keys.length; count++) {
    container.rebind(Key).to(service('Holder', ...keys.slice(0, count)));
    t.is(container.get(Key).deps.join(), ['', 'a', 'a,b', 'a,b,c', 'a,b,c,d'][count]);
    t.is(container.get(Key).deps.length, count);
  }
});

test('a binding can be changed until its singleton is built, and again after a failure or in a fork', (t) => {
  const container = new Container();
  const binding = container.bind(Key).toFactory(() => ({}));
  t.not(container.get(Key), container.get(Key));
  binding.inSingletonScope();
  t.is(container.get(Key), container.get(Key));

  const failing = container
    .rebind(Key)
    .toFactory((size) => size, [Number])
    .inSingletonScope();
  t.throws(() => container.get(Key), { code: 'NOT_BOUND' });
  failing.withArgument(Number, 1).withArgument(String, 'other').withArgument(Number, 2);
  t.is(container.get(Key), 2);
});

test('a singleton cannot have its binding changed while it is being built', (t) => {
  const container = new Container();
  const binding = container
    .bind(Key)
    .toFactory(() => binding.named('late'))
    .inSingletonScope();
  t.throws(() => container.get(Key), { message: /built its singleton already/ });
});

test('a built singleton still checks its arguments, and its scope', async (t) => {
  const container = new Container();
  container.bind(Key).toValue(1);
  const scope = container.createScope();
  for (let round = 0; round < 3; round++) t.is(container.get(Key, arg(Key, 2)), 1);
  t.throws(() => container.get(Key, 'bare'), { code: 'INVALID' });
  await scope.dispose();
  t.throws(() => scope.get(Key), { code: 'DISPOSED' });
});

test('load checks every module before it runs any, and a bound token may have a namesake', (t) => {
  const container = new Container();
  t.throws(() => container.load(() => t.fail(), 1), { code: 'INVALID' });
  for (const key of [Key, token('Key')]) container.bind(key).toValue(1);
  container.rebind(Key).toValue(2);
  t.is(container.get(Key), 2);
});

test('a fork keeps decorators, ancestor conditions and the check for captives', (t) => {
  const Middle = service('Middle', String);
  const container = containerOf(Middle);
  container.bind(Key).to(service('Top', Middle)).named('red');
  container.bind(String).toValue('red').whenAnyAncestorNamed('red');
  container.decorate(Middle).with(service('Wrapper', Middle));
  container.bind(Number).toScopeValue();
  container
    .bind(Map)
    .to(service('Holder', lazy(Number)))
    .inSingletonScope();
  const fork = container.fork();
  t.deepEqual(fork.get(named(Key, 'red')).deps[0].deps[0].deps, ['red']);
  t.throws(() => fork.get(Map), { code: 'CAPTIVE' });
});

test('keyed leaves out the unnamed, is there when optional, and passes thisArg to forEach', (t) => {
  const container = new Container();
  t.is(container.get(optional(keyed(Key))).size, 0);
  container.bind(Key).toValue('unnamed');
  container.bind(Key).toValue(1).named('a');
  container.bind(Key).toValue(2).named('elsewhere').whenInjectedInto(Map);
  const map = container.get(keyed(Key));
  t.deepEqual([[...map], map.has('elsewhere')], [[['a', 1]], false]);
  map.forEach(function (_value, _name, whole) {
    t.true(this === container && whole === map);
  }, container);
});

test('all leaves out an alias only if it leads to the very binding being built', (t) => {
  const [Composite, Plain] = [service('Composite', all(Key)), service('Plain')];
  const container = containerOf(Plain);
  container.bind(Composite).toSelf().named('whole');
  container.bind(Composite).toValue('part').named('part');
  for (const name of ['whole', 'part']) container.bind(Key).toAlias(named(Composite, name));
  container.bind(Plain).toValue('namesake').named('whole');
  container.bind(Key).toAlias(named(Plain, 'whole'));
  container.bind(Key).toAlias(optional(Map));
  t.deepEqual(container.get(named(Composite, 'whole')).deps, [['part', 'namesake', undefined]]);
});
