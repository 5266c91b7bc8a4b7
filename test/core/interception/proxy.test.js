import 'reflect-metadata';
import test from 'ava';
import { Container, intercept, isIntercepted, unwrap, where } from 'heddle';
import { EventEmitter, once } from 'node:events';
import * as path from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { collectGarbage, passThrough, watcher } from '../../support/index.js';

class Counter {
  #count = 0;
  static #made = 0;
  visible = 1;
  arrow = () => this.#count;

  static make() {
    return Object.assign(new this(), { serial: ++this.#made });
  }
  get count() {
    return this.#count;
  }
  set count(value) {
    this.#count = value;
  }
  add(amount) {
    this.#count += amount;
    return this;
  }
  async addTwice(amount) {
    return this.add(amount).add(amount);
  }
  whoAmI() {
    return [this];
  }
  *[Symbol.iterator]() {
    yield this.#count;
  }
}

function watched(target, options) {
  const watch = watcher();
  return [intercept(target, [watch], options), watch.seen];
}

test('#private members work, and calls to siblings are not intercepted', async (t) => {
  const [counter, seen] = watched(new Counter());
  counter.count = 1;
  t.is(counter.add(1), counter);
  t.is(await counter.addTwice(1), counter);
  t.deepEqual([counter.count, counter.arrow(), ...counter], [4, 4, 4]);
  t.deepEqual(seen, ['add', 'addTwice', 'arrow']);
});

test('a method that no aspect selects still runs on the target', (t) => {
  t.is(intercept(new Counter(), [where('other', passThrough)]).add(2).count, 2);
});

test('built-ins with internal slots work', (t) => {
  const [map] = watched(new Map());
  t.is(map.set('a', 1), map);
  t.deepEqual([map.has('a'), map.size, ...map], [true, 1, ['a', 1]]);
  t.is(JSON.stringify(watched(new Date(0))[0]), '"1970-01-01T00:00:00.000Z"');
  t.is('banana'.replace(watched(/a/g)[0], 'o'), 'bonono');
  t.deepEqual([...watched(new Uint8Array([2, 1]))[0].sort()], [1, 2]);
  t.is(`${watched(new URL('https://example.test/a'))[0]}`, 'https://example.test/a');
});

test('an array stays an array, frozen or not', (t) => {
  const [list, seen] = watched([3, 1]);
  list.push(2);
  t.true(Array.isArray(list));
  t.deepEqual([0].concat(Object.freeze(list)), [0, 3, 1, 2]);
  t.true(Object.isFrozen(list));
  t.deepEqual(seen, ['push']);
});

test('frozen, sealed and fixed methods are intercepted, before and after reflection', (t) => {
  const run = () => 1;
  for (const target of [
    Object.freeze({ run }),
    Object.seal({ run }),
    Object.defineProperty({}, 'run', { value: run }),
  ]) {
    const [service, seen] = watched(target);
    service.run();
    t.is(Object.isFrozen(service), Object.isFrozen(target));
    t.is(Object.getOwnPropertyDescriptor(service, 'run').value, service.run);
    service.run();
    t.deepEqual(seen, ['run', 'run']);
  }
});

test('a module namespace is intercepted', (t) => {
  const [module, seen] = watched(path);
  t.deepEqual(Object.keys(module), Object.keys(path));
  t.false(Object.isExtensible(module));
  t.is(module.basename('/a/b'), 'b');
  t.deepEqual(seen, ['basename']);
});

test('a class object has its statics intercepted, and can be constructed and extended', (t) => {
  const [Watched, seen] = watched(Counter);
  class Sub extends Watched {}
  t.true(Watched.make() instanceof Counter);
  t.true(new Watched() instanceof Watched);
  t.true(new Sub() instanceof Sub);
  t.is(Watched.toString(), Counter.toString());
  t.deepEqual(seen, ['make']);
});

test('a callable is intercepted as "call", however it is called', (t) => {
  const [double, seen] = watched(Object.assign((n) => 2 * n, { half: (n) => n / 2 }));
  t.deepEqual(
    [double(1), double.call(null, 2), double.bind(null, 3)(), double.half(2)],
    [2, 4, 6, 1],
  );
  t.deepEqual(seen, ['call', 'call', 'call', 'half']);
  t.deepEqual([typeof double, double.length], ['function', 1]);
});

test('a class or a function with members in a field keeps working', (t) => {
  function Legacy(value) {
    this.value = value;
  }
  const model = Object.assign(() => 'called', {
    reads: 0,
    find() {
      return ++this.reads;
    },
  });
  const [service, seen] = watched({ Counter, Legacy, Bound: Legacy.bind(null, 2), model });
  t.is(service.Counter, Counter);
  t.true(new service.Legacy(1) instanceof Legacy);
  t.is(new service.Bound().value, 2);
  t.deepEqual([service.model.find(), model.reads, service.model()], [1, 1, 'called']);
  t.deepEqual(seen, ['model']);
});

test('a wrapper is stable, and follows a method that is replaced or added', (t) => {
  const target = { run: () => 'old' };
  const [service, seen] = watched(target);
  t.is(service.run, service.run);
  target.run = () => 'new';
  service.added = () => 'added';
  t.deepEqual([service.run(), service.added()], ['new', 'added']);
  t.deepEqual(seen, ['run', 'added']);
});

test('patching a method and putting it back leaves the target as it was', (t) => {
  const run = () => {};
  const [service, seen] = watched({ run });
  const saved = service.run;
  service.run = () => {};
  service.run();
  service.run = saved;
  service.run();
  t.is(unwrap(service).run, run);
  t.is(seen.length, 2);
});

test('a wrapper keeps the name, length, properties and metadata of its method', (t) => {
  const target = { async handle(_error, _request, _response, _next) {}, tagged() {} };
  target.tagged.route = '/';
  for (const method of Object.values(target)) Reflect.defineMetadata('role', 'admin', method);
  const [{ handle, tagged }] = watched(target);
  t.deepEqual(
    [handle.name, handle.length, handle.constructor.name, tagged.route],
    ['handle', 4, 'AsyncFunction', '/'],
  );
  t.deepEqual(
    [handle, tagged].map((method) => Reflect.getOwnMetadata('role', method)),
    ['admin', 'admin'],
  );
});

test('a detached or borrowed method gets the this that it would have had', (t) => {
  const [counter] = watched(new Counter());
  const { whoAmI } = counter;
  const heir = Object.create(counter);
  heir.visible = 2;
  t.is(whoAmI()[0], undefined);
  t.is(heir.whoAmI()[0], heir);
  t.is(counter.visible, 1);
});

test('reflection and printing give what the original gives', (t) => {
  const [counter, seen] = watched(new Counter());
  t.is(counter.constructor, Counter);
  t.true(counter instanceof Counter && 'add' in counter && counter.hasOwnProperty('visible'));
  t.deepEqual(Object.keys({ ...counter }), ['visible', 'arrow']);
  t.is(JSON.stringify(counter), '{"visible":1}');
  for (const target of [new Counter(), new Map([[1, 2]]), [1], Counter, Object.freeze({ a: 1 })]) {
    t.is(inspect(watched(target)[0]), inspect(target));
  }
  t.deepEqual(seen, []);
});

test("what another realm's Object.prototype gives is not intercepted", (t) => {
  const [service, seen] = watched(runInNewContext('({ run() {} })'));
  service.run();
  service.toString();
  t.deepEqual(seen, ['run']);
});

test('wrapping reads nothing of the target, however many methods it has', (t) => {
  const touched = [];
  const spyTrap =
    (_, trap) =>
    (...args) => (touched.push(trap), Reflect[trap](...args));
  intercept(
    new Proxy(
      {
        get fails() {
          throw new Error('read');
        },
      },
      new Proxy({}, { get: spyTrap }),
    ),
    [passThrough],
  );
  t.deepEqual([...new Set(touched)], ['getPrototypeOf']);
});

test('then is neither invented nor intercepted', async (t) => {
  const [plain] = watched({});
  const [thenable, seen] = watched({ then: (resolve) => resolve('value') });
  t.is(await plain, plain);
  t.is(await thenable, 'value');
  t.deepEqual(seen, []);
});

test('a proxy that is wrapped again runs both pipelines once', (t) => {
  const target = new Counter();
  const [inner, innerSeen] = watched(target);
  const [outer, outerSeen] = watched(inner);
  t.is(outer.add(1), outer);
  t.deepEqual([innerSeen, outerSeen], [['add'], ['add']]);
  t.is(unwrap(outer), target);
  t.deepEqual([outer, inner, target, Object.create(outer), 1].map(isIntercepted), [
    true,
    true,
    false,
    false,
    false,
  ]);
});

for (const mode of ['proxy', 'inPlace']) {
  test(`accessors are intercepted on request, in ${mode} mode`, (t) => {
    const trace = [];
    const doubling = (call, next) => {
      trace.push(`${call.joinPoint.kind} ${call.joinPoint.name}`);
      return next(call.withArgs(...call.args.map((value) => 2 * value)));
    };
    const counter = intercept(new Counter(), [doubling], { mode, accessors: true });
    counter.count = 2;
    counter.visible = 3;
    t.deepEqual([counter.count, counter.visible, counter.__proto__], [4, 3, Counter.prototype]);
    t.deepEqual(trace, ['set count', 'get count']);
  });

  test(`emitters and streams work in ${mode} mode`, async (t) => {
    const [emitter] = watched(new EventEmitter(), { mode });
    const event = once(emitter, 'ping');
    emitter.emit('ping', 1);
    t.deepEqual([await event, emitter.listenerCount('ping')], [[1], 0]);

    const [source] = watched(Readable.from(['a', 'b']), { mode });
    const [sink, seen] = watched(new PassThrough(), { mode });
    const [received] = await Promise.all([text(sink), pipeline(source, sink)]);
    t.is(received, 'ab');
    t.true(seen.includes('write'));
  });

  test(`a dropped service is collected in ${mode} mode`, async (t) => {
    const reference = new WeakRef(unwrap(intercept(new Counter(), [passThrough], { mode }).add(1)));
    await collectGarbage();
    t.is(reference.deref(), undefined);
  });
}

test("an aspect's wrapperProperties show on the wrapper, and never on the method", (t) => {
  const aspect = {
    name: 'a',
    weave: () => passThrough,
    wrapperProperties: ({ name }) => ({ tag: name, name: 'no' }),
  };
  for (const mode of ['proxy', 'inPlace']) {
    function run() {}
    const service = intercept({ run }, [aspect], { mode });
    t.deepEqual(
      [service.run.tag, 'tag' in service.run, service.run.name, 'tag' in run],
      ['run', true, 'run', false],
    );
  }
  const callable = intercept(() => {}, [aspect]);
  t.deepEqual([callable.tag, 'tag' in callable], ['call', true]);
});

test("the hundredth instance's methods behave as the first's", async (t) => {
  class Job {
    async run(_first, _second) {
      return this;
    }
  }
  Reflect.defineMetadata('role', 'admin', Job.prototype.run);
  const watch = watcher();
  const container = new Container().intercept(watch);
  container.bind(Job).toSelf();
  for (let serial = 0; serial < 100; serial++) {
    const job = container.get(Job);
    const { run } = job;
    run.serial = serial;
    t.deepEqual(
      [
        run.name,
        run.length,
        run.constructor.name,
        Reflect.getOwnMetadata('role', run),
        Job.prototype.run.serial,
      ],
      ['run', 2, 'AsyncFunction', 'admin', serial],
    );
    t.true(run === job.run && (await job.run()) === job && (await run()) === undefined);
  }
  t.is(watch.seen.length, 200);
});

test('a proxy with many members remembers them all', (t) => {
  const names = Array.from({ length: 20 }, (_, index) => `method${index}`);
  const [service] = watched(Object.fromEntries(names.map((name) => [name, () => name])));
  const wrappers = names.map((name) => service[name]);
  t.true(
    names.every((name, index) => service[name] === wrappers[index] && service[name]() === name),
  );
});

test("a revoked Proxy, or somebody else's Proxy of ours, is not taken for one of ours", (t) => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  t.deepEqual([proxy, new Proxy(watched({})[0], {})].map(isIntercepted), [false, false]);
});

test('a write through the proxy fails where it fails on the target, and an intercepted one succeeds', (t) => {
  const [counter, seen] = watched(new Counter(), { accessors: true });
  t.true(Reflect.set(counter, 'count', 1));
  t.false(Reflect.set(watched(Object.freeze({ a: 1 }), { accessors: true })[0], 'a', 2));
  t.deepEqual(seen, ['count']);
});

test('an accessor with a symbol for its name is not intercepted, and no getter is async', (t) => {
  const tell = ({ joinPoint }) => joinPoint.isAsync;
  const target = {
    get [Symbol.toStringTag]() {
      return 'Tag';
    },
    get size() {
      return 1;
    },
  };
  const service = intercept(target, [tell], { accessors: true });
  t.deepEqual([service[Symbol.toStringTag], service.size], ['Tag', false]);
});

test('a getter sees the heir of a proxy as its this', (t) => {
  for (const options of [{}, { accessors: true }]) {
    const heir = Object.create(
      watched(
        {
          get self() {
            return [this];
          },
        },
        options,
      )[0],
    );
    t.is(heir.self[0], heir);
  }
});

test('a member that is the target reads as the proxy, and the proxy can be stored in itself', (t) => {
  const target = {};
  target.self = target;
  const [service] = watched(target);
  t.true(service.self === service);
  service.other = service;
  t.true(target.other === service);
});

test('a wrapper that is written or defined under another name goes in as its method', (t) => {
  const target = { first() {}, second() {} };
  const [service] = watched(target);
  const { first, second } = service;
  service.copy = first;
  Object.defineProperty(service, 'defined', { value: second, writable: true });
  t.true(target.copy === target.first && target.defined === target.second);
});

test('a method that is defined through the proxy is intercepted, unless it is fixed for good', (t) => {
  const [service, seen] = watched({});
  for (const flag of ['writable', 'configurable', 'enumerable']) {
    Object.defineProperty(service, flag, { value() {}, [flag]: true })[flag]();
  }
  t.deepEqual(seen, ['writable', 'configurable']);
});

test('a method that is replaced by an async one gets a join point of its own', (t) => {
  const service = intercept({ run() {} }, [({ joinPoint }) => joinPoint.isAsync]);
  t.false(service.run());
  service.run = async () => {};
  t.true(service.run());
});

test("an instance's own method is called in place of the one that it inherited before", (t) => {
  const target = new Counter();
  const [counter] = watched(target);
  counter.whoAmI();
  target.whoAmI = () => 'own';
  t.is(counter.whoAmI(), 'own');
});

test("the language's own methods, a constructor and a prototype are handed out as they are", (t) => {
  const target = { constructor() {}, prototype() {} };
  for (const options of [{}, { accessors: true }]) {
    const [service] = watched(target, options);
    for (const name of ['constructor', 'prototype', 'toString', 'valueOf']) {
      t.is(service[name], target[name], name);
    }
  }
  const [callable, seen] = watched(passThrough);
  t.deepEqual([callable.toString(), seen], [passThrough.toString(), []]);
});

test('a service is not taken for a built-in prototype because it has one of its members', (t) => {
  for (const target of [
    { isPrototypeOf() {} },
    Object.create(null),
    Object.assign(() => {}, { apply() {} }),
    Object.defineProperty(() => {}, Symbol.hasInstance, { value: () => false }),
  ]) {
    const [service, seen] = watched(Object.assign(target, { run() {} }));
    service.run();
    t.deepEqual(seen, ['run']);
  }
});

test('a promise from a sync method, and a thenable from an interceptor, come back untouched', (t) => {
  const promise = Promise.resolve();
  t.is(watched({ run: () => promise })[0].run(), promise);
  for (const result of [
    1,
    Object.create(null),
    { then: () => t.fail() },
    class extends Promise {}.resolve(),
  ]) {
    t.is(intercept({ async run() {} }, [() => result]).run(), result);
  }
});

test('a class that is only named Promise can be intercepted', (t) => {
  t.true(isIntercepted(intercept(new (class Promise {})(), [])));
  const tagged = Object.assign(Object.create(null), { [Symbol.toStringTag]: 'Promise' });
  t.true(isIntercepted(intercept(Object.create(tagged), [])));
});

test('a callback that is given to a method other than then gets the target as it is', (t) => {
  const target = {
    visit(callback) {
      callback(this);
    },
  };
  intercept(target, []).visit((value) => t.true(value === target));
});

test('a thenable passes on its other callbacks, and a promise that it gives', (t) => {
  const promise = Promise.resolve();
  const [service] = watched({ then: (...callbacks) => callbacks });
  t.deepEqual(service.then(null, String), [null, String]);
  const [onValue, onError] = service.then((value) => value, String);
  t.true(onValue(promise) === promise && onError === String);
});

test('a wrapper shows the properties that its method inherits, and forwards writes to it', (t) => {
  const heir = Object.setPrototypeOf(
    () => {},
    Object.assign(() => {}, { route: '/' }),
  );
  const orphan = Object.setPrototypeOf(() => 'orphan', null);
  const target = { heir, orphan, run() {} };
  const [service] = watched(target);
  service.run.tag = 'written';
  t.deepEqual([service.heir.route, service.orphan(), target.run.tag], ['/', 'orphan', 'written']);
});

test('the outermost wrapperProperties count, on every instance, and their getters keep their this', (t) => {
  const showing = (properties) => ({
    name: 'a',
    weave: () => passThrough,
    wrapperProperties: () => properties,
  });
  const outer = {
    get self() {
      return this;
    },
  };
  const container = new Container().intercept(
    passThrough,
    showing(outer),
    showing({ inner: true }),
  );
  container.bind(Counter).toSelf();
  for (let serial = 0; serial < 20; serial++) {
    const { add } = container.get(Counter);
    t.true(add.self === outer && !('inner' in add));
  }
});

test("wrapperProperties are not asked for an accessor, and hide nothing of a function's own", (t) => {
  const asked = [];
  const aspect = {
    name: 'a',
    weave: () => passThrough,
    wrapperProperties: ({ name }) => (asked.push(name), { tag: 'aspect', extra: 1 }),
  };
  const counter = intercept(new Counter(), [aspect], { accessors: true });
  t.deepEqual([counter.count, counter.tag, 'tag' in counter, asked], [0, undefined, false, []]);
  const callable = intercept(
    Object.assign(() => {}, { tag: 'own' }),
    [passThrough, aspect],
  );
  t.deepEqual([callable.tag, callable.extra, 'other' in callable], ['own', 1, false]);
});

test('a class that is constructed through its proxy sees itself as new.target', (t) => {
  class Shop {
    constructor(...args) {
      this.made = [new.target === Shop, ...args];
    }
  }
  t.deepEqual(new (watched(Shop)[0])(1, 2).made, [true, 1, 2]);
});
