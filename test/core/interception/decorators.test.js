import test from 'ava';
import { build, transform } from 'esbuild';
import { intercepted, isIntercepted, marker, unwrap, where } from 'heddle';
import { validation } from 'heddle/aspects';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { z } from 'zod';
import {
  evaluate,
  folder,
  node,
  passThrough,
  ROOT,
  step,
  tsc,
  watcher,
} from '../../support/index.js';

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

function decorateMethod(holder, name, decorator) {
  Object.defineProperty(
    holder,
    name,
    decorator(holder, name, Object.getOwnPropertyDescriptor(holder, name)),
  );
}

test('a class with any kind of private static stays itself, and any other is replaced', (t) => {
  const members = {
    'static #a': true,
    'static  #a() {}': true,
    'static *#a() {}': true,
    'static async #a() {}': true,
    'static async * #a() {}': true,
    'static get #a() {}': true,
    'static set #a(value) {}': true,
    'static a() { __privateGet(this, _a); }': true,
    'static get a() { return __privateGet(this, _a); }': true,
    'static a() { __privateGet(other, _a); }': false,
    'a() { __privateGet(this, _a); }': false,
    'static a = 1; #b': false,
    'isstatic\n#b': false,
  };
  for (const [member, stays] of Object.entries(members)) {
    const type = runInNewContext(`(class { ${member} })`);
    t.is(intercepted(passThrough)(type) === type, stays, member);
  }
});

test('a decorated class intercepts its function fields, each once, and leaves the others', (t) => {
  const watch = watcher();
  const helper = () => {};
  const Shop = intercepted(where(/^(?!skipped)/, watch))(
    class {
      then = helper;
      skipped = helper;
      Type = Map;
      borrowed = helper.bind(null);
      shadowed = () => {};
      constructor() {
        this.sell = this.sell.bind(this);
      }
      sell() {}
    },
  );
  unwrap(Shop).prototype.shadowed = helper;
  for (const shop of [new Shop(), new Shop()]) {
    t.deepEqual([shop.then, shop.skipped, shop.Type], [helper, helper, Map]);
    for (const name of ['borrowed', 'shadowed', 'sell']) shop[name]();
    t.deepEqual(watch.seen.splice(0), ['borrowed', 'shadowed', 'sell']);
  }
  t.true(isIntercepted(Shop));
});

test('a decorated class changes neither its base nor the shape of its subclasses', (t) => {
  class Base {
    inherited() {}
  }
  const { inherited } = Base.prototype;
  const watch = watcher();
  const Shop = intercepted(watch)(class extends Base {});
  class Branch extends Shop {
    middle() {}
  }
  class Kiosk extends Branch {
    own() {}
  }
  const kiosk = new Kiosk();
  for (const name of ['own', 'middle', 'inherited']) kiosk[name]();
  new Branch().middle();
  t.deepEqual(watch.seen, ['own', 'middle', 'inherited', 'middle']);
  t.is(Base.prototype.inherited, inherited);
  t.deepEqual(Object.getOwnPropertyNames(Kiosk.prototype), ['constructor', 'own']);
  t.like(Object.getOwnPropertyDescriptor(Shop.prototype, 'inherited'), {
    writable: true,
    configurable: true,
    enumerable: false,
  });
});

test('a decorated method is woven once for each class, also when it is detached or not selected', (t) => {
  const woven = [];
  class Shop {
    sell(...args) {
      return args;
    }
  }
  class Branch extends Shop {}
  const aspect = { name: 'a', expects: ['sell'], weave: ({ service }) => void woven.push(service) };
  decorateMethod(Shop.prototype, 'sell', intercepted(aspect));
  const { sell } = new Shop();
  for (const shop of [new Shop(), new Shop(), new Branch(), { sell }]) {
    t.deepEqual(shop.sell(1, 2), [1, 2]);
  }
  t.deepEqual(sell(3), [3]);
  t.deepEqual(woven, ['Shop', 'Branch', 'Object', 'sell']);
});

test("stacked decorators run from the top down, a class's before a method's", (t) => {
  const trace = [];
  class Shop {
    sell() {}
  }
  const Decorated = intercepted(step(trace, 'outer class'))(
    intercepted(step(trace, 'inner class'))(Shop),
  );
  for (const name of ['lower', 'upper']) {
    decorateMethod(Shop.prototype, 'sell', intercepted(step(trace, name)));
  }
  new Decorated().sell();
  t.deepEqual(trace, ['outer class', 'inner class', 'upper', 'lower']);
});

test("a method's aspect may expect a member of the other side, or a subclass's field, and no other", (t) => {
  const expecting = (name) => intercepted({ name: 'a', expects: [name], weave: () => passThrough });
  const shopFor = (name) => {
    class Shop {
      static open() {}
      sell() {}
    }
    decorateMethod(Shop, 'open', expecting(name));
    decorateMethod(Shop.prototype, 'sell', expecting(name));
    return Shop;
  };
  for (const use of [(Shop) => Shop.open(), (Shop) => new Shop().sell()]) {
    for (const name of ['open', 'sell']) t.notThrows(() => use(shopFor(name)));
    t.throws(() => use(shopFor('missing')), { message: /"missing"/ });
  }
  class Branch extends expecting('field')(class {}) {
    field = () => {};
  }
  t.notThrows(() => new Branch());
});

test('a frozen class cannot be decorated, and a misplaced decorator is named', (t) => {
  class Shop {
    sell() {}
  }
  Object.freeze(Shop.prototype);
  const decorator = intercepted(passThrough);
  t.throws(() => decorator(Shop), { code: 'INVALID', message: /cannot replace sell/ });
  t.throws(() => decorator({}, 'total'), { message: /^@intercepted goes.* total is neither/ });
  t.throws(() => decorator(() => {}, 'total'), { message: /total is neither/ });
  t.throws(() => marker(''), { code: 'INVALID' });
});
