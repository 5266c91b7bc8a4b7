import test from 'ava';
import { HeddleError, intercept, where } from 'heddle';
import { validation, ValidationError } from 'heddle/aspects';
import { Readable } from 'node:stream';
import { BehaviorSubject, from, lastValueFrom, map, of, Subject } from 'rxjs';
import * as v from 'valibot';
import { z } from 'zod';
import { thrownBy } from '../support/index.js';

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

/** The message that is left when a schema refuses the value with these words. */
function unquoted(value, message, path) {
  const schema = { '~standard': { validate: () => ({ issues: [{ message, path }] }) } };
  return thrownBy(() => guard(() => {}, { args: [schema] })(value)).error.issues[0].message;
}

test("a refused value is taken out of any schema's words", (t) => {
  const long = 'x('.repeat(600);
  for (const [value, message, left, path] of [
    ['hunter2', 'hunter2 is too weak', 'another value is too weak'],
    [' Hunter2 ', "not 'hunter2'!", 'not another value!'],
    ['a"b\nc.d', 'bad: a\\"b\\nc.d', 'bad: another value'],
    ['hunter2', 'xhunter2x', 'xanother valuex'],
    [123, 'cvv 123 is not 1234', 'cvv another value is not 1234'],
    [12_345n, 'pin 12345', 'pin another value'],
    ['a', '"a" is not a name', 'another value is not a name'],
    ['', '"" is empty', '"" is empty'],
    [long, `bad ${long}!`, 'bad another value!'],
    [['other', 'value', 'valued'], 'other, valued', 'another value, another value'],
    [
      { card: new Map([[1, { pin: 4321 }]]), id: 555 },
      '4321 for 555',
      'another value for 555',
      ['card'],
    ],
    [
      { password: 'hunter2', again: 1 },
      'is not hunter2',
      'is not another value',
      [{ key: 'again' }],
    ],
    ['{"a":1}', 'in {"a":1}', 'in another value', ['a']],
  ]) {
    t.is(unquoted(value, message, path), left);
  }
});

test('a value that a known library has changed is taken out by its place in the words', (t) => {
  for (const [message, left] of [
    [
      '"pin" with value "a" fails "b" fails to match the pattern',
      '"pin" with value another value fails to match the pattern',
    ],
    [
      'but the final value was: `NaN` (cast from the value `"a"`).',
      'but the final value was: another value.',
    ],
    ['must be 1 (was {"a":{}})', 'must be 1 (was another value)'],
    ['must be 1 (was ["a"])', 'must be 1 (was another value)'],
    ['Received "cut off', 'Received another value'],
    ['must be JSON (SyntaxError: near (a))', 'must be JSON (SyntaxError: another value)'],
    ['must be later (was May 1, 1990)', 'must be later (was another value)'],
    ['Expected <=5 but received 7', 'Expected <=5 but received another value'],
    ['Invalid length: Expected >=8 but received 7'],
    ['expected string, received number'],
    ['must be a string (was missing)'],
  ]) {
    t.is(unquoted(undefined, message), left ?? message);
  }
});

test('a refused result is not quoted either', async (t) => {
  const returns = z.string().refine(() => false, { error: ({ input }) => `${input} leaked` });
  for (const method of [() => 'hunter2', async () => 'hunter2']) {
    await t.throwsAsync(async () => guard(method, { returns })(), {
      message: /: another value leaked$/,
    });
  }
});

test('an error names every refused argument, and an async schema keeps what the others parsed', async (t) => {
  const text = z.string().trim();
  const { issues } = t.throws(() =>
    guard(() => {}, { args: [text, text, undefined, text] })('a', 1, 2, 3),
  );
  t.deepEqual(
    issues.map(({ argument }) => argument),
    [1, 3],
  );
  const run = guard(async (...args) => args, {
    args: [text, text.refine(async () => true), text, text.optional()],
  });
  t.deepEqual(await run(' a', ' b', ' c'), ['a', 'b', 'c']);
});

test("returns checks a Subject's items, and the caller keeps all its members", async (t) => {
  for (const returns of [z.object({ id: z.number() }), z.object({ id: z.number().optional() })]) {
    const given = guard(() => new BehaviorSubject({ id: 1 }), { returns })();
    const ways = [given, given.pipe(map((item) => item)), given.asObservable(), from(given)];
    const seen = ways.map((source) => {
      const items = [];
      source.subscribe({ next: ({ id }) => items.push(id), error: ({ code }) => items.push(code) });
      return items;
    });
    for (const id of [2, 'three', 4]) given.next({ id });
    t.deepEqual(
      seen,
      ways.map(() => [1, 2, 'VALIDATION']),
    );
    t.deepEqual([given.value, given instanceof BehaviorSubject], [{ id: 4 }, true]);
  }
});

test('a schema for a Subject or a stream itself checks that', (t) => {
  for (const result of [new Subject(), Readable.from([])]) {
    t.is(guard(() => result, { returns: z.instanceof(result.constructor) })(), result);
  }
  t.throws(
    guard(() => Readable.from([]), { returns: z.number() }),
    { code: 'VALIDATION' },
  );
});

test('returns checks the items of what an async method resolves to', async (t) => {
  const resolvingTo = (source, returns = z.number()) => guard(async () => source, { returns })();
  const refused = { instanceOf: ValidationError, message: /received string/ };
  t.is(await lastValueFrom(await resolvingTo(of(1, 2))), 2);
  await t.throwsAsync(lastValueFrom(await resolvingTo(of(1, 'a'))), refused);
  await t.throwsAsync(lastValueFrom(await resolvingTo(new BehaviorSubject('a'))), refused);
  const items = await resolvingTo(
    (function* () {
      yield* [1, 'a'];
    })(),
  );
  t.is(items.next().value, 1);
  t.throws(() => items.next(), refused);

  const subject = new Subject();
  t.is(await resolvingTo(subject, z.instanceof(Subject)), subject);
  t.is(
    await resolvingTo(
      subject,
      z.any().refine(async () => true),
    ),
    subject,
  );
});
