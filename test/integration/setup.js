// Installs each folder of this suite that has packages of its own, and the examples that it runs.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

// These get their binaries from install scripts. Nothing else may run one.
const WITH_SCRIPTS = ['runtimes'];

const here = import.meta.dirname;
const folders = readdirSync(here).filter((name) => existsSync(join(here, name, 'package.json')));
for (const name of [...folders, '../../examples/with-libraries']) {
  const scripts = `--ignore-scripts=${!WITH_SCRIPTS.includes(name)}`;
  execFileSync('npm', ['ci', '--prefix', join(here, name), scripts], { stdio: 'inherit' });
}
