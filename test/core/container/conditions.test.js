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
