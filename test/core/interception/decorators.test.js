import test from 'ava';
import { build, transform } from 'esbuild';
import { intercepted, marker } from 'heddle';
import { validation } from 'heddle/aspects';
import { join } from 'node:path';
import { z } from 'zod';
import { evaluate, folder, node, passThrough, ROOT, tsc } from '../../support/index.js';

const SOURCE = join(ROOT, 'test/fixtures/decorators.ts');

const EXPECTED = {
  'a method': ['class Shop.sell', 2],
  'an inherited method': ['class Shop.inherited'],
  'the base class': [],
  'an arrow field': ['class Shop.arrow', 3],
  'a bound method': ['class Shop.bound'],
  statics: ['class Shop.open', 'class Shop.arrow'],
  order: ['first Shop.ordered', 'class Shop.ordered', 'second Shop.ordered', 'third Shop.ordered'],
  'a subclass': ['class Branch.own'],
  'an override': ['class Branch.sell', 2],
  identity: ['Shop,true,true'],
  'explain before any instance': [true],
  'marked methods': [
    'audit SubLedger.above',
    'foreign',
    'audit SubLedger.below',
    'foreign',
    'audit SubLedger.plain',
  ],
  'a marker alone': [],
  'a marked static': ['audit SubLedger.reset'],
  'a marked class': ['audit Vault.open'],
  'an intercepted static': ['static Ledger.create'],
  stacking: ['outer Ledger.stacked', 'foreign', 'inner Ledger.stacked', '/'],
};

const compilers = {
  async tsc(t, outDir, experimentalDecorators) {
    const flags = [
      '--experimentalDecorators',
      String(experimentalDecorators),
      '--rootDir',
      join(SOURCE, '..'),
    ];
    t.is((await tsc([SOURCE], '--outDir', outDir, ...flags)).stdout, '');
  },
  esbuild: (_, outdir, experimentalDecorators) =>
    build({
      entryPoints: [SOURCE],
      outdir,
      target: 'node20',
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    }),
};

for (const [compiler, compile] of Object.entries(compilers)) {
  for (const dialect of ['standard', 'experimental']) {
    test(`${dialect} decorators work when built by ${compiler}`, async (t) => {
      const out = folder(t);
      await compile(t, out, dialect === 'experimental');
      const { stdout, stderr } = await node([join(out, 'decorators.js')]);
      t.is(stderr, '');
      t.deepEqual(JSON.parse(stdout), EXPECTED);
    });
  }
}

test('a decorator in the wrong place, or without its arguments, is refused', (t) => {
  const decorator = intercepted(passThrough);
  t.throws(() => decorator(undefined, { kind: 'field', name: 'total' }), {
    message: /total is neither/,
  });
  t.throws(() => decorator({}, 'total', { get() {} }), { message: /total is neither/ });
  t.throws(() => intercepted(), { code: 'INVALID' });
  t.throws(() => marker(), { code: 'INVALID' });
});

test('a rule for a method that a decorated class lacks is an error', (t) => {
  const decorate = (rules) =>
    intercepted(validation(rules))(
      class {
        static parse() {}
        search() {}
      },
    );
  t.throws(() => new (decorate({ serach: { args: [z.string()] } }))(), { message: /serach/ });
  const Valid = decorate({ search: { args: [z.string()] }, parse: { args: [z.string()] } });
  t.throws(() => Valid.parse(1), { code: 'VALIDATION' });
  t.throws(() => new Valid().search(1), { code: 'VALIDATION' });
});

for (const experimentalDecorators of [false, true]) {
  test(`static #private members work in a decorated class, experimental ${experimentalDecorators}`, async (t) => {
    const source = `import { intercepted } from 'heddle';
      @intercepted((call, next) => next(call) + '!')
      class Serial { static #last = 0; static next() { return ++this.#last; } own() { return Serial.#last; } }
      console.log(Serial.next(), new Serial().own());`;
    const { code } = await transform(source, {
      loader: 'ts',
      target: 'node20',
      tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    });
    t.like(await evaluate(code), { stdout: '1! 1!\n', stderr: '' });
  });
}

test('a rule for an arrow field does not stop a static call', (t) => {
  const Form = intercepted(validation({ save: { args: [z.string()] } }))(
    class {
      save = () => {};
      static create() {
        return new this();
      }
    },
  );
  t.throws(() => Form.create().save(1), { code: 'VALIDATION' });
});
