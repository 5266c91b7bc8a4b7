import test from 'ava';
import { tsc } from './support/index.js';

test('right wiring compiles, and wrong wiring does not', async (t) => {
  t.like(await tsc(['test/fixtures/types.ts'], '--noEmit'), { stdout: '', code: 0 });
});
