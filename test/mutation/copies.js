// Temporary copies of the project, one for each job. A mutant is written into a copy's dist/, so
// every process that a test starts sees it, and the project itself is never touched.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, TSC } from '../support/index.js';

export function buildCopies(count) {
  const parent = mkdtempSync(join(tmpdir(), 'heddle-mutation-'));
  process.on('exit', () => rmSync(parent, { recursive: true, force: true, maxRetries: 5 }));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

  const folders = Array.from({ length: count }, (_, index) => join(parent, `copy-${index}`));
  const [first, ...others] = folders;
  copyProject(first);
  compile(first, '--sourceMap');
  compile(first, '--project', 'examples');
  for (const folder of others) cpSync(first, folder, { recursive: true });

  return {
    folders,
    /** Does the work for each item, in a copy that nothing else is using. */
    async forEach(items, work) {
      const queue = items.values();
      await Promise.all(
        folders.map(async (folder) => {
          for (const item of queue) await work(item, folder);
        }),
      );
    },
  };
}

/** Takes the files as they are now, committed or not. */
function copyProject(copy) {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of execFileSync('git', list, { cwd: ROOT, encoding: 'utf8' }).split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  // One link for each package, so that ava's notes in node_modules/.cache stay in the copy.
  mkdirSync(join(copy, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (name === '.cache') continue;
    symlinkSync(join(ROOT, 'node_modules', name), join(copy, 'node_modules', name));
  }
}

function compile(copy, ...flags) {
  const { status } = spawnSync(process.execPath, [TSC, ...flags], { cwd: copy, stdio: 'inherit' });
  if (status !== 0) throw new Error('The project must compile first.');
}
