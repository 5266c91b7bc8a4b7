import test from 'ava';
import { compile, COMPILERS, DIALECTS } from './compilers.js';

const FIXTURES = [
  'test/fixtures/declarative-types.ts',
  'test/integration/fixtures/annotation-types.ts',
];

for (const version of COMPILERS) {
  for (const [dialect, flags] of Object.entries(DIALECTS)) {
    test.serial(
      `TypeScript ${version} refuses wrong uses of around and annotation, with ${dialect} decorators`,
      async (t) => {
        t.like(await compile(version, FIXTURES, '--noEmit', ...flags), { stdout: '', code: 0 });
      },
    );
  }
}
