import test from 'ava';
import { intercept } from 'heddle';
import { logging } from 'heddle/aspects';
import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import pino from 'pino';
import { Subject } from 'rxjs';
import winston from 'winston';
import { evaluate } from '../support/index.js';
import { faults, winstonLog } from '../support/logs.js';

class Shop {
  async search(term) {
    return [term];
  }
  login() {}
  fail(error) {
    throw error;
  }
}

function logged(options, loggerOptions) {
  const log = winstonLog(loggerOptions);
  return { ...log, shop: intercept(new Shop(), [logging({ logger: log.logger, ...options })]) };
}

function snapshotOf(value, options) {
  const { shop, entries } = logged({ args: true, ...options });
  shop.login(value);
  return entries()[0].call.args[0];
}

test('two entries share an id, and hold no values unless asked', async (t) => {
  const { shop, entries, lines } = logged();
  await shop.search('lamp');
  const [start, end] = entries();
  const call = { service: 'Shop', method: 'search', id: start.call.id };
  t.deepEqual(start, {
    level: 'info',
    message: 'Shop.search called',
    call: { ...call, phase: 'start' },
  });
  t.like(end.call, { ...call, phase: 'end', outcome: 'returned' });
  t.true(end.call.durationMs >= 0);
  t.notRegex(lines.join(), /lamp/);
});

test('values are copied when they are logged, and go under call', async (t) => {
  const entries = [];
  const value = { message: '%s', level: 'error' };
  await intercept(new Shop(), [
    logging({ logger: { log: (entry) => entries.push(entry) }, args: true, result: true }),
  ]).search(value);
  value.message = 'changed';
  t.deepEqual(
    [entries[0].call.args, entries[1].call.result],
    Array(2).fill([{ message: '%s', level: 'error' }]),
  );
});

test('a disabled level runs no format, and every change of level or transport is noticed', (t) => {
  let formatted = 0;
  const { shop, logger } = logged(
    { level: 'debug' },
    { format: winston.format((entry) => (formatted++, entry))() },
  );
  const isLogged = () => {
    formatted = 0;
    shop.login();
    return formatted > 0;
  };
  const verbose = new winston.transports.Console({ level: 'debug', silent: true });
  const changes = [
    () => {},
    () => (logger.level = 'debug'),
    () => (logger.transports[0].level = 'warn'),
    () => logger.add(verbose),
    () => (verbose.level = 'warn'),
    () => (verbose.level = 'silly'),
    () => logger.remove(verbose),
  ];
  t.deepEqual(
    changes.map((change) => (change(), isLogged())),
    [false, true, false, true, false, true, false],
  );
});

test('syslog levels and child loggers work, and an unknown level is refused', (t) => {
  const { logger, entries } = winstonLog({ levels: winston.config.syslog.levels });
  intercept(new Shop(), [
    logging({ logger: logger.child({ request: 7 }), level: 'warning' }),
  ]).login();
  t.like(entries()[1], { level: 'warning', request: 7 });
  t.throws(() => logging({ logger, level: 'warn' }), { code: 'INVALID' });
  t.throws(() => logging({ logger: pino(), level: 'silly' }), { code: 'INVALID' });
});

test('pino gets the message and the call, at its level', (t) => {
  const entries = [];
  const logger = pino({ level: 'info' }, { write: (line) => entries.push(JSON.parse(line)) });
  intercept(new Shop(), [
    logging({ logger, level: 'warn', args: true }),
    logging({ logger, level: 'debug' }),
  ]).login('%s');
  t.is(entries.length, 2);
  t.like(entries[0], { level: 40, msg: 'Shop.login called', call: { args: ['%s'] } });
});

for (const logger of ['undefined', 'console']) {
  test(`with the logger ${logger}, each entry is one readable line that no value can forge`, async (t) => {
    const { lines, stdout } = await evaluate(String.raw`
      import { intercept } from 'heddle';
      import { logging } from 'heddle/aspects';
      const forged = '%c\ninfo forged\u001b[2J\u009b\u2028';
      const aspect = logging({ logger: ${logger}, level: 'debug', args: true, result: true });
      const service = intercept({ echo: (text) => text, fail() { throw new Error(forged); } }, [aspect], { label: forged });
      service.echo(forged);
      try { service.fail(); } catch {}`);
    t.is(lines.length, 4);
    t.notRegex(stdout.replaceAll('\n', ''), /[\p{Cc}\u2028]/u);
    t.regex(lines[0], /^debug #1 %c.*\.echo called with "%c/);
    t.regex(lines[3], /threw after [\d.]+ ms: Error: %c/);
  });
}

test('secrets are redacted by key, in any spelling, collection or text', (t) => {
  const S = 'hunter2';
  const hiding = [
    {
      password: S,
      apiKey: S,
      API_KEY: S,
      'X-Api-Key': S,
      'set-cookie': [S],
      refresh_token: { S },
      auth: S,
    },
    [
      new Set([
        {
          deep: new Map([
            ['Authorization', S],
            [{ secret: S }, 1],
          ]),
        },
      ]),
    ],
    new Headers({ cookie: S }),
    new URLSearchParams({ token: S }),
    ['Vary', 'Cookie', 'Set-Cookie', S],
    { name: 'Authorization', value: S },
    `user%5Bpassword%5D=${S}`,
    `<password>${S}</password>`,
    `https://${S}@example.test/a`,
    `postgres://user:a/${S}@db/shop`,
    JSON.stringify({ credentials: { id: S } }, null, 2),
    new URL(`postgres://user:${S}@db/shop?password=${S}&a=1`),
    JSON.stringify({ user: 'a', password: `x" ${S}` }),
    `GET / HTTP/1.1\r\nAuthorization: Basic ${S}\r\n`,
    `refused Bearer ${S}`,
    { social_security: S },
  ];
  for (const value of hiding) {
    const text = JSON.stringify(snapshotOf(value, { redact: ['socialSecurity'] }));
    t.notRegex(text, /hunter2/);
    t.regex(text, /\[redacted\]/);
  }
  const harmless = { author: 'a', url: 'http://host:80/@me?page=2', passenger: 1 };
  t.deepEqual(snapshotOf(harmless), harmless);
});

test('redact hides argument positions, of every method or of one', async (t) => {
  const { shop, entries } = logged({ args: true, redact: [2, { login: [1] }] });
  shop.login('a', 'b', 'c');
  await shop.search('a', 'b', 'c');
  t.deepEqual(
    [entries()[0].call.args, entries()[2].call.args],
    [
      ['a', '[redacted]', '[redacted]'],
      ['a', 'b', '[redacted]'],
    ],
  );
});

test('an error is logged with its cause and fields, redacted', (t) => {
  const { shop, entries, lines } = logged();
  const error = Object.assign(
    new TypeError('outer', { cause: new AggregateError([new Error('inner')]) }),
    { config: { headers: { Authorization: 'hunter2' } } },
  );
  t.throws(() => shop.fail(error), { is: error });
  const logged_ = entries()[1].call.error;
  t.like(logged_, { name: 'TypeError', message: 'outer' });
  t.is(logged_.cause.errors[0].message, 'inner');
  t.regex(logged_.stack[0], /^at .*logging\.test\.js/);
  t.notRegex(lines.join(), /hunter2/);
});

test('awkward values become short text, and nothing is consumed or run', (t) => {
  const iterator = [1].values();
  const stream = Readable.from(['a']);
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const value = {
    big: 1n,
    nan: NaN,
    date: new Date(0),
    bytes: Buffer.alloc(9),
    iterator,
    stream,
    proxy,
    fn: t.fail,
    builder: { then: () => t.fail() },
    get risky() {
      return t.fail();
    },
    hidden: new (class {
      toJSON() {
        t.fail();
      }
    })(),
  };
  value.self = value;
  t.like(snapshotOf(value), {
    big: '1n',
    nan: 'NaN',
    date: '1970-01-01T00:00:00.000Z',
    bytes: '[Buffer, 9 bytes]',
    stream: '[Readable]',
    proxy: '[unreadable]',
    risky: '[getter]',
    self: '[circular]',
    hidden: {},
  });
  t.deepEqual([[...iterator], stream.readableDidRead], [[1], false]);
});

test('an entry is bounded, whatever the size or shape of its values', (t) => {
  const nest = (depth, leaf, width) =>
    depth === 0 ? leaf : Array(width).fill(nest(depth - 1, leaf, width));
  const huge = [
    'x'.repeat(1e8),
    Array(1e6).fill(1),
    nest(5000, 1, 1),
    nest(5, '\u0000"'.repeat(999), 99),
    nest(6, [], 99),
    nest(5, undefined, 99),
    { ['k'.repeat(1e6)]: 1 },
    1n << 9_999_999n,
    new Error('x'.repeat(1e7)),
  ];
  const { shop, lines } = logged({ args: true });
  for (const value of huge) shop.login(value, value);
  shop.login(...Array(9999).fill('x'.repeat(999)));
  t.is(lines.length, 20);
  t.true(Math.max(...lines.map(({ length }) => length)) < 10_000);
});

test('logging never re-enters itself, through a logger or an argument', (t) => {
  const entries = [];
  const logger = { log: (entry) => entries.push(entry), isLevelEnabled: () => true };
  const aspect = logging({ logger, args: true });
  intercept(logger, [aspect], { mode: 'inPlace' });
  intercept(new Shop(), [aspect]).login(
    intercept(new Map([['a', 1]]), [aspect]),
    intercept(new Date(0), [aspect], { mode: 'inPlace' }),
  );
  t.deepEqual(
    entries.map(({ call }) => call.method),
    ['login', 'login'],
  );
});

test('a transport that fails, at once or later, does not fail the call', async (t) => {
  const failures = [
    () => JSON.parse('{'),
    (_entry, done) => setImmediate(done, new Error('disk full')),
  ];
  for (const log of failures) {
    const { messages, onError } = faults();
    const logger = winston.createLogger({ transports: [new winston.Transport({ log })] });
    t.deepEqual(await intercept(new Shop(), [logging({ logger, onError })]).search('a'), ['a']);
    await nextTurn().then(nextTurn);
    t.regex(messages[0], /The logger failed/);
  }
});

test('without onError, a failing logger is reported once', async (t) => {
  const { stdout, stderr } = await evaluate(`
    import { intercept } from 'heddle';
    import { logging } from 'heddle/aspects';
    const fail = () => { throw new Error('broken'); };
    for (const logger of [{ log: fail }, { log: async () => fail() }, { log() {}, isLevelEnabled: fail }]) {
      const service = intercept({ run: () => 1 }, [logging({ logger })]);
      console.log(service.run() + service.run());
    }`);
  t.is(stdout, '2\n2\n2\n');
  t.is(stderr.match(/heddle logging/g).length, 3);
});

test('a misspelt method in redact is an error, and a secret accessor is not logged', (t) => {
  t.throws(() => logged({ redact: [{ logn: [1] }] }), { code: 'INVALID', message: /"logn"/ });
  const { logger, lines } = winstonLog();
  const user = intercept(
    {
      get password() {
        return 'hunter2';
      },
      set password(_) {},
    },
    [logging({ logger, args: true, result: true })],
    { accessors: true },
  );
  user.password = `${user.password}`;
  t.is(lines.length, 4);
  t.notRegex(lines.join(), /hunter2/);
});

function pinoLog(options) {
  const entries = [];
  const logger = pino(options, { write: (line) => entries.push(JSON.parse(line)) });
  return { logger, entries };
}

test('errorLevel logs a failure when level is off, with the arguments that had no entry', async (t) => {
  const { logger, entries } = pinoLog({ level: 'warn' });
  const shop = intercept(new Shop(), [logging({ logger, errorLevel: 'error', args: true })]);
  await shop.search('lamp');
  t.throws(() => shop.fail(new Error('sold out'), 'lamp'));
  t.is(entries.length, 1);
  t.like(entries[0], { level: 50, call: { outcome: 'threw', error: { message: 'sold out' } } });
  t.is(entries[0].call.args[1], 'lamp');

  logger.level = 'info';
  t.throws(() => shop.fail(new Error('sold out')));
  t.deepEqual(
    entries.slice(1).map(({ level, call }) => [level, 'args' in call]),
    [
      [30, true],
      [50, false],
    ],
  );
  t.throws(() => logging({ logger, errorLevel: 'severe' }), { message: /no level "severe"/ });
});

test('a failure is not logged where errorLevel is off, and with both off nothing is followed', (t) => {
  const levels = [];
  const logger = { log: ({ level }) => levels.push(level), isLevelEnabled: (it) => it === 'info' };
  t.throws(() =>
    intercept(new Shop(), [logging({ logger, errorLevel: 'debug' })]).fail(new Error()),
  );
  t.deepEqual(levels, ['info']);
  const promise = Promise.resolve();
  const off = logging({ logger, level: 'trace', errorLevel: 'debug' });
  t.is(intercept({ run: () => promise }, [off]).run(), promise);
});

test("context adds redacted fields to both entries, as they were at the call's start", async (t) => {
  const request = new AsyncLocalStorage();
  const context = () => ({
    requestId: request.getStore(),
    token: 'a',
    call: 1,
    level: 2,
    message: 3,
  });
  const [viaPino, viaWinston] = [pinoLog({}), winstonLog()];
  const subject = new Subject();
  const aspects = [viaPino, viaWinston].map(({ logger }) => logging({ logger, context }));
  const service = intercept({ watch: () => subject.asObservable() }, aspects);
  request.run('north', () => service.watch().subscribe());
  request.run('south', () => subject.complete());
  const fields = { requestId: 'north', token: '[redacted]', call: { method: 'watch' } };
  t.like(viaPino.entries, Array(2).fill({ ...fields, level: 30, message: undefined }));
  t.like(viaWinston.entries(), Array(2).fill({ ...fields, level: 'info' }));
});

test('a context that fails or gives no fields is reported, and the entries are written', async (t) => {
  const fail = () => JSON.parse('{');
  for (const context of [fail, async () => fail(), () => 'id', () => [1], () => undefined]) {
    const { messages, onError } = faults();
    const { shop, entries } = logged({ context, onError });
    t.deepEqual(await shop.search('a'), ['a']);
    t.deepEqual(entries().map(Object.keys), Array(2).fill(['call', 'level', 'message']));
    t.is(/context function failed/.test(messages[0]), !`${context}`.includes('undefined'));
  }
});

test('pino with only custom levels, and winston with its level on the transport, get entries', (t) => {
  const customLevels = { audit: 35, log: 20 };
  const { logger, entries } = pinoLog({ customLevels, useOnlyCustomLevels: true, level: 'audit' });
  intercept(new Shop(), [logging({ logger, level: 'audit' })]).login();
  t.like(entries, [{ level: 35, msg: 'Shop.login called' }, { level: 35 }]);
  t.throws(() => logging({ logger }), { message: /no level "info"/ });

  const log = winstonLog({ levels: { alarm: 0, audit: 1, noise: 2 } });
  log.logger.transports[0].level = 'audit';
  const aspects = ['audit', 'noise'].map((level) => logging({ logger: log.logger, level }));
  intercept(new Shop(), aspects).login();
  t.like(log.entries(), [{ level: 'audit' }, { level: 'audit' }, undefined]);
});

test('a home-made logger gets entries through log, whatever else it has', (t) => {
  const levels = [];
  const other = () => t.fail();
  const loggers = [
    { log: (it) => levels.push(it.level), info: other, warn: other, error: other },
    { log: (...args) => levels.push(args[0].level), warn: other },
    { log: (logEntry, _options) => levels.push(logEntry.level) },
    { log: ({ level }) => levels.push(level), warn: other, verbose: other },
  ];
  for (const logger of loggers) intercept(new Shop(), [logging({ logger })]).login();
  t.deepEqual(levels, Array(2 * loggers.length).fill('info'));
});

test('a logger whose way of being called is in doubt is refused, with the remedy', (t) => {
  const method = () => {};
  for (const logger of [
    { log(_text, _entry) {}, info: method },
    { log(_level, _text) {} },
    { write: method },
  ]) {
    t.throws(() => logging({ logger }), {
      code: 'INVALID',
      message: /cannot tell how.*log: \(entry\)/,
    });
  }
  t.notThrows(() => logging({ logger: winston }));
});

test('a line says what an AggregateError is made of, and ends with the context', async (t) => {
  const { lines } = await evaluate(`
    import { intercept } from 'heddle';
    import { logging } from 'heddle/aspects';
    const aspect = logging({ level: 'debug', errorLevel: 'alarm', context: () => ({ id: 7 }) });
    const service = intercept({ async fail(error) { throw error; } }, [aspect]);
    await service.fail(new AggregateError([new RangeError('a'), 'b'])).catch(() => {});
    await service.fail(new AggregateError([1, 2, 3, 4, 5, 6], 'all failed')).catch(() => {});`);
  t.is(lines[0], 'debug #1 Object.fail called {"id":7}');
  t.regex(lines[1], /^alarm #1 .* ms: AggregateError: RangeError: a; "b" {"id":7}$/);
  t.regex(lines[3], /: AggregateError: all failed \(1; 2; 3; 4; 5; …\) /);
});

test('a value with nothing to list says what it is', (t) => {
  class Money {
    #cents = 5;
    get cents() {
      return this.#cents;
    }
  }
  const values = [
    new Money(),
    new Response(null, { status: 204 }),
    new Request('http://shop.test/a?token=hunter2', { method: 'POST', body: 'b' }),
    new WeakMap(),
    new SharedArrayBuffer(2),
    Object.create(null),
  ];
  t.deepEqual(snapshotOf(values), [
    '[Money]',
    '[Response 204]',
    '[Request POST http://shop.test/a?token=[redacted]',
    '[WeakMap]',
    '[SharedArrayBuffer, 2 bytes]',
    {},
  ]);
});

test('values of another realm are logged as those of this one', (t) => {
  const source = `[new Date(0), new Map([['token', 1]]), new Set([1]), /a/g, new ArrayBuffer(2), new String('s'), {},
    Promise.resolve(), Object.assign(new RangeError('far', { cause: 1 }), { stack: 'far\\nrun@app.js:1:2\\nann@shop' })]`;
  t.deepEqual(snapshotOf(runInNewContext(source)), [
    '1970-01-01T00:00:00.000Z',
    { token: '[redacted]' },
    [1],
    '/a/g',
    '[ArrayBuffer, 2 bytes]',
    's',
    {},
    '[Promise]',
    { name: 'RangeError', message: 'far', stack: ['run@app.js:1:2'], cause: 1 },
  ]);
});

test('a collection is cut at thirty items, and says so', (t) => {
  const pairs = Array.from({ length: 32 }, (_, index) => [`k${index}`, 'v']);
  const lastOf = (value) => Object.entries(snapshotOf(value)).slice(30).flat().at(-1);
  t.deepEqual(
    [pairs, new Set(pairs), new Map(pairs), Object.fromEntries(pairs)].map(lastOf),
    Array(4).fill('[2 more]'),
  );
  t.is(lastOf(new URLSearchParams(pairs)), '[more]');
  t.is(lastOf(new URLSearchParams(pairs.slice(2))), undefined);
});

test('a key is text like any other, and a large secret takes no room', (t) => {
  const text = '{"__proto__":{"a":1},"b\\nc":2}';
  t.is(JSON.stringify(snapshotOf(JSON.parse(text))), text.replace('\\n', '\\\\n'));
  const tree = Array(30).fill(Array(30).fill('a secret'));
  t.deepEqual(snapshotOf({ secrets: tree, id: 1 }), { secrets: '[redacted]', id: 1 });
});

test('an object with very many keys uses up the budget of its entry', (t) => {
  const huge = Object.fromEntries(Array.from({ length: 200_000 }, (_, index) => [index, 1]));
  t.deepEqual(snapshotOf([huge, huge]), [{ '…': '[200000 more]' }, '[1 more]']);
});

/** An object whose methods note their name and their arguments. The real loggers have tests too. */
function shapedLike(methods, fields) {
  const written = [];
  const noting = (name) => [name, (...args) => written.push([name, ...args].join(' '))];
  return { written, logger: { ...Object.fromEntries(methods.map(noting)), ...fields } };
}

test("a logger shaped like Nest's, consola or a console gets lines at its own levels", (t) => {
  const types = { info: { level: 3 }, debug: { level: 4 }, error: { level: 0 } };
  const printer = { setLogLevels() {}, isLevelEnabled: (level) => level !== 'debug' };
  const SHAPES = [
    [shapedLike(['log', 'warn', 'error', 'debug', 'verbose'], { localInstance: printer }), 'log'],
    [
      shapedLike(['log', 'withTag', 'addReporter', ...Object.keys(types)], {
        level: 3,
        options: { types },
      }),
      'info',
    ],
  ];
  for (const [{ logger, written }, method] of SHAPES) {
    const aspects = [logging({ logger, errorLevel: 'error' }), logging({ logger, level: 'debug' })];
    const error = new Error('outer', { cause: new Error('inner') });
    t.throws(() => intercept(new Shop(), aspects).fail(error));
    t.regex(
      written.join('\n'),
      new RegExp(
        `^${method} #\\d+ Shop.fail called\nerror #.* ms: Error: outer, caused by Error: inner$`,
      ),
    );
    t.throws(() => logging({ logger, level: 'toString' }), { message: /no level/ });
  }
  const { logger, written } = shapedLike(['log', 'groupEnd']);
  intercept(new Shop(), [logging({ logger, level: 'audit' })]).login();
  t.regex(written[0], /^log %s audit #\d+ Shop.login called$/);
});

test('with its level off, awaitThenables still gives a native promise', async (t) => {
  const logger = winston.createLogger({ level: 'warn' });
  logger.log = () => t.fail();
  const aspect = logging({ logger, awaitThenables: true });
  const result = intercept({ run: () => ({ then: (resolve) => resolve(1) }) }, [aspect]).run();
  t.true(result instanceof Promise);
  t.is(await result, 1);
});

test('values are cut below the sixth level', (t) => {
  const value = [[[[[[1, [2], new Date(NaN)]]]]]];
  t.deepEqual(snapshotOf(value), [[[[[[1, '[Array]', 'Invalid Date']]]]]]);
});
