import test from 'ava';
import { Container, token, where } from 'heddle';
import { cache, logging } from 'heddle/aspects';
import { current, runInScope } from 'heddle/node';

const Tenant = token('Tenant');
const asTenant = (container, name, work) =>
  runInScope(container, (scope) => work(scope.provide(Tenant, name)));

test.serial('a fallback that was loaded before any scope ran is served to no tenant', async (t) => {
  const container = new Container().intercept(cache({ onError() {} }));
  class Plans {
    async find() {
      try {
        return container.get(Tenant);
      } catch {
        return 'fallback';
      }
    }
  }
  container.bind(Tenant).toScopeValue();
  container.bind(Plans).toSelf().inSingletonScope();
  const find = () => container.get(Plans).find();
  t.deepEqual([await find(), await asTenant(container, 'north', find)], ['fallback', 'north']);
});

test("a request's id in the log of an inner call does not keep a result out of the cache", async (t) => {
  const logged = [];
  class Rows {
    async read() {}
  }
  class Plans {
    static inject = [Rows];
    constructor(rows) {
      this.rows = rows;
    }
    async find() {
      return [await this.rows.read()];
    }
  }
  const container = new Container({ defaultScope: 'singleton' });
  const tenant = container.get(current(Tenant));
  const logger = { log: (entry) => logged.push(entry.tenant) };
  container.intercept(where(Rows, logging({ logger, context: () => ({ tenant: tenant() }) })));
  container.bind(Tenant).toScopeValue();
  container.bind(Rows).toSelf();
  container.bind(Plans).toSelf().intercept(cache());
  for (const name of ['north', 'south']) {
    await asTenant(container, name, (scope) => scope.get(Plans).find());
  }
  t.deepEqual(logged, ['north', 'north']);
});

test('with a store, the first requests of two processes share nothing unless shared says so', async (t) => {
  class Plans {
    static inject = [Tenant];
    constructor(tenant) {
      this.tenant = tenant;
    }
    async find() {
      return this.tenant;
    }
  }
  const reasons = [];
  const onError = ({ cause }) => reasons.push(cause?.message);
  const answersUnder = async (options) => {
    const answers = [];
    for (const name of ['north', 'south']) {
      const container = new Container();
      container.bind(Tenant).toScopeValue();
      container
        .bind(Plans)
        .toSelf()
        .intercept(cache({ ...options, onError }));
      answers.push(await asTenant(container, name, (scope) => scope.get(Plans).find()));
    }
    return answers;
  };
  t.deepEqual(await answersUnder({ store: new Map() }), ['north', 'south']);
  t.regex(reasons[0], /one request's instance of Plans.*namespace/);
  t.deepEqual(await answersUnder({ store: new Map(), shared: true }), ['north', 'north']);
});
