import test from 'ava';
import { tsc } from '../../support/index.js';

test('right options of cache, retry and policy compile, and wrong ones do not', async (t) => {
  t.like(await tsc(['test/fixtures/cache-types.ts'], '--noEmit'), { stdout: '', code: 0 });
});
