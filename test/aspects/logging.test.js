import test from 'ava';
import { intercept } from 'heddle';
import { logging } from 'heddle/aspects';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import pino from 'pino';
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
