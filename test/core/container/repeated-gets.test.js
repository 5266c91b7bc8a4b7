import test from 'ava';
import { node } from '../../support/index.js';

for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
  test(`on random graphs the thousandth get is as the first, with ${flags[0] ?? 'generated code'}`, async (t) => {
    const { code, stdout, stderr } = await node([...flags, 'test/fixtures/repeated-gets.js']);
    t.is(code, 0, stderr);
    // The graphs must have been varied enough to meet each of these.
    t.is(stdout, 'ASYNC BUILD_FAILED CAPTIVE CYCLE NOT_BOUND NO_SCOPE TOO_DEEP built\n');
  });
}
