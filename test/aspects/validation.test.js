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

const schemaOf = (validate) => ({ '~standard': { validate } });
const refusing = (...issues) => schemaOf(() => ({ issues }));

test('malformed rules are refused when the aspect is made', (t) => {
  const text = z.string();
  for (const [rules, message] of [
    [undefined, /has no rules/],
    ['run', /has no rules/],
    [{}, /has no rules/],
    [{ run: text }, /rule for run checks nothing/],
    [{ run: Object.assign(refusing(), { args: [] }) }, /rule for run checks nothing/],
    [{ run: {} }, /rule for run checks nothing/],
    [{ run: [text] }, /rule for run checks nothing/],
    [{ run: null }, /rule for run.* takes an object/],
    [{ run: { args: text } }, /option args .* an array of Standard Schemas/],
    [{ run: { args: [text, null] } }, /option args/],
    [{ run: { args: [{ '~standard': {} }] } }, /option args/],
    [{ run: { returns: String } }, /option returns .* a Standard Schema/],
    [{ run: { args: [text], retruns: text } }, /no option "retruns"/],
  ]) {
    t.throws(() => validation(rules), { code: 'INVALID', message });
  }
  t.is(validation({ run: { returns: text } }).name, 'validation');
});

test('an error names its service and method, and lists ten issues at most', (t) => {
  const errorFor = (...issues) => t.throws(guard(() => {}, { args: [refusing(...issues)] }));
  const start = 'Shop.run failed validation: argument 0';
  t.like(errorFor({ message: 'no' }, { message: 'never', path: ['a', { key: Symbol('b') }] }), {
    name: 'ValidationError',
    service: 'Shop',
    method: 'run',
    message: `${start}: no; argument 0 at a.Symbol(b): never`,
  });
  t.like(errorFor(), { message: `${start}: Invalid value` });
  t.notRegex(errorFor({ message: 'two\nlines' }).message, /\n/);

  const ten = `${start}: no${'; argument 0: no'.repeat(9)}`;
  const many = (count) => errorFor(...Array(count).fill({ message: 'no' }));
  t.deepEqual(
    [many(10).message, many(12).message, many(12).issues.length],
    [ten, `${ten}; and 2 more`, 12],
  );
});

test('each argument is checked once, and one that parses to undefined stays in its place', async (t) => {
  for (const middle of [(value) => ({ value }), async (value) => ({ value })]) {
    const seen = [];
    const blank = schemaOf((value) => (seen.push(value), { value: undefined }));
    const run = guard(async (...args) => args, { args: [blank, schemaOf(middle), blank] });
    t.deepEqual(
      [await run(1, 2, 3, 4), seen],
      [
        [undefined, 2, undefined, 4],
        [1, 3],
      ],
    );
  }
});

test('an aspect further out still sees the arguments that it passed on', async (t) => {
  for (const schema of [
    z.string().trim(),
    z
      .string()
      .trim()
      .refine(async () => true),
  ]) {
    const both = async (call, next) => [await next(call), call.args[0]];
    const service = intercept({ run: async (text) => text }, [
      both,
      validation({ run: { args: [schema] } }),
    ]);
    t.deepEqual(await service.run(' a '), ['a', ' a ']);
  }
});

test('the result is checked after an async check of the arguments too', async (t) => {
  const run = guard(async () => 1, {
    args: [z.any().refine(async () => true)],
    returns: z.string(),
  });
  await t.throwsAsync(run(), { message: /the result/ });
});

test('the error for a schema that answers too late says which one it is', (t) => {
  const late = z.any().refine(async () => true);
  t.throws(
    guard(() => {}, { args: [late] }),
    { message: /^An argument schema is async/ },
  );
  t.throws(
    guard(() => {}, { returns: late }),
    { message: /^The result schema is async/ },
  );
});

test('a getter is checked by returns alone, a setter by args alone, and other members not at all', (t) => {
  const target = {
    cents: 0,
    get total() {
      return String(this.cents);
    },
    set total(cents) {
      this.cents = cents;
    },
    get label() {
      return 1;
    },
    echo: (value) => value,
  };
  const rules = validation({ total: { args: [z.number()], returns: z.string() } });
  const service = intercept(target, [rules], { accessors: true });
  service.total = 5;
  t.deepEqual([service.total, service.label, service.echo(null)], ['5', 1, null]);
});

test("every way to read a Subject's items is checked, and its own ending is passed on", async (t) => {
  for (const read of [
    (source) => source.forEach(() => {}),
    (source) => source.toPromise(),
    (source) =>
      lastValueFrom(source.lift({ call: (subscriber, inner) => inner.subscribe(subscriber) })),
  ]) {
    const ending = (end) => {
      const subject = new Subject();
      const done = read(guard(() => subject, { returns: z.number() })());
      subject.next(1);
      end(subject);
      subject.complete();
      return done;
    };
    await t.notThrowsAsync(ending(() => {}));
    await t.throwsAsync(
      ending((subject) => subject.next('a')),
      { code: 'VALIDATION' },
    );
    await t.throwsAsync(
      ending((subject) => subject.error(new Error('down'))),
      { message: 'down' },
    );
  }
});

test('a live object that is no Subject is checked as a whole', (t) => {
  const method = () => {};
  for (const members of [{ subscribe: method }, { lift: method }]) {
    const result = Object.assign(Readable.from([]), members);
    t.throws(
      guard(() => result, { returns: z.number() }),
      { code: 'VALIDATION' },
    );
  }
});

test('a refused text is found by its length: in quotes, as a word, or anywhere', (t) => {
  const long = (length) => 'Ab'.repeat(length).slice(0, length);
  for (const [value, message, left] of [
    ['ab', 'ab, "AB", `ab`', 'ab, "AB", another value'],
    ['abc', 'ABC, xabc, abcx', 'another value, xabc, abcx'],
    ['abcde', 'xabcde abcde', 'xabcde another value'],
    ['abcdef', 'xabcdef', 'xanother value'],
    ['abcdef', 'abcdef', 'another value'],
    ['a.c', 'abc a.c', 'abc another value'],
    ['$(a)*+?[b]\\^{c}|', 'bad $(a)*+?[b]\\^{c}|', 'bad another value'],
    [['abcdef', 'abcdefgh'], 'abcdefgh', 'another value'],
    [['abcdefgh', 'abcdef'], 'abcdefgh', 'another value'],
    [long(1000), `"${long(1000)}"`, 'another value'],
    [long(1001), `"${long(1001)}"`, '"another value"'],
    [true, 'must not be true', 'must not be true'],
  ]) {
    t.is(unquoted(value, message), left);
  }
});

test('of the fields beside the refused one, only the texts of six characters or more are taken out', (t) => {
  t.is(unquoted({ a: 'abcde', b: 'uvwxyz' }, 'abcde uvwxyz', ['c', 'd']), 'abcde another value');
  t.is(unquoted('abc', 'not abc', ['parsed', 'further']), 'not another value');
});

test('the first 200 parts of a value are searched, in data only, and no getter is run', (t) => {
  const secretAt = (place) => [...Array(place - 2).keys(), 'secret'];
  const isTakenOut = (value) => unquoted(value, 'secret') !== 'secret';
  for (const make of [(items) => items, (items) => new Set(items), (items) => ({ ...items })]) {
    t.deepEqual(
      [200, 201].map((place) => isTakenOut(make(secretAt(place)))),
      [true, false],
    );
  }
  t.false(isTakenOut(Object.defineProperty({}, 'a', { get: () => t.fail(), enumerable: true })));
  t.is(unquoted(Uint8Array.of(100), 'at most 100 bytes'), 'at most 100 bytes');
});

test("each library's wording is known with any value in it, whole or cut off", (t) => {
  for (const [message, left] of [
    ['with value "abc" matches the inverted pattern', 'with value # matches the inverted pattern'],
    ['with value "abc\ndef', 'with value #'],
    ['failed for value: `abc` at last', 'failed for value: # at last'],
    ['the value was: `abc\ndef', 'the value was: #'],
    ['received "abc" at last', 'received # at last'],
    ['received {abc} at last', 'received # at last'],
    ['received [abc] at last', 'received # at last'],
    ['received {abc', 'received #'],
    ['received [abc', 'received #'],
    ['(was 5)', '(was #)'],
    ['(was September 10, 1990) at last', '(was #) at last'],
    ['received -12.5', 'received #'],
    ['received 3 of the 4 parts'],
    ['(was 5 and no more'],
    ['Invalid size: Expected 2 but received 3'],
    ['wavelength or sizes: received 3', 'wavelength or sizes: received #'],
  ]) {
    t.is(unquoted(undefined, message), left?.replace('#', 'another value') ?? message);
  }
});
