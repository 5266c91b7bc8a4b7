import test from 'ava';
import { HeddleError, intercept, where } from 'heddle';
import { validation, ValidationError } from 'heddle/aspects';
import { lastValueFrom, of } from 'rxjs';
import * as v from 'valibot';
import { z } from 'zod';

const guard = (run, rule) => intercept({ run }, [validation({ run: rule })], { label: 'Shop' }).run;

for (const [library, order] of Object.entries({
  zod: z.object({ items: z.array(z.string().trim()) }),
  valibot: v.object({ items: v.array(v.pipe(v.string(), v.trim())) }),
})) {
  test(`${library}: parsed values replace the arguments, and an error says where`, (t) => {
    const run = guard((...args) => args, { args: [undefined, order] });
    t.deepEqual(run(1, { items: [' a '] }, 'extra'), [1, { items: ['a'] }, 'extra']);
    const error = t.throws(() => run(1, { items: ['a', 2] }), {
      instanceOf: ValidationError,
      code: 'VALIDATION',
      message: /Shop\.run .*argument 1 at items\.1/,
    });
    t.true(error instanceof HeddleError);
    t.deepEqual(error.issues, [
      { argument: 1, path: ['items', 1], message: error.issues[0].message },
    ]);
  });
}

test('a missing argument is checked, and is added only by a default', (t) => {
  t.deepEqual(
    guard((...args) => args, { args: [z.number().default(5), z.string().optional()] })(),
    [5],
  );
  t.throws(() => guard(() => t.fail(), { args: [z.string()] })(), { code: 'VALIDATION' });
});

test('an async schema is awaited by an async method, and is an error on any other', async (t) => {
  const free = z.string().refine(async (name) => name !== 'taken');
  const run = guard(async (name) => name, { args: [free], returns: free });
  t.is(await run('new'), 'new');
  await t.throwsAsync(run('taken'), { code: 'VALIDATION' });
  await t.throwsAsync(run(1), { code: 'VALIDATION' });
  t.throws(() => guard(() => t.fail(), { args: [free] })('new'), { code: 'INVALID' });
  t.throws(() => guard(() => 'new', { returns: free })(), { code: 'INVALID' });
});

test('returns checks a value, a promise, a thenable, and each item of a generator or Observable', async (t) => {
  let closed = 0;
  function* items(last) {
    try {
      yield* [1, last, 3];
    } finally {
      closed++;
    }
  }
  const drain = async (source) => {
    for await (const _ of source);
  };
  const forms = [
    [(value) => value, (result) => result],
    [async (value) => value, (result) => result],
    [(value) => ({ then: (resolve) => resolve(value) }), (result) => result],
    [items, drain],
    [
      async function* (value) {
        yield* items(value);
      },
      drain,
    ],
    [(value) => of(1, value, 3), lastValueFrom],
  ];
  for (const [method, consume] of forms) {
    const run = guard(method, { returns: z.number() });
    await t.notThrowsAsync(async () => consume(run(2)));
    await t.throwsAsync(async () => consume(run('two')), {
      code: 'VALIDATION',
      message: /the result/,
    });
  }
  t.is(closed, 4);
});

test('a rule for a method that does not exist is an error, unless it is aimed elsewhere', (t) => {
  const rules = (name) => validation({ [name]: { args: [z.string()] } });
  for (const name of ['serach', 'toString', 'field']) {
    t.throws(() => intercept({ search() {}, field: 1 }, [rules(name)]), {
      code: 'INVALID',
      message: /methods are: search/,
    });
  }
  t.throws(() => intercept({ search() {} }, [where('search', rules('serach'))]), {
    code: 'INVALID',
  });
  t.notThrows(() => intercept({ search() {} }, [where(Map, rules('get'))]));
});

test('an error does not quote the text that was refused', (t) => {
  const { message, issues } = t.throws(() =>
    guard(() => {}, { args: [v.pipe(v.string(), v.email())] })('hunter2'),
  );
  t.notRegex(message + JSON.stringify(issues), /hunter2/);
});

test('with accessors on, a rule checks a setter and a getter', (t) => {
  const rules = validation({ total: { args: [z.number()], returns: z.string() } });
  const service = intercept(
    {
      get total() {
        return 1;
      },
      set total(_) {},
    },
    [rules],
    { accessors: true },
  );
  t.throws(() => (service.total = 'one'), { code: 'VALIDATION' });
  t.throws(() => service.total, { code: 'VALIDATION' });
});
