import test from 'ava';
import { evaluate } from '../support/index.js';

const PROGRAM = `
  import { intercept } from 'heddle';
  import { events, logging } from 'heddle/aspects';
  import 'heddle/testing';
  import { createRequire } from 'node:module';
  const require = createRequire(import.meta.url);
  const showLoaded = () =>
    console.log(['rxjs', 'winston'].filter((name) => require.resolve(name) in require.cache).join());
  showLoaded();
  const service = intercept({ fail: JSON.parse }, [logging({ level: 'debug', errorLevel: 'error' })]);
  try { service.fail('{'); } catch {}
  showLoaded();
  console.log(events().calls$ instanceof require('rxjs').Observable);`;

for (const [loader, ...flags] of [['Node'], ['a bundler', '--conditions=module']]) {
  test(`under ${loader}, winston and rxjs wait for their first use`, async (t) => {
    const { stdout, stderr } = await evaluate(PROGRAM, ...flags);
    t.regex(
      stdout,
      /^\ndebug #1 Object.fail called\nerror #1 Object.fail threw .*\nwinston\ntrue\n$/,
    );
    t.is(stderr, '');
  });
}

test('in a worker, the default logger is the console', async (t) => {
  const { stdout, stderr } = await evaluate(PROGRAM, '--conditions=worker');
  t.is(stdout, '\ndebug #1 Object.fail called\n\ntrue\n');
  t.regex(stderr, /^error #1 Object.fail threw/);
});

test('the global require of a REPL is not used to load them', async (t) => {
  const { stdout } = await evaluate(`globalThis.require = () => process.exit(1); ${PROGRAM}`);
  t.regex(stdout, /\nwinston\ntrue\n$/);
});
