import test from 'ava';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { folder, ROOT, run } from '../support/index.js';

const runtime = (name) => join(ROOT, 'test/integration/runtimes/node_modules/.bin', name);
const SMOKE = 'test/integration/fixtures/smoke-server.js';
const env = { ...process.env, NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

for (const [name, ...args] of [
  ['bun', '--no-install'],
  ['deno', 'run', '--allow-read', '--allow-env', '--allow-sys', '--no-lock'],
]) {
  test(`the smoke test passes on ${name}`, async (t) => {
    const { stdout, stderr } = await run(runtime(name), [...args, SMOKE], { env });
    t.regex(
      stdout,
      /^info #1 Shop\.search called with "lamp"\n.*\ndone 200 true VALIDATION 2\nscoped 1\n$/,
      stderr,
    );
  });
}

test("Bun's bundles run away from node_modules", async (t) => {
  const cwd = folder(t, {}, tmpdir());
  const contents = `import { intercept } from 'heddle';
    import { events, logging } from 'heddle/aspects';
    intercept(new Set(), [events(), logging()]).has(1);`;
  const source = join(folder(t, { 'main.js': contents }), 'main.js');
  for (const [target, ...flags] of [['node'], ['bun', '--no-install']]) {
    const bundle = join(cwd, `${target}.mjs`);
    await run(runtime('bun'), ['build', source, '--target', target, '--outfile', bundle], { env });
    const { stdout, stderr } = await run(runtime(target), [...flags, bundle], { cwd, env });
    t.regex(stdout, /^info #1 Set\.has called\n/, stderr);
  }
});

test('the whole suite passes on Node 24', async (t) => {
  t.regex((await run(runtime('node'), ['--version'])).stdout, /^v24\./);
  const { code, stdout } = await run(runtime('node'), ['node_modules/ava/entrypoints/cli.mjs'], {
    env,
  });
  t.is(code, 0, stdout.replace(/^.*✔.*\n/gm, ''));
});
