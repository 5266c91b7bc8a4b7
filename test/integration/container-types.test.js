import test from 'ava';
import { compile, COMPILERS } from './compilers.js';

const FIXTURE = 'test/integration/fixtures/container-types.ts';

for (const version of COMPILERS) {
  test.serial(`TypeScript ${version} tells right uses of the container from wrong`, async (t) => {
    t.like(await compile(version, [FIXTURE], '--noEmit'), { stdout: '', code: 0 });
  });
}
