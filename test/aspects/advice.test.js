import test from 'ava';
import { intercept } from 'heddle';
import * as aspects from 'heddle/aspects';
import { z } from 'zod';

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
  advice: [undefined, {}, { befor() {} }, { after: 1 }],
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
