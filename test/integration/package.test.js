import test from 'ava';
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { folder, node, ROOT, run, TSC } from '../support/index.js';
import { examplesIn } from '../support/markdown.js';

const tool = (path) => join(ROOT, 'test/integration/node_modules', path);
const [example] = examplesIn('README.md');
// Settings of the npm that runs this suite, such as ignore-scripts, are not a user's.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_config_(ignore_scripts|prefix|local_prefix)$/i.test(name),
  ),
);

async function succeed(command, args, cwd) {
  const result = await run(command, args, { cwd, env });
  assert.equal(result.code, 0, result.stdout + result.stderr);
  return result;
}

/** A repository of the files as they stand, so that no build here disturbs the other tests. */
async function copyOfRepository(t) {
  const path = folder(t, {}, tmpdir());
  await succeed(
    'sh',
    [
      '-c',
      'git ls-files -z --cached --others --exclude-standard | tar --null -T - -c | tar -x -C "$0"',
      path,
    ],
    ROOT,
  );
  await succeed(
    'sh',
    [
      '-c',
      'git init -q && git add -A && git -c user.name=test -c user.email=test@example.test commit -qm copy',
    ],
    path,
  );
  return path;
}

async function pack(t) {
  const path = await copyOfRepository(t);
  await succeed('npm', ['ci', '--prefer-offline'], path);
  return join(path, (await succeed('npm', ['pack', '--silent'], path)).lines.at(-1));
}

async function install(t, source) {
  const cwd = folder(t, { 'package.json': '{ "type": "module" }' }, tmpdir());
  await succeed('npm', ['install', '--prefer-offline', source], cwd);
  const required = example.source.replace(
    /import (\{.*\}) from ('.*');/g,
    'const $1 = require($2);',
  );
  writeFileSync(join(cwd, 'example.mjs'), example.source);
  writeFileSync(join(cwd, 'example.cjs'), required);
  for (const file of ['example.mjs', 'example.cjs']) {
    t.regex((await node([file], { cwd })).stdout, example.output);
  }
  return cwd;
}

test.serial("installed from git, the README's example runs by import and by require", async (t) => {
  await install(t, `git+${pathToFileURL(await copyOfRepository(t))}`);
});

test.serial(
  "the tarball is clean, runs the README's example, and has types for each resolution of TypeScript 5.9 and 7",
  async (t) => {
    const tarball = await pack(t);
    await succeed(tool('.bin/publint'), ['run', '--strict', tarball], ROOT);
    await succeed(tool('.bin/attw'), [tarball], ROOT);

    const cwd = await install(t, tarball);
    copyFileSync(join(ROOT, 'test/integration/fixtures/consumer.ts'), join(cwd, 'consumer.ts'));
    const compile = (compiler, flags, ...files) =>
      succeed(
        process.execPath,
        [compiler, ...`--strict --declaration --skipLibCheck false ${flags}`.split(' '), ...files],
        cwd,
      );
    const tsc5 = tool('typescript-5/bin/tsc');
    for (const compiler of [tsc5, TSC]) {
      for (const modules of ['nodenext', 'preserve --target es2022']) {
        await compile(compiler, `--module ${modules}`, 'consumer.ts');
      }
      t.is((await node(['consumer.js'], { cwd })).stdout, 'disposed\n');
    }

    // CommonJS has no top-level await. An ES module must take what a CommonJS file has made.
    const source = readFileSync(join(cwd, 'consumer.ts'), 'utf8');
    writeFileSync(join(cwd, 'library.cts'), source.replace('await using', 'const'));
    writeFileSync(
      join(cwd, 'mixed.mts'),
      `import { Container } from 'heddle';
      import { Name, wire } from './library.cjs';
      const container = new Container();
      wire(container);
      console.log(container.bind(Name).toValue('one copy') && container.get(Name).trim());`,
    );
    await compile(
      tsc5,
      '--module commonjs --moduleResolution node10 --target es2021',
      'library.cts',
    );
    await compile(tsc5, '--module node16', 'mixed.mts');
    t.is((await node(['mixed.mjs'], { cwd })).stdout, 'one copy\n');
    t.notRegex(readFileSync(join(cwd, 'consumer.d.ts'), 'utf8'), /\bany\b/);
  },
);
