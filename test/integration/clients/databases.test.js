import { PGlite } from '@electric-sql/pglite';
import test from 'ava';
import { eq, sql } from 'drizzle-orm';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { Redis } from 'ioredis';
import { Mongoose } from 'mongoose';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { node } from '../../support/index.js';
import { startRedis } from '../support.js';
import { DELAY_MS, observed } from './support.js';

const users = pgTable('users', { name: text().primaryKey() });

async function database(t) {
  const pglite = new PGlite();
  t.teardown(() => pglite.close());
  await pglite.exec('create table users (name text primary key)');
  return pglite;
}

test.serial(
  'drizzle: a query that a method gives is built on, runs once, and is followed',
  async (t) => {
    const db = drizzle(await database(t));
    const { client, seen, ends, entries } = observed({
      add: (name) => db.insert(users).values({ name }),
      all: () => db.select().from(users),
    });
    t.deepEqual(await client.add('swordfish').returning(), [{ name: 'swordfish' }]);
    await t.throwsAsync(client.add('swordfish').execute(), { message: /Failed query/ });
    t.is(await client.add('swordfish').catch(() => 'caught'), 'caught');
    client.add('never');
    await nextTurn();
    t.deepEqual(await client.all().where(eq(users.name, 'never')), []);
    t.deepEqual(seen(), ['add returned', 'add threw', 'add threw', 'add deferred', 'all returned']);
    t.like(ends()[1].error, { params: '[not logged]', cause: { code: '23505' } });
    t.notRegex(JSON.stringify(entries), /swordfish/);
  },
);

test.serial(
  'drizzle: a wrapped database works, with relational queries and subqueries',
  async (t) => {
    const { client: db, seen } = observed(drizzle(await database(t), { schema: { users } }), {
      nested: ['query'],
    });
    await db.transaction((tx) => tx.insert(users).values({ name: 'ann' }));
    t.deepEqual(await db.query.users.findMany(), [{ name: 'ann' }]);
    await t.throwsAsync(async () => await db.execute(sql`select nothing`));
    t.deepEqual(seen(), ['transaction returned', 'query.users.findMany returned', 'execute threw']);

    const { client } = observed({ all: () => db.select().from(users) });
    t.deepEqual(await db.select().from(client.all().as('everyone')), [{ name: 'ann' }]);
  },
);

test('mongoose: a query that fails late is a failure of that length', async (t) => {
  // With no connection, a query waits for one and then fails.
  const mongoose = new Mongoose({ autoCreate: false, autoIndex: false });
  const User = mongoose.model(
    'User',
    new mongoose.Schema({ name: String }, { bufferTimeoutMS: DELAY_MS }),
  );
  const { client, seen, ends } = observed({ find: () => User.find() });
  const uses = [
    async (query) => await query.where('name', 'ann').lean(),
    (query) => query.exec(),
    (query) => query.clone().countDocuments().exec(),
    (query) => query.catch((error) => Promise.reject(error)),
  ];
  for (const use of uses) {
    const query = client.find();
    t.is(query.model, User);
    await t.throwsAsync(use(query), { message: /buffering timed out/ });
  }
  t.deepEqual(seen(), Array(4).fill('find threw'));
  t.true(ends().every(({ durationMs }) => durationMs >= DELAY_MS - 5));
});

for (const mode of ['proxy', 'inPlace']) {
  test(`ioredis, ${mode}: an error that a callback or a pipeline handles ends no process`, async (t) => {
    const { url } = await startRedis(t);
    const program = `
      import { intercept } from 'heddle';
      import { logging, timing } from 'heddle/aspects';
      import { spy } from 'heddle/testing';
      import { Redis } from 'ioredis';
      const timer = timing();
      const aspects = [timer, logging({ logger: { log() {} } })];
      const redis = spy(intercept(new Redis('${url}'), aspects, { mode: '${mode}' }), { mode: '${mode}' });
      await redis.set('text', 'a');
      console.log(await new Promise((done) => { redis.lpush('text', 'b', (error) => done(error.name)); }));
      for (const batch of [redis.pipeline(), redis.multi()]) {
        const [[error], [, value]] = await batch.lpush('text', 'b').get('text').exec();
        console.log(error.name, value);
      }
      await redis.quit();
      console.log(timer.stats().find(({ method }) => method === 'lpush').errors);`;
    const { code, lines, stderr } = await node(['--input-type=module', '--eval', program], {
      cwd: import.meta.dirname,
    });
    t.deepEqual([stderr, code], ['', 0]);
    t.deepEqual(lines, ['ReplyError', 'ReplyError a', 'ReplyError a', '1']);
  });
}

test('ioredis: passwords stay out of the log, in arguments and in errors', async (t) => {
  const { url } = await startRedis(t);
  const { client, entries, seen } = observed(new Redis(url), {}, { args: true });
  await client.hset('user:1', 'name', 'ann', 'password', 'hunter2');
  await t.throwsAsync(client.lpush('user:1', 'password', 'hunter2'));
  await t.throwsAsync(client.auth('ann', 'hunter2'));
  await t.throwsAsync(client.call('AUTH', 'ann', 'hunter2'));
  await client.quit();
  t.deepEqual(seen(), [
    'hset returned',
    'lpush threw',
    'auth threw',
    'call threw',
    'quit returned',
  ]);
  t.deepEqual(entries[0].call.args, ['user:1', 'name', 'ann', 'password', '[redacted]']);
  t.notRegex(JSON.stringify(entries), /hunter2/);
});
