import test from 'ava';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { node, ROOT } from '../support/index.js';

test('the public API is the one in the committed reports', async (t) => {
  const { code, stdout, stderr } = await node(['test/integration/api-report.js']);
  t.is(code, 0, stdout + stderr);
});

for (const name of readdirSync(join(ROOT, 'api'))) {
  test(`in ${name}, every public name has a doc comment and no type is any`, (t) => {
    const report = readFileSync(join(ROOT, 'api', name), 'utf8');
    t.deepEqual(report.match(/^\/\/ @public \(undocumented\)\nexport .*/gm), null);
    t.notRegex(report, /\bany\b/);
  });
}
