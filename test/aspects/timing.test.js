import test from 'ava';
import { intercept } from 'heddle';
import { events, logging, timing } from 'heddle/aspects';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Subject } from 'rxjs';
import { heapGrowth } from '../support/index.js';
import { faults } from '../support/logs.js';

/** A clock that only the test moves. */
function stopClock(t) {
  const clock = { now: 0 };
  performance.now = () => clock.now;
  t.teardown(() => delete performance.now);
  return clock;
}

test.serial('stats give counts, errors and percentiles within 1%', (t) => {
  const clock = stopClock(t);
  const timer = timing();
  const make = () =>
    intercept(
      {
        work(ms) {
          clock.now += ms;
          if (ms === 7) throw new Error('seven');
        },
        idle() {},
      },
      [timer],
      { label: 'Job' },
    );
  t.is(timer.report(), 'No calls were timed.');
  for (let ms = 1; ms <= 1000; ms++) if (ms !== 7) make().work(ms);
  t.throws(() => make().work(7));

  const [row, ...others] = timer.stats();
  t.deepEqual(others, []);
  t.like(row, {
    service: 'Job',
    method: 'work',
    count: 1000,
    errors: 1,
    meanMs: 500.5,
    maxMs: 1000,
  });
  for (const [field, exact] of Object.entries({ p50Ms: 500, p95Ms: 950, p99Ms: 990 })) {
    t.true(Math.abs(row[field] / exact - 1) <= 0.01);
  }
  t.regex(timer.report(), /^method +count +errors +mean ms.*\nJob\.work +1000 +1 +500\.500 /);
});

test.serial(
  'a generator is timed until it is drained, and an Observable from its subscription',
  async (t) => {
    const clock = stopClock(t);
    const timings = [];
    const subject = new Subject();
    const service = intercept(
      {
        async *rows() {
          yield (clock.now += 50);
        },
        watch: () => subject.asObservable(),
      },
      [timing({ onTiming: (each) => timings.push(each) })],
    );
    for await (const _ of service.rows());
    const source = service.watch();
    clock.now += 999;
    source.subscribe();
    clock.now += 5;
    subject.complete();
    t.deepEqual(
      timings.map(({ method, durationMs, outcome }) => [method, durationMs, outcome]),
      [
        ['rows', 50, 'returned'],
        ['watch', 5, 'returned'],
      ],
    );
  },
);

test.serial('a listener that fails, or calls the service, does not fail the call', (t) => {
  const { messages, onError } = faults();
  const service = intercept({ run: () => 1 }, [
    timing({ onTiming: () => service.run()(), onError }),
  ]);
  t.is(service.run(), 1);
  t.is(messages.length, 1);
});

test.serial('memory stays flat over ten million calls', async (t) => {
  const timer = timing();
  const service = intercept({ run() {} }, [timer]);
  const work = (count) => {
    for (let call = 0; call < count; call++) service.run();
  };
  t.true((await heapGrowth(work, 10_000_000)) < 1e6);
  t.true(timer.stats()[0].count > 10_000_000);
});

test.serial('deferred calls have a column of their own, and are in no other figure', async (t) => {
  const clock = stopClock(t);
  const timings = [];
  const timer = timing({ onTiming: ({ durationMs }) => timings.push(durationMs) });
  const query = () => ((clock.now += 1), { then: (resolve) => resolve((clock.now += 160)) });
  const db = intercept({ used: query, unused: query }, [timer], { label: 'Db' });
  await db.used();
  t.notRegex(timer.report(), /deferred/);
  for (const method of ['used', 'unused']) {
    db[method]();
    clock.now += 999;
    await nextTurn();
  }
  t.like(timer.stats(), [
    { count: 1, deferred: 1, meanMs: 161, p50Ms: 161 },
    { count: 0, deferred: 1, meanMs: 0, p99Ms: 0, maxMs: 0 },
  ]);
  t.deepEqual(timings, [161, 1, 1]);
  t.regex(
    timer.report(),
    /max ms +deferred\nDb\.used +1 +0( +161\.000){5} +1\nDb\.unused +0 +0( +-){5} +1$/,
  );
});

/** A service whose methods take as long as they are told to. */
function timed(t, timer, label = 'Job') {
  const clock = stopClock(t);
  const work = (ms) => void (clock.now = ms);
  const service = intercept({ often: work, once: work, slowest: work }, [timer], { label });
  return (method, ms) => {
    clock.now = 0;
    service[method](ms);
  };
}

test.serial('the report is aligned, and starts with the method that took the most in all', (t) => {
  const timer = timing();
  const call = timed(t, timer, 'A\nB');
  call('once', 25);
  for (let count = 0; count < 3; count++) call('often', 9);
  call('slowest', 12_345);
  t.deepEqual(timer.report().split('\n'), [
    'method        count  errors    mean ms     p50 ms     p95 ms     p99 ms     max ms',
    'A\\nB.slowest      1       0  12345.000  12345.000  12345.000  12345.000  12345.000',
    'A\\nB.often        3       0      9.000      9.000      9.000      9.000      9.000',
    'A\\nB.once         1       0     25.000     25.000     25.000     25.000     25.000',
  ]);
});

test.serial('a percentile is the duration of a call, within 1%, at any scale', (t) => {
  for (const ms of [0.0001, 0.0123, 0.5, 3, 77, 4567, 8.64e7]) {
    const timer = timing();
    const call = timed(t, timer);
    for (const factor of [100, 1, 0, 10]) call('often', ms * factor);
    const [{ p50Ms, p95Ms, maxMs }] = timer.stats();
    t.true(Math.abs(p50Ms / ms - 1) <= 0.01, `${p50Ms} for ${ms}`);
    t.deepEqual([p95Ms, maxMs], [ms * 100, ms * 100]);
  }
});

test.serial('no figure is above the longest call', (t) => {
  for (const ms of [0, 0.1, 0.7, 3]) {
    const timer = timing();
    const call = timed(t, timer);
    for (let count = 0; count < 3; count++) call('often', ms);
    const [{ meanMs, p50Ms }] = timer.stats();
    t.true(meanMs <= ms && p50Ms <= ms && p50Ms >= 0.99 * ms);
  }
});

test.serial('the deferred column appears as soon as one method needs it', (t) => {
  const timer = timing();
  const service = intercept({ run() {}, watch: () => new Subject() }, [timer]);
  service.run();
  t.is(timer.report().split('\n')[1].split(/ +/).length, 8);
  service.watch();
  t.regex(timer.report(), /max ms +deferred\n/);
});

test.serial('without a listener, timing reports no fault', (t) => {
  const { messages, onError } = faults();
  intercept({ run() {} }, [timing({ onError })]).run();
  t.deepEqual(messages, []);
});

test.serial('logging and events leave out the time before a subscription, too', (t) => {
  const clock = stopClock(t);
  clock.now = 100;
  const durations = [];
  const note = ({ phase, durationMs }) => phase === 'end' && durations.push(durationMs);
  const watch = events();
  watch.calls$.subscribe(note);
  const log = logging({ logger: { log: ({ call }) => note(call) } });
  const subject = new Subject();
  const source = intercept({ watch: () => subject.asObservable() }, [log, watch]).watch();
  clock.now += 999;
  source.subscribe();
  clock.now += 5.0625;
  subject.complete();
  t.deepEqual(durations, [5.0625, 5.063]);
});
