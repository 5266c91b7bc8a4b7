import test from 'ava';
import { Container, token } from 'heddle';
import { deferred } from '../../support/index.js';
import { disposable, service } from '../../support/services.js';

const [Key, Other] = [token('Key'), token('Other')];

test('defaultScope is for classes and factories that name no scope, in a fork too', (t) => {
  const [Shared, Fresh] = [service('Shared'), service('Fresh')];
  const container = new Container({ defaultScope: 'singleton' });
  container.bind(Shared).toSelf();
  container.bind(Fresh).toSelf().inTransientScope();
  container.bind(Key).toFactory(() => ({}));
  container.bind(Other).toAlias(Fresh);
  for (const each of [container, container.fork()]) {
    const areShared = [Shared, Fresh, Key, Other].map((key) => each.get(key) === each.get(key));
    t.deepEqual(areShared, [true, false, true, false]);
  }
});

test('under a default of request, a singleton is still kept from holding one', (t) => {
  const Session = service('Session');
  const container = new Container({ defaultScope: 'request' });
  container.bind(Session).toSelf();
  container.bind(Key).to(service('Holder', Session)).inSingletonScope();
  const scope = container.createScope();
  t.is(scope.get(Session), scope.get(Session));
  t.throws(() => container.verify(), { message: /would hold Session/ });
});

test('a malformed option of the container is refused', (t) => {
  for (const options of [null, 'singleton', { defaultScop: 'singleton' }, new Container()]) {
    t.throws(() => new Container(options), { code: 'INVALID', message: /defaultScope/ });
  }
  t.notThrows(() => new Container({ defaultScope: undefined }));
});

test('start builds every singleton, async ones concurrently, and nothing else', async (t) => {
  const [trace, gate] = [[], deferred()];
  const note = (name) => () => (trace.push(name), gate.promise);
  const container = new Container();
  container.bind(Key).toAsyncFactory(note('first')).inSingletonScope();
  container.bind(Key).toAsyncFactory(note('named')).inSingletonScope().named('a');
  container.bind(Other).toFactory(note('transient'));
  container.bind(Other).toFactory(note('request')).inRequestScope();
  container.bind(Other).toFactory(note('conditional')).inSingletonScope().whenInjectedInto(Map);
  for (const predicate of [() => false, ({ parent }) => parent.type === Map]) {
    container.bind(Other).toFactory(note('refused')).inSingletonScope().when(predicate);
  }
  container.decorate(Key).with(service('Wrapper', Key));
  const starting = container.start();
  t.deepEqual(trace, ['first', 'named', 'conditional']);
  gate.resolve('ready');
  await starting;
  await container.start();
  t.deepEqual([container.get(Key).deps, trace.length], [['ready'], 3]);
});

test('start reports every singleton that failed, and keeps those that did not', async (t) => {
  const trace = [];
  const cause = new Error('down');
  const Fine = disposable(trace, 'Fine');
  const container = new Container({ defaultScope: 'singleton' });
  container.bind(Key).toAsyncFactory(() => Promise.reject(cause));
  container.bind(Other).to(service('Needy', token('Missing')));
  container.bind(Fine).toSelf();
  container.bind(Map).to(service('Waiting', Key));
  const error = await t.throwsAsync(container.start(), { code: 'START_FAILED' });
  t.deepEqual(
    error.problems.map(({ code, path }) => `${code} ${path.join('>')}`),
    ['BUILD_FAILED Key', 'NOT_BOUND Other>Missing', 'BUILD_FAILED Map'],
  );
  t.is(error.cause.errors[0], cause);
  await container.dispose();
  t.deepEqual(trace, ['Fine']);
  await t.throwsAsync(container.start(), { code: 'DISPOSED' });
});

test('start builds the decorator on an alias of a singleton, unless a predicate refuses it', async (t) => {
  for (const isAccepted of [true, false]) {
    let count = 0;
    class Outer {
      static inject = [Other];
      position = ++count;
    }
    const container = new Container({ defaultScope: 'singleton' });
    container.bind(Key).to(service('Inner'));
    container.bind(Other).toAlias(Key);
    container
      .decorate(Other)
      .with(Outer)
      .when(() => isAccepted);
    await container.start();
    t.is(count, Number(isAccepted));
  }
});

test('start reports a service that throws when it is looked at', async (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  const refuse = () => {
    throw new Error('strict');
  };
  container.bind(Key).toFactory(() => new Proxy({}, { get: refuse }));
  await t.throwsAsync(container.start(), { code: 'START_FAILED', message: /Key failed: strict/ });
});

test('start goes in order of registration across keys, and names what a waiting singleton needed', async (t) => {
  const trace = [];
  const container = new Container({ defaultScope: 'singleton' });
  [Key, Other, Key].forEach((key, at) =>
    container
      .bind(key)
      .toFactory(() => trace.push(at))
      .named(`${at}`),
  );
  container
    .bind(Set)
    .toAlias(Key)
    .when(() => t.fail('asked'));
  container.bind(Number).toAsyncFactory(() => Promise.reject(new Error('down')));
  container.bind(Map).to(service('Waiting', Number));
  const { problems } = await t.throwsAsync(container.start());
  t.deepEqual(trace, [0, 1, 2]);
  t.is(problems[1].message, 'Map needs Number, which failed.');
  t.is(problems[1].cause, problems[0].cause);
});

test('a start that is cut short by dispose says so', async (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  container.bind(Key).toAsyncFactory(async () => 1);
  const starting = t.throwsAsync(container.start(), { message: /This container is disposed/ });
  await container.dispose();
  const { cause, problems } = await starting;
  t.deepEqual(cause.errors, problems);
});
