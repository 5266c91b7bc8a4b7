import test from 'ava';
import { all, Container, factory, isIntercepted, keyed, lazy, named, token, where } from 'heddle';
import { validation } from 'heddle/aspects';
import { z } from 'zod';
import { passThrough, step, watcher } from '../../support/index.js';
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
