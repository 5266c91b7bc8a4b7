import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { node, ROOT } from '../../support/index.js';
import { projectWithTarball } from '../support.js';

/** Has Nest 11 and Jest 30. Its folder nest-10 has Nest 10 and Jest 29, and nest-12 has Nest 12. */
export const HERE = import.meta.dirname;

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

export const fixture = (name) => readFileSync(join(HERE, 'fixtures', name), 'utf8');

/** A project with the tarball, and its dependencies: this folder may have other versions of them. */
export function project(t, files, within = '.') {
  const cwd = projectWithTarball(t, join(HERE, within), files);
  for (const name of Object.keys(MANIFEST.dependencies)) {
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  return cwd;
}

/** A file of a package, as the project finds it. */
export function installed(cwd, name, file) {
  return join(dirname(createRequire(join(cwd, 'any.js')).resolve(`${name}/package.json`)), file);
}

export async function succeed(cwd, ...args) {
  const result = await node(args, { cwd });
  assert.equal(result.code, 0, result.stdout + result.stderr);
  return result;
}

export const tsc5 = (cwd, ...args) =>
  succeed(cwd, installed(HERE, 'typescript', 'bin/tsc'), ...args);

/** Runs Jest, and gives the number of tests that passed. Any failure is an error. */
export async function jest(cwd, { nodeFlags = [], flags = [] } = {}) {
  const program = installed(cwd, 'jest', 'bin/jest.js');
  const { stderr } = await succeed(
    cwd,
    ...nodeFlags,
    program,
    '--runInBand',
    '--colors=false',
    ...flags,
  );
  return Number(/^Tests: +(\d+) passed/m.exec(stderr)?.[1]);
}

/** Runs a server until the test ends. `printed` waits for the next line that matches. */
export function startServer(t, cwd, args, env) {
  const server = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, NO_COLOR: '1', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  t.teardown(() => server.kill('SIGKILL'));
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  return async function printed(pattern) {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      if (pattern.test(line.value)) return line.value;
    }
    throw new Error(`The server ended, and had not printed ${pattern}.`);
  };
}
