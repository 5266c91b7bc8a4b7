import { isMethod } from '../interception/index.js';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Container, Module } from '../container/container.js';
import { reasonOf } from '../container/faults.js';
import { HeddleError, invalid } from '../errors.js';
import { assertContainer } from './ambient-scope.js';

const SCRIPT = /\.[cm]?[jt]s$/;
const NOT_A_MODULE = /^\.|\.(?:d|test|spec)\.[cm]?[jt]s$/;

/**
 * Loads the default export of each script in a folder as a module, in order of name. If any file
 * cannot be imported or is no module, nothing is bound. It gives the paths that it loaded.
 */
export async function loadModules(
  container: Container,
  directory: string | URL,
): Promise<string[]> {
  assertContainer(container, 'loadModules()');
  const files = await explaining(`Cannot read the folder ${String(directory)}`, () =>
    listScripts(directory),
  );
  const modules: Module[] = [];
  for (const file of files) modules.push(await importModule(file));
  container.load(...modules);
  return files;
}

async function listScripts(directory: string | URL): Promise<string[]> {
  const isUrl = directory instanceof URL || directory.startsWith('file:');
  const folder = isUrl ? fileURLToPath(directory) : resolve(directory);
  const entries = await readdir(folder, { withFileTypes: true });
  const names = entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
  const isCompiled = (name: string): boolean =>
    name.endsWith('ts') && names.includes(name.replace(/ts$/, 'js'));
  return names
    .filter((name) => SCRIPT.test(name) && !NOT_A_MODULE.test(name) && !isCompiled(name))
    .sort()
    .map((name) => join(folder, name));
}

async function importModule(file: string): Promise<Module> {
  type Exports = { default?: { default?: unknown } };
  const load = (): Promise<Exports> => import(pathToFileURL(file).href) as Promise<Exports>;
  const { default: exported } = await explaining(`Cannot import ${file}`, load);
  // CommonJS that was compiled from `export default` has it one level further down.
  const module = exported?.default ?? exported;
  if (isMethod(module)) return module;
  throw invalid(
    `${file} is not a module. Give it \`export default (container) => { … }\`, or move it out of ` +
      'the folder.',
  );
}

async function explaining<T>(failure: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new HeddleError('INVALID', `${failure}: ${reasonOf(cause)}`, { cause });
  }
}
