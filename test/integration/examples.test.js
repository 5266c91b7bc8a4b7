import test from 'ava';
import { recorder } from 'heddle/testing';
import { where } from 'heddle';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createApp } from '../../examples/with-libraries/build/product-service/app.js';
import { wire } from '../../examples/with-libraries/build/product-service/wiring.js';
import { node, ROOT } from '../support/index.js';
import { winstonLog } from '../support/logs.js';
import { serve } from './support.js';

const EXAMPLES = join(ROOT, 'examples/with-libraries');

/** The product service on loopback, with its log, and a function that sends it a request. */
async function startService(t, ...aspects) {
  const { logger, entries } = winstonLog();
  const container = wire(logger).intercept(...aspects);
  t.teardown(() => container.dispose());
  await container.start();
  const address = await serve(t, createApp(container));

  async function send(user, route, body) {
    const [method, path] = route.split(' ');
    const response = await fetch(address + path, {
      method,
      headers: { 'content-type': 'application/json', ...(user && { 'x-user': user }) },
      ...(body && { body: JSON.stringify(body) }),
    });
    const text = await response.text();
    const id = response.headers.get('x-request-id');
    return { status: response.status, id, body: text ? JSON.parse(text) : undefined };
  }
  const logOf = ({ id }) => entries().filter(({ requestId }) => requestId === id);
  return { send, logOf, entries };
}

/** The methods that were called, from their entries in the log. */
const callsIn = (log) =>
  log
    .filter(({ call }) => call?.phase === 'start')
    .map(({ call }) => `${call.service}.${call.method}`);

test.serial('anyone may search, with one term that is not empty', async (t) => {
  const { send } = await startService(t);
  const found = await send(undefined, 'GET /products?q=lamp');
  t.is(found.status, 200);
  t.regex(found.id, /^[\da-f-]{36}$/);
  t.deepEqual(found.body, [
    { name: 'desk lamp', cents: 4000 },
    { name: 'lamp', cents: 2500 },
  ]);
  t.deepEqual((await send(undefined, 'GET /products?q=sofa')).body, []);
  for (const query of ['', '?q=', '?q=lamp&q=desk']) {
    const { status, body } = await send(undefined, `GET /products${query}`);
    t.is(status, 400);
    t.is(body.issues.length, 1);
  }
});

test.serial('a user without the role is refused, before any repository is reached', async (t) => {
  const { send, logOf } = await startService(t);
  const order = { product: 'lamp', count: 1 };
  for (const [user, route, body, error] of [
    ['ann', 'PATCH /products/desk', { cents: 1 }, 'ann is no admin.'],
    ['cleo', 'POST /orders', order, 'cleo is no buyer.'],
    ['cleo', 'GET /orders', undefined, 'cleo is no buyer.'],
    ['stranger', 'POST /orders', order, 'guest is no buyer.'],
    [undefined, 'PATCH /products/desk', { cents: 'free' }, 'guest is no admin.'],
  ]) {
    const response = await send(user, route, body);
    t.like(response, { status: 403, body: { error } });
    t.notRegex(callsIn(logOf(response)).join(), /Repository/);
    t.true(logOf(response).some(({ call }) => call.error?.message === error));
  }
});

test.serial('an order that the stock cannot meet is rolled back', async (t) => {
  const { send, logOf } = await startService(t);
  const orderDesks = (count) => send('ann', 'POST /orders', { product: 'desk', count });
  const desks = (count) => ({ buyer: 'ann', product: 'desk', count });

  t.like(await orderDesks(2), { status: 201, body: desks(2) });
  const failed = await orderDesks(2);
  t.like(failed, { status: 409, body: { error: 'The stock of desk is below 2.' } });
  t.deepEqual(callsIn(logOf(failed)), [
    'Orders.place',
    'OrderRepository.add',
    'ProductRepository.takeFromStock',
  ]);
  t.is((await orderDesks(1)).status, 201);
  t.deepEqual((await send('ann', 'GET /orders')).body, [desks(2), desks(1)]);
});

test.serial('a search is cached until a price changes', async (t) => {
  const queries = recorder();
  const { send } = await startService(t, where('Database.query', queries));
  const searches = () => queries.calls.filter(({ args }) => args[0].startsWith('select')).length;
  const price = async () => (await send('ann', 'GET /products?q=desk+lamp')).body[0].cents;

  t.deepEqual([await price(), await price(), searches()], [4000, 4000, 1]);
  t.is((await send('cleo', 'PATCH /products/sofa', { cents: 1 })).status, 404);
  t.deepEqual([await price(), searches()], [4000, 1]);
  t.is((await send('cleo', 'PATCH /products/desk%20lamp', { cents: 3500 })).status, 204);
  t.deepEqual([await price(), await price(), searches()], [3500, 3500, 2]);
});

test.serial('a bad order or price gets a 400, and changes nothing', async (t) => {
  const { send } = await startService(t);
  for (const amount of [undefined, 0, -1, 1.5, '1', 2 ** 31]) {
    t.is((await send('ann', 'POST /orders', { product: 'lamp', count: amount })).status, 400);
    t.is((await send('cleo', 'PATCH /products/lamp', { cents: amount })).status, 400);
  }
  t.is((await send('ann', 'POST /orders')).status, 400);
  t.deepEqual((await send('ann', 'GET /orders')).body, []);
  t.is((await send('ann', 'GET /products?q=lamp')).body[1].cents, 2500);
});

test.serial('concurrent orders keep their own user, and sell no more than the stock', async (t) => {
  const { send, logOf } = await startService(t);
  const users = Array.from({ length: 180 }, (_, index) => ['ann', 'bob', 'cleo'][index % 3]);
  const responses = await Promise.all(
    users.map(async (user) => ({
      user,
      ...(await send(user, 'POST /orders', { product: 'lamp', count: 1 })),
    })),
  );
  const withStatus = (wanted) => responses.filter(({ status }) => status === wanted);

  t.deepEqual(
    withStatus(403).map(({ user }) => user),
    Array(60).fill('cleo'),
  );
  t.is(withStatus(409).length, 20);
  t.is(withStatus(201).length, 100);
  for (const response of withStatus(201)) {
    t.is(response.body.buyer, response.user);
    t.is(
      logOf(response).find(({ service }) => service).message,
      `${response.user} ordered 1 of lamp`,
    );
  }
  for (const buyer of ['ann', 'bob']) {
    const placed = withStatus(201).filter(({ user }) => user === buyer);
    t.deepEqual(
      (await send(buyer, 'GET /orders')).body,
      placed.map(({ body }) => body),
    );
  }
});

test.serial(
  'each class writes to a log that bears its name, and the wiring has no warning',
  async (t) => {
    const { send, entries } = await startService(t);
    const order = await send('bob', 'POST /orders', { product: 'lamp', count: 2 });
    const change = await send('cleo', 'PATCH /products/lamp', { cents: 2000 });
    t.deepEqual(
      entries().filter(({ call }) => !call),
      [
        { level: 'info', service: 'Orders', requestId: order.id, message: 'bob ordered 2 of lamp' },
        {
          level: 'info',
          service: 'Catalogue',
          requestId: change.id,
          message: 'lamp now costs 2000 cents',
        },
      ],
    );
  },
);

test.serial('the business classes import nothing from Heddle but annotations', (t) => {
  const source = join(EXAMPLES, 'product-service');
  const read = (...path) => readFileSync(join(source, ...path), 'utf8');
  const importsOf = (text) =>
    [...text.matchAll(/(?:from|import)[ (]'(.+?)'/g)].map(([, path]) => path);

  const imported = readdirSync(join(source, 'business')).flatMap((name) =>
    importsOf(read('business', name)),
  );
  const fromOutside = new Set(imported.filter((path) => !/^\.\/[\w-]+\.js$/.test(path)));
  t.deepEqual([...fromOutside].sort(), ['../annotations.js', '@electric-sql/pglite']);
  t.deepEqual(read('annotations.ts').match(/^import .*/gm), [
    "import { annotation, marker } from 'heddle';",
  ]);
});

test.serial(
  'the product service starts, answers at the address that it prints, and ends on Ctrl-C',
  async (t) => {
    const service = spawn(process.execPath, [join(EXAMPLES, 'build/product-service/main.js')], {
      env: { ...process.env, PORT: '0' },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    t.teardown(() => service.kill('SIGKILL'));
    const exit = once(service, 'exit');
    const [greeting] = await Promise.race([once(service.stdout, 'data'), exit]);
    const response = await fetch(String(greeting).match(/http:\/\/127\.0\.0\.1:\S+/)[0]);
    t.is((await response.json()).length, 2);
    service.kill('SIGINT');
    t.deepEqual(await exit, [0, null]);
  },
);

test.serial('500 concurrent requests mix up no id, and leave no scope open', async (t) => {
  const { logger, entries } = winstonLog();
  const closings = recorder();
  const container = wire(logger).intercept(where('Catalogue.close', closings));
  t.teardown(() => container.dispose());
  const address = await serve(t, createApp(container));

  const search = async (term) => {
    const response = await fetch(`${address}/products?q=${term}`);
    return {
      term,
      id: response.headers.get('x-request-id'),
      status: response.status,
      body: await response.json(),
    };
  };
  const responses = await Promise.all(
    Array.from({ length: 500 }, (_, index) => search(index === 0 ? 'lamp' : `item${index}`)),
  );
  t.deepEqual(
    responses[0].body.map(({ name }) => name),
    ['desk lamp', 'lamp'],
  );

  const log = entries();
  t.is(log.length, 500 * 6);
  for (const { term, id } of responses) {
    const own = log
      .filter(({ requestId }) => requestId === id)
      .map(({ call }) => [call.method, ...(call.args ?? [])].join());
    t.deepEqual(own, [
      `search,${term}`,
      `findByName,${term}`,
      'findByName',
      'search',
      'close',
      'close',
    ]);
  }
  t.is((await search('')).status, 400);
  t.is(closings.calls.length, 501);
});

for (const container of ['inversify', 'awilix', 'nest']) {
  test(`the ${container} recipe logs every service once`, async (t) => {
    const { lines, stderr } = await node([
      `examples/with-libraries/build/other-containers/${container}.js`,
    ]);
    t.is(stderr, '');
    t.deepEqual(
      lines.map((line) => line.split(' ').slice(2, 4).join(' ')),
      [
        'Orders.place called',
        'Stock.reserve called',
        'Stock.reserve returned',
        'Orders.place returned',
      ],
    );
  });
}
