import { join } from 'node:path';
import { node, TSC } from '../support/index.js';

const COMMANDS = {
  5.9: [join(import.meta.dirname, 'node_modules/typescript-5/bin/tsc')],
  7: [TSC, '--ignoreConfig'],
};
const SETTINGS = '--strict --skipLibCheck --module nodenext --target es2022 --types node';

export const COMPILERS = Object.keys(COMMANDS);
/** The flags for each kind of decorators. */
export const DIALECTS = { standard: [], experimental: ['--experimentalDecorators'] };

export const compile = (version, files, ...flags) =>
  node([...COMMANDS[version], ...SETTINGS.split(' '), ...flags, ...files]);
