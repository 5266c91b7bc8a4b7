// Finds the mutants of a build with Stryker's instrumenter, which has no runner for ava.
import { Instrumenter } from '@stryker-mutator/instrumenter';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { join } from 'node:path';

const SILENT = { debug() {}, info() {}, warn: console.warn, isDebugEnabled: () => false };

/** Every mutant of the copy's dist/, with its place in the TypeScript source. */
export async function listMutants(copy) {
  const names = readdirSync(join(copy, 'dist'), { recursive: true });
  const mutants = [];
  for (const name of names.filter((each) => /\.c?js$/.test(each)).sort()) {
    const file = `dist/${name}`;
    const code = readFileSync(join(copy, file), 'utf8');
    const map = new SourceMap(JSON.parse(readFileSync(join(copy, `${file}.map`), 'utf8')));
    // Stryker still lists an ignored mutant, and is spared the slow work of placing it.
    const listed = await instrument(
      [{ name: file, content: code, mutate: true }],
      [{ shouldIgnore: () => 'only listed' }],
    );
    for (const mutant of listed.mutants) {
      const { location, mutatorName, replacement } = mutant;
      const [start, end] = [offsetOf(location.start, code), offsetOf(location.end, code)];
      mutants.push({
        key: keyOf(mutant),
        source: name.replace(/js$/, 'ts'),
        line: map.findEntry(location.start.line, location.start.column).originalLine + 1,
        mutator: mutatorName,
        original: code.slice(start, end),
        replacement,
        built: { file, code, location, start, end },
      });
    }
  }
  return mutants;
}

export const isMessage = ({ mutator, original }) =>
  mutator === 'StringLiteral' && /[a-z]+ [a-z]+ [a-z]+/i.test(original);

/** Shuffles by a hash of the seed and the mutant, and takes the first ones. */
export function sampleOf(mutants, size, seed) {
  const hash = ({ key }) => createHash('sha256').update(`${seed} ${key}`).digest('hex');
  return mutants
    .map((mutant) => ({ mutant, rank: hash(mutant) }))
    .sort((a, b) => (a.rank < b.rank ? -1 : 1))
    .slice(0, size)
    .map(({ mutant }) => mutant);
}

/** The built file with this one change. */
export function mutatedCode({ built: { code, start, end }, mutator, original, replacement }) {
  // These can bind less tightly than what they replace: `a && b` becomes `a || b`, and
  // `(a ?? b).trim()` becomes `a ?? b`. Elsewhere brackets could cut an optional chain short.
  const needsBrackets =
    mutator === 'LogicalOperator' || (mutator === 'MethodExpression' && original.startsWith('('));
  return (
    code.slice(0, start) + (needsBrackets ? `(${replacement})` : replacement) + code.slice(end)
  );
}

/** The files of these mutants, unchanged but for counters, and the mutant of each counter's id. */
export async function withCounters(mutants) {
  const files = new Map();
  for (const { file, code, location } of mutants.map(({ built }) => built)) {
    if (!files.has(file)) files.set(file, { name: file, content: code, mutate: [] });
    files.get(file).mutate.push(location);
  }
  const counted = await instrument([...files.values()], []);
  return {
    files: counted.files,
    keysById: new Map(counted.mutants.map((mutant) => [mutant.id, keyOf(mutant)])),
  };
}

function instrument(files, ignorers) {
  const options = { plugins: null, excludedMutations: [], ignorers };
  return new Instrumenter(SILENT).instrument(files, options);
}

function keyOf({ fileName, location: { start, end }, replacement }) {
  return `${fileName} ${start.line}:${start.column}-${end.line}:${end.column} ${replacement}`;
}

function offsetOf({ line, column }, code) {
  return code.split('\n', line).reduce((offset, text) => offset + text.length + 1, column);
}
