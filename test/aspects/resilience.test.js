import test from 'ava';
import {
  BrokenCircuitError,
  bulkhead,
  BulkheadRejectedError,
  circuitBreaker,
  ConsecutiveBreaker,
  fallback,
  handleAll,
} from 'cockatiel';
import { intercept } from 'heddle';
import { policy, retry, timeout } from 'heddle/aspects';
import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import { mock } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { defer, lastValueFrom, Observable, of } from 'rxjs';
import { deferred, evaluate } from '../support/index.js';
import { faults } from '../support/logs.js';

const around = (aspect, run) => intercept({ run }, [aspect], { label: 'Api' }).run;

/** Throws this many times, then gives the number of the try. */
function flaky(failures) {
  const attempt = () => {
    if (++attempt.tries <= failures) throw new Error(`try ${attempt.tries}`);
    return attempt.tries;
  };
  return Object.assign(attempt, { tries: 0 });
}

const SHAPES = {
  'a sync method': (aspect, attempt) => around(aspect, () => attempt())(),
  'a promise': (aspect, attempt) => around(aspect, async () => attempt())(),
  'an Observable': (aspect, attempt) =>
    lastValueFrom(around(aspect, () => defer(() => of(attempt())))()),
};

for (const [shape, call] of Object.entries(SHAPES)) {
  test(`retry counts the first try and obeys when, for ${shape}`, async (t) => {
    const options = { attempts: 3, delayMs: 0 };
    t.is(await call(retry(options), flaky(2)), 3);
    await t.throwsAsync(async () => call(retry(options), flaky(3)), { message: 'try 3' });
    await t.throwsAsync(
      async () => call(retry({ ...options, when: (_, attempt) => attempt < 2 }), flaky(3)),
      { message: 'try 2' },
    );
  });
}

test('retry keeps a sync method sync', (t) =>
  t.is(SHAPES['a sync method'](retry({ attempts: 2 }), flaky(1)), 2));

test.serial('retry backs off with jitter, up to a limit', async (t) => {
  const { setTimeout } = globalThis;
  const waits = [];
  mock.method(globalThis, 'setTimeout', (callback, ms) => (waits.push(ms), setTimeout(callback)));
  t.teardown(() => mock.restoreAll());
  await SHAPES['a promise'](retry({ attempts: 9, delayMs: 100 }), flaky(8));
  const factors = [1, 2, 4, 8, 16, 32, 32, 32].map((base, index) => waits[index] / (100 * base));
  t.true(factors.every((factor) => factor >= 1 && factor < 1.5));
  t.true(new Set(factors).size > 1);
});

test('retry makes no second try with a stream among the arguments', async (t) => {
  for (const arg of [
    Readable.from([]),
    { body: new ReadableStream() },
    new (class {
      input = { files: [Readable.from([])] };
    })(),
    [1].values(),
    new Response('a'),
  ]) {
    const attempt = flaky(1);
    const { messages, onError } = faults();
    await t.throwsAsync(around(retry({ attempts: 2, onError }), async () => attempt())(arg), {
      message: 'try 1',
    });
    t.regex(messages[0], /not retried/);
  }
});

test('retry stops waiting when a signal aborts, and leaves no listener', async (t) => {
  const controller = new AbortController();
  const { signal } = controller;
  const attempt = flaky(20);
  await around(retry({ attempts: 30, delayMs: 0 }), async () => attempt())(signal);
  t.is(getEventListeners(signal, 'abort').length, 0);

  const run = around(retry({ attempts: 2, delayMs: 1e6 }), async () => flaky(1)());
  const waiting = run({ signal });
  await nextTurn();
  controller.abort(new Error('stopped'));
  await t.throwsAsync(waiting, { message: 'stopped' });
  await t.throwsAsync(run(signal), { message: 'try 1' });
});

test('a when that fails or is async is reported, and the first error comes out', async (t) => {
  for (const when of [() => JSON.parse('{'), async () => true]) {
    const { messages, onError } = faults();
    await t.throwsAsync(SHAPES['a promise'](retry({ attempts: 2, when, onError }), flaky(1)), {
      message: 'try 1',
    });
    t.is(messages.length, 1);
  }
});

test('retry and timeout say which results they do not take, and leave them alone', async (t) => {
  for (const make of [
    (options) => retry({ attempts: 2, ...options }),
    (options) => timeout({ ms: 1000, ...options }),
  ]) {
    const { messages, onError } = faults();
    const thenable = { then: (resolve) => resolve(1) };
    for (const result of [thenable, (function* () {})()]) {
      t.is(around(make({ onError }), () => result)(), result);
    }
    t.regex(messages.join(), /Api\.run returned a foreign thenable.*awaitThenables.*a generator/);
    t.true(around(make({ awaitThenables: true }), () => thenable)() instanceof Promise);
  }
});

test('timeout rejects a late promise, and leaves a sync result alone', async (t) => {
  const late = deferred();
  await t.throwsAsync(around(timeout({ ms: 1 }), () => late.promise)(), {
    code: 'TIMEOUT',
    message: 'Api.run timed out after 1 ms.',
  });
  late.reject(new Error('nobody is waiting'));
  t.is(around(timeout({ ms: 1 }), () => 1)(), 1);
});

test('timeout unsubscribes an Observable, and closes an async generator', async (t) => {
  const trace = [];
  const endless = new Observable(
    (subscriber) => (subscriber.next(1), () => trace.push('unsubscribed')),
  );
  await t.throwsAsync(lastValueFrom(around(timeout({ ms: 1 }), () => endless)()), {
    code: 'TIMEOUT',
  });

  const gate = deferred();
  const rows = around(timeout({ ms: 1 }), async function* () {
    try {
      yield await gate.promise;
    } finally {
      trace.push('closed');
    }
  })();
  await t.throwsAsync(rows.next(), { code: 'TIMEOUT' });
  gate.resolve();
  await nextTurn();
  t.deepEqual(trace, ['unsubscribed', 'closed']);
});

test('no timer outlives its call', async (t) => {
  const { stdout } = await evaluate(`
    import { intercept } from 'heddle';
    import { retry, timeout } from 'heddle/aspects';
    import { NEVER, of, throwError } from 'rxjs';
    const service = intercept({ echo: (result) => result }, [timeout({ ms: 1e6 }), retry({ attempts: 2, delayMs: 1e6 })]);
    await service.echo(Promise.resolve());
    service.echo(of(1)).subscribe();
    for (const source of [NEVER, throwError(() => 1)]) service.echo(source).subscribe().unsubscribe();
    console.log(process.getActiveResourcesInfo().includes('Timeout'));
    process.exit();`);
  t.is(stdout, 'false\n');
});

test("policy runs calls through cockatiel's breaker, bulkhead and fallback", async (t) => {
  const attempt = flaky(9);
  const broken = around(
    policy(circuitBreaker(handleAll, { halfOpenAfter: 1e6, breaker: new ConsecutiveBreaker(1) })),
    async () => attempt(),
  );
  await t.throwsAsync(broken(), { message: 'try 1' });
  await t.throwsAsync(broken(), { instanceOf: BrokenCircuitError });
  t.is(attempt.tries, 1);

  const gate = deferred();
  const narrow = around(policy(bulkhead(1)), () => gate.promise);
  const first = narrow();
  await t.throwsAsync(narrow(), { instanceOf: BulkheadRejectedError });
  gate.resolve('done');
  t.is(await first, 'done');
  t.is(await around(policy(fallback(handleAll, 'spare')), async () => attempt())(), 'spare');
});

test('policy refuses a method that returns no promise', async (t) => {
  for (const result of [1, of(1)]) {
    t.throws(
      around(policy(fallback(handleAll, 0)), () => result),
      { code: 'INVALID', message: /does not return a promise/ },
    );
  }
  await t.throwsAsync(around(policy({ execute: (work) => nextTurn().then(work) }), () => 1)(), {
    code: 'INVALID',
  });
});
