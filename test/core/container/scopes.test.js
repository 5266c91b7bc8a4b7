import test from 'ava';
import {
  all,
  Container,
  factory,
  ignoreRequestReads,
  keyed,
  lazy,
  named,
  optional,
  token,
  watchRequestReads,
} from 'heddle';
import { heapGrowth } from '../../support/index.js';
import { containerOf, disposable, service } from '../../support/services.js';

const Key = token('Key');

test('a request-scoped service is one per scope, and needs a scope', (t) => {
  const Holder = service('Holder', Key, lazy(Key));
  const container = containerOf(Holder);
  container.bind(Key).to(service('Session')).inRequestScope();
  const scope = container.createScope();
  const [now, later] = scope.get(Holder).deps;
  t.is(now, later());
  t.not(now, container.createScope().get(Key));
  t.deepEqual(t.throws(() => container.get(Holder), { code: 'NO_SCOPE' }).path, ['Holder', 'Key']);
});

test('a scope supplies its own values, once', (t) => {
  const container = new Container();
  container.bind(Key).toScopeValue();
  container.bind(Key).toScopeValue().named('other');
  const scope = container.createScope();
  t.throws(() => scope.get(Key), { code: 'NOT_BOUND', message: /provide/ });
  t.is(scope.tryGet(Key), undefined);
  t.deepEqual(scope.provide(Key, 1).provide(named(Key, 'other'), 2).getAll(Key), [1, 2]);
  t.throws(() => scope.provide(Key, 3), { code: 'INVALID' });
  t.throws(() => scope.provide(token('Other'), 1), { message: /toScopeValue/ });
});

test('a singleton cannot hold a request-scoped service, through any chain', (t) => {
  const Alias = token('Alias');
  for (const dependency of [Alias, lazy(Alias), factory(Alias), all(Alias), keyed(Key)]) {
    const Middle = service('Middle', dependency);
    const Top = service('Top', Middle);
    const container = containerOf(Middle);
    container.bind(Top).toSelf().inSingletonScope();
    container.bind(Alias).toAlias(named(Key, 'a'));
    container.bind(Key).to(service('Session')).named('a').inRequestScope();
    const { path } = t.throws(() => container.createScope().get(Top), { code: 'CAPTIVE' });
    t.deepEqual(
      path.filter((name) => name !== 'Alias'),
      ['Top', 'Middle', 'Key'],
    );
    t.deepEqual(
      t.throws(() => container.verify()).problems.map(({ code }) => code),
      ['CAPTIVE'],
    );
  }
});

test('a captive that a predicate picks is caught when it is picked', (t) => {
  const Top = service('Top', Key);
  const container = new Container();
  container.bind(Top).toSelf().inSingletonScope();
  container
    .bind(Key)
    .to(service('Session'))
    .inRequestScope()
    .when(() => true);
  t.throws(() => container.createScope().get(Top), { code: 'CAPTIVE' });
});

test("a singleton may pass a request's value to its factory", (t) => {
  const Job = service('Job', Key);
  const Top = service('Top', factory(Job, Key));
  const container = containerOf(Job);
  container.bind(Top).toSelf().inSingletonScope();
  container.bind(Key).toScopeValue();
  container.verify();
  t.deepEqual(container.get(Top).deps[0]('request').deps, ['request']);
});

test.serial('memory stays flat over a million disposed scopes', async (t) => {
  const sink = { push() {} };
  const container = new Container();
  container.bind(Key).to(disposable(sink, 'Session')).inRequestScope();
  const serve = async (count) => {
    for (let request = 0; request < count; request++) {
      const scope = container.createScope();
      scope.get(Key);
      await scope.dispose();
    }
  };
  t.true((await heapGrowth(serve, 1_000_000)) < 1e6);
  await container.dispose();
});

test('each singleton that shares a captive is refused, every time', (t) => {
  const Middle = service('Middle', lazy(Key));
  const holders = [service('A', Middle), service('B', Middle)];
  const container = containerOf(Middle);
  container.bind(Key).toScopeValue();
  for (const type of holders) container.bind(type).toSelf().inSingletonScope();
  for (const type of [...holders, ...holders]) {
    t.throws(() => container.get(type), { code: 'CAPTIVE' });
  }
});

test('a captive is blamed on the nearest singleton, with the path from the root', (t) => {
  const Near = service('Near', lazy(Key));
  const Far = service('Far', Near);
  const container = new Container({ defaultScope: 'singleton' });
  for (const type of [Far, Near]) container.bind(type).toSelf();
  container.bind(Key).toScopeValue();
  const { problems } = t.throws(() => container.verify());
  t.is(problems.length, 1);
  for (const { message, path } of [...problems, t.throws(() => container.get(Far))]) {
    t.regex(message, /^The singleton Near would hold Key/);
    t.deepEqual(path, ['Far', 'Near', 'Key']);
  }
});

test('a request-scoped binding that a predicate passes over is no captive', (t) => {
  const Top = service('Top', optional(Key));
  const container = new Container();
  container.bind(Top).toSelf().inSingletonScope();
  container
    .bind(Key)
    .toScopeValue()
    .when(() => false);
  t.deepEqual(container.get(Top).deps, [undefined]);
});

test('a scope that provided one value still lacks another, also behind a decorator', (t) => {
  const container = new Container();
  for (const key of [Key, Map]) container.bind(key).toScopeValue();
  container.decorate(Key).with(service('Wrapper', Key));
  const scope = container.createScope().provide(Map, 1);
  t.is(scope.tryGet(Key), undefined);
  t.throws(() => scope.get(Key), { code: 'NOT_BOUND' });
  t.deepEqual(scope.provide(Key, 2).get(Key).deps, [2]);
});

test('a request-scoped service that failed is built anew in the same scope', (t) => {
  const answers = [() => JSON.parse('{'), () => 'up'];
  const container = new Container();
  container
    .bind(Key)
    .toFactory(() => answers.shift()())
    .inRequestScope();
  const scope = container.createScope();
  t.throws(() => scope.get(Key), { code: 'BUILD_FAILED' });
  t.is(scope.get(Key), 'up');
});

test('without heddle/node, work runs unwatched', (t) => {
  t.is(
    watchRequestReads(t.fail, () => ignoreRequestReads(() => 'done')),
    'done',
  );
});

test.serial('a scope that built nothing leaves nothing behind', async (t) => {
  const container = new Container();
  const serve = async (count) => {
    for (let request = 0; request < count; request++) await container.createScope().dispose();
  };
  t.true((await heapGrowth(serve, 50_000)) < 1e6);
  await container.dispose();
});
