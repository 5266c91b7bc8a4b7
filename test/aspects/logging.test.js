import test from 'ava';
import { intercept } from 'heddle';
import { logging } from 'heddle/aspects';
import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import pino from 'pino';
import { of, Subject } from 'rxjs';
import winston from 'winston';
import { evaluate, thrownBy } from '../support/index.js';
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

/** A logger that keeps the entries as they are given. */
function keeper() {
  const entries = [];
  return { entries, logger: { log: (entry) => entries.push(entry) } };
}

/** The copy of a value that is the only argument, before any logger has turned it into JSON. */
function copyOf(value) {
  const { entries, logger } = keeper();
  intercept(new Shop(), [logging({ logger, args: true })]).login(value);
  return entries[0].call.args[0];
}

/** What a console gets for one call, with the id and the duration left out. */
function linesOf(run, options, ...args) {
  const { logger, written } = shapedLike(['log', 'groupEnd', 'info']);
  thrownBy(() => intercept({ run }, [logging({ logger, ...options })]).run(...args));
  return written.map((line) => line.replace(/^.*?Object\.run | after [\d.]+ ms/g, ''));
}

test('a result that is the service itself is logged as a marker', async (t) => {
  class Client {
    options = { host: 'db' };
    on() {
      return this;
    }
    async connect() {
      return this;
    }
    duplicate() {
      return new Client();
    }
    echo(value) {
      return value;
    }
  }
  const { proxy: revoked, revoke } = Proxy.revocable({}, {});
  revoke();
  for (const mode of ['proxy', 'inPlace']) {
    const { entries, logger } = keeper();
    const client = intercept(new Client(), [logging({ logger, result: true })], { mode });
    t.is(client.on(), client);
    await client.connect();
    client.duplicate();
    client.echo(revoked);
    t.deepEqual(
      entries.filter(({ call }) => call.phase === 'end').map(({ call }) => call.result),
      ['[this]', '[this]', { options: { host: 'db' } }, '[unreadable]'],
    );
  }
});

test('each call has the next id, and a cancelled one has no result', (t) => {
  const { entries, logger } = keeper();
  const service = intercept({ *rows() {} }, [logging({ logger, result: true })]);
  service.rows().return();
  service.rows();
  const [start, end, next] = entries.map(({ call }) => call);
  t.is(next.id, start.id + 1);
  t.is(end.outcome, 'cancelled');
  t.false('result' in end);
});

test('a line shows the arguments and the result only if they were asked for', (t) => {
  const both = { args: true, result: true };
  t.deepEqual(
    linesOf(() => 1),
    ['called', 'returned'],
  );
  t.deepEqual(
    linesOf(() => 1, both),
    ['called with no arguments', 'returned: 1'],
  );
  t.deepEqual(
    linesOf(() => [], both, 1, 'a'),
    ['called with 1,"a"', 'returned: []'],
  );
});

test('a line describes whatever was thrown', (t) => {
  for (const [error, text] of [
    [null, 'null'],
    [{ name: 'A' }, '{"name":"A"}'],
    [{ message: 'a' }, '{"message":"a"}'],
    [{ name: 'A', message: 1 }, '{"name":"A","message":1}'],
    [{ name: 'A', message: 'a', errors: 'b' }, 'A: a'],
    [new AggregateError([], 'none'), 'AggregateError: none'],
    [new AggregateError([1, 2, 3, 4, 5]), 'AggregateError: 1; 2; 3; 4; 5'],
  ]) {
    t.is(linesOf(() => new Shop().fail(error))[1], `threw: ${text}`);
  }
});

test('a stack is at most ten frames, and nothing that only looks like one', (t) => {
  const framesOf = (stack, message = '') =>
    copyOf(Object.assign(new Error(), { stack, message })).stack;
  const frames = Array.from({ length: 11 }, (_, index) => `at f${index}`);
  t.deepEqual(framesOf(['Error', ...frames].join('\n    ')), frames.slice(0, 10));
  t.deepEqual(framesOf('Error: a\n at fake\n at real', 'a\n at fake'), ['at real']);
  t.deepEqual(framesOf('a\n at fake\n at real', 'a\n at fake'), ['at real']);
  t.deepEqual(framesOf(' at real', 'a message that was changed'), ['at real']);
  t.deepEqual(framesOf(' at f1', 1), ['at f1']);
  t.deepEqual(framesOf('failed at noon\nann@db:1 refused\n@app.js:12\nrun@a.js:1:23'), [
    '@app.js:12',
    'run@a.js:1:23',
  ]);
  t.deepEqual(framesOf(`${'x'.repeat(8000)}\n at far`), []);
  t.deepEqual(framesOf(undefined), []);
});

test('an error has its standard members, and no others', (t) => {
  const error = Object.defineProperties(new Error('a'), {
    error: { value: 1 },
    suppressed: { value: 2 },
    internal: { value: 3 },
    name: { get: () => 'Suppressed', enumerable: true },
    message: { get: () => 'b', enumerable: true },
    stack: { value: ' at f', enumerable: true },
  });
  t.deepEqual(copyOf(error), {
    name: 'Suppressed',
    message: 'b',
    stack: ['at f'],
    error: 1,
    suppressed: 2,
  });
});

test('each kind of value has its own short form', (t) => {
  const nameless = Object.defineProperty(() => {}, 'name', { value: 1 });
  const unnamed = () => {};
  delete unnamed.name;
  const form = new FormData();
  form.append('a', 'b');
  const instance = (members) => Object.assign(new (class Thing {})(), members);
  const tagged = (tag) => Object.create({ [Symbol.toStringTag]: tag, toString: () => 'P1D' });
  const huge = 10n ** 100n;
  for (const [value, expected] of [
    [
      [null, undefined, true, -Infinity, Symbol('a')],
      [null, undefined, true, '-Infinity', 'Symbol(a)'],
    ],
    [[huge, -huge], Array(2).fill('[huge BigInt]')],
    [
      [huge - 1n, 1n - huge],
      [`${huge - 1n}n`, `${1n - huge}n`],
    ],
    [[() => {}, nameless, unnamed], Array(3).fill('[function anonymous]')],
    [Array(1), [undefined]],
    [form, { a: 'b' }],
    [new Headers({ a: 'b' }), { a: 'b' }],
    [new URL('http://shop.test/a'), 'http://shop.test/a'],
    [tagged('Temporal.Duration'), 'P1D'],
    [
      new Map([
        [1, 'a'],
        [{}, 'b'],
        [[], 'c'],
      ]),
      { 1: 'a', '[Object 1]': 'b', '[Array 2]': 'c' },
    ],
    [of(1), '[Observable]'],
    [instance({ then() {} }), '[Thing]'],
    [instance({ bodyUsed: false }), '[Thing]'],
    [instance({ next() {}, [Symbol.iterator]() {} }), '[Thing]'],
    [instance({ pipe() {}, on() {} }), '[Thing]'],
    [instance({ getReader() {} }), '[Thing]'],
    [instance({ id: 1, [Symbol.asyncIterator]() {} }), '[Thing]'],
    [
      instance({ then: 1, subscribe: 2, next: 3, pipe: 4 }),
      { then: 1, subscribe: 2, next: 3, pipe: 4 },
    ],
    [instance({ on: 1, getWriter: 2, [Symbol.iterator]() {} }), { on: 1, getWriter: 2 }],
    [{ bodyUsed: false }, { bodyUsed: false }],
    [Object.create({ constructor: { name: 1 }, [Symbol.toStringTag]: 'Tagged' }), '[Tagged]'],
    [Object.create(Object.create(null)), {}],
  ]) {
    t.deepEqual(copyOf(value), expected);
  }
});

test('a value that is met twice is no cycle, and an unreadable one spoils no later path', (t) => {
  const shared = { a: 1 };
  t.deepEqual(copyOf([shared, shared]), [shared, shared]);
  t.true(
    Object.getOwnPropertyDescriptor(copyOf(JSON.parse('{"__proto__":1}')), '__proto__')
      .configurable,
  );
  const broken = Object.defineProperty(new Error(), 'message', { get: () => JSON.parse('{') });
  t.deepEqual(snapshotOf({ broken, id: 1 }, { redact: ['args[0].id'] }), {
    broken: '[unreadable]',
    id: '[redacted]',
  });
});

test('a text is cut beyond 500 characters, as it is once its controls are spelt out', (t) => {
  const longest = 'é'.repeat(500);
  t.is(copyOf(longest), longest);
  t.is(copyOf(`${longest}a`), `${longest}… [501 characters]`);
  t.is(copyOf('\t'.repeat(251)), `${'\\t'.repeat(250)}… [251 characters]`);
  t.is(copyOf('\0\u001b\u202e'), '\\u0000\\u001b\\u202e');
});

test('the values of an entry fill about 8,000 characters, whatever they are made of', (t) => {
  const thirty = (item) => Array(30).fill(item);
  const pairs = (item) => thirty(item).map((it, index) => [`k${index}`, it]);
  for (const leaf of [7, false, 'a', '"', 'é', [], {}]) {
    for (const collect of [
      thirty,
      (it) => Object.fromEntries(pairs(it)),
      (it) => new Map(pairs(it)),
    ]) {
      const { length } = JSON.stringify(copyOf(collect(collect(collect(leaf)))));
      t.true(length > 7700 && length < 8300, `${length} for ${JSON.stringify(leaf)}`);
    }
  }
});

test('a collection stops where the room ends, and counts what is left out', (t) => {
  const filler = [...Array(15).fill('x'.repeat(497)), 'x'.repeat(482)];
  const pairs = Object.entries({ a: 1, b: 2, c: 3 });
  const endOf = (value) => copyOf([...filler, value]).at(-1);
  t.deepEqual(endOf([10, 20, 30, 40, 50]), [10, 20, 30, '[2 more]']);
  for (const value of [Object.fromEntries(pairs), new Map(pairs)]) {
    t.deepEqual(endOf(value), { a: 1, b: '[…]', '…': '[1 more]' });
  }
  t.deepEqual(endOf({ ab: 1, c: 2 }), { ab: 1, c: '[…]' });
  t.deepEqual(endOf({ abcd: 1, e: 2 }), { abcd: 1, '…': '[1 more]' });
  t.deepEqual(endOf(new Map(Object.entries({ abcd: 1, e: 2 }))), { abcd: 1, '…': '[1 more]' });
  t.deepEqual(endOf({ abcdef: 1 }), { abcdef: '[…]' });
});

test('the arguments are cut at thirty, and the context has bounds of its own', (t) => {
  const { entries, logger } = keeper();
  const context = () => ({ notes: Array(9).fill('x'.repeat(500)), long: 1 });
  intercept(new Shop(), [logging({ logger, args: true, context })]).login(...Array(32).keys());
  t.deepEqual(entries[0].call.args, [...Array(30).keys(), '[2 more]']);
  t.is(entries[0].notes.at(-1), '[5 more]');
});

test('a collection is read no further than it is shown', (t) => {
  let read = 0;
  const endless = Object.create({
    [Symbol.toStringTag]: 'Headers',
    *[Symbol.iterator]() {
      while (read < 100) yield [`k${++read}`, 'v'];
    },
  });
  t.is(copyOf(endless)['…'], '[more]');
  t.is(read, 31);
});

test('a logger that cannot say whether its level is on gets nothing, and the fault is named', (t) => {
  const { messages, onError } = faults();
  const logger = { log: () => t.fail(), isLevelEnabled: () => JSON.parse('{') };
  intercept(new Shop(), [logging({ logger, onError })]).login();
  t.deepEqual(messages, ['logging: The logger failed. The call went on.']);
});

test('a logger is asked once for each call, and may call a logged service as it answers', (t) => {
  for (const isOn of [true, false]) {
    let questions = 0;
    const logger = { log() {}, isLevelEnabled: () => (questions++, shop.login(), isOn) };
    const shop = intercept(new Shop(), [logging({ logger })]);
    t.throws(() => shop.fail(new Error()));
    t.is(questions, 1);
  }
});

test('a call that a logger makes as it writes is not logged', (t) => {
  const methods = [];
  const logger = { log: ({ call }) => methods.push(call.method) < 9 && shop.search() };
  const shop = intercept(new Shop(), [logging({ logger })]);
  shop.login();
  t.deepEqual(methods, ['login', 'login']);
});

test('a context that is async is told to answer at once', async (t) => {
  const causes = [];
  const context = async () => JSON.parse('{');
  logged({ context, onError: ({ cause }) => causes.push(cause.name) }).shop.login();
  await nextTurn();
  t.deepEqual(causes, ['TypeError', 'SyntaxError']);
});

test('a console gets each level through the method of that name', (t) => {
  const levels = ['debug', 'info', 'warn', 'error'];
  const { logger, written } = shapedLike(['log', 'groupEnd', ...levels]);
  for (const level of levels) {
    intercept(new Shop(), [logging({ logger, level })]).login();
    t.true(written.at(-1).startsWith(`${level} %s ${level} #`));
  }
});

/** The levels, of those given, at which a call reaches the logger as one line. */
function levelsWritten({ logger, written }, levels) {
  for (const level of levels) intercept(new Shop(), [logging({ logger, level })]).login();
  return written.flatMap((line) => /^(\w+) #\d+ Shop.login called$/.exec(line)?.[1] ?? []);
}

test('a logger shaped like loglevel or log4js gets lines from its own level up', (t) => {
  const levels = ['debug', 'info', 'warn'];
  const loglevel = shapedLike(['log', 'methodFactory', ...levels], {
    levels: { DEBUG: 1, INFO: 2, WARN: 3, SILENT: 5 },
    getLevel: () => 2,
  });
  const log4js = shapedLike(['log', 'addContext', 'setParseCallStackFunction', ...levels], {
    isLevelEnabled: (level) => level !== 'debug',
  });
  for (const shape of [loglevel, log4js]) {
    t.deepEqual(levelsWritten(shape, levels), ['info', 'warn']);
    t.throws(() => logging({ logger: shape.logger, level: 'silent' }), { message: /no level/ });
  }
  t.throws(() => logging({ logger: loglevel.logger, level: 'log' }), { message: /no level/ });
});

test("a logger shaped like Nest's has six levels, and only a ConsoleLogger is asked about them", (t) => {
  const levels = ['verbose', 'debug', 'log', 'warn', 'error', 'fatal'];
  const isLevelEnabled = (level) => level === 'fatal';
  for (const [fields, expected] of [
    [{}, levels],
    [{ isLevelEnabled }, levels],
    [{ setLogLevels() {} }, levels],
    [{ setLogLevels() {}, isLevelEnabled }, ['fatal']],
  ]) {
    t.deepEqual(levelsWritten(shapedLike(levels, fields), levels), expected);
  }
});

test('a logger with info and no log gets the fields first, as bunyan does', (t) => {
  const written = [];
  const logger = { info: (fields, message) => written.push([Object.keys(fields), message]) };
  intercept(new Shop(), [logging({ logger })]).login();
  t.deepEqual(written[0], [['call'], 'Shop.login called']);
});

test('a logger that shares only some marks of a known one gets entries', (t) => {
  const other = () => t.fail();
  for (const marks of [
    { isLevelEnabled: () => true, child: other },
    { levels: { values: {} } },
    { _readableState: {} },
    { info: other, warn: other, verbose: other },
  ]) {
    const levels = [];
    const logger = { log: (it) => levels.push(it.level), ...marks };
    intercept(new Shop(), [logging({ logger })]).login();
    t.deepEqual(levels, ['info', 'info']);
  }
});

test('a log with two parameters is taken only if the first is an entry', (t) => {
  const accepts = (source) => {
    const logger = runInNewContext(`({ ${source} })`);
    return thrownBy(() => logging({ logger })) === undefined;
  };
  const taken = ['log(entry, b) {}', 'log(  { level }, b) {}', 'log: function (anEntry, b) {}'];
  const refused = ['log(entryLevel, b) {}', 'log(a, b) { write(entry); }'];
  t.deepEqual([...taken, ...refused].filter(accepts), taken);
});

test("winston's own error listener is the only one, and a child's level is not its transports'", (t) => {
  const { logger, entries } = winstonLog();
  logger.on('error', () => {});
  const child = Object.defineProperty(logger.child({}), 'level', { value: 'error' });
  intercept(new Shop(), [logging({ logger: child })]).login();
  t.deepEqual([logger.listenerCount('error'), entries().length], [1, 2]);
});

test('winston with no level takes every entry', (t) => {
  for (const level of ['', undefined]) {
    const { shop, logger, entries } = logged({ level: 'silly' });
    logger.level = level;
    shop.login();
    t.is(entries().length, 2);
  }
});

test('winston with no transport is asked for its own level', (t) => {
  const logger = winston.createLogger({ level: 'info' });
  const levels = [];
  logger.log = ({ level }) => levels.push(level);
  intercept(new Shop(), [logging({ logger }), logging({ logger, level: 'debug' })]).login();
  t.deepEqual(levels, ['info', 'info']);
});

test("winston's module gets entries for its default logger", (t) => {
  const { logger, entries } = winstonLog();
  winston.add(logger.transports[0]);
  t.teardown(() => winston.clear());
  intercept(new Shop(), [logging({ logger: winston })]).login();
  t.like(entries(), [{ message: 'Shop.login called' }, { call: { outcome: 'returned' } }]);
});

test("a type of consola's that has no level is always on", (t) => {
  const options = { types: { audit: {} } };
  const shape = shapedLike(['log', 'withTag', 'addReporter', 'audit'], { level: 0, options });
  t.deepEqual(levelsWritten(shape, ['audit']), ['audit']);
});

test('a call that a logger ends is logged, and those that it goes on to make are not', (t) => {
  const subject = new Subject();
  const seen = [];
  const log = ({ call }) => {
    seen.push(`${call.phase} ${call.method}`);
    if (call.method !== 'stop') return;
    subject.complete();
    service.other();
  };
  const target = { watch: () => subject.asObservable(), stop() {}, other() {} };
  const service = intercept(target, [logging({ logger: { log } })]);
  service.watch().subscribe();
  service.stop();
  t.deepEqual(seen, ['start watch', 'start stop', 'end watch', 'end stop']);
});

test('an error is known by its class or by its tag', (t) => {
  const tagged = Object.assign(new Error('a'), { [Symbol.toStringTag]: 'Refusal' });
  const far = Object.create({ [Symbol.toStringTag]: 'DOMException', name: 'Error', message: 'a' });
  for (const error of [tagged, far]) t.like(copyOf(error), { name: 'Error', message: 'a' });
});

test("a logger's promise of another realm is watched, and its query is not run", async (t) => {
  const { messages, onError } = faults();
  const query = (type) => Object.assign(new type(), { catch: () => t.fail() });
  const tagged = (type, tag) => ((type.prototype[Symbol.toStringTag] = tag), type);
  const answers = [
    () => runInNewContext('Promise.reject(1)'),
    () =>
      query(
        tagged(
          class Query {
            then() {}
          },
          'Promise',
        ),
      ),
    () =>
      query(
        tagged(
          class Promise {
            then() {}
          },
          'Query',
        ),
      ),
    () => query(tagged(class Promise {}, 'Promise')),
  ];
  for (const log of answers) intercept(new Shop(), [logging({ logger: { log }, onError })]).login();
  await nextTurn();
  t.is(messages.length, 2);
});
