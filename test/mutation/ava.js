// Runs one test file, and stops it at its first failure or its time limit.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const running = new Set();
// First of the listeners, so that nothing still writes to a copy while it is removed.
process.prependListener('exit', () => running.forEach(stop));

/** Gives the time taken, and a `failure` unless the file passed. */
export async function runTestFile(file, copy, limitSeconds, env = {}) {
  // A test that is stopped cannot remove its temporary files, so they go with the copy.
  const temporary = `${copy}-tmp`;
  mkdirSync(temporary, { recursive: true });

  const started = performance.now();
  // The only time limit is ours: ava's own takes no account of the load.
  const args = [join(copy, 'node_modules/ava/entrypoints/cli.mjs'), '--tap', '--timeout=24h', file];
  const ava = spawn(process.execPath, args, {
    cwd: copy,
    env: { ...process.env, TMPDIR: temporary, ...env },
    stdio: ['ignore', 'pipe', 'ignore'],
    detached: true,
  });
  running.add(ava);

  let ending;
  const fail = (failure, timedOut = false) => {
    ending ??= { failure, timedOut };
    stop(ava);
  };
  const timer = setTimeout(
    () => fail(`no end after ${Math.round(limitSeconds)} s`, true),
    limitSeconds * 1000,
  );
  createInterface({ input: ava.stdout }).on('line', (line) => {
    if (line.startsWith('not ok ')) fail(line.replace(/^not ok \d+ - /, ''));
  });

  const [code, signal] = await once(ava, 'close');
  clearTimeout(timer);
  if (code !== 0) fail(`ava ended with ${code ?? signal}`);
  stop(ava);
  return { ...ending, seconds: (performance.now() - started) / 1000 };
}

/** Ends the whole process group, since an endless loop may be in a process that a test started. */
function stop(ava) {
  if (!running.delete(ava)) return;
  try {
    process.kill(-ava.pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
