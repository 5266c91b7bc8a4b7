import test from 'ava';
import { readFileSync } from 'node:fs';
import { fixture, installed, jest, project } from './support.js';

const IMPORTS = Object.entries({
  heddle: 'heddle',
  heddleNode: 'heddle/node',
  aspects: 'heddle/aspects',
  timingAlone: 'heddle/aspects/timing',
  testing: 'heddle/testing',
  rxjs: 'rxjs',
  fs: 'node:fs/promises',
  path: 'node:path',
  timers: 'node:timers/promises',
});
const SUITE = fixture('jest-suite.js');
const BIND = '(container) => container.bind(Map).toValue(new Map());';
const commonJs = {
  'modules/map.js': `module.exports = ${BIND}`,
  'suite.test.js':
    IMPORTS.map(([name, from]) => `const ${name} = require('${from}');\n`).join('') + SUITE,
};
const esModules = {
  'package.json': '{ "type": "module" }',
  'modules/map.js': `export default ${BIND}`,
  'suite.test.js':
    "import { jest } from '@jest/globals';\n" +
    IMPORTS.map(([name, from]) => `import * as ${name} from '${from}';\n`).join('') +
    SUITE,
};

for (const [version, within] of [
  [29, 'nest-10'],
  [30, '.'],
]) {
  for (const [setUp, files, options] of [
    ['with no configuration', commonJs],
    ['in jsdom', commonJs, { flags: ['--env', 'jsdom'] }],
    ['in its ESM mode', esModules, { nodeFlags: ['--experimental-vm-modules'] }],
  ]) {
    test.serial(`Jest ${version} loads and runs the package ${setUp}`, async (t) => {
      const cwd = project(t, files, within);
      const manifest = JSON.parse(readFileSync(installed(cwd, 'jest', 'package.json')));
      t.is(parseInt(manifest.version), version);
      t.is(await jest(cwd, options), 7);
    });
  }
}
