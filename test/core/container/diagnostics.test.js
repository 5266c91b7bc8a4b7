import test from 'ava';
import {
  all,
  annotation,
  Container,
  factory,
  keyed,
  lazy,
  marker,
  named,
  optional,
  token,
  where,
} from 'heddle';
import { logging, timing } from 'heddle/aspects';
import { passThrough, step } from '../../support/index.js';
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

test('explain marks each form on the way, and each binding that a predicate may pick', (t) => {
  const Top = service(
    'Top',
    all(Name),
    keyed(Name),
    factory(Map, Key),
    Key,
    all(Key),
    optional(lazy(Key)),
  );
  const container = containerOf(Top);
  container.bind(Name).toValue(1).named('a');
  container.bind(Name).toValue(2).named('b');
  container.bind(Map).toFactory(() => {}, [Key]);
  container.bind(Key).toValue(3);
  container
    .bind(Key)
    .toFactory(() => {})
    .when(() => t.fail());
  const chosen = 'Key: factory [transient, when its predicate holds]';
  const usual = 'Key: value [singleton, no condition]';
  t.deepEqual(container.explain(Top).split('\n'), [
    'Top [transient]',
    '├─ all Name (named "a"): value [singleton]',
    '├─ all Name (named "b"): value [singleton]',
    '├─ keyed Name (named "a"): value [singleton]',
    '├─ keyed Name (named "b"): value [singleton]',
    '├─ factory Map: factory [transient]',
    '│  └─ Key: argument',
    `├─ when ${chosen}`,
    `├─ when ${usual}`,
    `├─ all ${usual}`,
    `├─ when ${chosen}`,
    `├─ when lazy when ${chosen}`,
    `└─ when lazy when ${usual}`,
  ]);
});

test('a diagram has each service once, with its notes, and starts from the roots in order', (t) => {
  const Leaf = service('Leaf');
  const [First, Second] = [service('First', Leaf), service('Second', lazy(Leaf))];
  const container = containerOf(Leaf, First, Second).intercept(where(Leaf, passThrough));
  container.bind(Key).toValue(1).whenInjectedInto(Map);
  const plain = (diagram) => diagram.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code));
  t.deepEqual(plain(container.toMermaid()).split('\n'), [
    'flowchart TD',
    '  n0["First [transient]"]',
    '  n0 --> n2',
    '  n1["Second [transient]"]',
    '  n1 -->|lazy| n2',
    '  n2["Leaf [transient]<br>run(): passThrough"]',
  ]);
  t.is(
    container.toMermaid(Leaf).split('\n')[1],
    '  n0["Leaf #91;transient#93;<br>run()#58; passThrough"]',
  );
});

test('a control character is shown as its code, and a diagram just within the limit has no note', (t) => {
  const drawn = (name, how = 'toMermaid') => {
    const [container, key] = [new Container(), token(name)];
    container.bind(key).toValue(1);
    return container[how](key);
  };
  t.is(drawn('a\n\u2028', 'explain'), 'a\\u000a\\u2028: value [singleton]');
  const room = 50_000 - drawn('').length;
  t.notRegex(drawn('x'.repeat(room)), /%%/);
  t.regex(drawn('x'.repeat(room + 1)), /maxEdges: 0, maxTextSize: 51001\.$/);
});

test('explain shows what is known of aspects before and after their services are built', (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  container.bind(Name).toFactory(() => step([], 'keyed', -1));
  container
    .bind(Key)
    .toFactory(() => ({ run() {} }))
    .intercept(step([], 'inner', 1), Name, step([], 'outer'));
  const notes = () => container.explain(Key).match(/(?<=· ).*/g);
  t.deepEqual(notes(), [
    'methods not known yet: outer > inner',
    'Name picks its methods once it is built',
  ]);
  container.get(Key);
  t.deepEqual(notes(), ['run(): keyed > outer > inner']);
});

test('explain shows annotations of what the container makes, and no markers', (t) => {
  const Limit = annotation('Limit');
  const Api = marker('Audited')(service('Api'));
  Limit.put(Api, [new Map([[1, Symbol('s')]]), 'x'.repeat(178)]);
  const container = containerOf(Api);
  container.bind(Key).toValue(new Api());
  t.deepEqual(container.explain(Api).match(/(?<=· ).*/g), [
    `run(): @Limit([[[1,"Symbol(s)"]],"${'x'.repeat(178)}"])`,
  ]);
  t.is(container.explain(Key), 'Key: value [singleton]');
});

test('explain follows nested objects once each, and shows only the halves that an accessor has', (t) => {
  const api = { chat: { send() {} }, limits: { most: 1 }, set token(_) {} };
  api.chat.owner = api;
  const container = new Container();
  container
    .bind(Key)
    .toValue(api)
    .intercept(passThrough)
    .interceptOptions({ nested: true, accessors: true });
  t.deepEqual(container.explain(Key).match(/(?<=· ).*/g), ['set token, chat.send(): passThrough']);
});

test('verify finds a fault behind a predicate, an argument or a cycle through all', (t) => {
  const wirings = [
    [
      (it) =>
        it
          .bind(Key)
          .to(service('Chosen', Name))
          .when(() => false),
      ['NOT_BOUND Key>Name'],
    ],
    [
      (it) => {
        it.bind(Map).to(service('Top', Key)).withArgument(Key, 1);
        it.bind(Key).to(service('Hidden', Name));
      },
      ['NOT_BOUND Key>Name'],
    ],
    [
      (it) => {
        it.bind(Map).to(service('Top', all(Key)));
        it.bind(Key).to(service('Part', Map));
      },
      ['CYCLE Map>Key>Map'],
    ],
    [
      (it) => {
        it.bind(Map)
          .to(service('Top', all(Key)))
          .inSingletonScope();
        it.bind(Key).toScopeValue();
        it.bind(Key)
          .toValue(1)
          .when(() => true);
      },
      ['CAPTIVE Map>Key'],
    ],
    [
      (it) => {
        it.bind(Key).to(service('Self', Key, Key));
        it.bind(Map).to(service('Self', Map));
      },
      ['CYCLE Key>Key', 'CYCLE Map>Map'],
    ],
    [
      (it) => {
        it.bind(Map).to(service('Top', factory(Key, Name), factory(Key, Set)));
        it.bind(Key).to(service('Job', Name));
      },
      ['NOT_BOUND Map>Key>Name'],
    ],
  ];
  for (const [wire, problems] of wirings) {
    t.deepEqual(problemsOf(new Container().load(wire)), problems, String(wire));
  }
});

test('a named service that leads back to its own consumer is checked under its name', (t) => {
  const Part = service('Part', Name, lazy(named(Key, 'red')));
  const container = containerOf(Part);
  container.bind(Key).to(service('Top', Part)).named('red');
  container.bind(Name).toValue('red').whenAnyAncestorNamed('red');
  t.deepEqual(problemsOf(container), []);
});

test('a graph is too deep by its longest path, also through a part that was checked before', (t) => {
  const chainTo = (end, length) => {
    const types = [service('End', ...end)];
    while (types.length < length) types.push(service('Link', types.at(-1)));
    return types;
  };
  const shared = chainTo([], 300);
  const wire = (length) => {
    const upper = chainTo([shared.at(-1)], length - 301);
    const Top = service('Top', shared.at(-1), upper.at(-1));
    return [containerOf(Top, ...upper, ...shared), Top];
  };
  const [[fits], [deep, Top]] = [wire(600), wire(601)];
  t.deepEqual(problemsOf(fits), []);
  t.regex(problemsOf(deep).join(), /^TOO_DEEP Top/);
  t.throws(() => deep.get(Top), { code: 'TOO_DEEP' });
});
