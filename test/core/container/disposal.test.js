import test from 'ava';
import { Container, factory, keyed, lazy, token } from 'heddle';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { collectGarbage, watcher } from '../../support/index.js';
import { containerOf, disposable, service } from '../../support/services.js';

const Key = token('Key');

test('the hook runs first, then asyncDispose rather than dispose, and only once', async (t) => {
  const trace = [];
  const Both = disposable(trace, 'sync');
  Both.prototype[Symbol.asyncDispose] = async () => trace.push(await nextTurn('async'));
  const container = new Container();
  container
    .bind(Both)
    .toSelf()
    .inSingletonScope()
    .onDeactivation(async () => trace.push(await nextTurn('hook')));
  container
    .bind(Key)
    .toFactory((it) => it, [Both])
    .inSingletonScope();
  container.get(Key);
  void container.dispose();
  await container[Symbol.asyncDispose]();
  t.deepEqual(trace, ['hook', 'async']);
});

test('a scope owns what it built; the container owns singletons, what they hold, and open scopes', async (t) => {
  const trace = [];
  const [Held, Loose] = [disposable(trace, 'Held'), disposable(trace, 'Loose')];
  const Shared = disposable(trace, 'Shared', Held);
  const Session = disposable(trace, 'Session', Shared, Loose, Key);
  const container = containerOf(Held, Loose);
  container.bind(Shared).toSelf().inSingletonScope();
  container.bind(Session).toSelf().inRequestScope();
  container.bind(Key).toValue(new (disposable(trace, 'Value'))());
  const scope = container.createScope();
  scope.get(Session);
  await scope.dispose();
  t.deepEqual(trace.splice(0), ['Session', 'Loose']);
  container.createScope().get(Session);
  container.get(Loose);
  await container.dispose();
  t.deepEqual(trace, ['Session', 'Loose', 'Shared', 'Held']);
});

test('a connection that was opened lazily closes after the repository that uses it', async (t) => {
  const trace = [];
  const Connection = disposable(trace, 'Connection');
  const Repository = service('Repository', lazy(Connection), factory(Connection));
  Repository.prototype[Symbol.dispose] = function () {
    trace.push(`flush to ${this.deps[1]().run()}`);
  };
  const container = new Container();
  for (const type of [Connection, Repository]) container.bind(type).toSelf().inSingletonScope();
  container.get(Repository).deps[0]();
  await container.dispose();
  t.deepEqual(trace, ['flush to Connection', 'Connection']);
});

test('disposal goes on past failures, and reports them all to the first caller', async (t) => {
  const trace = [];
  const errors = [new Error('one'), new Error('two')];
  const container = new Container();
  container.bind(Key).to(disposable(trace, 'Fine')).inSingletonScope();
  container
    .bind(Key)
    .toFactory(() => ({}))
    .inSingletonScope()
    .onDeactivation(() => Promise.reject(errors[0]));
  container
    .bind(Key)
    .toFactory(() => ({
      [Symbol.dispose]() {
        throw errors[1];
      },
    }))
    .inRequestScope();
  container.createScope().getAll(Key);
  const error = await t.throwsAsync(container.dispose(), {
    code: 'DISPOSE_FAILED',
    message: /two[^]*one/,
  });
  t.deepEqual(
    error.problems.map(({ cause }) => cause),
    errors.toReversed(),
  );
  t.deepEqual(trace, ['Fine']);
  await t.notThrowsAsync(container.dispose());
});

test('use after dispose is an error', async (t) => {
  const container = new Container();
  container.bind(Key).toValue(1);
  const [scope, open] = [container.createScope(), container.createScope()];
  const [fromScope, fromRoot] = [scope.get(factory(Key)), container.get(factory(Key))];
  for (let round = 0; round < 3; round++) container.get(Key);
  await scope.dispose();
  for (const use of [() => scope.get(Key), fromScope]) {
    t.throws(use, { code: 'DISPOSED', message: /scope/ });
  }
  await container.dispose();
  const uses = [
    () => container.get(Key),
    () => open.get(Key),
    fromRoot,
    () => container.bind(Key),
    () => container.createScope(),
    () => container.fork(),
  ];
  for (const use of uses) t.throws(use, { code: 'DISPOSED' });
  await t.throwsAsync(container.getAsync(Key), { code: 'DISPOSED' });
});

test('a container that is bound in itself does not wait for itself', async (t) => {
  const container = new Container();
  container
    .bind(Key)
    .toFactory(() => container)
    .inSingletonScope();
  container.get(Key);
  await t.notThrowsAsync(container.dispose());
});

test("the container keeps no hold on what a caller, or a singleton's factory, took", async (t) => {
  const Loose = disposable([], 'Loose');
  const container = containerOf(Loose);
  container
    .bind(Key)
    .to(service('Maker', factory(Loose)))
    .inSingletonScope();
  const references = [new WeakRef(container.get(Loose)), new WeakRef(container.get(Key).deps[0]())];
  await collectGarbage();
  t.deepEqual(
    references.map((reference) => reference.deref()),
    [undefined, undefined],
  );
  await container.dispose();
});

test('a factory that only picks a singleton or a value neither owns nor wraps it', async (t) => {
  const [trace, watch] = [[], watcher()];
  const Picked = token('Picked');
  const container = new Container().intercept(watch);
  container.bind(Key).to(disposable(trace, 'Shared')).named('shared').inSingletonScope();
  container.bind(Key).toValue(new (disposable(trace, 'Value'))()).named('value');
  for (const name of ['shared', 'value']) {
    container.bind(Picked).toFactory((map) => map.get(name), [keyed(Key)]);
  }
  const scope = container.createScope();
  for (const picked of scope.getAll(Picked)) picked.run();
  await scope.dispose();
  t.deepEqual([trace, watch.seen], [[], ['run']]);
});

test('what came as an argument, or from a binding since replaced, closes after its user', async (t) => {
  const trace = [];
  const [Pool, Connection] = [disposable(trace, 'Pool'), disposable(trace, 'Connection')];
  const Repository = disposable(trace, 'Repository', Key);
  const App = disposable(trace, 'App', factory(Repository, Key), lazy(Pool));
  const container = containerOf(App, Repository, Connection, Pool);
  const scope = container.createScope();
  const [makeRepository, pool] = scope.get(App).deps;
  makeRepository(scope.get(Connection));
  pool();
  container.unbind(Pool);
  await scope.dispose();
  t.deepEqual(trace, ['App', 'Pool', 'Repository', 'Connection']);
});

test('a failed build lets go of its parts at once, also those it took lazily', async (t) => {
  const trace = [];
  const Socket = disposable(trace, 'Socket');
  const container = containerOf(Socket);
  container
    .bind(Key)
    .toAsyncFactory(() => Promise.reject(new Error('down')), [Socket])
    .inSingletonScope();
  await t.throwsAsync(container.getAsync(Key));
  container.rebind(Key).toFactory((socket) => socket().missing(), [lazy(Socket)]);
  t.throws(() => container.get(Key));
  await nextTurn();
  t.deepEqual(trace, ['Socket', 'Socket']);
});
