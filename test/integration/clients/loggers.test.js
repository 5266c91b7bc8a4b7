import { Temporal } from '@js-temporal/polyfill';
import { ConsoleLogger, Logger } from '@nestjs/common';
import test from 'ava';
import bunyan from 'bunyan';
import { createConsola, LogLevels } from 'consola';
import Fastify from 'fastify';
import { intercept } from 'heddle';
import { logging } from 'heddle/aspects';
import log4js from 'log4js';
import loglevel from 'loglevel';
import { node } from '../../support/index.js';
import { observed } from './support.js';

/** One call that returns and one that throws. It gives how often the arguments were read. */
function callBoth(logger, options) {
  let reads = 0;
  const arg = new Proxy({ id: '%s' }, { ownKeys: (target) => (reads++, Object.keys(target)) });
  const aspect = logging({ logger, args: true, ...options });
  const shop = intercept({ find() {}, fail: () => JSON.parse('') }, [aspect], { label: 'Shop' });
  shop.find(arg);
  try {
    shop.fail();
  } catch {}
  return reads;
}

class KeptLogger extends ConsoleLogger {
  printed = [];
  printMessages(messages, context, level) {
    this.printed.push({ messages, context, level });
  }
}

test.serial(
  "Nest's loggers get one line at the level asked for, and none is built when it is off",
  (t) => {
    for (const make of [(printer) => printer, () => new Logger('Orders'), () => Logger]) {
      const printer = new KeptLogger('Orders', { logLevels: ['log'] });
      Logger.overrideLogger(printer);
      const logger = make(printer);
      callBoth(logger, { errorLevel: 'error' });
      callBoth(logger, { level: 'debug', errorLevel: 'warn' });
      t.deepEqual(
        printer.printed.map(({ messages, context, level }) => [messages.length, context, level]),
        ['log', 'log', 'log', 'error', 'warn'].map((level) => [1, 'Orders', level]),
      );
      t.regex(printer.printed[0].messages[0], /^#\d+ Shop\.find called with {"id":"%s"}$/);
      if (logger !== Logger) t.is(callBoth(logger, { level: 'debug' }), 0);
      t.throws(() => logging({ logger, level: 'trace' }), { message: /no level "trace"/ });
    }
  },
);

test('consola gets one line of the type asked for, and none is built when it is off', (t) => {
  const printed = [];
  const reporters = [{ log: ({ type, tag, args }) => printed.push({ type, tag, args }) }];
  const logger = createConsola({ level: LogLevels.info, reporters }).withTag('shop');
  callBoth(logger, { errorLevel: 'error' });
  t.is(callBoth(logger, { level: 'debug', errorLevel: 'warn' }), 0);
  t.deepEqual(
    printed.map(({ type, tag, args }) => [type, tag, args.length]),
    ['info', 'info', 'info', 'error', 'warn'].map((type) => [type, 'shop', 1]),
  );
  t.regex(printed[3].args[0], /^#\d+ Shop\.fail threw after [\d.]+ ms: SyntaxError/);
  t.throws(() => logging({ logger, level: 'withTag' }), { message: /no level/ });
});

test("bunyan and Fastify's logger get fields and a message", (t) => {
  const makers = [
    (stream) => bunyan.createLogger({ name: 'shop', stream }),
    (stream) => Fastify({ logger: { stream } }).log.child({}),
  ];
  for (const make of makers) {
    const entries = [];
    callBoth(make({ write: (line) => entries.push(JSON.parse(line)) }), { errorLevel: 'error' });
    t.like(entries[0], { level: 30, msg: 'Shop.find called', call: { args: [{ id: '%s' }] } });
    t.like(entries[3], { level: 50, call: { outcome: 'threw' } });
  }
  t.notThrows(() => callBoth(Fastify().log));
});

test('log4js gets one line at the level asked for, and none is built when it is off', (t) => {
  log4js.configure({
    appenders: { kept: { type: 'recording' } },
    categories: { default: { appenders: ['kept'], level: 'info' } },
  });
  const logger = log4js.getLogger();
  t.is(callBoth(logger, { level: 'debug' }), 0);
  callBoth(logger, { errorLevel: 'error' });
  const events = log4js.recording().replay();
  t.is(events.map(({ level }) => level.levelStr).join(), 'INFO,INFO,INFO,ERROR');
  t.regex(events[0].data.join(), /called with {"id":"%s"}$/);
  t.throws(() => logging({ logger, level: 'loud' }), { message: /no level "loud"/ });
});

test('loglevel gets one line at the level asked for, and none is built when it is off', (t) => {
  const printed = [];
  const logger = loglevel.getLogger('shop');
  logger.methodFactory = (level) => (line) => printed.push({ level, line });
  logger.setLevel('info');
  t.is(callBoth(logger, { level: 'debug' }), 0);
  callBoth(logger, { errorLevel: 'error' });
  t.is(printed.map(({ level }) => level).join(), 'info,info,info,error');
  t.regex(printed[0].line, /^#\d+ Shop.find called with {"id":"%s"}$/);
  t.throws(() => logging({ logger, level: 'log' }), { message: /no level "log"/ });
});

test('a Temporal value is logged as its text', (t) => {
  const { client, entries } = observed({ book() {} }, {}, { args: true });
  client.book(Temporal.PlainDate.from('2030-01-02'), Temporal.Duration.from({ hours: 2 }));
  t.deepEqual(entries[0].call.args, ['2030-01-02', 'PT2H']);
});

test("under zone.js, its promises and the engine's own are both followed", async (t) => {
  const program = `
    import 'zone.js/node';
    import { readFile } from 'node:fs/promises';
    import { intercept } from 'heddle';
    import { advice, timing } from 'heddle/aspects';
    const kinds = [];
    const service = intercept({
      zoned: () => Promise.reject(new Error()).finally(() => {}),
      native: () => readFile('missing'),
      async declared() { throw new Error(); },
      extended: () => Object.assign(readFile('missing'), { cancel() {} }),
    }, [timing({ onTiming: ({ outcome }) => kinds.push(outcome) }), advice({ after: (_, { kind }) => kinds.push(kind) })]);
    for (const method of Object.keys(service)) try { await service[method](); } catch {}
    console.log(kinds.join());`;
  const { stdout, stderr } = await node(['--input-type=module', '--eval', program], {
    cwd: import.meta.dirname,
  });
  t.deepEqual([stderr, stdout], ['', `${'threw,'.repeat(6)}deferred,threw\n`]);
});
