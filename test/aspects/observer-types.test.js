import test from 'ava';
import { tsc } from '../support/index.js';

test("the observers' options take real loggers and tracers, and refuse wrong values", async (t) => {
  t.is((await tsc(['test/fixtures/observers.ts'], '--noEmit')).stdout, '');
});
