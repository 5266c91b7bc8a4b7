import test from 'ava';
import { Container, marker, token, where } from 'heddle';
import { passThrough as aspect } from '../../support/index.js';
import { containerOf, service } from '../../support/services.js';

const Key = token('Key');
const warningsOf = (container) => container.verify().warnings.map(({ message }) => message);

class Users {
  load = async () => {};
  find() {}
}

test('a pointcut that selects nothing is a warning that names it', (t) => {
  const pointcuts = ['fnid*', 'Usres.*', /^save/, Map, marker('Audited'), () => false, ['a', 'b']];
  const container = containerOf(Users).intercept(...pointcuts.map((each) => where(each, aspect)));
  t.deepEqual(
    warningsOf(container).map(
      (message) => message.match(/^where\((.*), passThrough\) selects no/)[1],
    ),
    ['"fnid*"', '"Usres.*"', '/^save/', 'Map', 'Audited', 'a predicate', '"a", "b"'],
  );
  t.is(container.verify().warnings[0].code, 'NO_MATCH');
});

test('a pointcut that may select something is none', (t) => {
  const pointcuts = ['find', 'load', 'Key.*', Users, ({ isAsync }) => isAsync];
  const container = new Container().intercept(
    aspect,
    ...pointcuts.map((each) => where(each, aspect)),
  );
  container.bind(Key).to(Users);
  t.deepEqual(warningsOf(container), []);
  container.rebind(Key).to(Users).interceptOptions({ nested: true });
  t.deepEqual(warningsOf(container.intercept(where('chat.send', aspect))), []);
});

test("a factory's result may have any method, until it is built", async (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  container.intercept(where('find', aspect), where('fnid', aspect));
  container.bind(Key).toFactory(() => new Users());
  container.bind(Number).toFactory(() => 1);
  t.deepEqual(warningsOf(container), []);
  await container.start();
  t.regex(warningsOf(container).join('\n'), /^where\("fnid".*$/);
});

test("a binding's own pointcut must select something of that binding", (t) => {
  const container = containerOf(Users);
  container.bind(Key).to(service('Service')).intercept(where('find', aspect), where('run', aspect));
  const { warnings } = container.verify();
  t.deepEqual(
    warnings.map(({ path }) => path),
    [['Key']],
  );
  t.regex(warnings[0].message, /"find".*no method of Key/);
});

test('a class pointcut on a key whose class only implements it is a warning with a remedy', (t) => {
  class Store {}
  const wire = (pointcut, type) => {
    const container = new Container().intercept(where(pointcut, aspect));
    container.bind(Store).to(type);
    container.bind(Key).toFactory(() => ({}));
    return warningsOf(container);
  };
  t.regex(wire(Store, Users)[0], /does not select Users.*write 'Store\.\*'/);
  t.deepEqual(wire('Store.*', Users), []);
  t.deepEqual(
    wire(
      Store,
      class extends Store {
        find() {}
      },
    ),
    [],
  );
});

test('a condition that no site meets is a warning', (t) => {
  const [Asks, Silent] = [service('Asks', Key), service('Silent')];
  class View {
    static injectProperties = { key: Key };
  }
  const container = containerOf(Asks, Silent);
  for (const type of [Asks, Silent, View]) container.bind(Key).toValue(1).whenInjectedInto(type);
  container.bind(Key).toValue(1).whenParentNamed('typo');
  container
    .bind(Key)
    .toValue(1)
    .when(() => false);
  container.decorate(Key).with(service('Wrapper', Key)).whenInjectedInto(Map);
  t.deepEqual(
    warningsOf(container).map((message) => message.match(/never chosen.* when (.*?)\./)[1]),
    ['injected into Silent', 'parent named "typo"', 'injected into Map'],
  );
});

test("a diagram past Mermaid's limits says so, and a name cannot set its direction", (t) => {
  const drawn = (edges) => {
    const container = new Container();
    container.bind(Key).toValue(1);
    container.bind(Map).toFactory(() => {}, Array(edges).fill(Key));
    return container.toMermaid();
  };
  t.notRegex(drawn(500), /%%/);
  t.regex(drawn(501), /%% .*maxEdges: 501, maxTextSize: \d+/);
  const Long = token(`direction TB ${'x'.repeat(50_000)}`);
  const container = new Container();
  container.bind(Long).toValue(1);
  t.regex(container.toMermaid(), /direction#32;TB[^]*%% /);
});

test('a marked service that a container-wide aspect does not reach is a warning', (t) => {
  const Audited = marker('Audited');
  const [Db, Stored, Other] = ['Db', 'Stored', 'Other'].map((name) => Audited(service(name)));
  const container = containerOf(Db, Other, Users).intercept(where(Audited, Key));
  container.bind(Key).toFactory(() => aspect, [Db]);
  container.bind(Stored).toValue(new Stored());
  t.deepEqual(
    warningsOf(container)
      .map((message) => message.match(/does not run on (.*?)\./)[1])
      .sort(),
    ['Db, since an aspect depends on it', 'Stored, since it is a value'],
  );
});

test('a warning lists nested pointcuts, and one about the container has no path', (t) => {
  const container = containerOf(Users).intercept(where(Users, where('save', aspect)));
  t.like(container.verify().warnings, [
    {
      path: [],
      message:
        'where(Users, "save", passThrough) selects no method of any service that it reaches.',
    },
  ]);
});

test('a glob that takes in a value by chance, or a mark that is on no value, is no warning', (t) => {
  const Audited = marker('Audited');
  const container = containerOf(Audited(service('Marked')), Users);
  container.intercept(where('find', aspect), where([Audited, 'other'], aspect));
  container.bind(Key).toValue(new Users());
  t.deepEqual(warningsOf(container), []);
  container.rebind(Key).toValue(new (Audited(service('Stored')))());
  t.regex(warningsOf(container).join(), /does not run on Key/);
});

test('a class that is only implemented is no warning among other pointcuts, or for a factory', (t) => {
  class Store {}
  const listed = new Container().intercept(where([Store, 'run'], aspect));
  listed.bind(Store).to(Users);
  listed.bind(Key).to(service('Runner'));
  const made = new Container().intercept(where(Store, aspect));
  made.bind(Store).toFactory(() => new Users());
  t.deepEqual([listed, made].flatMap(warningsOf), []);
});

test('a binding that is never chosen is named with its target, unless injectInto may want it', (t) => {
  class View {
    static injectProperties = {};
  }
  const container = new Container();
  container.bind(Key).to(Users).whenParentNamed('typo');
  container.bind(Key).toValue(1).whenNoAncestorNamed('x').whenInjectedInto(View);
  t.regex(warningsOf(container).join('\n'), /^Key as Users is never chosen.*$/);
});

test('a pointcut on kind and asyncness is judged by what the class declares', (t) => {
  class Plain {
    field = 1;
    static async open() {}
  }
  const warnsOf = (pointcut, type) =>
    warningsOf(containerOf(type).intercept(where(pointcut, aspect))).length > 0;
  for (const isWanted of [true, false]) {
    t.false(warnsOf(({ kind, isAsync }) => kind === 'method' && isAsync === isWanted, Plain));
  }
  t.false(warnsOf(({ kind, name }) => kind === 'method' && name === 'find', Users));
  t.true(warnsOf(({ isAsync, name }) => isAsync && name === 'find', Users));
});
