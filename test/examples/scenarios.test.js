import test from 'ava';
import { node } from '../support/index.js';

const OUTPUT = {
  '01-log-every-call': [
    'info #1 ProductService.add called with "desk"',
    'info #1 ProductService.add returned after … ms: undefined',
    'info #2 ProductService.list called with no arguments',
    'info #2 ProductService.list returned after … ms: ["lamp","desk"]',
    'info #3 ProductService.taxOn called with 100',
    'info #3 ProductService.taxOn returned after … ms: 20',
  ],
  '02-inspect-one-operation': [
    '6 / 3 = 2',
    'Calculator.divide failed validation: argument 1: Cannot divide by zero',
  ],
  '03-filters': [
    '<main>home</main>',
    '<main>ADMIN</main>',
    '<main>closed for get</main>',
    '<main>closed for post</main>',
  ],
  '04-two-displays': ['$ hello', '*** HELLO ***'],
  '05-two-faces': ['written through one face'],
  '06-decorator-chain': ['Captions(Video(Sound(nothing)))', 'Captions(Video(Sound(nothing)))'],
  '07-composite': ['screen: hello', 'speaker: hello', 'printer: hello'],
  '08-instances-on-demand': ['tickets 1 and 2', 'opening the archive', 'one archive: true'],
  '09-run-time-value': ['through two factories', 'fixed in the binding', 'into a property'],
  '10-strategy-per-form': [
    'ordered a lamp',
    'refunded a desk',
    'RangeError: Unknown form Complaint. Known: Order, Refund',
  ],
  '11-handler-per-message': ['welcome, node 1', 'no handler for ping', 'goodbye, node 1'],
};

for (const [name, expected] of Object.entries(OUTPUT)) {
  test(`${name} prints what it promises`, async (t) => {
    const { lines, stderr } = await node([`build/examples/scenarios/${name}.js`]);
    t.is(stderr, '');
    t.deepEqual(
      lines.map((line) => line.replace(/[\d.]+ ms/, '… ms')),
      expected,
    );
  });
}
