import test from 'ava';
import {
  annotation,
  Container,
  intercept,
  isIntercepted,
  named,
  onlyIf,
  token,
  where,
} from 'heddle';
import { current } from 'heddle/node';
import { passThrough, step, watcher } from '../../support/index.js';
import { containerOf, disposable, service } from '../../support/services.js';

const [Key, User] = [token('Key'), token('User')];
const Roles = annotation('Roles');

class Users {
  list() {}
  remove() {}
}
Roles.put(Users, 'remove', ['admin']);

class Auth {
  static inject = [User];
  name = 'auth';
  constructor(user) {
    this.user = user;
  }
  weave(joinPoint) {
    return (call, next) => (Roles.of(joinPoint).includes(this.user) ? next(call) : 'refused');
  }
}

function guarded() {
  const container = containerOf(Users).intercept(where(Roles, Auth));
  container.bind(User).toScopeValue();
  container.bind(Auth).toSelf().inRequestScope();
  return container;
}

test("a key inside where gives each scope's services that scope's aspect", (t) => {
  const container = guarded();
  const usersFor = (user) => container.createScope().provide(User, user).get(Users);
  const [admin, guest] = [usersFor('admin'), usersFor('guest')];
  t.deepEqual([admin.remove(), guest.remove(), guest.list()], [undefined, 'refused', undefined]);
});

test('only a service that the pointcut selects depends on the key', (t) => {
  const Clock = service('Clock');
  const container = guarded();
  container.bind(Clock).toSelf().inSingletonScope();
  container
    .bind(Key)
    .toFactory(() => ({ now() {} }))
    .inSingletonScope();
  t.deepEqual(container.verify().warnings, []);
  t.deepEqual(
    [Clock, Key].map((key) => isIntercepted(container.get(key))),
    [false, false],
  );

  container.rebind(Users).toSelf().inSingletonScope();
  t.throws(() => container.verify(), { message: /Users would hold Auth/ });
  container
    .rebind(Key)
    .toFactory(() => new Users())
    .inSingletonScope();
  t.throws(() => container.createScope().get(Key), { code: 'CAPTIVE' });
});

test('verify and explain understand keys inside where, and explain shows annotations', (t) => {
  const container = guarded();
  t.deepEqual(container.explain(Users).split('\n'), [
    'Users [transient]',
    '│  · remove(): Auth',
    '│  · remove(): @Roles(["admin"])',
    '└─ Auth [request]',
    '   └─ User: scope value [request]',
  ]);
  container.unbind(Auth);
  t.throws(() => container.verify(), { message: /Users -> Auth/ });
});

test('explain shows any value of an annotation', (t) => {
  const ring = {};
  ring.ring = ring;
  const shown = [Map, /a/, 1n, new Set([1]), ring, 'x'.repeat(300)].map((value) => {
    const Service = service('Service');
    Roles.put(Service, value);
    return containerOf(Service)
      .explain(Service)
      .match(/@Roles\((.*)\)/)[1];
  });
  t.deepEqual(shown, ['"Map"', '"/a/"', '"1"', '[1]', 'an object', `"${'x'.repeat(199)}…`]);
});

test('a key keeps its order and its limits, in where and in onlyIf', (t) => {
  const trace = [];
  const container = containerOf(Users);
  container.bind(Key).toValue(where('*', step(trace, 'keyed', -1)));
  container.intercept(
    step(trace, 'plain'),
    onlyIf(({ args }) => args[0], where('list', Key)),
  );
  const users = container.get(Users);
  [users.list(true), users.list(false), users.remove(true)].length = 0;
  t.deepEqual(trace, ['keyed', 'plain', 'plain', 'plain']);
  t.regex(container.explain(Users), /list\(\): onlyIf\(keyed\) > plain/);
});

test('a selected method that appears after its service was built fails closed', (t) => {
  const container = containerOf(Users).intercept(passThrough, where('purge', Key));
  container.bind(Key).toValue(passThrough);
  const users = container.get(Users);
  users.purge = () => t.fail();
  t.throws(() => users.purge(), { message: /Key selects Users\.purge/ });
});

test('a key outside a container is refused, and one that a built singleton would miss', (t) => {
  for (const aspect of [where('*', Auth), { ...where('*', Key) }]) {
    t.throws(() => intercept(new Users(), [aspect]).list(), { message: /resolve a key/ });
  }
  const container = new Container();
  container.bind(Users).toSelf().inSingletonScope();
  container.get(Users);
  container.intercept(where('other', Auth));
  t.throws(() => container.intercept(where(Roles, Auth)), { message: /built already/ });
});

test("a factory's service is disposed before its aspect, also when that fails or is async", async (t) => {
  const trace = [];
  const Service = disposable(trace, 'Service');
  const aspect = {
    name: 'a',
    weave: () => passThrough,
    [Symbol.dispose]: () => trace.push('aspect'),
  };
  const makers = [
    ['toFactory', () => aspect],
    ['toAsyncFactory', async () => aspect],
    ['toFactory', () => aspect.missing()],
    ['toAsyncFactory', async () => aspect.missing()],
  ];
  for (const [form, make] of makers) {
    const container = new Container().intercept(where('run', Key));
    container.bind(Service).toFactory(() => new Service());
    container.bind(Key)[form](make);
    await container
      .createScope()
      .getAsync(Service)
      .catch(({ code }) => trace.push(code));
    await container.dispose();
  }
  const [fine, failed] = [
    ['Service', 'aspect'],
    ['BUILD_FAILED', 'Service'],
  ];
  t.deepEqual(trace, [fine, fine, failed, failed].flat());
});

test("an aspect's dependency gets the aspects that are aimed at it, and no others", (t) => {
  const trace = [];
  const [Aimed, Unaimed, Group] = ['Aimed', 'Unaimed', 'Group'].map(token);
  const [Db, Clock] = [service('Db'), service('Clock')];
  const container = containerOf(Db, Clock);
  container.bind(Key).toFactory(() => step(trace, 'audit'), [Db]);
  container.bind(Aimed).toFactory(() => step(trace, 'aimed key'), [Clock]);
  container.bind(Unaimed).toFactory(() => step(trace, 'unaimed key'), [Clock]);
  container.bind(Group).toValue(where('Db.*', step(trace, 'group')));
  container.intercept(Key, Unaimed, Group, step(trace, 'unaimed'));
  container.intercept(where('Db.*', step(trace, 'aimed'), Aimed, Key));
  const { warnings } = container.verify();
  container.get(Db).run();
  t.deepEqual(trace, ['group', 'aimed', 'aimed key']);
  t.regex(warnings.join(), /^[^,]*, Key\) selects no method[^(]*$/);
});

test('interceptOptions names a service, and reaches its accessors and nested objects', (t) => {
  class Client {
    chat = { send() {} };
    get size() {
      return 1;
    }
  }
  const names = [];
  const note = (call, next) => (
    names.push(`${call.joinPoint.service}.${call.joinPoint.name}`),
    next(call)
  );
  const container = new Container().intercept(note);
  container
    .bind(Client)
    .toSelf()
    .interceptOptions({ accessors: true })
    .interceptOptions({ label: 'Api' });
  container
    .bind(Key)
    .to(Client)
    .inSingletonScope()
    .interceptOptions({ nested: ['chat'] });
  t.regex(container.explain(Key), /nested methods are known once it is built/);
  t.is(container.get(Client).size, 1);
  container.get(Key).chat.send();
  t.deepEqual(names, ['Api.size', 'Client.chat.send']);
  t.regex(container.explain(Client), /get size: note/);
  t.regex(container.explain(Key), /chat\.send\(\): note/);
});

test("an object's own accessor is reached in place, and a nested method may be expected", (t) => {
  const watch = watcher();
  const container = new Container();
  const make = () => ({
    get size() {
      return 1;
    },
  });
  container.bind(Key).toFactory(make).inPlace().interceptOptions({ accessors: true });
  const expecting = { name: 'a', expects: ['chat.send'], weave: () => undefined };
  container.bind(Users).toSelf().intercept(expecting).interceptOptions({ nested: true });
  container.intercept(watch).verify();
  t.deepEqual([container.get(Key).size, watch.seen], [1, ['size']]);
});

test('malformed interceptOptions are refused', (t) => {
  const misuses = [
    (it) => it.interceptOptions({ mode: 'inPlace' }),
    (it) => it.interceptOptions({ lable: 'x' }),
    (it) => it.interceptOptions({ nested: true }).inPlace(),
    (it) => it.inPlace().interceptOptions({ nested: true }),
  ];
  for (const misuse of misuses) {
    t.throws(() => misuse(new Container().bind(Users).toSelf()), { code: 'INVALID' });
  }
});

test('a key that is bound to no aspect is named, by get and by verify', (t) => {
  const container = containerOf(Users).intercept(where(Roles, Key));
  container.bind(Key).toValue('text');
  const message = /Key is not bound to an aspect[^]*Path: Users/;
  t.throws(() => container.get(Users), { code: 'INVALID', message });
  t.throws(() => container.verify(), { code: 'VERIFY_FAILED', message });
  t.throws(() => intercept(new Users(), [where(Roles(1), passThrough)]).list(), {
    message: /Roles with no value/,
  });
});

test('a join point tells whether its service belongs to one request', (t) => {
  const [Scoped, Single] = [service('Scoped'), service('Single')];
  const Holder = service('Holder', Scoped);
  const others = [
    service('Outer', Holder),
    service('Free', Single),
    service('Later', current(Scoped)),
  ];
  const container = containerOf(Holder, ...others).intercept(
    (call, _next) => call.joinPoint.isPerRequest,
  );
  container.bind(Scoped).toSelf().inRequestScope();
  container.bind(Single).toSelf().inSingletonScope();
  t.deepEqual(
    [Scoped, Single, ...others].map((type) => container.createScope().get(type).run()),
    [true, false, true, false, false],
  );
});

test("a decorator belongs to one request if what it wraps does, whatever the container's default", (t) => {
  for (const defaultScope of ['transient', 'singleton', 'request']) {
    const answers = ['inRequestScope', 'inSingletonScope'].map((lifetime) => {
      const container = new Container({ defaultScope });
      container.bind(Key).to(service('Inner')).named('a')[lifetime]();
      container
        .decorate(Key)
        .with(service('Outer', Key))
        .intercept((call, _next) => call.joinPoint.isPerRequest);
      return container.createScope().get(named(Key, 'a')).run();
    });
    t.deepEqual(answers, [true, false], defaultScope);
  }
});

test('an aspect that is sure to be needed is resolved before its service is made', (t) => {
  const ways = {
    'on the binding': (binding) => binding.intercept(Key),
    'aimed, on the binding': (binding) => binding.intercept(where('other', Key)),
    'container-wide': (_, container) => container.intercept(Key),
    'aimed at its class': (_, container) => container.intercept(where('run', Key)),
  };
  for (const [way, add] of Object.entries(ways)) {
    class Costly {
      constructor() {
        t.fail(way);
      }
      run() {}
    }
    const container = new Container();
    add(container.bind(Costly).toSelf(), container);
    t.throws(() => container.get(Costly), { code: 'NOT_BOUND' }, way);
  }
});

test('a constructor gets only its own arguments beside properties and keys, every time', (t) => {
  const Page = service('Page', User);
  Page.injectProperties = { title: Map };
  const container = new Container();
  container.bind(User).toValue('user');
  container.bind(Map).toValue('title');
  container.bind(Key).toValue((_call, _next) => 'intercepted');
  container.bind(Page).toSelf().injectProperties().intercept(Key);
  const pages = Array.from({ length: 300 }, () => container.get(Page));
  for (const page of [pages[0], pages.at(-1)]) {
    t.deepEqual([page.deps, page.title, page.run()], [['user'], 'title', 'intercepted']);
  }
});

test('an async service whose own aspect depends on it is a cycle, and does not hang', async (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  container
    .bind(Users)
    .toAsyncFactory(async () => new Users())
    .intercept(where('list', Key));
  container.bind(Key).toFactory(() => passThrough, [Users]);
  const { problems } = await t.throwsAsync(container.start(), { code: 'START_FAILED' });
  t.deepEqual(
    problems.map(({ code }) => code),
    ['CYCLE', 'CYCLE'],
  );
});

test("two aspects that are aimed at each other's async dependency are a cycle", async (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  const [Db, Clock, Audit, Timing] = ['Db', 'Clock', 'Audit', 'Timing'].map(token);
  container.bind(Db).toAsyncFactory(async () => ({ query() {} }));
  container.bind(Clock).toAsyncFactory(async () => ({ now() {} }));
  container.bind(Audit).toFactory(() => passThrough, [Db]);
  container.bind(Timing).toFactory(() => passThrough, [Clock]);
  container.intercept(where('now', Audit), where('query', Timing));
  const { path } = await t.throwsAsync(container.getAsync(Db), { code: 'CYCLE' });
  t.deepEqual(path, ['Db', 'Timing', 'Clock', 'Audit', 'Db']);
});

test("an aspect's dependency gets a where that a factory makes from other services", (t) => {
  const trace = [];
  const [Db, Schemas] = [service('Db'), service('Schemas')];
  class Audit {
    static inject = [Db];
    name = 'audit';
    weave = () => () => t.fail();
  }
  const container = containerOf(Db, Schemas, Audit).intercept(Audit, Key);
  container.bind(Key).toFactory(() => where('Db.*', step(trace, 'validation')), [Schemas]);
  container.verify();
  container.get(Db).run();
  t.deepEqual(trace, ['validation']);
});

test('a key that is added while a service is being built applies from the next one on', async (t) => {
  const Service = service('Service', User);
  const container = containerOf(Service);
  container.bind(User).toAsyncFactory(async () => 'user');
  container.bind(Key).toValue((_call, _next) => 'intercepted');
  const earlier = container.getAsync(Service);
  const later = container.intercept(Key).getAsync(Service);
  t.deepEqual([(await earlier).run(), (await later).run()], ['Service', 'intercepted']);
});

test('a transient aspect is new for each service, also beside one that is shared', (t) => {
  let serial = 0;
  const container = containerOf(Users).intercept(User, Key);
  container.bind(User).toValue(passThrough);
  container.bind(Key).toFactory(() =>
    (
      (mine) => () =>
        mine
    )(++serial),
  );
  t.deepEqual([container.get(Users).list(), container.get(Users).list()], [1, 2]);
});

test('a key that only an instance can tell the need for is resolved beside one that is certain', (t) => {
  const trace = [];
  class Job {
    run = () => {};
  }
  const container = containerOf(Job).intercept(User, where('run', Key), where('other', Auth));
  container.bind(User).toFactory(() => (trace.push('built'), step(trace, 'certain')));
  container.bind(Key).toValue(step(trace, 'by field'));
  container.get(Job).run();
  t.deepEqual(trace, ['built', 'certain', 'by field']);
  t.deepEqual(container.explain(Job).match(/(?<=─ ).*?(?=:)/g), ['User', 'when Key']);
});

test('a primitive, or a service that is passed on, needs no aimed key', (t) => {
  const container = new Container().intercept(where('*', Auth));
  container.bind(Number).toFactory(() => 1);
  container.bind(User).toValue(new Users());
  container.bind(Key).toFactory((users) => users, [User]);
  t.deepEqual([container.get(Number), isIntercepted(container.get(Key))], [1, false]);
});

test("an aspect's dependency goes without an unaimed key that is not safe to resolve for it", async (t) => {
  const aimed = where('Db.*', () => 'aimed');
  const Db = service('Db');
  const bindings = [
    [(it) => it.toFactory(() => aimed), 'aimed'],
    [(it) => it.toFactory(() => aimed, [User]), 'aimed'],
    [(it) => it.toFactory(() => aimed).inRequestScope(), 'Db'],
    [(it) => it.toAsyncFactory(async () => aimed), 'Db'],
    [(it) => it.toFactory(() => aimed, [Map]), 'Db'],
    [(it) => it.toFactory(() => aimed, [Set]), 'Db'],
  ];
  for (const [bind, expected] of bindings) {
    const Audit = token('Audit');
    const container = containerOf(Db).intercept(Audit, Key);
    container.bind(Audit).toFactory(() => passThrough, [Db]);
    container.bind(User).toValue('user');
    container.bind(Map).toValue({}).intercept(Audit);
    container.bind(Set).to(service('Made'));
    bind(container.bind(Key));
    t.is((await container.getAsync(Db)).run(), expected, String(bind));
  }
});

test('an aspect is never wrapped in another, even one that is aimed at everything', (t) => {
  const container = containerOf(Users).intercept(Key, where('*', passThrough));
  container.bind(Key).toFactory(() => step([], 'keyed'));
  t.deepEqual(
    [Key, Users].map((key) => isIntercepted(container.get(key))),
    [false, true],
  );
});

test('no service belongs to one request where nothing is request-scoped, or outside a container', (t) => {
  const tell = (call, _next) => call.joinPoint.isPerRequest;
  t.false(containerOf(Users).intercept(tell).get(Users).list());
  t.false(intercept(new Users(), [tell]).list());
});
