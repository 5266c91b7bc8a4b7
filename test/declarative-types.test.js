import test from 'ava';
import { tsc } from './support/index.js';

test('right uses of around and transactions compile, and wrong ones do not', async (t) => {
  t.like(await tsc(['test/fixtures/declarative-types.ts'], '--noEmit'), { stdout: '', code: 0 });
});
