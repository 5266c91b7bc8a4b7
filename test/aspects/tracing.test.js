import { context, SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import test from 'ava';
import { intercept } from 'heddle';
import { advice, events, logging, timing, tracing } from 'heddle/aspects';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { concat, defer, lastValueFrom, of, switchMap, timer } from 'rxjs';
import { thrownBy } from '../support/index.js';
import { faults } from '../support/logs.js';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

function traced(options) {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({
    spanProcessors: [new SimpleSpanProcessor(exporter)],
  }).getTracer('test');
  return {
    wrap: (label, target) => intercept(target, [tracing({ tracer, ...options })], { label }),
    tracer,
    spans: () => exporter.getFinishedSpans(),
  };
}

test('spans nest across services: after an await, in a generator and in a subscription', async (t) => {
  const { wrap, spans } = traced();
  const db = wrap('Db', { query: () => nextTurn() });
  const api = wrap('Api', {
    load: () => nextTurn().then(() => db.query()),
    async *rows() {
      yield db.query();
    },
    watch: () => defer(() => db.query()),
  });
  await Promise.all([
    api.load(),
    lastValueFrom(api.watch()),
    (async () => {
      for await (const _ of api.rows());
    })(),
  ]);
  const parentOf = (span) =>
    spans().find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId)?.name;
  t.deepEqual(
    spans()
      .filter(({ name }) => name === 'Db.query')
      .map(parentOf)
      .sort(),
    ['Api.load', 'Api.rows', 'Api.watch'],
  );
  t.is(spans().length, 6);
});

test('a failure sets the status and records the exception', (t) => {
  const { wrap, spans } = traced();
  const error = new RangeError('too far');
  t.throws(
    () =>
      wrap('Api', {
        fail() {
          throw error;
        },
      }).fail(),
    { is: error },
  );
  t.deepEqual(spans()[0].status, { code: SpanStatusCode.ERROR, message: 'too far' });
  t.is(spans()[0].events[0].attributes['exception.type'], 'RangeError');
});

test('a tracer that fails, before or after the call, neither fails nor repeats it', (t) => {
  for (const startActiveSpan of [() => JSON.parse('{'), (_name, _options, work) => work({})]) {
    const { messages, onError } = faults();
    let calls = 0;
    t.is(
      intercept({ run: () => ++calls }, [tracing({ tracer: { startActiveSpan }, onError })]).run(),
      1,
    );
    t.regex(messages[0], /tracer failed/);
  }
});

function spanOfFailure(error, options, ...args) {
  const { wrap, spans } = traced(options);
  const service = wrap('Api', {
    fail() {
      throw error;
    },
  });
  thrownBy(() => service.fail(...args));
  const [{ status, attributes, events }] = spans();
  return { status, attributes, exception: events[0]?.attributes };
}

test('whatever is thrown, the span has its message and its type', (t) => {
  class SoldOut extends Error {}
  const FAILURES = [
    [{ code: 'E_STOCK', message: 'sold out' }, 'E_STOCK', 'sold out'],
    [{ code: 14, message: 'sold out' }, '14', 'sold out'],
    [{ name: 'Refusal', code: 1, message: 'sold out' }, 'Refusal', 'sold out'],
    [new SoldOut('sold out'), 'SoldOut', 'sold out'],
    [Object.assign(new SoldOut('sold out'), { name: 'Named' }), 'Named', 'sold out'],
    [runInNewContext('new RangeError("too far")'), 'RangeError', 'too far'],
    [new AggregateError([new Error('a'), 'b']), 'AggregateError', 'a; b'],
    [{ toString: () => 'sold out' }, '_OTHER', 'sold out'],
    ['sold out', '_OTHER', 'sold out'],
    [undefined, '_OTHER', 'undefined'],
    [{ status: 404 }, '_OTHER', ''],
    [Object.create(null), '_OTHER', ''],
  ];
  for (const [error, type, message] of FAILURES) {
    const { status, attributes, exception } = spanOfFailure(error);
    t.deepEqual(status, { code: SpanStatusCode.ERROR, message });
    t.deepEqual(attributes, {
      'code.function.name': 'Api.fail',
      'heddle.outcome': 'threw',
      'error.type': type,
    });
    t.is(exception['exception.message'] ?? '', message);
    t.is(exception['exception.stacktrace'], error?.stack);
  }
});

test('an AggregateError that holds itself is described to a depth', (t) => {
  const error = new AggregateError([], 'a');
  error.errors.push(error);
  t.is(spanOfFailure(error).status.message, 'a (a (a (a (…))))');
});

test('redact keeps secrets out of the status, the message and the stack', (t) => {
  const error = new TypeError('hunter2 failed at redis://ann:swordfish@db?pageToken=7');
  t.is(spanOfFailure(error).status.message, error.message);
  const options = { redact: [{ fail: [0] }], keep: ['pageToken'] };
  const { status, exception } = spanOfFailure(error, options, 'hunter2');
  const message = '[redacted] failed at redis://ann:[redacted]@db?pageToken=7';
  t.is(status.message, message);
  t.like(exception, { 'exception.type': 'TypeError', 'exception.message': message });
  t.true(exception['exception.stacktrace'].startsWith(`TypeError: ${message}\n    at `));
  t.is(spanOfFailure('token=a', { redact: true }).status.message, 'token=[redacted]');
  t.throws(() => traced({ keep: ['a'] }).wrap('Api', {}), { message: /needs redact/ });
  t.throws(() => traced({ redact: [{ lgin: [0] }] }).wrap('Api', {}), { message: /"lgin"/ });
});

test("a query runs inside its span, and the caller's callbacks inside the caller's", async (t) => {
  const { wrap, spans } = traced();
  const driver = wrap('Driver', { send: () => nextTurn() });
  const db = wrap('Db', {
    load: () => timer(1),
    query: () => ({ then: (...handlers) => driver.send().then(...handlers) }),
    save: () => of(1),
  });
  const api = wrap('Api', {
    pipe: () => db.load().pipe(switchMap(() => db.save())),
    concat: () => lastValueFrom(concat(db.load(), defer(db.save))),
    chain: () => db.query().then(() => lastValueFrom(db.save())),
  });
  await lastValueFrom(api.pipe());
  await api.concat();
  await api.chain();
  const parentsOf = (name) =>
    spans()
      .filter((span) => span.name === name)
      .map(({ parentSpanContext }) =>
        spans().find((other) => other.spanContext().spanId === parentSpanContext?.spanId),
      )
      .map((parent) => parent?.name);
  t.deepEqual(parentsOf('Db.save'), ['Api.pipe', 'Api.concat', 'Api.chain']);
  t.deepEqual(parentsOf('Driver.send'), ['Db.query']);
});

test('the caller is in the stack of a method behind three aspects', (t) => {
  // The test runner has its own limit.
  Error.stackTraceLimit = 10;
  const { tracer } = traced();
  const watch = events();
  watch.calls$.subscribe(() => {});
  const log = logging({ logger: { log() {} } });
  for (const third of [tracing({ tracer }), watch, advice({ before() {}, after() {} })]) {
    const service = intercept({ stack: () => new Error().stack }, [log, timing(), third]);
    const theCaller = () => service.stack();
    t.regex(theCaller(), /at theCaller/, third.name);
    t.is(Error.stackTraceLimit, 10);
  }
});

test.serial('a stack limit of zero, or one that the method sets, is left alone', (t) => {
  t.teardown(() => (Error.stackTraceLimit = 10));
  const service = traced().wrap('Api', {
    set: (limit) => (Error.stackTraceLimit = limit),
    get: () => Error.stackTraceLimit,
  });
  service.set(0);
  t.deepEqual([Error.stackTraceLimit, service.get()], [0, 0]);
});
