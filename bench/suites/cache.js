import assert from 'node:assert/strict';
import { CLASS_COUNT, compile, times } from '../fixtures.js';

const KEY_COUNT = 50;

const orderOf = (id) => ({
  id,
  customer: `customer-${id}`,
  items: [
    { sku: 'lamp', quantity: 1 },
    { sku: 'bulb', quantity: 4 },
  ],
});

const services = () =>
  times(CLASS_COUNT, (index) => {
    const Service = compile(`class Orders${index} {
      runs = 0;
      price(order) { this.runs++; return 1; }
    }`);
    return new Service();
  });

/** Calls the services in turn, each with every argument. */
const callWith = (wrapped, args) => (count) => {
  let total = 0;
  for (let index = 0; index < count; index++) {
    total += wrapped[index % CLASS_COUNT].price(args[index % KEY_COUNT]);
  }
  return total;
};

/** A Proxy as one would write it by hand, which makes each wrapper once. */
function byHand(service, wrap) {
  const wrappers = new Map();
  return new Proxy(service, {
    get(target, name) {
      const member = target[name];
      if (typeof member !== 'function') return member;
      if (!wrappers.has(name)) wrappers.set(name, wrap(target, name, member));
      return wrappers.get(name);
    },
  });
}

/** Fills the cache, and makes sure that every call from then on is a hit. */
function warmed(wrapped, args) {
  const work = callWith(wrapped, args);
  work(CLASS_COUNT * KEY_COUNT);
  const { runs } = wrapped[0];
  work(CLASS_COUNT * KEY_COUNT);
  assert.equal(wrapped[0].runs, runs);
  return work;
}

const hits = (title, argumentOf, target) => ({
  title,
  contenders: {
    async heddle() {
      const [{ intercept }, { cache }] = [await import('heddle'), await import('heddle/aspects')];
      const wrapped = services().map((service) => intercept(service, [cache()]));
      return warmed(wrapped, times(KEY_COUNT, argumentOf));
    },
    async 'by hand'() {
      const { LRUCache } = await import('lru-cache');
      const wrapped = services().map((service) => {
        const entries = new LRUCache({ max: 1000 });
        return byHand(service, (self, name, method) => (...args) => {
          const key = `${name}:${JSON.stringify(args)}`;
          let result = entries.get(key);
          if (result === undefined) entries.set(key, (result = method.apply(self, args)));
          return result;
        });
      });
      return warmed(wrapped, times(KEY_COUNT, argumentOf));
    },
  },
  ratios: [['heddle', 'by hand', target]],
});

export const cacheObject = hits('A hit in memory, with an order as the argument', orderOf, 2);
export const cacheNumber = hits('A hit in memory, with a number as the argument', (id) => id, 1);

async function orderSchema() {
  const { z } = await import('zod');
  const item = z.object({ sku: z.string(), quantity: z.number().int().positive() });
  return z.object({ id: z.number(), customer: z.string(), items: z.array(item) });
}

export const validation = {
  title: 'Validating an order with zod',
  contenders: {
    async heddle() {
      const [{ intercept }, aspects] = [await import('heddle'), await import('heddle/aspects')];
      const rules = aspects.validation({ price: { args: [await orderSchema()] } });
      const wrapped = services().map((service) => intercept(service, [rules]));
      return callWith(wrapped, times(KEY_COUNT, orderOf));
    },
    async 'by hand'() {
      const schema = await orderSchema();
      const wrapped = services().map((service) =>
        byHand(service, (self, _, method) => (order) => method.call(self, schema.parse(order))),
      );
      return callWith(wrapped, times(KEY_COUNT, orderOf));
    },
  },
  ratios: [['heddle', 'by hand', 1.5]],
};
