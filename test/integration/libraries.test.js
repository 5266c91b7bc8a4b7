import { PGlite } from '@electric-sql/pglite';
import test from 'ava';
import axios from 'axios';
import express from 'express';
import { intercept } from 'heddle';
import { logging, timing } from 'heddle/aspects';
import knex from 'knex';
import PGliteDialect from 'knex-pglite';
import { watcher } from '../support/index.js';
import { winstonLog } from '../support/logs.js';
import { serve } from './support.js';

function observed(target, options) {
  const watch = watcher();
  const log = winstonLog();
  const aspects = [watch, timing(), logging({ logger: log.logger, args: true, result: true })];
  return { service: intercept(target, aspects, options), seen: watch.seen, log };
}

for (const mode of ['proxy', 'inPlace']) {
  test.serial(`a SQL client works in ${mode} mode, with transactions and errors`, async (t) => {
    const { service: db, seen } = observed(new PGlite(), { mode });
    await db.exec('create table items (name text primary key)');
    await db.transaction((tx) => tx.query('insert into items values ($1)', ['lamp']));
    await t.throwsAsync(db.query('insert into items values ($1)', ['lamp']), { code: '23505' });
    t.deepEqual((await db.sql`select name from items`).rows, [{ name: 'lamp' }]);
    await db.close();
    t.true(db.closed);
    t.true(['exec', 'transaction', 'query', 'sql', 'close'].every((name) => seen.includes(name)));
  });
}

test.serial('a query builder chains, and runs only when the caller awaits it', async (t) => {
  const pglite = new PGlite();
  const { service: db, seen } = observed(
    knex({ client: PGliteDialect.default ?? PGliteDialect, connection: { pglite } }),
  );
  t.teardown(() => db.destroy());
  await db.schema.createTable('items', (table) => table.integer('id'));
  const insertion = db('items').insert([{ id: 1 }, { id: 2 }]);
  t.deepEqual(await db.select().from('items'), []);
  await insertion;
  t.deepEqual(await observed(db('items')).service.where('id', '>', 1).select('id'), [{ id: 2 }]);
  t.deepEqual(seen, ['call', 'select', 'call']);
});

test.serial('a query that fails is logged as a failure, however it is run', async (t) => {
  const db = knex({
    client: PGliteDialect.default ?? PGliteDialect,
    connection: { pglite: new PGlite() },
  });
  t.teardown(() => db.destroy());
  const { service, log } = observed({ missing: () => db('missing') });
  await t.throwsAsync(async () => await service.missing().where('id', 1).first());
  t.is(await service.missing().catch(() => 'caught'), 'caught');
  await t.throwsAsync(
    service
      .missing()
      .clone()
      .finally(() => {}),
  );
  const ends = log.entries().filter(({ call }) => call.phase === 'end');
  t.like(ends, Array(3).fill({ call: { outcome: 'threw', error: { code: '42P01' } } }));
});

test('an Express app and its handlers work, error handlers too', async (t) => {
  const { service: handlers } = observed({
    hello: (_request, response) => response.json('hello'),
    fail: () => Promise.reject(new Error('broken')),
    recover: (error, _request, response, _next) => response.status(500).json(error.message),
  });
  const { service: app, seen } = observed(express());
  const { service: router } = observed(express.Router());
  t.is(
    app.get('/', handlers.hello).use(router.get('/fail', handlers.fail)).use(handlers.recover),
    app,
  );
  const address = await serve(t, app);
  t.is(await (await fetch(address)).json(), 'hello');
  t.is(await (await fetch(`${address}/fail`)).json(), 'broken');
  t.deepEqual(seen, ['get', 'use', 'use', 'call', 'call']);
});

test('an HTTP client works, and its error takes no secret into the log', async (t) => {
  const baseURL = await serve(t, (request, response) => {
    response
      .writeHead(request.url === '/' ? 200 : 401, { 'set-cookie': 'session=hunter2' })
      .end('body');
  });
  const {
    service: client,
    seen,
    log,
  } = observed(
    axios.create({ baseURL, proxy: false, headers: { Authorization: 'Basic hunter2' } }),
  );
  client.interceptors.response.use((response) => response.data);
  t.deepEqual([await client('/'), await client.get('/')], ['body', 'body']);
  await t.throwsAsync(client.post('/login?api_key=hunter2', { password: 'hunter2' }), {
    message: /401/,
  });
  t.deepEqual(seen, ['call', 'get', 'post']);
  t.regex(log.lines.at(-1), /"Authorization":"\[redacted\]"/);
  t.notRegex(log.lines.join(), /hunter2/);
});

test("an HTTP client's error brings no body into a log that has args and result off", async (t) => {
  const baseURL = await serve(t, (_request, response) => response.writeHead(400).end('diagnosis'));
  const log = winstonLog();
  const client = intercept(axios.create({ baseURL, proxy: false }), [
    logging({ logger: log.logger }),
  ]);
  await t.throwsAsync(client.post('/patients', { name: 'Ann Example' }, { params: { q: 'Ann' } }));
  t.like(log.entries()[1].call.error, { config: { url: '/patients' }, response: { status: 400 } });
  t.notRegex(log.lines.join(), /Ann|diagnosis/);
});
