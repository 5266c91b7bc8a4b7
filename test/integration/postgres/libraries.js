import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { transformSync } from 'esbuild';
import { transactions } from 'heddle/aspects/transactions';
import knex from 'knex';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { folder } from '../../support/index.js';
import { examplesIn } from '../../support/markdown.js';

export const GUIDE = 'docs/guides/transactions.md';
/** Scratch folders go here, where they find this suite's packages. */
export const SCRATCH = join(import.meta.dirname, 'build');
export const POOL_SIZE = 10;

const notes = pgTable('notes', { id: integer() });
const plainly = (root) => transactions({ root, begin: (parent, work) => parent.transaction(work) });

function onPool(url) {
  const pool = new pg.Pool({ connectionString: url, max: POOL_SIZE });
  return { pool, inUse: () => pool.totalCount - pool.idleCount, close: () => pool.end() };
}

/** Each library behind one face. `note` gives the library's own query object, not yet awaited. */
export const LIBRARIES = {
  knex(url) {
    const root = knex({ client: 'pg', connection: url, pool: { min: 0, max: POOL_SIZE } });
    return {
      root,
      transactionsOn: plainly,
      query: async (handle, sql) => (await handle.raw(sql)).rows,
      note: (handle, id) => handle('notes').insert({ id }),
      inUse: () => root.client.pool.numUsed(),
      close: () => root.destroy(),
    };
  },
  drizzle(url) {
    const { pool, ...rest } = onPool(url);
    return {
      ...rest,
      root: drizzle(pool),
      transactionsOn: plainly,
      query: async (handle, sql) => (await handle.execute(sql)).rows,
      note: (handle, id) => handle.insert(notes).values({ id }),
    };
  },
  pg(url) {
    const { pool, ...rest } = onPool(url);
    return {
      ...rest,
      root: pool,
      query: async (handle, sql) => (await handle.query(sql)).rows,
      note: (handle, id) => handle.query('INSERT INTO notes VALUES ($1)', [id]),
    };
  },
};

/** The `transactionsOn` that the guide prints for the library. */
export async function setUpFromGuide(t, library) {
  const { source } = examplesIn(GUIDE).find(
    (example) =>
      example.source.includes('export const transactionsOn') &&
      example.source.includes(`from '${library}`),
  );
  const file = join(folder(t, {}, SCRATCH), 'set-up.js');
  writeFileSync(file, transformSync(source, { loader: 'ts' }).code);
  return (await import(pathToFileURL(file))).transactionsOn;
}
