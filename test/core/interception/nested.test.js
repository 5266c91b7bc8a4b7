import test from 'ava';
import { intercept, isIntercepted, marker, unwrap, where } from 'heddle';
import { runInNewContext } from 'node:vm';
import { passThrough, watcher } from '../../support/index.js';

class Completions {
  #client;
  constructor(client) {
    this.#client = this.client = client;
  }
  create(text) {
    return `${this.#client.model}: ${text}`;
  }
  tune() {
    return this;
  }
}

class Client {
  model = 'small';
  chat = { completions: new Completions(this) };
  #files = { list: () => 'files' };
  get files() {
    return this.#files;
  }
  close() {}
}

function watched(target, nested = true, options = {}) {
  const watch = watcher();
  return [intercept(target, [watch], { nested, ...options }), watch.seen];
}

test("a nested method's name is its path, through fields and getters", (t) => {
  const [client, seen] = watched(new Client());
  t.is(client.chat.completions.tune().create('hi'), 'small: hi');
  t.is(client.files.list(), 'files');
  client.close();
  t.deepEqual(seen, ['chat.completions.tune', 'chat.completions.create', 'files.list', 'close']);
});

test('without the option, members come back as they are', (t) => {
  const [client, seen] = watched(new Client(), false);
  client.chat.completions.create('hi');
  t.is(client.chat, unwrap(client).chat);
  t.deepEqual(seen, []);
});

test('a nested call belongs to the service, and its target is the nested object', (t) => {
  const target = new Client();
  const call = intercept(target, [(seen, _next) => seen], { nested: true }).files.list();
  t.deepEqual([call.joinPoint.service, call.joinPoint.type], ['Client', Client]);
  t.is(call.target, target.files);
});

test('a member read twice is the same, a cycle ends, and a replaced member is followed', (t) => {
  const [client, seen] = watched(new Client());
  const { chat } = client;
  t.is(client.chat, chat);
  t.is(chat.completions.client, client);
  client.chat = { send() {} };
  client.chat.send();
  client.chat = chat;
  t.false(isIntercepted(unwrap(client).chat));
  client.chat.completions.create('hi');
  t.deepEqual(seen, ['chat.send', 'chat.completions.create']);
});

test('data comes back as itself, from any realm', (t) => {
  const ring = { name: 'ring' };
  ring.self = { ring };
  let deep = {};
  for (let level = 0; level < 50_000; level++) deep = { deep };
  const data = {
    list: [{ run() {} }],
    map: new Map(),
    bytes: Buffer.alloc(1),
    date: new Date(),
    url: new URL('https://example.test'),
    error: new Error('x'),
    promise: Promise.resolve(),
    signal: AbortSignal.abort(),
    options: { retry: { times: 3, on: [500], since: new Date(), Class: Client }, none: null },
    record: new (class Point {
      x = 1;
    })(),
    foreign: runInNewContext('({ set: new Set(), plain: {} })'),
    Class: Client,
    ring,
    deep,
  };
  const [service] = watched(data);
  t.deepEqual(
    Object.keys(data).filter((name) => service[name] !== data[name]),
    [],
  );
  t.is(Reflect.get(service, '__proto__'), Object.prototype);
});

test('nothing is read before it is asked for', (t) => {
  let reads = 0;
  const [service, seen] = watched({
    api: {
      get users() {
        reads++;
        return { find() {} };
      },
    },
  });
  const { api } = service;
  t.is(reads, 0);
  api.users.find();
  t.deepEqual([reads, seen], [1, ['api.users.find']]);
});

test('a list of paths wraps only those, also members that a Proxy makes up', (t) => {
  const madeUp = new Proxy({}, { get: () => () => 'made up' });
  const target = Object.assign(new Client(), { madeUp, chatter: { run() {} } });
  target.chat.other = { run() {} };
  target.chat.completions.tools = { run() {} };
  const [client, seen] = watched(target, ['chat.completions', 'madeUp']);
  for (const part of [client.chat.other, client.chatter, client.chat.completions.tools]) part.run();
  client.files.list();
  client.madeUp.find();
  t.deepEqual(seen, ['chat.completions.tools.run', 'madeUp.find']);
});

test('a function that has methods is both a method and a nested object', (t) => {
  const target = {
    send: Object.assign(
      function send() {
        return this;
      },
      { later() {} },
    ),
  };
  const [service, seen] = watched(target);
  t.is(service.send(), service);
  service.send.later();
  t.deepEqual(seen, ['send', 'send.later']);
});

test('a frozen service and accessors work when nested', (t) => {
  const stats = {
    get total() {
      return 3;
    },
  };
  const [service, seen] = watched(Object.freeze({ stats }), true, { accessors: true });
  t.true(Object.isFrozen(service));
  t.is(service.stats.total, 3);
  t.deepEqual(seen, ['stats.total']);
});

test('pointcuts know the dotted names, the nested class and the service', (t) => {
  const [OnMethod, OnService] = [marker('OnMethod'), marker('OnService')];
  const { prototype } = Completions;
  OnMethod(prototype, 'create', Object.getOwnPropertyDescriptor(prototype, 'create'));
  OnService(Client);
  const selected = (pointcut) => {
    const watch = watcher();
    const client = intercept(new Client(), [where(pointcut, watch)], { nested: true });
    client.chat.completions.create('hi');
    client.files.list();
    return watch.seen.map((name) => name.split('.').pop()).join();
  };
  const chatOnly = ['chat.*', '*.create', 'Client.chat.completions.create', Completions, OnMethod];
  for (const pointcut of chatOnly) t.is(selected(pointcut), 'create');
  for (const pointcut of ['Client.*', Client, OnService]) t.is(selected(pointcut), 'create,list');
  for (const pointcut of ['create', 'Other.chat.*']) t.is(selected(pointcut), '');
});

test('an aspect may expect a nested method, but only under nested', (t) => {
  const expecting = (name, nested) => () =>
    intercept(new Client(), [{ name: 'a', expects: [name], weave: () => passThrough }], { nested });
  t.notThrows(expecting('chat.completions.create', true));
  t.throws(expecting('chat.completions.crate', true), { message: /crate/ });
  t.throws(expecting('model.create', true), { code: 'INVALID' });
  t.throws(expecting('chat.completions.create', false), { code: 'INVALID' });
});

test('a misspelt or malformed nested option is refused', (t) => {
  t.throws(() => watched(new Client(), ['caht.completions']), {
    code: 'INVALID',
    message: /Client has no member caht/,
  });
  t.throws(() => watched({ chat: { send: {} } }, ['chat.sned']), { message: /member chat\.sned/ });
  for (const nested of ['chat', [1], ['chat.'], 1]) {
    t.throws(() => watched(new Client(), nested), { message: /option nested/ });
  }
  t.throws(() => watched(new Client(), true, { mode: 'inPlace' }), {
    message: /needs mode: 'proxy'/,
  });
});

test('every built-in that holds data comes back as itself', (t) => {
  const data = [
    new Set(),
    new WeakMap(),
    new WeakSet(),
    new WeakRef(Client),
    new ArrayBuffer(1),
    new SharedArrayBuffer(1),
    /a/,
    Object('text'),
    Object(1),
    Object(true),
    new URLSearchParams(),
    new Blob([]),
    ...['Headers', 'FormData', 'File', 'KeyObject', 'Temporal.Instant'].map(tagged),
  ];
  for (const value of data) t.is(watched({ value })[0].value, value);
});

test("a service whose tag only resembles a built-in's is still nested", (t) => {
  for (const tag of ['SiteMap', 'Mapper', 'BufferPool', 'MyURL']) {
    t.true(isIntercepted(watched({ value: tagged(tag) })[0].value), tag);
  }
});

function tagged(tag) {
  return { [Symbol.toStringTag]: tag, run() {} };
}

test('a class, a prototype, a symbol member and the data of a listed path are not nested', (t) => {
  const symbol = Symbol('part');
  const parts = { prototype: { run() {} }, [symbol]: { run() {} } };
  const target = {
    ...parts,
    holder: { prototype: { run() {} } },
    types: {
      Type: class {
        static run() {}
      },
    },
  };
  const [service] = watched(target);
  for (const key of Reflect.ownKeys(target)) t.is(service[key], target[key]);
  t.is(watched({ Client }, ['Client'])[0].Client, Client);
  t.false(isIntercepted(watched({ api: { limits: { most: 1 } } }, ['api'])[0].api.limits));
  t.false(isIntercepted(Reflect.get(watched(new Client())[0], '__proto__')));
});

test('a listed path may pass through a getter, or name a member that is not set yet', (t) => {
  const [client, seen] = watched(Object.assign(new Client(), { later: undefined }), [
    'files.list',
    'later',
  ]);
  client.later = { run() {} };
  client.later.run();
  client.files.list();
  t.deepEqual(seen, ['later.run', 'files.list']);
});

test('a member that is replaced by one of another class is selected by its new class', (t) => {
  const watch = watcher();
  const service = intercept({ part: { tune() {} } }, [where(Completions, watch)], { nested: true });
  service.part.tune();
  service.part = new Completions();
  service.part.tune();
  t.deepEqual(watch.seen, ['part.tune']);
});

test('a nested member is woven once, however often its object is replaced', (t) => {
  let weaves = 0;
  const service = intercept({}, [{ name: 'count', weave: () => void weaves++ }], { nested: true });
  for (let round = 0; round < 3; round++) {
    service.part = new Completions();
    service.part.tune();
  }
  t.is(weaves, 1);
});
