import test from 'ava';
import { Container, token } from 'heddle';
import { current, runInScope } from 'heddle/node';
import { setTimeout as sleep } from 'node:timers/promises';
import { disposable, service } from '../../support/services.js';

const [Id, Key] = [token('Id'), token('Key')];

test("a singleton reaches the running scope's instance, through awaits", async (t) => {
  const container = new Container();
  container.bind(Id).toScopeValue();
  container
    .bind(Key)
    .to(service('Logger', current(Id)))
    .inSingletonScope();
  container.verify();
  const [currentId] = container.get(Key).deps;
  const serve = (id) =>
    runInScope(container, async (scope) => {
      scope.provide(Id, id);
      await sleep(5 - id);
      return runInScope(new Container(), () => [currentId(), container.get(Id)]);
    });
  t.deepEqual(await Promise.all([1, 2, 3].map(serve)), [
    [1, 1],
    [2, 2],
    [3, 3],
  ]);
  t.throws(currentId, { code: 'NO_SCOPE' });
});

test('the scope is disposed when the work fails, and neither failure is lost', async (t) => {
  const trace = [];
  const cause = new Error('work');
  const container = new Container();
  const binding = container.bind(Key).to(disposable(trace, 'Session')).inRequestScope();
  const work = (scope) => (scope.get(Key), Promise.reject(cause));
  await t.throwsAsync(runInScope(container, work), { is: cause });
  t.deepEqual(trace, ['Session']);
  binding.onDeactivation(() => Promise.reject(new Error('closing')));
  t.is((await t.throwsAsync(runInScope(container, work), { message: /closing/ })).cause, cause);
});

test("a singleton's factory cannot take a request's service from the ambient scope", async (t) => {
  const container = new Container();
  container
    .bind(Id)
    .toFactory(() => 1)
    .inRequestScope();
  container
    .bind(Key)
    .toFactory(() => container.get(Id))
    .inSingletonScope();
  await t.throwsAsync(
    runInScope(container, () => container.get(Key)),
    { code: 'CAPTIVE' },
  );
  await t.throwsAsync(
    runInScope(() => {}),
    { code: 'INVALID' },
  );
});

test('an async singleton cannot take from the ambient scope either, but may open its own', async (t) => {
  const container = new Container();
  container
    .bind(Id)
    .toFactory(() => 1)
    .inRequestScope();
  container
    .bind(Key)
    .toAsyncFactory(() => sleep(1).then(() => container.get(Id)))
    .inSingletonScope();
  await t.throwsAsync(
    runInScope(container, () => container.getAsync(Key)),
    { code: 'CAPTIVE' },
  );
  container
    .rebind(Key)
    .toAsyncFactory(() => runInScope(container, () => container.get(Id)))
    .inSingletonScope();
  t.is(await runInScope(container, () => container.getAsync(Key)), 1);
});
