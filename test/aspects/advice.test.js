import test from 'ava';
import { intercept } from 'heddle';
import * as aspects from 'heddle/aspects';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { lastValueFrom, of, throwError } from 'rxjs';
import { z } from 'zod';
import { evaluate, step } from '../support/index.js';

const { advice } = aspects;
const error = new Error('refused');
const refuse = () => {
  throw error;
};

test('the state from before reaches the other hooks, and after runs last', (t) => {
  const trace = [];
  const note = (hook) => (_call, detail, state) => trace.push([hook, detail.kind ?? detail, state]);
  const hooks = {
    before: ({ args }) => args[0],
    afterReturning: note('returning'),
    afterThrowing: note('throwing'),
    after: note('after'),
  };
  const service = intercept({ pass: () => 1, fail: refuse }, [advice(hooks)]);
  service.pass('a');
  t.throws(() => service.fail('b'), { is: error });
  t.deepEqual(trace, [
    ['returning', 1, 'a'],
    ['after', 'returned', 'a'],
    ['throwing', error, 'b'],
    ['after', 'threw', 'b'],
  ]);
});

test('a before that throws stops the method, and an async method rejects', async (t) => {
  const service = intercept({ now: () => t.fail(), later: async () => t.fail() }, [
    advice({ before: refuse }),
  ]);
  t.throws(() => service.now(), { is: error });
  await t.throwsAsync(service.later(), { is: error });
});

test('an async before is awaited by an async method, and never lets a sync one pass', async (t) => {
  const service = intercept({ now: () => t.fail(), later: async () => t.fail() }, [
    advice({ before: async () => refuse() }),
  ]);
  t.throws(() => service.now(), { code: 'INVALID', message: /cannot wait/ });
  await t.throwsAsync(service.later(), { is: error });
});

test('the hooks may be the methods of an instance', (t) => {
  class Counter {
    count = 0;
    before() {
      this.count++;
    }
  }
  const counter = new Counter();
  intercept({ run() {} }, [advice(counter)]).run();
  t.is(counter.count, 1);
});

const NONSENSE = {
  advice: [undefined, {}, { befor() {} }, { after: 1 }, { after() {}, order: '1' }],
  logging: [
    null,
    { logger: {} },
    { args: 'yes' },
    { redact: 'ssn' },
    { redact: [-1] },
    { redact: [{ login: 1 }] },
  ],
  timing: [{ onTiming: 1 }, () => {}],
  validation: [
    undefined,
    {},
    { a: z.string() },
    { a: {} },
    { a: { args: z.string() } },
    { a: { args: [{}] } },
    { a: { returns: 1 } },
    { a: null },
  ],
  retry: [undefined, {}, { attempts: 0 }, { attempts: 1.5 }, { attempts: 2, delayMs: -1 }],
  timeout: [{}, { ms: -1 }, { ms: 0 }, { ms: NaN }, { ms: 2 ** 31 }, { ms: '5' }],
  cache: [{ max: 0 }, { ttlMs: -1 }, { ttl: 5 }, { store: {} }],
  policy: [undefined, {}],
  tracing: [{}, { tracer: {} }],
  events: [{ onError: 1 }],
};

for (const [name, samples] of Object.entries(NONSENSE)) {
  test(`${name} has an entry point of its own, and refuses nonsense when it is made`, async (t) => {
    t.is((await import(`heddle/aspects/${name}`))[name], aspects[name]);
    for (const options of samples) {
      t.throws(() => aspects[name](options), { code: 'INVALID' }, JSON.stringify(options));
    }
    t.throws(() => intercept({}, [aspects[name]]), { message: new RegExp(`Write ${name}\\(\\)`) });
  });
}

test('a before that answers with a foreign thenable is awaited too', async (t) => {
  const before = () => ({ then: (_resolve, reject) => reject(error) });
  await t.throwsAsync(intercept({ run: async () => t.fail() }, [advice({ before })]).run(), {
    is: error,
  });
});

test('with awaitHooks, a promise waits for each hook in turn', async (t) => {
  const trace = [];
  const slow = (name) => async () => {
    trace.push(`${name} began`);
    await nextTurn();
    trace.push(`${name} ended`);
  };
  const hooks = {
    afterReturning: slow('commit'),
    afterThrowing: slow('rollback'),
    after: slow('release'),
    awaitHooks: true,
    followThenables: true,
  };
  const service = intercept(
    {
      pass: async () => 1,
      fail: () => Promise.reject(error),
      query: () => ({ then: (resolve) => resolve(2) }),
      async *rows() {},
    },
    [advice(hooks)],
  );
  const steps = (name) => [`${name} began`, `${name} ended`, 'release began', 'release ended'];
  t.is(await service.pass(), 1);
  t.deepEqual(trace.splice(0), steps('commit'));
  await t.throwsAsync(service.fail(), { is: error });
  t.deepEqual(trace.splice(0), steps('rollback'));
  t.is(await service.query(), 2);
  t.deepEqual(trace.splice(0), steps('commit'));
  t.true((await service.rows().next()).done);
  t.deepEqual(trace.splice(0), steps('commit'));
});

test('with awaitHooks, a promise fails with its hook, and after still runs', async (t) => {
  const kinds = [];
  const hooks = {
    afterReturning: async () => refuse(),
    afterThrowing: () => t.fail(),
    after: (_call, { kind }) => kinds.push(kind),
    awaitHooks: true,
  };
  await t.throwsAsync(intercept({ async run() {} }, [advice(hooks)]).run(), { is: error });
  t.deepEqual(kinds, ['returned']);
});

test('without awaitHooks, a promise does not wait for a hook', async (t) => {
  const after = () => new Promise(() => {});
  t.is(await intercept({ run: async () => 1 }, [advice({ after })]).run(), 1);
});

test('a hook that nothing can wait for, or that fails with no caller, is reported', async (t) => {
  const { stdout, stderr, code } = await evaluate(`
    import { intercept } from 'heddle';
    import { advice } from 'heddle/aspects';
    const late = advice({ name: 'late', after: async () => { throw 'no commit'; }, awaitHooks: true });
    const sync = intercept({ run: () => 1 }, [late], { label: 'Sync' });
    console.log(sync.run() + sync.run());
    const unused = advice({ name: 'unused', after() { throw 'no caller'; }, followThenables: true });
    intercept({ query: () => ({ then() {} }) }, [unused]).query();`);
  t.deepEqual([stdout, code], ['2\n', 0]);
  t.regex(
    stderr,
    /^heddle late: A hook is async, but Sync\.run .*\nheddle late: .* no commit\nheddle unused: .* no caller\n$/,
  );
});

test("with followThenables, a hook's error takes the place of a thenable's or an Observable's result", async (t) => {
  const service = intercept(
    {
      query: () => ({ then: (resolve) => resolve(1) }),
      watch: () => of(1),
      broken: () => throwError(() => 'replaced'),
    },
    [advice({ after: refuse, followThenables: true })],
  );
  await t.throwsAsync(async () => await service.query(), { is: error });
  await t.throwsAsync(lastValueFrom(service.watch()), { is: error });
  await t.throwsAsync(lastValueFrom(service.broken()), { is: error });
});

test('without followThenables, the generator that a promise gives is its value', async (t) => {
  const generator = (function* () {})();
  const values = [];
  const afterReturning = (_call, value) => values.push(value);
  const service = intercept({ run: async () => generator }, [advice({ afterReturning })]);
  t.is(await service.run(), generator);
  t.is(values[0], generator);
});

test('what an async before resolves to reaches the later hooks, however the call ends', async (t) => {
  const trace = [];
  const hooks = {
    before: async ({ args }) => args[0],
    after: (_call, { kind }, state) => trace.push([kind, state]),
  };
  const inner = (call, next) => (call.args[0] === 'c' ? refuse() : next(call));
  const service = intercept({ pass: async () => 1, fail: async () => refuse() }, [
    advice(hooks),
    inner,
  ]);
  t.is(await service.pass('a'), 1);
  await t.throwsAsync(service.fail('b'), { is: error });
  await t.throwsAsync(service.pass('c'), { is: error });
  t.deepEqual(trace, [
    ['returned', 'a'],
    ['threw', 'b'],
    ['threw', 'c'],
  ]);
});

test('with only a before, the result is handed on as it is', async (t) => {
  const generator = (function* () {})();
  const sync = advice({ before() {} });
  t.is(intercept({ run: () => generator }, [sync]).run(), generator);
  const later = advice({ async before() {}, followThenables: true });
  t.is(await intercept({ run: async () => generator }, [later]).run(), generator);
});

test('a refused async before is named, with the method that cannot wait', (t) => {
  const service = intercept({ now() {} }, [advice({ async before() {} })], { label: 'Clock' });
  t.throws(() => service.now(), { message: /^The before hook is async, but Clock\.now / });
});

test('each hook may be the only one, and a cancelled call runs only after', (t) => {
  for (const [hook, expected] of Object.entries({
    afterReturning: ['pass'],
    afterThrowing: ['fail'],
    after: ['pass', 'fail', 'rows'],
  })) {
    const names = [];
    const aspect = advice({ [hook]: ({ joinPoint }) => names.push(joinPoint.name) });
    const service = intercept({ pass() {}, fail: refuse, *rows() {} }, [aspect]);
    service.pass();
    t.throws(() => service.fail(), { is: error });
    service.rows().return();
    t.deepEqual(names, expected);
  }
});

test('with awaitHooks, after may be left out', async (t) => {
  const aspect = advice({ async afterReturning() {}, awaitHooks: true });
  t.is(await intercept({ run: async () => 1 }, [aspect]).run(), 1);
});

test('with awaitHooks, a sync generator stays sync', (t) => {
  const aspect = advice({ after() {}, awaitHooks: true });
  t.true(
    intercept({ *rows() {} }, [aspect])
      .rows()
      .next().done,
  );
});

test('advice takes its place by order, and has the name that it is given', (t) => {
  const trace = [];
  const noting = (name, order) => advice({ name, order, before: () => trace.push(name) });
  const service = intercept({ run() {} }, [noting('last', 2), step(trace, 'step', 1), noting()]);
  service.run();
  t.deepEqual(trace, [undefined, 'step', 'last']);
  t.is(noting('last').name, 'last');
});

test('each observer has its name, and says it when an option is wrong', (t) => {
  const tracer = { startActiveSpan() {} };
  const OPTIONS = {
    advice: { after() {} },
    logging: {},
    timing: {},
    events: {},
    tracing: { tracer },
  };
  for (const [name, options] of Object.entries(OPTIONS)) {
    t.is(aspects[name](options).name, name);
    t.throws(() => aspects[name]({ ...options, colour: 1 }), {
      message: new RegExp(`^${name}\\(\\) has no option "colour"\\. .*awaitThenables, `),
    });
  }
});

test('a refusal says what was given, and what is expected', (t) => {
  for (const [make, message] of [
    [() => aspects.timing([]), /not this object\. They are: onTiming, /],
    [() => aspects.timing(() => {}), /not this function\./],
    [() => aspects.timing(5), /object of options, not 5\./],
    [() => advice(5), /object of options, not 5\./],
    [() => advice({}), /any of: before, afterReturning, afterThrowing, after\./],
    [() => advice({ after() {}, befor() {} }), /no option "befor"/],
    [() => advice({ after: 'a' }), /after of advice\(\) must be a function, not "a"\./],
    [() => advice({ after() {}, order: null }), /must be a number, not null\./],
    [() => advice({ after() {}, name: '' }), /must be a non-empty string, not ""\./],
    [() => advice({ after() {}, name: 1 }), /must be a non-empty string, not 1\./],
    [
      () => aspects.tracing({ tracer: { startActiveSpan() {} }, redact: 1 }),
      /true, false or an array/,
    ],
  ]) {
    t.throws(make, { code: 'INVALID', message });
  }
});

test('a delay may be as long as a timer allows, and a count as low as one', (t) => {
  t.notThrows(() => aspects.timeout({ ms: 2 ** 31 - 1 }));
  t.notThrows(() => aspects.retry({ attempts: 1, delayMs: 0 }));
  t.throws(() => aspects.timeout({ ms: 0 }), { message: /above 0, at most 2147483647/ });
  t.throws(() => aspects.retry({ attempts: 1, delayMs: -1 }), { message: /from 0 to 2147483647/ });
});

test('options of another realm, or with no prototype, are checked for misspellings too', (t) => {
  const bare = Object.assign(Object.create(null), { after() {}, befor() {} });
  for (const hooks of [bare, runInNewContext('({ after() {}, befor() {} })')]) {
    t.throws(() => advice(hooks), { message: /no option "befor"/ });
  }
  const inherited = Object.assign(Object.create(null), { after() {} });
  t.notThrows(() => advice(Object.assign(Object.create(inherited), { count: 0 })));
});

test("a hook's error reaches the caller whenever there is one", (t) => {
  for (const [result, followThenables] of [
    [Readable.from([]), true],
    [1, true],
    [{ then() {} }, false],
  ]) {
    const service = intercept({ run: () => result }, [advice({ after: refuse, followThenables })]);
    t.throws(() => service.run(), { is: error });
  }
  const thenable = {
    then() {},
    where() {
      return this;
    },
  };
  const fluent = intercept(thenable, [advice({ after: refuse, followThenables: true })]);
  t.throws(() => fluent.where(), { is: error });
});

test('only with awaitHooks is an async hook on a sync method reported', async (t) => {
  const { stderr } = await evaluate(`
    import { intercept } from 'heddle';
    import { advice } from 'heddle/aspects';
    intercept({ run() {} }, [
      advice({ name: 'unawaited', async after() {} }),
      advice({ name: 'sync', after() {}, awaitHooks: true }),
      advice({ async afterReturning() {}, awaitHooks: true }),
    ]).run();`);
  t.regex(stderr, /^heddle advice: A hook is async.* where\(\)\.\n$/);
});
