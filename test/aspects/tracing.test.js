import { context, SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import test from 'ava';
import { intercept } from 'heddle';
import { tracing } from 'heddle/aspects';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { defer, lastValueFrom } from 'rxjs';
import { faults } from '../support/logs.js';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

function traced() {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({
    spanProcessors: [new SimpleSpanProcessor(exporter)],
  }).getTracer('test');
  return {
    wrap: (label, target) => intercept(target, [tracing({ tracer })], { label }),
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
