import test from 'ava';
import { all, Container, factory, isIntercepted, keyed, lazy, named, token, where } from 'heddle';
import { validation } from 'heddle/aspects';
import { z } from 'zod';
import { collectGarbage, deferred, passThrough, step, watcher } from '../../support/index.js';
import { containerOf, service } from '../../support/services.js';

const Key = token('Key');

test('every path to a service gives it intercepted, once', async (t) => {
  const watch = watcher();
  const [Alias, PassedOn] = [token('Alias'), token('PassedOn')];
  const container = new Container().intercept(watch);
  container.bind(Key).to(service('Service')).named('a');
  container.bind(Alias).toAlias(named(Key, 'a'));
  container.bind(PassedOn).toFactory((it) => it, [Alias]);
  const paths = [
    container.get(Alias),
    container.get(PassedOn),
    container.get(all(Key))[0],
    container.get(keyed(Key)).get('a'),
    container.get(lazy(Alias))(),
    container.get(factory(Alias))(),
    container.createScope().get(Alias),
    container.fork().get(Alias),
    await container.getAsync(Alias),
  ];
  for (const each of paths) each.run();
  t.is(watch.seen.length, paths.length);
});

test("container-wide aspects are outside a binding's own, unless order says otherwise", (t) => {
  const trace = [];
  const container = new Container();
  container
    .bind(Key)
    .to(service('Service'))
    .intercept(step(trace, 'own'), step(trace, 'early', -1));
  container.intercept(step(trace, 'wide')).get(Key).run();
  t.deepEqual(trace, ['early', 'wide', 'own']);
});

test('the service part of a glob matches the label or the key, and each layer is a service', (t) => {
  const labels = [];
  const note = (call, next) => (labels.push(call.joinPoint.service), next(call));
  const container = new Container().intercept(where('Key.run', note));
  container.bind(Key).toFactory(() => ({ run() {} }));
  container.decorate(Key).with(service('Wrapper', Key));
  const outer = container.get(Key);
  outer.run();
  outer.deps[0].run();
  t.deepEqual(labels, ['Wrapper', 'Key']);
});

test('instances of one binding share their pipelines', (t) => {
  let weaves = 0;
  const container = new Container();
  container
    .bind(Key)
    .to(service('Service'))
    .intercept({ name: 'count', weave: () => (weaves++, passThrough) });
  for (let round = 0; round < 100; round++) container.get(Key).run();
  t.is(weaves, 1);
});

test('container-wide aspects skip values, aspects, what those need, and services with no match', (t) => {
  const [Sink, Plain, Value, Promised] = [
    service('Sink'),
    service('Plain'),
    token('Value'),
    token('Promised'),
  ];
  class Audit {
    static inject = [lazy(Sink)];
    name = 'audit';
    weave({ service: label }) {
      return label === 'Plain' ? undefined : () => 'audited';
    }
  }
  const container = containerOf(Sink, Plain, Audit).intercept(Audit);
  container.bind(Value).toValue({ run() {} });
  container.bind(Promised).toFactory(() => Promise.resolve());
  container.bind(Key).toFactory(() => ({ arrow: () => {} }));
  t.is(container.get(Key).arrow(), 'audited');
  t.deepEqual(
    [Sink, Plain, Audit, Value, Promised].filter((key) => isIntercepted(container.get(key))),
    [],
  );
});

test("a binding's own aspects apply to a value, and refuse a primitive", (t) => {
  const Aspect = token('Aspect');
  const container = new Container();
  container.bind(Aspect).toValue((_call, _next) => 'intercepted');
  container
    .bind(Key)
    .toValue({ run() {} })
    .intercept(Aspect);
  t.is(container.get(Key), container.get(Key));
  t.is(container.get(Key).run(), 'intercepted');
  container.rebind(Key).toValue(1).intercept(Aspect);
  t.throws(() => container.get(Key), { code: 'INVALID', message: /primitive/ });
});

test('inPlace sees self-calls, and weaves one object once', (t) => {
  const watch = watcher();
  const target = {
    outer() {
      this.inner();
    },
    inner() {},
  };
  const container = new Container();
  container
    .bind(Key)
    .toFactory(() => target)
    .intercept(watch)
    .inPlace();
  t.is(container.get(Key), container.fork().get(Key));
  target.outer();
  t.deepEqual(watch.seen, ['outer', 'inner']);
});

test('an aspect that a built singleton would miss is refused, and is not added', (t) => {
  const Other = service('Other');
  const container = containerOf(Other);
  const binding = container.bind(Key).to(service('Service')).inSingletonScope();
  container.get(Key);
  t.throws(() => container.intercept(passThrough), {
    code: 'INVALID',
    message: /Key is built already/,
  });
  t.throws(() => binding.intercept(passThrough), {
    code: 'INVALID',
    message: /built its singleton already/,
  });
  t.false(isIntercepted(container.get(Other)));
  t.true(isIntercepted(container.intercept(where(Other, passThrough)).get(Other)));
});

test('a rule for a missing method fails get or verify, unless another service has that method', (t) => {
  const rules = (name) => validation({ [name]: { args: [z.string()] } });
  const [Service, Finder] = [
    service('Service'),
    class Finder {
      find = () => {};
    },
  ];
  const own = new Container();
  own.bind(Service).toSelf().intercept(rules('rnu'));
  t.throws(() => own.get(Service), { code: 'INVALID', message: /"rnu".*methods are: run/ });
  t.throws(() => own.verify(), { message: /"rnu"/ });
  t.throws(
    () =>
      containerOf(Service, Finder)
        .intercept(where(Service, rules('find')))
        .get(Service),
    { message: /"find"/ },
  );
  t.throws(() => containerOf(Service, Finder).intercept(rules('fnid')).verify(), {
    message: /"fnid"/,
  });

  const valid = containerOf(Service, Finder).intercept(rules('find'));
  valid.verify();
  t.is(valid.get(Service).run(), 'Service');
  t.throws(() => valid.get(Finder).find(1), { code: 'VALIDATION' });
});

test('an aspect by key is resolved to tell whether a built singleton would miss it', (t) => {
  const adding = (aspect) => () => {
    const container = new Container();
    container.bind(Map).to(service('Service')).inSingletonScope();
    container.bind(Key).toValue(aspect);
    container.get(Map);
    container.intercept(Key);
  };
  t.throws(adding(passThrough), { code: 'INVALID', message: /Map is built already/ });
  t.notThrows(adding(where('other', passThrough)));
  t.throws(adding('text'), { message: /not bound to an aspect/ });
});

test('a late aspect is judged by itself, and only by the singletons that it would reach', (t) => {
  const container = new Container({ defaultScope: 'singleton' });
  let builds = 0;
  container
    .bind(Key)
    .toFactory(() => (builds++, passThrough))
    .inTransientScope();
  container.bind(Map).to(service('Built')).intercept(Key);
  container.bind(Number).toFactory(() => 1);
  container
    .bind(String)
    .toValue({ other() {} })
    .intercept(passThrough);
  container.bind(Set).toFactory(() => ({ other() {} }));
  container.intercept(where('run', passThrough));
  for (const key of [Map, Number, String]) container.get(key);
  container.intercept(where('other', passThrough));
  t.deepEqual([isIntercepted(container.get(Set)), builds], [true, 1]);
});

test("a late aspect is refused for a singleton's decorator, and for a singleton still being built", async (t) => {
  const Wrapper = service('Wrapper', Key);
  const container = new Container();
  container.bind(Key).toValue(1);
  container.decorate(Key).with(Wrapper);
  container.get(Key);
  t.throws(() => container.intercept(where(Wrapper, passThrough)), { message: /Key is built/ });

  const gate = deferred();
  container
    .bind(Map)
    .toAsyncFactory(() => gate.promise)
    .inSingletonScope();
  const getting = container.getAsync(Map);
  t.throws(() => container.intercept(where('other', passThrough)), { message: /Map is built/ });
  gate.resolve({});
  await getting;
  t.notThrows(() => container.intercept(where('other', passThrough)));
});

test('a factory that gives several kinds of object has each wrapped as its kind', (t) => {
  const made = [
    new (service('A'))(),
    new (service('B'))(),
    function send() {},
    class Shop {},
    class {},
    Object.create(null),
  ];
  const container = new Container().intercept(({ joinPoint }) => joinPoint.service);
  container.bind(Key).toFactory((it) => Object.assign(made[it], { label() {} }), [Number]);
  const make = container.get(factory(Key, Number));
  t.deepEqual(
    made.map((_, at) => make(at).label()),
    ['A', 'B', 'Key', 'Shop', 'Key', 'Key'],
  );
});

test('a service is wrapped only if an aspect takes one of its own or inherited members', (t) => {
  const isWrapped = (made, pointcut, options = {}) => {
    const container = new Container().intercept(where(pointcut, passThrough));
    container
      .bind(Key)
      .toFactory(() => made)
      .interceptOptions(options);
    return isIntercepted(container.get(Key));
  };
  const withGetter = {
    get size() {
      return 1;
    },
  };
  const accessors = { accessors: true };
  t.deepEqual(
    [
      isWrapped(() => {}, 'call'),
      isWrapped(withGetter, 'size', accessors),
      isWrapped({}, 'a.b', { nested: true }),
    ],
    [true, true, true],
  );
  t.deepEqual(
    [
      isWrapped(() => {}, 'other'),
      isWrapped({}, '*'),
      isWrapped({ then() {} }, '*'),
      isWrapped(withGetter, '*'),
      isWrapped({ size: 1 }, '*', accessors),
      isWrapped(withGetter, ({ kind }) => kind === 'set', accessors),
    ],
    Array(6).fill(false),
  );
});

test("a binding's own aspect wraps an object that makes its methods up, and refuses a promise", (t) => {
  const getting = (made, aspect) => {
    const container = new Container();
    container
      .bind(Key)
      .toFactory(() => made)
      .intercept(aspect);
    return container.get(Key);
  };
  t.is(
    getting(
      new Proxy({}, { get: (_, name) => (name === 'find' ? () => {} : undefined) }),
      () => 'intercepted',
    ).find(),
    'intercepted',
  );
  t.false(isIntercepted(getting({ run() {} }, where('other', passThrough))));
  t.throws(() => getting(Promise.resolve(), passThrough), {
    message: /Cannot intercept a promise/,
  });
});

test("a service that a factory passes on gets that binding's aspects, and the container's only once", (t) => {
  for (const mode of ['proxy', 'inPlace']) {
    const trace = [];
    const container = new Container().intercept(step(trace, 'wide'));
    const binding = container.bind(Map).to(service('Service'));
    if (mode === 'inPlace') binding.inPlace();
    container
      .bind(Key)
      .toFactory(() => container.get(Map))
      .intercept(step(trace, 'own'));
    container.get(Key).run();
    t.deepEqual(trace, ['own', 'wide'], mode);
  }
});

test('a container-wide aspect may expect a method that some other binding can have', (t) => {
  const expecting = (name) => ({ name: 'a', expects: [name], weave: () => passThrough });
  const passes = (bindOther, aspect = expecting('find')) => {
    const container = containerOf(service('Service')).intercept(aspect);
    bindOther(container.bind(Key));
    try {
      return !!container.verify();
    } catch ({ problems }) {
      t.deepEqual(
        problems.map(({ code, message }) => [code, /names the method/.test(message)]).at(0),
        ['INVALID', true],
      );
      return false;
    }
  };
  const Nested = service('Nested');
  t.true(passes((it) => it.toValue({ find() {} })));
  t.true(passes((it) => it.toFactory(() => ({}))));
  t.true(passes((it) => it.to(Nested).interceptOptions({ nested: true }), expecting('chat.send')));
  t.false(passes((it) => it.to(Nested).interceptOptions({ nested: true })));
  t.false(passes((it) => it.to(Nested), expecting('chat.send')));
  t.false(passes((it) => it.toValue({})));
  t.false(passes((it) => it.toValue(1)));
  t.false(passes((it) => it.toScopeValue()));
});

test('a container keeps no transient that it has wrapped, be it a function or one with arrow fields', async (t) => {
  class Job {
    run = () => this;
  }
  const references = [];
  const noted = (made) => (references.push(new WeakRef(made)), made);
  const container = new Container().intercept(passThrough);
  container.bind(Job).toFactory(() => noted(new Job()));
  container.bind(Key).toFactory(() => noted(() => {}));
  container.get(Job).run();
  container.get(Key)();
  await collectGarbage();
  t.deepEqual(
    references.map((reference) => reference.deref()),
    [undefined, undefined],
  );
  await container.dispose();
});

test("verify lets a binding's aspect expect an arrow field, and lists one wrong name once", (t) => {
  const expecting = (name) => ({ name: 'a', expects: [name], weave: () => passThrough });
  class Finder {
    find = () => {};
  }
  const container = new Container();
  container.bind(Finder).toSelf().intercept(expecting('find'));
  t.notThrows(() => container.verify());
  for (const key of [Key, Map]) container.bind(key).to(Finder).intercept(expecting('fnid'));
  t.is(t.throws(() => container.verify()).problems.length, 1);
});

test('a container-wide aspect that is not aimed may expect a method that nothing has yet', (t) => {
  const Service = service('Service');
  const container = containerOf(Service).intercept({
    name: 'a',
    expects: ['find'],
    weave: () => passThrough,
  });
  t.is(container.get(Service).run(), 'Service');
});
