import test from 'ava';
import { all, Container, keyed, lazy, named, optional, token } from 'heddle';
import { chainOf, containerOf, service } from '../../support/services.js';

const Key = token('Key');

test('a conditional binding beats an unconditional one, for a class and its subclasses', (t) => {
  const [Base, Other] = [service('Base', Key), service('Other', Key)];
  class Sub extends Base {}
  const resolve = (condition) => {
    const container = containerOf(Base, Sub, Other);
    container.bind(Key).toValue('special')[condition](Base);
    container.bind(Key).toValue('default');
    return [Base, Sub, Other].map((type) => container.get(type).deps[0]);
  };
  t.deepEqual(resolve('whenInjectedInto'), ['special', 'special', 'default']);
  t.deepEqual(resolve('whenInjectedExactlyInto'), ['special', 'default', 'default']);
});

test('all conditions on a binding must hold, among few bindings or many', (t) => {
  for (const count of [2, 40]) {
    const [Context, Other] = [service('Context', Key), service('Other', Key)];
    const container = new Container();
    container.bind(Key).toValue('default');
    container.bind(Other).toSelf().named('form1');
    for (let form = 0; form < count; form++) {
      container.bind(Context).toSelf().named(`form${form}`);
      container.bind(Key).toValue(form).whenParentNamed(`form${form}`).whenInjectedInto(Context);
    }
    t.deepEqual(
      [Context, Other].map((type) => container.get(named(type, 'form1')).deps[0]),
      [1, 'default'],
    );
  }
});

test('ancestor conditions see through transients, and stop at a shared instance', (t) => {
  const [Middle, Shared] = [service('Middle', Key), service('Shared', Key)];
  const Top = service('Top', Middle, Shared);
  const container = containerOf(Middle, Top);
  container.bind(Shared).toSelf().inSingletonScope();
  container.bind(Top).toSelf().named('red');
  container.bind(Key).toValue('red').whenAnyAncestorNamed('red');
  container.bind(Key).toValue('plain').whenNoAncestorNamed('red');
  const colours = (top) => top.deps.map(({ deps }) => deps[0]);
  t.deepEqual(colours(container.get(named(Top, 'red'))), ['red', 'plain']);
  t.deepEqual(colours(container.get(Top)), ['plain', 'plain']);
});

test('when is asked on every resolution, by every form of dependency', (t) => {
  let isOn = false;
  const Holder = service('Holder', optional(Key), all(Key), keyed(Key), optional(lazy(Key)));
  const container = containerOf(Holder);
  container
    .bind(Key)
    .toValue('on')
    .when(() => isOn);
  container
    .bind(Key)
    .toValue('named')
    .named('a')
    .when(() => isOn);
  const look = () => {
    const [one, list, map, later] = container.get(Holder).deps;
    return [one, list, [...map.values()], later?.()];
  };
  for (let round = 0; round < 200; round++) t.deepEqual(look(), [undefined, [], [], undefined]);
  isOn = true;
  t.deepEqual(look(), ['on', ['on', 'named'], ['named'], 'on']);
});

test('when sees the chain of consumers, and can build a decorator chain', (t) => {
  const [Outer, Inner] = [service('Outer', Key), service('Inner')];
  const Top = service('Top', Key);
  const container = containerOf(Top);
  container.bind(Key).to(Outer);
  container
    .bind(Key)
    .to(Inner)
    .when(({ parent }) => parent?.type === Outer && parent.parent?.key === Top);
  t.notThrows(() => container.verify());
  t.deepEqual(chainOf(container.get(Top)), ['Top', 'Outer', 'Inner']);
  t.throws(() => container.get(Key), { code: 'CYCLE' });
});

test('a predicate that throws or is async fails the resolution', (t) => {
  for (const predicate of [() => JSON.parse('{'), async () => false]) {
    const container = new Container();
    container.bind(Key).toValue(1).when(predicate);
    t.throws(() => container.get(Key), {
      code: 'BUILD_FAILED',
      message: /when\(\) predicate for Key/,
    });
  }
});

test('conditions see through an alias to the real consumer', (t) => {
  const Alias = token('Alias');
  const [A, B] = [service('A', Alias), service('B', Alias)];
  const container = containerOf(A, B);
  container.bind(Alias).toAlias(Key);
  container.bind(Key).toValue('for A').whenInjectedInto(A);
  container.bind(Key).toValue('default');
  t.deepEqual([container.get(A).deps, container.get(B).deps], [['for A'], ['default']]);
});

test('a named binding may inject the unnamed binding of its own key', (t) => {
  const container = new Container();
  container.bind(Key).to(service('Plain'));
  container.bind(Key).to(service('Cached', Key)).named('cached');
  t.deepEqual(chainOf(container.get(named(Key, 'cached'))), ['Cached', 'Plain']);
});

test('each kind of condition finds its binding among many, and ties are listed in order', (t) => {
  const Base = service('Base', Key);
  class Sub extends Base {}
  const conditions = [
    (it) => it.whenInjectedInto(Base),
    (it) => it.whenInjectedExactlyInto(Sub),
    (it) => it.whenParentNamed('parent'),
    (it) => it.whenAnyAncestorNamed('parent'),
    (it) => it.whenAnyAncestorNamed('top'),
    (it) => it.whenNoAncestorNamed('other'),
    (it) => it.when(() => true).whenParentNamed('parent'),
  ];
  const wire = (...chosen) => {
    const container = new Container();
    container
      .bind(Map)
      .toFactory((sub) => sub.deps[0], [named(Sub, 'parent')])
      .named('top');
    container.bind(Sub).toSelf().named('parent');
    for (let index = 0; index < 10; index++) {
      container.bind(Key).toValue(index).whenParentNamed(`other${index}`);
    }
    chosen.forEach((add, at) => add(container.bind(Key).to(service(`Chosen${at}`))));
    return container;
  };
  for (const add of conditions) {
    t.is(wire(add).get(named(Map, 'top')).run(), 'Chosen0', String(add));
  }
  const { message } = t.throws(() => wire(...conditions).get(named(Map, 'top')));
  t.is(message.match(/(?<=Chosen)\d/g).join(''), '0123456');
  for (const dependency of [Key, named(Key, 'unknown')]) t.is(wire().tryGet(dependency), undefined);
});

test('one binding serves each set of named ancestors in its own way', (t) => {
  const Leaf = service('Leaf', all(Key));
  const container = containerOf(Leaf);
  for (const name of ['red', 'blue']) {
    container.bind(Key).toValue(name).whenAnyAncestorNamed(name);
    container
      .bind(Map)
      .toFactory((leaf) => leaf.deps[0], [Leaf])
      .named(name);
  }
  container
    .bind(Set)
    .toFactory((colours) => colours, [named(Map, 'blue')])
    .named('red');
  t.deepEqual(
    [named(Map, 'red'), named(Map, 'blue'), named(Set, 'red')].map((it) => container.get(it)),
    [['red'], ['blue'], ['red', 'blue']],
  );
  t.deepEqual(container.get(Leaf).deps, [[]]);
});

test('a predicate sees the key and name, and no parent beyond a shared instance', (t) => {
  const Shared = service('Shared', named(Key, 'a'));
  const Top = service('Top', Shared);
  const container = containerOf(Top);
  const requests = [];
  container.bind(Shared).toSelf().inSingletonScope();
  container
    .bind(Key)
    .toValue(1)
    .named('a')
    .when((request) => requests.push(request));
  container.get(Top);
  container.getAll(Key);
  t.deepEqual(
    requests.map(({ key, name, parent }) => [key, name, parent?.key, parent?.parent]),
    [
      [Key, 'a', Shared, undefined],
      [Key, undefined, undefined, undefined],
    ],
  );
});

test('every predicate of a binding must hold, and a falsy answer is a no', (t) => {
  const container = new Container();
  container
    .bind(Key)
    .toValue(1)
    .when(() => true)
    .when(() => undefined);
  container
    .bind(Key)
    .toValue(2)
    .whenNoAncestorNamed('x')
    .when(() => false);
  container.bind(Key).toValue('default');
  t.deepEqual([container.get(Key), container.getAll(Key)], ['default', ['default']]);
});

test('a factory that is bound to a class counts as that class for conditions', (t) => {
  const container = new Container();
  container.bind(Map).toFactory((value) => value, [Key]);
  container.bind(Key).toValue('for Map').whenInjectedInto(Map);
  t.is(container.get(Map), 'for Map');
});

test('a keyed map follows its predicates, also where only some names have one', (t) => {
  let isOn = false;
  const container = new Container();
  container.bind(Key).toValue(1).named('always');
  container
    .bind(Key)
    .toValue(2)
    .named('sometimes')
    .when(() => isOn);
  const map = container.get(keyed(Key));
  t.deepEqual([...map.keys()], ['always']);
  isOn = true;
  t.deepEqual([...map.keys()], ['always', 'sometimes']);
});
