import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

export const passThrough = (call, next) => next(call);

/** An interceptor that notes the name of each member that it sees, in its own `seen`. */
export function watcher() {
  const interceptor = (call, next) => {
    interceptor.seen.push(call.joinPoint.name);
    return next(call);
  };
  interceptor.seen = [];
  return interceptor;
}

/** An aspect that writes its name into the trace on the way in. */
export const step = (trace, name, order) => ({
  name,
  order,
  weave: () => (call, next) => {
    trace.push(name);
    return next(call);
  },
});

/** Runs a program to its end. A failing exit is a result, not an error. */
export function run(command, args, options) {
  return new Promise((resolve) => {
    execFile(command, args, { cwd: ROOT, ...options }, (error, stdout, stderr) => {
      resolve({
        code: error ? (error.code ?? error.signal) : 0,
        stdout,
        stderr,
        lines: stdout.trimEnd().split('\n'),
      });
    });
  });
}

export const node = (args, options) => run(process.execPath, args, options);

export const evaluate = (source, ...flags) =>
  node([...flags, '--input-type=module', '--eval', source]);

/** A folder of files that goes with the test. It is inside the package, so `heddle` resolves. */
export function folder(t, files = {}, parent = join(ROOT, 'build')) {
  mkdirSync(parent, { recursive: true });
  const path = mkdtempSync(join(parent, 'scratch-'));
  t.teardown(() => rmSync(path, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

export function tsc(files, ...flags) {
  const settings = [
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--types',
    'node',
  ];
  return node([TSC, '--ignoreConfig', ...settings, ...flags, ...files]);
}

export async function collectGarbage() {
  setFlagsFromString('--expose-gc');
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    runInNewContext('gc')();
  }
}

/** The bytes that stay on the heap after the work, beyond what a first small run of it keeps. */
export async function heapGrowth(work, count) {
  const heapUsed = async () => (await collectGarbage(), process.memoryUsage().heapUsed);
  await work(10_000);
  const before = await heapUsed();
  await work(count);
  return (await heapUsed()) - before;
}

export function deferred() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

/** What a function throws, even when that is no Error. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return { error };
  }
  return undefined;
}
