import test from 'ava';
import { Container, factory, keyed, lazy, optional, token, where } from 'heddle';
import { logging, timing } from 'heddle/aspects';
import { containerOf, service } from '../../support/services.js';

const [Key, Name] = [token('Key'), token('Name')];

function problemsOf(container, options) {
  try {
    container.verify(options);
    return [];
  } catch (error) {
    return error.problems.map(({ code, path }) => `${code} ${path.join('>')}`);
  }
}

test('verify lists every fault once, behind lazy and factory too, and builds nothing', (t) => {
  const [Twice, Loop, Unfinished] = ['Twice', 'Loop', 'Unfinished'].map(token);
  const Needy = service('Needy', Name);
  const Top = service('Top', lazy(Needy), factory(Loop), Twice, Needy, optional(Key));
  const container = containerOf(Top, Needy);
  container.bind(Loop).toFactory(() => t.fail('built'), [Loop]);
  container.bind(Twice).toValue(1);
  container.bind(Twice).toValue(2);
  container.bind(Unfinished).whenInjectedInto(Top);
  container.decorate(Key).with(service('Stray', Key));
  t.deepEqual(problemsOf(container).sort(), [
    'AMBIGUOUS Top>Twice',
    'CYCLE Top>Loop>Loop',
    'INVALID Unfinished',
    'NOT_BOUND Key',
    'NOT_BOUND Top>Needy>Name',
  ]);
  t.throws(() => container.verify(), { code: 'VERIFY_FAILED', message: /5 problems/ });
});

test('a key that a factory supplies is a fault only where the factory does not', (t) => {
  const Job = service('Job', Name);
  const container = containerOf(Job, service('Maker', factory(Job, Name)));
  t.deepEqual(problemsOf(container), []);
  container.bind(Key).to(service('Direct', Job));
  t.deepEqual(problemsOf(container), ['NOT_BOUND Key>Job>Name']);
  t.deepEqual(problemsOf(container, { supplied: [Name] }), []);
});

test('a binding is checked where it is used, under its ancestors', (t) => {
  const Middle = service('Middle', Name);
  const container = containerOf(Middle);
  container.bind(Name).toValue('red').whenAnyAncestorNamed('red');
  container.bind(Key).to(service('Top', Middle)).named('red');
  t.deepEqual(problemsOf(container), []);
});

test('a graph with a vast number of paths is verified, explained and drawn', (t) => {
  const types = [service('Base')];
  while (types.length < 80) types.push(service(`Level${types.length}`, types.at(-1), types.at(-1)));
  const container = containerOf(...types);
  t.deepEqual(problemsOf(container), []);
  t.is(container.explain(types.at(-1)).split('\n').length, 159);
  t.is(container.toMermaid().split('\n').length, 239);
});

function shop() {
  const [Products, Audit] = [token('Products'), token('Audit')];
  class Sql {
    static inject = [Name, optional(Key), keyed(Audit), token('Missing')];
    findOne() {}
    findAll() {}
    save() {}
  }
  const Cached = service('Cached', Products, lazy(Audit));
  const container = new Container().intercept(where('Sql.find*', timing()));
  container
    .bind(Products)
    .to(Sql)
    .whenInjectedInto(Cached)
    .withArgument(Name, 'db')
    .intercept(logging());
  container.bind(Products).to(Cached).inSingletonScope().intercept(Audit);
  container
    .bind(Audit)
    .toFactory(() => logging())
    .intercept(timing());
  container.decorate(Products).with(service('Retrying', Products)).whenInjectedInto(Cached);
  return [container, Products];
}

test('explain shows the choice, lifetime, decorators and the aspects on each method', (t) => {
  const [container, Products] = shop();
  t.deepEqual(container.explain(Products).split('\n'), [
    'Products: Cached [singleton, no condition]',
    '│  · Audit picks its methods once it is built',
    '├─ Products: Retrying [decorator, transient, when injected into Cached]',
    '│  └─ wraps Products: Sql [transient, when injected into Cached]',
    '│     │  · findOne(), findAll(): timing > logging',
    '│     │  · save(): logging',
    '│     ├─ Name: argument',
    '│     ├─ Key: optional, not bound',
    '│     └─ NOT_BOUND: No binding for Missing.',
    '├─ lazy Audit: factory [transient]',
    '│     · methods not known yet: timing',
    '└─ Audit: factory [transient] (see above)',
  ]);
});

test('names stay text in a tree and in a diagram', (t) => {
  const Hostile = token('a"] --> x["<b>\n%%{init}');
  const container = new Container();
  container.bind(Hostile).toValue(1);
  t.notRegex(container.explain(Hostile), /\n/);
  t.regex(container.toMermaid(Hostile), /^flowchart TD\n {2}n0\["[^"<>[\]%\n]+"\]$/);
  t.regex(shop()[0].toMermaid(), /n0 -->\|lazy\| n2/);
});

test('services that lead to each other raise no alarm, in either order of registration', (t) => {
  const Session = service('Session', Name, Key);
  const modules = [
    (it) => it.bind(Session).toSelf(),
    (it) =>
      it
        .bind(Key)
        .to(service('Manager', factory(Session, Name)))
        .inSingletonScope(),
  ];
  for (const order of [modules, modules.toReversed()]) {
    t.deepEqual(problemsOf(new Container().load(...order)), []);
  }
});

test('a decorator with a predicate hides no fault that holds either way', (t) => {
  const container = new Container();
  container.bind(Name).to(service('Holder', Key)).inSingletonScope();
  container.bind(Key).to(service('Session')).inRequestScope();
  container
    .decorate(Key)
    .with(service('Wrapper', Key))
    .when(() => false);
  t.deepEqual(problemsOf(container), ['CAPTIVE Name>Key']);
});
