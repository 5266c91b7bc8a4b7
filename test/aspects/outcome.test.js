import test from 'ava';
import { intercept } from 'heddle';
import { advice, retry } from 'heddle/aspects';
import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import {
  BehaviorSubject,
  connectable,
  firstValueFrom,
  map,
  Observable,
  of,
  Subject,
  throwError,
} from 'rxjs';
import { evaluate, thrownBy } from '../support/index.js';
import { faults } from '../support/logs.js';

/** Calls the method behind advice, and gives its result and the outcomes so far. */
function followed(run, options) {
  const outcomes = [];
  const service = intercept({ run }, [
    advice({ after: (_call, outcome) => outcomes.push(outcome), ...options }),
  ]);
  return {
    get result() {
      return service.run();
    },
    outcomes,
  };
}
const error = new Error('failed');

test('a value ends at once, and so does any throw', (t) => {
  const returning = followed(() => 1);
  t.is(returning.result, 1);
  t.deepEqual(returning.outcomes, [{ kind: 'returned', value: 1 }]);
  const throwing = followed(() => {
    throw undefined;
  });
  t.deepEqual(
    thrownBy(() => throwing.result),
    { error: undefined },
  );
  t.deepEqual(throwing.outcomes, [{ kind: 'threw', error: undefined }]);
});

test("a promise ends when it settles, in the caller's async context", async (t) => {
  const context = new AsyncLocalStorage();
  const stores = [];
  const { result, outcomes } = context.run('request', () => ({
    ...followed(async () => 1, { afterReturning: () => stores.push(context.getStore()) }),
  }));
  t.deepEqual(outcomes, []);
  t.is(await result, 1);
  t.deepEqual([outcomes, stores], [[{ kind: 'returned', value: 1 }], ['request']]);
});

test('an ignored rejection is unhandled exactly once, and a handled one never', async (t) => {
  const { stdout } = await evaluate(`
    import { intercept } from 'heddle';
    import { cache, logging, retry, timeout, timing } from 'heddle/aspects';
    process.on('unhandledRejection', (reason) => console.log(reason));
    const aspects = [logging({ logger: { log() {} } }), timing(), cache(), retry({ attempts: 2, delayMs: 0 }), timeout({ ms: 5000 })];
    const service = intercept({ async fail(reason) { throw reason; } }, aspects);
    service.fail('ignored');
    service.fail('handled').catch(() => {});`);
  t.is(stdout, 'ignored\n');
});

function* talk(trace) {
  try {
    trace.push(yield 'first');
    yield 'second';
    return 'end';
  } finally {
    trace.push('finally');
  }
}
async function* talkLater(trace) {
  return yield* talk(trace);
}

for (const generate of [talk, talkLater]) {
  test(`${generate.name}: a generator forwards next, and ends once, when it is drained`, async (t) => {
    const trace = [];
    const { result, outcomes } = followed(() => generate(trace));
    t.is(String(result), String(generate()));
    await result.next();
    await result.next('sent');
    t.deepEqual(outcomes, []);
    t.deepEqual(
      [await result.next(), await result.next()],
      [
        { value: 'end', done: true },
        { value: undefined, done: true },
      ],
    );
    t.deepEqual([outcomes, trace], [[{ kind: 'returned', value: 'end' }], ['sent', 'finally']]);
  });

  test(`${generate.name}: a loop that breaks, or a return before the start, cancels`, async (t) => {
    const trace = [];
    const call = followed(() => generate(trace));
    for await (const _ of call.result) break;
    await call.result.return();
    t.deepEqual(
      [call.outcomes, trace],
      [[{ kind: 'cancelled' }, { kind: 'cancelled' }], ['finally']],
    );
  });

  test(`${generate.name}: a generator forwards throw`, async (t) => {
    const { result, outcomes } = followed(() => generate([]));
    await result.next();
    await t.throwsAsync(async () => result.throw(error), { is: error });
    t.deepEqual(outcomes, [{ kind: 'threw', error }]);
  });
}

test('a cold Observable is subscribed only by the caller, and each subscription ends', (t) => {
  const trace = [];
  const { result, outcomes } = followed(
    () => new Observable(() => (trace.push('subscribed'), () => trace.push('torn down'))),
  );
  t.deepEqual(trace, []);
  result.subscribe().unsubscribe();
  t.deepEqual([trace, outcomes], [['subscribed', 'torn down'], [{ kind: 'cancelled' }]]);

  const completing = followed(() => of(1));
  const twice = completing.result;
  twice.subscribe();
  twice.subscribe();
  t.deepEqual(
    completing.outcomes.map(({ kind }) => kind),
    ['returned', 'returned'],
  );
});

test("an Observable's error, and a piped Subject, are followed", async (t) => {
  const failing = followed(() => throwError(() => error));
  await t.throwsAsync(firstValueFrom(failing.result), { is: error });
  t.deepEqual(failing.outcomes, [{ kind: 'threw', error }]);

  const subject = new Subject();
  const { result, outcomes } = followed(() => subject.pipe(map(String)));
  result.subscribe();
  subject.complete();
  t.deepEqual(outcomes, [{ kind: 'returned', value: undefined }]);
});

test('what following could spoil is handed on untouched, as deferred', (t) => {
  const untouchables = [
    { then: () => t.fail('run') },
    new (class extends Promise {})(() => {}),
    Object.assign(Promise.resolve(), { cancel() {} }),
    Object.assign(talk([]), { total: 2 }),
    new BehaviorSubject(1),
    Object.assign(new Subject().pipe(map(String)), { cancel() {} }),
    connectable(of(1)),
    Readable.from([]),
    new ReadableStream(),
    new WritableStream(),
    Object.assign(of(1), { total: 2 }),
    new (class extends Observable {})(),
    { pipe() {}, on() {} },
    { getReader() {} },
    { async *[Symbol.asyncIterator]() {} },
  ];
  for (const value of untouchables) {
    const { result, outcomes } = followed(() => value);
    t.is(result, value);
    t.deepEqual(
      outcomes.map(({ kind }) => kind),
      ['deferred'],
    );
  }
});

test('a result that cannot be looked at is still returned', (t) => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  t.true(followed(() => proxy).result === proxy);
});

test('awaitThenables runs a foreign thenable and follows it', async (t) => {
  const { result, outcomes } = followed(() => ({ then: (resolve) => resolve(1) }), {
    awaitThenables: true,
  });
  t.is(await result, 1);
  t.deepEqual(outcomes, [{ kind: 'returned', value: 1 }]);
});

test('what only resembles a sequence, a stream or a thenable is a value', (t) => {
  for (const value of [
    null,
    [1].values(),
    { next: 1 },
    { subscribe() {} },
    { lift() {} },
    { pipe() {} },
    { on() {} },
    { then: 'later' },
    { [Symbol.toStringTag]: 'Generator' },
  ]) {
    const { result, outcomes } = followed(() => value);
    t.is(result, value);
    t.deepEqual(outcomes, [{ kind: 'returned', value }]);
  }
});

test('a result that cannot be looked at has returned', (t) => {
  const value = Object.defineProperty({}, 'then', { get: () => JSON.parse('{') });
  const { result, outcomes } = followed(() => value);
  t.is(result, value);
  t.is(outcomes[0].kind, 'returned');
});

test('a generator or an Observable behind two aspects is followed by both', (t) => {
  const kinds = [];
  const noting = () => advice({ after: (_call, { kind }) => kinds.push(kind) });
  const service = intercept({ *rows() {}, watch: () => of(1) }, [noting(), noting()]);
  service.rows().next();
  service.watch().subscribe();
  t.deepEqual(kinds, Array(4).fill('returned'));
});

test("a followed generator's methods can be replaced and deleted, as a spy does", (t) => {
  const { result } = followed(() => talk([]));
  result.next = () => 'replaced';
  t.is(result.next(), 'replaced');
  t.true(delete result.next);
});

test('a generator whose finally yields is cancelled when it is done at last', (t) => {
  const { result, outcomes } = followed(function* () {
    try {
      yield 1;
    } finally {
      yield 'cleaning up';
    }
  });
  result.next();
  t.deepEqual([result.return().value, outcomes], ['cleaning up', []]);
  result.next();
  t.deepEqual(outcomes, [{ kind: 'cancelled' }]);
});

test('a piped Observable is followed, unless it has members of its own', (t) => {
  const values = [];
  const { result, outcomes } = followed(() => of(1).pipe(map(String)));
  result.subscribe({ next: (value) => values.push(value), complete: () => values.push('end') });
  t.deepEqual([values, outcomes.length], [['1', 'end'], 1]);

  const withData = Object.assign(of(1).pipe(map(String)), { total: 1 });
  t.is(followed(() => withData).result, withData);
});

test("what an inner aspect makes of an async method's promise is followed as what it is", async (t) => {
  for (const [replace, kind] of [
    [(promise) => Object.assign(promise, { cancel() {} }), 'deferred'],
    [(promise) => class extends Promise {}.resolve(promise), 'deferred'],
    [() => ({ constructor: Promise }), 'returned'],
    [() => undefined, 'returned'],
  ]) {
    let given;
    const kinds = [];
    const service = intercept(
      { async run() {} },
      [
        advice({ after: (_call, outcome) => kinds.push(outcome.kind) }),
        (call, next) => (given = replace(next(call))),
      ],
      { mode: 'inPlace' },
    );
    t.is(service.run(), given);
    t.deepEqual(kinds, [kind]);
  }
});

test("a promise with zone.js's keys is a promise, unless it has other members too", async (t) => {
  const zoned = (members) =>
    Object.assign(Promise.resolve(), { __zone_symbol__state: true }, members);
  for (const [promise, kind] of [
    [zoned(), 'returned'],
    [zoned({ cancel() {} }), 'deferred'],
  ]) {
    const { result, outcomes } = followed(() => promise);
    await result;
    t.is(outcomes[0].kind, kind);
  }
});

test('a query that wears the tag of a promise is not run', (t) => {
  class Query {
    get [Symbol.toStringTag]() {
      return 'Promise';
    }
    then() {
      t.fail();
    }
  }
  const named = {
    Promise: class {
      [Symbol.toStringTag] = 'Promise';
      then() {
        t.fail();
      }
    },
  };
  for (const query of [new Query(), new named.Promise()]) t.is(followed(() => query).result, query);
});

test("plain advice leaves a plain method's ignored rejection unhandled", async (t) => {
  const { stdout } = await evaluate(`
    import { intercept } from 'heddle';
    import { advice, logging } from 'heddle/aspects';
    process.on('unhandledRejection', (reason) => console.log(reason));
    const target = { fail: (reason) => Promise.reject(reason), query: (reason) => ({ then: (_, reject) => reject(reason) }) };
    intercept(target, [advice({ after() {} })]).fail('advised');
    intercept(target, [advice({ after() {}, awaitThenables: true })]).query('awaited');
    intercept(target, [logging({ logger: { log() {} } })]).fail('logged');`);
  t.is(stdout, 'advised\nawaited\n');
});

test('an aspect that cannot take a result says what it was, and what to do', (t) => {
  for (const [run, kind, remedy] of [
    [() => talk([]), 'a generator', 'Leave'],
    [() => talkLater([]), 'an async generator', 'Leave'],
    [() => new Subject(), 'a stream, Subject or iterator', 'Leave'],
    [() => ({ then() {} }), 'a foreign thenable', 'Set awaitThenables: true, or leave'],
  ]) {
    const { messages, onError } = faults();
    intercept({ run }, [retry({ attempts: 2, onError })]).run();
    t.regex(messages[0], new RegExp(`Object.run returned ${kind}, .*\\. ${remedy} the method out`));
  }
});
