// Loaded into each process of a test file. Notes which of Stryker's counters the process reached.
const { appendFileSync } = require('node:fs');

const file = process.env.MUTATION_COVERAGE_FILE;
process.on('exit', () => {
  const ids = Object.keys(globalThis.__stryker__?.mutantCoverage?.static ?? {});
  appendFileSync(file, ids.map((id) => `${id}\n`).join(''));
});
