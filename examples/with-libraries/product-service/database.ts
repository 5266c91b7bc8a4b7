import { PGlite } from '@electric-sql/pglite';

/** A PostgreSQL in this process's memory, so that the example needs no server. */
export async function openDatabase(): Promise<PGlite> {
  const database = await PGlite.create();
  await database.exec(`
    create table products (name text primary key, cents integer not null, stock integer not null);
    create table orders (id serial, buyer text not null, product text not null, count integer not null);
    insert into products values ('lamp', 2500, 100), ('desk lamp', 4000, 20), ('desk', 12000, 3);`);
  return database;
}
