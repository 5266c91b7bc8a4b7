// The run without a mutant. It must pass, and tells how long each test file takes and what it covers.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runTestFile } from './ava.js';
import { withCounters } from './mutants.js';

const RECORDER = join(import.meta.dirname, 'record-coverage.cjs');
const LIMIT_SECONDS = 600;

export async function measureTests(copies, mutants) {
  const { files, keysById } = await withCounters(mutants);
  const originals = new Map(mutants.map(({ built }) => [built.file, built.code]));
  const counted = new Map(files.map(({ name, content }) => [name, content]));

  const tests = [];
  await copies.forEach(testFilesIn(copies.folders[0]), async (file, copy) => {
    const record = join(copy, 'covered.txt');
    writeFileSync(record, '');
    writeAll(copy, counted);
    let result = await runTestFile(file, copy, LIMIT_SECONDS, {
      NODE_OPTIONS: `--require ${JSON.stringify(RECORDER)}`,
      MUTATION_COVERAGE_FILE: record,
    });
    writeAll(copy, originals);

    if (result.failure) {
      // The counters can upset a test of memory or of function names.
      console.warn(`${file} failed with counters, and may cover more: ${result.failure}`);
      result = await runTestFile(file, copy, LIMIT_SECONDS);
    }
    if (result.failure) throw new Error(`The tests must pass first. ${file}: ${result.failure}`);
    const ids = readFileSync(record, 'utf8').split('\n');
    tests.push({
      file,
      seconds: result.seconds,
      covers: new Set(ids.map((id) => keysById.get(id))),
    });
  });
  return tests;
}

function testFilesIn(copy) {
  return readdirSync(join(copy, 'test'), { recursive: true })
    .filter((name) => name.endsWith('.test.js') && !name.startsWith('integration/'))
    .map((name) => `test/${name}`);
}

function writeAll(copy, files) {
  for (const [name, content] of files) writeFileSync(join(copy, name), content);
}
