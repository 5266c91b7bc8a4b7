import test from 'ava';
import { all, Container, token } from 'heddle';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { deferred } from '../../support/index.js';
import { containerOf, disposable, service } from '../../support/services.js';

const Key = token('Key');

test('concurrent calls share one construction, and get works once it is built', async (t) => {
  const [A, B] = [service('A', Key), service('B', all(Key))];
  const container = containerOf(A, B);
  let builds = 0;
  container
    .bind(Key)
    .toAsyncFactory(async () => ++builds)
    .inSingletonScope();
  t.throws(() => container.get(A), {
    code: 'ASYNC',
    message: /Key is built asynchronously[^]*getAsync/,
  });
  const both = Promise.all([container.getAsync(A), container.getAsync(B)]);
  t.throws(() => container.get(A), { code: 'ASYNC' });
  t.deepEqual(
    (await both).map(({ deps }) => deps[0]),
    [1, [1]],
  );
  t.deepEqual(container.get(A).deps, [1]);
});

test('a failed construction is not cached', async (t) => {
  const cause = new Error('down');
  const answers = [() => Promise.reject(cause), async () => 'up'];
  const container = new Container();
  container
    .bind(Key)
    .toAsyncFactory(() => answers.shift()())
    .inSingletonScope();
  t.is((await t.throwsAsync(container.getAsync(Key), { code: 'BUILD_FAILED' })).cause, cause);
  t.is(await container.getAsync(Key), 'up');
});

test('a thenable or a promise that is a dependency is injected, not awaited', async (t) => {
  const [Builder, Later] = [token('Builder'), token('Later')];
  const builder = { then: () => t.fail('awaited') };
  const Holder = service('Holder', Builder, Later, Key);
  const container = containerOf(Holder);
  container.bind(Key).toAsyncFactory(async () => 1);
  container.bind(Builder).toFactory(() => builder, [Key]);
  container.bind(Later).toValue(Promise.resolve());
  const { deps } = await container.getAsync(Holder);
  t.is(deps[0], builder);
  t.true(deps[1] instanceof Promise);
});

test('getAsync waits for an async activation hook, and get refuses it', async (t) => {
  const container = new Container();
  container
    .bind(Key)
    .toFactory(() => ({}))
    .onActivation(async (it) => (it.isReady = await nextTurn(true)));
  t.deepEqual(await container.getAsync(Key), { isReady: true });
  t.throws(() => container.get(Key), { code: 'ASYNC' });
});

test('a sibling that is still being built when another fails is disposed too', async (t) => {
  const trace = [];
  const Top = service('Top', Key, token('Missing'));
  const container = containerOf(Top);
  container.bind(Key).toAsyncFactory(() => nextTurn(new (disposable(trace, 'Slow'))()));
  await t.throwsAsync(container.getAsync(Top), { code: 'NOT_BOUND' });
  await container.dispose();
  t.deepEqual(trace, ['Slow']);
});

test('what finishes during dispose is disposed, and is not handed out', async (t) => {
  const trace = [];
  const gate = deferred();
  const container = new Container();
  container
    .bind(Key)
    .toAsyncFactory(() => gate.promise)
    .inSingletonScope();
  const getting = t.throwsAsync(container.getAsync(Key), { code: 'DISPOSED' });
  const disposing = container.dispose();
  gate.resolve(new (disposable(trace, 'Late'))());
  await Promise.all([getting, disposing]);
  t.deepEqual(trace, ['Late']);
});

test('an activation that get refuses is still closed, or never started', async (t) => {
  const trace = [];
  const open = () => nextTurn(trace.push('open'));
  for (const hook of [open, async () => open()]) {
    const container = new Container();
    container
      .bind(Key)
      .toFactory(() => ({}))
      .inSingletonScope()
      .onActivation(hook)
      .onDeactivation(() => trace.push('close'));
    t.throws(() => container.get(Key), { code: 'ASYNC' });
    await container.dispose();
  }
  t.deepEqual(trace, ['open', 'close']);
});

test('hooks wait for each other, and one that rejects fails the build', async (t) => {
  const trace = [];
  const container = new Container();
  const binding = container
    .bind(Key)
    .toFactory(() => ({}))
    .onActivation(async () => trace.push(await nextTurn('slow')))
    .onActivation(() => trace.push('quick'));
  t.throws(() => container.get(Key), { code: 'ASYNC' });
  await container.getAsync(Key);
  t.deepEqual(trace, ['slow', 'quick']);
  binding.onActivation(() => Promise.reject(new Error('down')));
  await t.throwsAsync(container.getAsync(Key), { code: 'BUILD_FAILED', message: /down/ });
});

test('get does not start an async factory, and nothing is made once its scope is disposed', async (t) => {
  const gate = deferred();
  const container = new Container();
  container.bind(Key).toAsyncFactory(() => t.fail('started'));
  t.throws(() => container.get(Key), { code: 'ASYNC' });

  container.rebind(Key).toAsyncFactory(() => gate.promise);
  container.bind(Map).toFactory(() => t.fail('made'), [Key]);
  const scope = container.createScope();
  const getting = t.throwsAsync(scope.getAsync(Map), { code: 'DISPOSED' });
  const disposing = scope.dispose();
  gate.resolve();
  await Promise.all([getting, disposing]);
});

test('a failure after an await keeps its own path, whatever was resolved meanwhile', async (t) => {
  const [Top, Other] = [service('Top', Map), service('Other', Set)];
  const container = containerOf(Top, Other);
  container.bind(Key).toAsyncFactory(() => nextTurn());
  container.bind(Map).toFactory(() => JSON.parse('{'), [Key]);
  container.bind(Set).toFactory(() => 1);
  const failing = t.throwsAsync(container.getAsync(Top));
  container.get(Other);
  t.deepEqual((await failing).path, ['Top', 'Map']);
});

test("what getAsync hands to its caller is the caller's, and what it fails to is disposed", async (t) => {
  const trace = [];
  const Part = disposable(trace, 'Part');
  const container = containerOf(Part);
  container.bind(Key).toAsyncFactory(() => Promise.reject(new Error('down')), [Part]);
  await container.getAsync(Part);
  await t.throwsAsync(container.getAsync(Key));
  await container.dispose();
  t.deepEqual(trace, ['Part']);
});
