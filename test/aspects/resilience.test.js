import test from 'ava';
import {
  BrokenCircuitError,
  bulkhead,
  BulkheadRejectedError,
  circuitBreaker,
  ConsecutiveBreaker,
  fallback,
  handleAll,
  retry as again,
  timeout as deadline,
  TimeoutStrategy,
} from 'cockatiel';
import { intercept } from 'heddle';
import { cache, policy, retry, timeout, validation } from 'heddle/aspects';
import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter, getEventListeners, once } from 'node:events';
import { Readable } from 'node:stream';
import { mock } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import {
  defer,
  firstValueFrom,
  from,
  lastValueFrom,
  NEVER,
  Observable,
  of,
  range,
  Subject,
  throwError,
} from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { deferred, evaluate, thrownBy } from '../support/index.js';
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
    const controller = new AbortController();
    setImmediate(() => controller.abort());
    await service.echo(Promise.reject(1), controller.signal).catch(() => {});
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

const user = new AsyncLocalStorage();

test("a call that waited in a bulkhead runs in its own caller's async context", async (t) => {
  for (const method of [async () => nextTurn(user.getStore()), () => nextTurn(user.getStore())]) {
    const run = around(policy(bulkhead(1, 10)), method);
    const names = ['ann', 'bob', 'cy'];
    t.deepEqual(await Promise.all(names.map((name) => user.run(name, run))), names);
  }
});

test("where there is no node:async_hooks, each late try is in its caller's context too", async (t) => {
  const { stdout, stderr } = await evaluate(`
    import { bulkhead, handleAll, retry, wrap } from 'cockatiel';
    import { intercept } from 'heddle';
    import { policy } from 'heddle/aspects';
    import { AsyncLocalStorage } from 'node:async_hooks';
    process.getBuiltinModule = undefined;
    const user = new AsyncLocalStorage();
    const seen = [];
    const runner = wrap(retry(handleAll, { maxAttempts: 2 }), bulkhead(1, 10));
    const service = intercept({ async run(name) { seen.push(name === user.getStore()); throw await new Promise((done) => setTimeout(done, 5)); } }, [policy(runner)]);
    await Promise.allSettled(['ann', 'bob', 'cy'].map((name) => user.run(name, () => service.run(name))));
    console.log(seen.length, seen.every(Boolean));`);
  t.is(stdout + stderr, '9 true\n');
});

test('policy starts a method at once when the policy does, and passes on a late throw', async (t) => {
  const attempt = flaky(2);
  const early = around(policy(bulkhead(1)), () => attempt())();
  t.is(attempt.tries, 1);
  await t.throwsAsync(early, { message: 'try 1' });
  const late = around(policy({ execute: (work) => nextTurn().then(work) }), () => attempt());
  await t.throwsAsync(late(), { message: 'try 2' });
});

const aborted = (signal) => once(signal, 'abort').then(() => Promise.reject(signal.reason));

test("the method's signal fires for the policy's timeout, and for its caller with that reason", async (t) => {
  for (const [pack, unpack] of [
    [(signal) => signal, (signal) => signal],
    [
      (signal) => Object.freeze({ page: 1, abortSignal: signal }),
      ({ page, abortSignal }) => page && abortSignal,
    ],
  ]) {
    const limited = (ms) =>
      around(policy(deadline(ms, TimeoutStrategy.Cooperative)), async (_url, options) =>
        aborted(unpack(options)),
      );
    const controller = new AbortController();
    await t.throwsAsync(limited(1)({}, pack(controller.signal)), { name: 'AbortError', any: true });
    t.false(controller.signal.aborted);

    const waiting = limited(1e6)({}, pack(controller.signal));
    controller.abort(new Error('left'));
    await t.throwsAsync(waiting, { message: 'left' });
    t.deepEqual(getEventListeners(controller.signal, 'abort'), []);
  }
});

test("after a success only the caller can abort the method's signal, so a body can still be read", async (t) => {
  const run = around(policy(deadline(1e6, TimeoutStrategy.Cooperative)), async (signal) => signal);
  const controller = new AbortController();
  const given = await run(controller.signal);
  t.false(given.aborted);
  controller.abort();
  t.true(given.aborted);
  t.is((await run(AbortSignal.abort('before'))).reason, 'before');
  t.is(await run(), undefined);

  const { signal } = new AbortController();
  t.is(await around(policy(bulkhead(1)), async (each) => each)(signal), signal);
  const cancelled = policy({
    execute: async (work) => work({ signal: AbortSignal.abort('policy') }),
  });
  t.is((await around(cancelled, async (each) => each)(signal)).reason, 'policy');
});

test.serial("a policy's retry makes no second try with a stream among the arguments", async (t) => {
  const { mock: printed } = mock.method(console, 'error', () => {});
  t.teardown(() => mock.restoreAll());
  const aspect = policy(again(handleAll, { maxAttempts: 2 }));
  for (const wrap of [
    (attempt) => async () => attempt(),
    (attempt) => () => Promise.resolve(attempt()),
  ]) {
    const attempt = flaky(1);
    await t.throwsAsync(around(aspect, wrap(attempt))({ body: Readable.from([]) }), {
      message: 'try 1',
    });
    t.is(attempt.tries, 1);
    t.is(await around(aspect, wrap(flaky(2)))({ body: 'text' }), 3);
  }
  t.is(printed.callCount(), 1);
  t.regex(printed.calls[0].arguments[1], /^heddle policy: Api\.run was not retried/);
});

test('retry calls a method again when its Observable fails', async (t) => {
  const aspect = retry({ attempts: 4, delayMs: 0 });
  const attempt = flaky(3);
  const method = () => (attempt.tries === 1 ? attempt() : from((async () => attempt())()));
  t.is(await lastValueFrom(around(aspect, method)()), 4);

  let calls = 0;
  const changing = around(aspect, () => (calls++ ? 'no Observable' : throwError(() => 1)));
  await t.throwsAsync(lastValueFrom(changing()), { instanceOf: TypeError });
});

test("a retried Observable is made in its caller's context, and subscribed in its subscriber's", async (t) => {
  const failures = new Subject();
  const second = () => {
    const caller = user.getStore();
    return defer(() => of([caller, user.getStore()]));
  };
  let calls = 0;
  const run = around(retry({ attempts: 2, delayMs: 0 }), () =>
    calls++ ? second() : failures.asObservable(),
  );
  const source = user.run('ann', run);
  const result = user.run('bob', () => lastValueFrom(source));
  user.run('cy', () => failures.error(new Error('down')));
  t.deepEqual(await result, ['ann', 'bob']);
});

test('a retried Observable stops for an abort, and a sync one when its subscriber leaves', async (t) => {
  const controller = new AbortController();
  const run = around(retry({ attempts: 2, delayMs: 1e6 }), (source) => source);
  const waiting = lastValueFrom(
    run(
      throwError(() => 1),
      controller.signal,
    ),
  );
  controller.abort(new Error('left'));
  await t.throwsAsync(waiting, { message: 'left' });
  t.is(await firstValueFrom(run(range(0, Infinity))), 0);
});

test.serial(
  'delayMs may be a function, and the default wait stands in when it gives no number',
  async (t) => {
    const { setTimeout } = globalThis;
    const waits = [];
    mock.method(globalThis, 'setTimeout', (callback, ms) => (waits.push(ms), setTimeout(callback)));
    mock.method(Math, 'random', () => 0);
    t.teardown(() => mock.restoreAll());
    const answers = [
      () => 7,
      () => -1,
      () => Infinity,
      () => undefined,
      () => NaN,
      () => '7',
      async () => 7,
    ];
    for (const shape of ['a promise', 'an Observable']) {
      const { messages, onError } = faults();
      const delayMs = (error, attempt) => (
        t.is(error.message, `try ${attempt}`),
        answers[attempt - 1]()
      );
      await SHAPES[shape](retry({ attempts: 9, delayMs, onError }), flaky(8));
      t.deepEqual(waits.splice(0), [7, 0, 2 ** 31 - 1, 400, 800, 1600, 1600, 1600]);
      t.is(messages.length, 4);
    }
    t.throws(() => retry({ attempts: 2, delayMs: '5' }), { message: /or a function/ });
  },
);

test('concurrent retries share one listener on a signal', async (t) => {
  const controller = new AbortController();
  const run = around(retry({ attempts: 2, delayMs: 1e6 }), async () => flaky(1)());
  const calls = Array.from({ length: 30 }, () => run(controller.signal).catch((reason) => reason));
  await nextTurn();
  t.is(getEventListeners(controller.signal, 'abort').length, 1);
  controller.abort('left');
  t.deepEqual(new Set(await Promise.all(calls)), new Set(['left']));
  t.deepEqual(getEventListeners(controller.signal, 'abort'), []);
});

test('only the start of a long array is looked at, and what stands beside it', async (t) => {
  let reads = 0;
  const count =
    (trap) =>
    (...args) => (reads++, Reflect[trap](...args));
  const rows = new Proxy(Array(1e7), { get: count('get'), ownKeys: () => t.fail() });
  const aspect = retry({ attempts: 2, delayMs: 0, onError() {} });
  t.is(await around(policy(bulkhead(1)), async () => 1)(rows), 1);
  t.is(await around(aspect, (attempt) => (async () => attempt())())(flaky(1), rows), 2);
  t.true(reads < 200_000);

  const args = [flaky(1), Array(1e5).fill({}), new Set([{ body: Readable.from([]) }])];
  await t.throwsAsync(around(aspect, async (attempt) => attempt())(...args), { message: 'try 1' });
});

test('a TIMEOUT error has the frame of its caller, also on a later try', async (t) => {
  const limit = timeout({ ms: 1 });
  const service = (...aspects) => intercept({ run: (make) => make() }, aspects);
  const hang = () => deferred().promise;
  async function checkout(api, make, read) {
    await read(api.run(make));
  }
  for (const [api, make, read = (result) => result] of [
    [service(limit), hang],
    [service(limit), () => NEVER, lastValueFrom],
    [service(retry({ attempts: 3, delayMs: 0 }), limit), hang],
  ]) {
    t.regex(
      (await t.throwsAsync(checkout(api, make, read), { code: 'TIMEOUT' })).stack,
      /checkout/,
    );
  }
});

test('promises and signals of another realm count as such', async (t) => {
  const foreign = runInNewContext('(attempt) => new Promise((resolve) => resolve(attempt()))');
  const { messages, onError } = faults();
  t.is(await around(retry({ attempts: 2, delayMs: 0, onError }), foreign)(flaky(1)), 2);
  await t.throwsAsync(
    around(timeout({ ms: 1, onError }), foreign)(() => deferred().promise),
    { code: 'TIMEOUT' },
  );

  const signal = runInNewContext(
    'new (class { aborted = true; [Symbol.toStringTag] = "AbortSignal" })',
  );
  await t.throwsAsync(around(retry({ attempts: 2 }), foreign)(flaky(1), { signal }), {
    message: 'try 1',
  });
  t.deepEqual(messages, []);

  const when = runInNewContext('async () => true');
  await t.throwsAsync(around(retry({ attempts: 2, when, onError }), foreign)(flaky(1)), {
    message: 'try 1',
  });
});

test('under three of these aspects, the caller of a method that throws is within ten frames', async (t) => {
  const all = {
    cache: cache(),
    retry: retry({ attempts: 1 }),
    timeout: timeout({ ms: 1000 }),
    validation: validation({ run: { args: [undefined] } }),
  };
  for (const names of [
    ['retry', 'timeout', 'cache'],
    ['validation', 'retry', 'timeout'],
  ]) {
    const service = intercept(
      {
        async run() {
          throw new Error('down');
        },
      },
      names.map((name) => all[name]),
    );
    const checkout = () => service.run();
    const { stack } = await t.throwsAsync(checkout());
    t.regex(stack.split('\n').slice(1, 11).join(), /checkout/, names.join());
  }
});

test('the timeout of an Observable follows the virtual time of a marble test', (t) => {
  const seen = [];
  const scheduler = new TestScheduler(() => {});
  scheduler.run(({ cold }) => {
    around(timeout({ ms: 5000 }), () => defer(() => cold('1s a 9s b|')))().subscribe({
      next: (value) => seen.push([scheduler.now(), value]),
      error: ({ code }) => seen.push([scheduler.now(), code]),
    });
  });
  t.deepEqual(seen, [
    [1000, 'a'],
    [5000, 'TIMEOUT'],
  ]);
});

test('each malformed option is refused by name when the aspect is made', (t) => {
  const common = { awaitThenables: 1, onError: console };
  for (const [make, good, bad] of [
    [retry, { attempts: 1 }, { attempts: undefined, delayMs: -1, when: true, ...common }],
    [timeout, { ms: 1 }, { ms: undefined, ...common }],
  ]) {
    for (const [name, value] of Object.entries(bad)) {
      t.throws(() => make({ ...good, [name]: value }), {
        code: 'INVALID',
        message: new RegExp(`option ${name} of ${make(good).name}\\(\\)`),
      });
    }
  }
  for (const runner of [undefined, {}, () => {}]) {
    t.throws(() => policy(runner), { code: 'INVALID', message: /execute/ });
  }
});

test('each aspect has its name, and gives it in its reports', (t) => {
  const { messages, onError } = faults();
  const aspects = [retry({ attempts: 1, onError }), timeout({ ms: 1, onError })];
  for (const aspect of aspects) {
    for (const result of ['a plain value', Readable.from([])]) around(aspect, () => result)();
  }
  t.deepEqual(
    [...aspects, policy(bulkhead(1))].map(({ name }) => name),
    ['retry', 'timeout', 'policy'],
  );
  t.deepEqual(
    messages.map((message) => message.split(':')[0]),
    ['retry', 'timeout'],
  );
});

/** Whether a method that fails once, with these arguments, is tried again. */
function isRetried(...args) {
  const attempt = flaky(1);
  thrownBy(() => around(retry({ attempts: 2, onError() {} }), attempt)(...args));
  return attempt.tries === 2;
}
const stream = () => [1].values();
const below = (levels, value) => (levels === 0 ? value : { inner: below(levels - 1, value) });

test('retry takes for a stream only what a try can use up', (t) => {
  const cycle = {};
  cycle.self = cycle;
  for (const arg of [
    new Request('http://localhost/'),
    { bodyUsed: false },
    { body: 'text' },
    { next: 'page 2' },
    new Set([1]),
    cycle,
    null,
  ]) {
    t.true(isRetried(arg));
  }
  t.false(isRetried(new Request('http://localhost/', { method: 'POST', body: 'text' })));
});

test('retry looks for a stream three levels down, in data only, and runs no getter', (t) => {
  for (const arg of [below(3, stream()), new Map([[1, stream()]]), [null, 1, stream()]]) {
    t.false(isRetried(arg));
  }
  for (const arg of [
    below(4, stream()),
    Object.assign(new EventEmitter(), { socket: stream() }),
    Object.assign(() => {}, { body: stream() }),
    Object.assign(new Uint8Array(1), { body: stream() }),
    Object.defineProperty({}, 'body', { get: stream, enumerable: true }),
  ]) {
    t.true(isRetried(arg));
  }
});

test('the search for a stream shares 10,000 values between the lists of a level, 100 each at least', (t) => {
  const streamAt = (place) => [...Array(place - 1).fill(0), stream()];
  const empty = (count) => Array.from({ length: count }, () => []);
  for (const [others, last] of [
    [0, 10_000],
    [1, 5000],
    [999, 100],
  ]) {
    t.false(isRetried(...empty(others), streamAt(last)));
    t.true(isRetried(...empty(others), streamAt(last + 1)));
  }
});

test('the search for a stream leaves a level once it has seen 20,000 objects there', (t) => {
  const lists = (count, item) => Array.from({ length: count }, () => Array(100).fill(item));
  t.false(isRetried(...lists(199, {}), [stream()]));
  t.true(isRetried(...lists(200, {}), [stream()]));
  t.false(isRetried(...lists(200, 'text'), [stream()]));
});

test('retry obeys a signal among the arguments or their fields, and nothing that looks like one', (t) => {
  t.deepEqual(
    [0, 1, 2].map((levels) => isRetried(below(levels, AbortSignal.abort()))),
    [false, false, true],
  );
  t.true(isRetried({ aborted: true }));
});

test.serial('retry first waits 50 ms by default, and adds up to half as jitter', async (t) => {
  const { setTimeout } = globalThis;
  const waits = [];
  mock.method(globalThis, 'setTimeout', (callback, ms) => (waits.push(ms), setTimeout(callback)));
  mock.method(Math, 'random', () => 0.5);
  t.teardown(() => mock.restoreAll());
  await SHAPES['a promise'](retry({ attempts: 3 }), flaky(2));
  t.deepEqual(waits, [62.5, 125]);
});

test('a when or delayMs that fails is named in the report', async (t) => {
  const { messages, onError } = faults();
  for (const options of [{ when: async () => true }, { delayMs: () => JSON.parse('{') }]) {
    await SHAPES['a promise'](retry({ attempts: 2, onError, ...options }), flaky(1)).catch(
      () => {},
    );
  }
  t.regex(messages.join('\n'), /^retry: when\(\) failed.*\nretry: delayMs\(\) failed.*$/);
});

test('a retry that has stopped waiting leaves the others on its signal listening', async (t) => {
  const controller = new AbortController();
  const after = (delayMs) => around(retry({ attempts: 2, delayMs }), async (attempt) => attempt());
  const waiting = after(1e6)(flaky(1), controller.signal);
  t.is(await after(0)(flaky(1), controller.signal), 2);
  t.is(getEventListeners(controller.signal, 'abort').length, 1);
  controller.abort(new Error('left'));
  await t.throwsAsync(waiting, { message: 'left' });
});

test('a sync throw before the first Observable counts as a try', async (t) => {
  const attempt = flaky(9);
  const method = () => (attempt.tries === 0 ? attempt() : defer(attempt));
  await t.throwsAsync(lastValueFrom(around(retry({ attempts: 3, delayMs: 0 }), method)()), {
    message: 'try 3',
  });
});

test('timeout passes on the steps of an async generator, and reports one that fails to close', async (t) => {
  const { messages, onError } = faults();
  const gate = deferred();
  const rows = around(timeout({ ms: 1, onError }), async function* () {
    try {
      yield 'first';
      yield await gate.promise;
    } finally {
      JSON.parse('{');
    }
  })();
  t.deepEqual(await rows.next(), { value: 'first', done: false });
  await t.throwsAsync(rows.next(), { code: 'TIMEOUT' });
  gate.resolve();
  await nextTurn();
  t.deepEqual(messages, ['timeout: A generator failed to close after its timeout.']);
});

/** A policy that runs the work once, and gives it this context. */
const giving = (context) => policy({ execute: async (work) => work(context) });
const newSignal = () => new AbortController().signal;

test('policy replaces only the signal, and only where the policy has one of its own', async (t) => {
  const signal = newSignal();
  const others = [
    null,
    'text',
    { page: 1 },
    [1],
    new (class {
      signal = signal;
    })(),
  ];
  const echo = async (...args) => args;
  const [options, ...rest] = await around(giving({ signal: newSignal() }), echo)(
    { page: 1, signal },
    ...others,
  );
  t.deepEqual([options.page, options.signal === signal, options.signal.aborted], [1, false, false]);
  for (const [at, arg] of others.entries()) t.is(rest[at], arg);

  for (const context of [undefined, 1, {}, { signal: 'SIGTERM' }, { signal }]) {
    t.is((await around(giving(context), echo)(signal))[0], signal);
  }
});

test("policy leaves no listener on the policy's signal when the method throws at once", async (t) => {
  const signal = newSignal();
  await t.throwsAsync(around(giving({ signal }), flaky(1))(newSignal()), { message: 'try 1' });
  t.deepEqual(getEventListeners(signal, 'abort'), []);
});

test.serial(
  "without AbortSignal.any, the method's signal still fires for its caller",
  async (t) => {
    const { any } = AbortSignal;
    AbortSignal.any = undefined;
    t.teardown(() => (AbortSignal.any = any));
    const run = around(
      giving({ signal: newSignal() }),
      async (signal) => (await nextTurn(), signal.reason),
    );
    const controller = new AbortController();
    const reasons = [run(AbortSignal.abort('before')), run(controller.signal)];
    controller.abort('during');
    t.deepEqual(await Promise.all(reasons), ['before', 'during']);
  },
);

test('policy works where there is no process, as in a browser', async (t) => {
  const run = around(policy({ execute: (work) => nextTurn().then(work) }), async () => 'done');
  const real = Object.getOwnPropertyDescriptor(globalThis, 'process');
  let result;
  try {
    delete globalThis.process;
    result = run();
  } finally {
    Object.defineProperty(globalThis, 'process', real);
  }
  t.is(await result, 'done');
});

test("every late try of a policy is in its caller's context, and starts at once", async (t) => {
  const seen = [];
  let work;
  const gate = deferred();
  const run = around(policy({ execute: (given) => ((work = given), gate.promise) }), async () =>
    seen.push(user.getStore()),
  );
  const result = user.run('ann', run);
  for (const name of ['bob', 'cy']) user.run(name, work);
  t.deepEqual(seen, ['ann', 'ann']);
  gate.resolve();
  await result;
});

test('a plain method that a policy never runs gives the answer of the policy', async (t) => {
  t.is(await around(policy({ execute: async () => 'spare' }), () => t.fail())(), 'spare');
});

test('the refusal of a method that returns no promise leaves no rejection unhandled', async (t) => {
  const failing = policy({
    execute: (work) => work().then(() => Promise.reject(new Error('late'))),
  });
  t.throws(
    around(failing, () => 1),
    { code: 'INVALID' },
  );
  await nextTurn();
});
