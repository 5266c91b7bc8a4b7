// Decides whether the tests notice one mutant.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runTestFile } from './ava.js';
import { mutatedCode } from './mutants.js';

/** The time limit of a test file that takes this long without a mutant. */
const limitFor = (seconds) => 5 * seconds + 5;

/** Gives the `outcome`, and a `reason` if a test noticed the mutant. */
export async function judge(mutant, tests, copy) {
  const covering = tests.filter(({ covers }) => covers.has(mutant.key));
  if (covering.length === 0) return { outcome: 'not covered' };

  const path = join(copy, mutant.built.file);
  async function withMutant(action) {
    writeFileSync(path, mutatedCode(mutant));
    const result = await action();
    writeFileSync(path, mutant.built.code);
    return result;
  }
  // A syntax error would fail every test and prove nothing, so it ends the run.
  await withMutant(() => execFileSync(process.execPath, ['--check', path], { stdio: 'pipe' }));

  covering.sort((a, b) => costOf(a, mutant) - costOf(b, mutant));
  for (const { file, seconds } of covering) {
    const first = await withMutant(() => runTestFile(file, copy, limitFor(seconds)));
    if (!first.failure) continue;

    // Chance or a busy machine can fail a file too. So it must now pass without the mutant, which
    // also gives its time under the present load, and then fail with the mutant again.
    const control = await runTestFile(file, copy, 10 * limitFor(seconds));
    const second = control.failure
      ? undefined
      : await withMutant(() => runTestFile(file, copy, limitFor(control.seconds)));
    if (second?.failure) {
      const outcome = second.timedOut ? 'timed out' : 'killed';
      return { outcome, reason: `${file}: ${second.failure}` };
    }
    console.warn(`\nUnsteady, so not counted as a kill: ${file}: ${first.failure}`);
  }
  return { outcome: 'survived' };
}

/** A test file whose path shares words with the source's is likelier to fail, so it goes earlier. */
function costOf({ file, seconds }, { source }) {
  const words = new Set(source.split(/\W/));
  const shared = file.split(/\W/).filter((word) => words.has(word));
  return seconds / 3 ** shared.length;
}
