import KeyvGzip from '@keyv/compress-gzip';
import KeyvSqlite from '@keyv/sqlite';
import test from 'ava';
import { intercept } from 'heddle';
import { cache } from 'heddle/aspects';
import Keyv from 'keyv';

class Prices {
  runs = 0;
  async find(item) {
    return { item, run: ++this.runs, at: new Date(0) };
  }
}

function machine(store) {
  const faults = [];
  const entries = cache({ store, storeTimeoutMs: 60_000, onError: (error) => faults.push(error) });
  return { entries, faults, prices: intercept(new Prices(), [entries]) };
}

const ITEMS = Array.from({ length: 40 }, (_, item) => item);

for (const [name, options] of Object.entries({
  'the defaults': {},
  'a namespace with a colon': { namespace: 'shop:prod' },
  'the namespace "heddle"': { namespace: 'heddle' },
  compression: { compression: new KeyvGzip() },
})) {
  test(`on SQLite with expired rows and ${name}, entries are shared and none outlives an invalidation`, async (t) => {
    const store = new Keyv(new KeyvSqlite(), options);
    t.teardown(() => store.disconnect());
    const [writer, reader] = [machine(store), machine(store)];
    for (const item of ITEMS) {
      await store.set(`expired ${item}`, 'text', -1);
      await writer.prices.find(item);
    }
    const readAll = () => Promise.all(ITEMS.map((item) => reader.prices.find(item)));
    t.deepEqual(
      await readAll(),
      ITEMS.map((item) => ({ item, run: item + 1, at: new Date(0) })),
    );
    t.is(reader.prices.runs, 0);

    await writer.entries.invalidate(writer.prices);
    await readAll();
    await readAll();
    t.deepEqual([reader.prices.runs, writer.faults, reader.faults], [ITEMS.length, [], []]);
  });
}

test('when SQLite fails, a call goes on and is reported, and an invalidation rejects', async (t) => {
  const adapter = new KeyvSqlite();
  const { entries, prices, faults } = machine(new Keyv(adapter));
  await prices.find('lamp');
  await adapter.query('DROP TABLE keyv');
  t.like(await prices.find('lamp'), { run: 2 });
  t.regex(faults[0].cause.message, /no such table/);
  await t.throwsAsync(entries.invalidate(prices), { message: /no such table/, any: true });
});
