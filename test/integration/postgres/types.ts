// The types of `current()` with the real libraries. Wrong uses are marked as expected errors.
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { transactions } from 'heddle/aspects/transactions';
import knex from 'knex';

const notes = pgTable('notes', { id: integer().notNull() });
const onDrizzle = transactions({
  root: drizzle('', { schema: { notes } }),
  begin: (parent, work) => parent.transaction(work, { isolationLevel: 'serializable' }),
});
export const selected: { id: number }[] = await onDrizzle.current().select().from(notes);
export const found: { id: number }[] = await onDrizzle.current().query.notes.findMany();
await onDrizzle.current().insert(notes).values({ id: 1 });
// @ts-expect-error: the column holds numbers
await onDrizzle.current().insert(notes).values({ id: 'one' });
// @ts-expect-error: only the root has it
onDrizzle.current().$client.end();
// @ts-expect-error: only a transaction has it
onDrizzle.current().rollback();

const onKnex = transactions({ root: knex({}), begin: (parent, work) => parent.transaction(work) });
export const rows: { id: number }[] = await onKnex.current()<{ id: number }>('notes').select('id');
// @ts-expect-error: only a transaction has it
onKnex.current().commit();
