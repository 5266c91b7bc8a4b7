import test from 'ava';
import { arg, Container, factory, keyed, lazy, named, optional, token } from 'heddle';
import { chainOf, containerOf, service } from '../../support/services.js';

const [Key, Name] = [token('Key'), token('Name')];
const [Core, First, Second] = [service('Core'), service('First', Key), service('Second', Key)];

test('decorators wrap in order, first innermost, around every binding of the key', (t) => {
  const container = new Container();
  container.decorate(Key).with(First);
  container.bind(Key).to(Core);
  container.bind(Key).to(service('Other')).named('other');
  container.decorate(Key).with(Second);
  t.deepEqual(container.getAll(Key).map(chainOf), [
    ['Second', 'First', 'Core'],
    ['Second', 'First', 'Other'],
  ]);
  t.deepEqual(chainOf(container.get(keyed(Key)).get('other')), ['Second', 'First', 'Other']);
});

test('a decorator lives as long as what it wraps, through an alias too', (t) => {
  const [A, B] = [service('A', Key), service('B', Key)];
  const sameness = (bind) => {
    const container = containerOf(A, B);
    bind(container);
    container.decorate(Key).with(First);
    const [one, two] = [container.createScope(), container.createScope()];
    const first = one.get(A).deps[0];
    return [first === one.get(B).deps[0], first === two.get(Key)];
  };
  t.deepEqual(
    sameness((it) => it.bind(Key).to(Core)),
    [false, false],
  );
  t.deepEqual(
    sameness((it) => it.bind(Key).to(Core).inRequestScope()),
    [true, false],
  );
  t.deepEqual(
    sameness((it) => it.bind(Key).toValue({})),
    [true, true],
  );
  t.deepEqual(
    sameness((it) => [it.bind(Core).toSelf().inSingletonScope(), it.bind(Key).toAlias(Core)]),
    [true, true],
  );
});

test('a conditional decorator wraps the same singleton for some consumers only', (t) => {
  let isOn = false;
  const Consumer = service('Consumer', Key);
  const container = containerOf(Consumer);
  container.bind(Key).to(Core).inSingletonScope();
  container.decorate(Key).with(First).whenInjectedInto(Consumer);
  container
    .decorate(Key)
    .with(Second)
    .when(() => isOn);
  t.is(container.get(Consumer).deps[0].deps[0], container.get(Key));
  isOn = true;
  t.deepEqual(chainOf(container.get(Key)), ['Second', 'Core']);
});

test('a decorator may take what it wraps lazily, but must take it', (t) => {
  const container = new Container();
  container.bind(Key).to(Core);
  container.decorate(Key).with(service('Lazy', lazy(Key)));
  t.true(container.get(Key).deps[0]() instanceof Core);
  container.decorate(Key).with(Core);
  t.throws(() => container.get(Key), { code: 'INVALID', message: /does not take the Key/ });
});

test('an argument reaches the service and its decorators, and goes deeper only with inherit', (t) => {
  const [Deep, Shared] = [service('Deep', Name), service('Shared', Name)];
  const container = containerOf(Deep);
  container.bind(Name).toValue('bound');
  container.bind(Shared).toSelf().inSingletonScope();
  container.bind(Key).to(service('Inner', Name, Deep, Shared));
  container.decorate(Key).with(service('Outer', Name, Key));
  const names = ({
    deps: [
      outer,
      {
        deps: [inner, deep, shared],
      },
    ],
  }) => [outer, inner, deep.deps[0], shared.deps[0]];
  t.deepEqual(names(container.get(Key, arg(Name, 'x', { inherit: true }))), [
    'x',
    'x',
    'x',
    'bound',
  ]);
  t.deepEqual(names(container.get(Key, arg(Name, 'x'))), ['x', 'x', 'bound', 'bound']);
  t.deepEqual(names(container.get(factory(Key, Name))('x')), ['x', 'x', 'x', 'bound']);
  t.deepEqual(names(container.get(Key)), ['bound', 'bound', 'bound', 'bound']);
});

test('an argument beats withArgument, which beats a binding and may enter a singleton', (t) => {
  const Holder = service('Holder', Name);
  const container = new Container();
  container.bind(Name).toValue('bound');
  container.bind(Holder).toSelf().withArgument(Name, 'fixed');
  container.bind(Key).to(Holder).withArgument(Name, 'fixed').inSingletonScope();
  t.deepEqual(container.get(Holder, arg(Name, undefined)).deps, [undefined]);
  t.deepEqual(container.get(Holder).deps, ['fixed']);
  t.deepEqual(container.get(Key, arg(Name, 'given')).deps, ['fixed']);
});

test('injectInto fills inherited properties too, with the object as the consumer', (t) => {
  class View {
    static injectProperties = { name: Name };
  }
  class Dialog extends View {
    static injectProperties = { key: Key };
  }
  const container = new Container();
  container.bind(Key).to(service('Holder', Name)).whenInjectedInto(View);
  const { name, key } = container.injectInto(new Dialog(), arg(Name, 'x'));
  t.deepEqual([name, key.deps], ['x', ['x']]);
  t.deepEqual(t.throws(() => container.injectInto(new Dialog())).path, ['Dialog', 'Name']);
});

test('a second name for a service is not decorated a second time', (t) => {
  const container = new Container();
  container.bind(Key).to(Core).named('a').inSingletonScope();
  container.bind(Key).toAlias(named(Key, 'a')).named('b');
  container.decorate(Key).with(First);
  t.is(container.get(named(Key, 'b')), container.get(named(Key, 'a')));
});

test('a factory whose argument has its own key builds a new service around it', (t) => {
  const Tree = service('Tree', factory(Key, Key));
  const container = containerOf(Tree);
  container.bind(Key).to(First);
  t.deepEqual(container.get(Tree).deps[0]('parent').deps, ['parent']);
});

test('an argument stands in for a key that is chosen, tied or missing, but never for a name', (t) => {
  const Holder = service('Holder', Name, optional(Map), Set, named(Key, 'a'), lazy(Name));
  const container = containerOf(Holder);
  container
    .bind(Name)
    .toValue('bound')
    .when(() => true);
  for (const value of [1, 2]) container.bind(Set).toValue(value);
  container.bind(Key).toValue('named').named('a');
  const { deps } = container.get(Holder, ...[Name, Map, Set, Key].map((key) => arg(key, key.name)));
  t.deepEqual([...deps.slice(0, 4), deps[4]()], ['Name', 'Map', 'Set', 'named', 'Name']);
});

test('an argument passes through an alias, and joins the arguments of the binding', (t) => {
  const Holder = service('Holder', Name, Map, Set);
  const container = new Container();
  container.bind(Holder).toSelf().withArgument(Name, 'fixed').withArgument(Map, 'fixed');
  container.bind(Key).toAlias(Holder);
  t.deepEqual(container.get(Key, arg(Name, 'given', {}), arg(Set, 'given')).deps, [
    'given',
    'fixed',
    'given',
  ]);
});

test('an argument that is replaced does not come back at a second place of its key', (t) => {
  const container = new Container();
  container
    .bind(Key)
    .to(service('Pair', Name, Name, Map))
    .withArgument(Name, 'fixed');
  t.deepEqual(container.get(Key, arg(Name, 'given'), arg(Map, 1)).deps, ['given', 'given', 1]);
});

test("a subclass's injectProperties beat its base's", (t) => {
  class View {
    static injectProperties = { title: Map };
  }
  class Dialog extends View {
    static injectProperties = { title: Name };
  }
  const container = new Container();
  container.bind(Name).toValue('own');
  t.deepEqual({ ...container.injectInto(new Dialog()) }, { title: 'own' });
});

test('a decorator may ask for other keys, and for a named binding of its own key', (t) => {
  const container = new Container();
  container.bind(Name).toValue('name');
  container.bind(Key).toValue('plain');
  container.bind(Key).toValue('spare').named('spare');
  container
    .decorate(Key)
    .with(service('Fallback', Name, Key, named(Key, 'spare')))
    .when(({ parent }) => !parent);
  t.deepEqual(container.get(Key).deps, ['name', 'plain', 'spare']);
});

test('one singleton has a decorator of its own for each chain and each alias', (t) => {
  const Consumer = service('Consumer', Key);
  const container = containerOf(Consumer);
  container.bind(Core).toSelf().inSingletonScope();
  container.bind(Key).toAlias(Core);
  container.decorate(Key).with(First).whenInjectedInto(Consumer);
  container.decorate(Key).with(Second);
  t.deepEqual(
    [Key, Consumer].map((key) => chainOf(container.get(key))),
    [
      ['Second', 'Core'],
      ['Consumer', 'Second', 'First', 'Core'],
    ],
  );
});

test('a decorator on an alias follows the alias to a new target', (t) => {
  const container = new Container();
  container.bind(Key).toAlias(Name);
  container.decorate(Key).with(First);
  t.throws(() => container.get(Key), { code: 'NOT_BOUND' });
  for (const value of ['old', 'new']) {
    container.rebind(Name).toValue(value);
    t.deepEqual(container.get(Key).deps, [value]);
  }
});
