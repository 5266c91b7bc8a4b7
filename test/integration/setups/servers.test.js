import test from 'ava';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import Fastify from 'fastify';
import multer from 'multer';
import { EventEmitter, once } from 'node:events';
import { Agent, request as send } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support.js';
import { project, tsc5 } from './support.js';

/** The tarball's middleware, over a container whose sessions say when they are disposed. */
function sessions(t) {
  const require = createRequire(join(project(t, {}), 'any.js'));
  const { Container, token } = require('heddle');
  const { current, scopePerRequest } = require('heddle/node');
  const [Id, Session] = [token('Id'), token('Session')];
  const [disposed, events] = [[], new EventEmitter()];
  const container = new Container();
  container.bind(Id).toScopeValue();
  container
    .bind(Session)
    .toFactory((id) => ({ id }), [Id])
    .inRequestScope()
    .onDeactivation(({ id }) => (disposed.push(id), events.emit('disposed')));
  const session = container.get(current(Session));
  return {
    disposed,
    id: () => session().id,
    open: scopePerRequest(container, async (scope, { headers }) => {
      scope.provide(Id, headers.id).get(Session);
      await sleep(1);
      if (headers.id === 'bad') throw new Error('no such user');
    }),
    async untilDisposed(count) {
      while (disposed.length < count) await once(events, 'disposed');
    },
  };
}

async function* lines(id, count) {
  for (let line = 0; line < count; line++) yield sleep(2).then(() => `${id()}\n`);
}
const echo = async (id, body) => (await sleep(body.n % 7), { id: id(), n: body.n });

const SERVERS = {
  async Fastify(t, { open, id }) {
    const app = Fastify({ forceCloseConnections: true }).addHook('onRequest', open);
    app.post('/echo', (request) => echo(id, request.body));
    app.get('/lines/:count', ({ params }) => Readable.from(lines(id, params.count)));
    t.teardown(() => app.close());
    return app.listen({ port: 0, host: '127.0.0.1' });
  },
  Express(t, { open, id }) {
    const app = express().set('env', 'test').use(open, express.json());
    app.post('/echo', async (request, response) => response.json(await echo(id, request.body)));
    app.get('/lines/:count', ({ params }, response) => {
      Readable.from(lines(id, params.count)).on('error', Boolean).pipe(response);
    });
    return serve(t, app);
  },
};

/** The body follows the headers after a pause, so that it comes as an event of the connection. */
async function post(address, id, body, { agent, type = 'application/json' } = {}) {
  const headers = { id, 'content-type': type, 'content-length': Buffer.byteLength(body) };
  const request = send(`${address}/echo`, { method: 'POST', headers, agent });
  request.flushHeaders();
  const [[response]] = await Promise.all([
    once(request, 'response'),
    sleep(10).then(() => request.end(body)),
  ]);
  return { status: response.statusCode, body: await text(response) };
}

for (const [name, start] of Object.entries(SERVERS)) {
  test(`${name}: concurrent requests with bodies, on kept connections, keep their scopes`, async (t) => {
    const app = sessions(t);
    const address = await start(t, app);
    const agent = new Agent({ keepAlive: true, maxSockets: 10 });
    const expected = Array.from({ length: 100 }, (_, n) => ({ id: `r${n}`, n }));
    const answers = await Promise.all(
      expected.map(({ id, n }) => post(address, id, JSON.stringify({ n }), { agent })),
    );
    t.deepEqual(
      answers.map(({ body }) => JSON.parse(body)),
      expected,
    );
    await app.untilDisposed(100);
    t.is(new Set(app.disposed).size, 100);
  });

  test(`${name}: a streamed response has its scope to the end, or until the client hangs up`, async (t) => {
    const app = sessions(t);
    const address = await start(t, app);
    const whole = await fetch(`${address}/lines/5`, { headers: { id: 'whole' } });
    t.is(await whole.text(), 'whole\n'.repeat(5));
    await app.untilDisposed(1);

    const request = send(`${address}/lines/10000`, { headers: { id: 'cut' } }).end();
    const [response] = await once(request, 'response');
    await once(response, 'data');
    t.deepEqual(app.disposed, ['whole']);
    response.destroy();
    await app.untilDisposed(2);
  });

  test(`${name}: a failed set-up, a malformed body and half a body each dispose their scope`, async (t) => {
    const app = sessions(t);
    const address = await start(t, app);
    t.like(await post(address, 'bad', '{"n":1}'), { status: 500 });
    t.like(await post(address, 'malformed', '{'), { status: 400 });
    const headers = { id: 'half', 'content-type': 'application/json', 'content-length': 99 };
    const request = send(`${address}/echo`, { method: 'POST', headers }).on('error', Boolean);
    request.write('{', () => setTimeout(() => request.destroy(), 20));
    await app.untilDisposed(3);
    t.deepEqual(app.disposed, ['bad', 'malformed', 'half']);
    t.like(await post(address, 'good', '{"n":1}'), { status: 200 });
  });
}

test('the scope holds after an upload through multer', async (t) => {
  const { open, id } = sessions(t);
  const app = express().use(open, multer().any(), (_, response) => response.end(id()));
  const body =
    '--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\nx\r\n--b--\r\n';
  const type = 'multipart/form-data; boundary=b';
  t.like(await post(await serve(t, app), 'upload', body, { type }), { body: 'upload' });
});

test("Fastify's inject and its onResponse hook are in the scope", async (t) => {
  const { open, id, untilDisposed } = sessions(t);
  const app = Fastify().addHook('onRequest', open);
  app.addHook('onResponse', async () => t.is(id(), 'injected'));
  app.get('/', () => id());
  t.plan(2);
  t.is((await app.inject({ url: '/', headers: { id: 'injected' } })).body, 'injected');
  await untilDisposed(1);
});

for (const [name, adapters] of [
  ['Express', []],
  ['Fastify', [new FastifyAdapter({ forceCloseConnections: true })]],
]) {
  test(`Nest on ${name} takes the middleware in app.use`, async (t) => {
    const { open, id, untilDisposed } = sessions(t);
    const app = await NestFactory.create(class AppModule {}, ...adapters, { logger: false });
    t.teardown(() => app.close());
    app
      .use(open)
      .getHttpAdapter()
      .post('/echo', (_, response) => response.send(id()));
    await app.listen(0, '127.0.0.1');
    t.like(await post(await app.getUrl(), 'nest', '{}'), { body: 'nest' });
    await untilDisposed(1);
  });
}

test('the types fit Express and Fastify, with or without a request type', async (t) => {
  const cwd = project(t, {
    'main.mts': `import express from 'express';
      import Fastify from 'fastify';
      import { Container } from 'heddle';
      import { scopePerRequest } from 'heddle/node';
      import { createServer } from 'node:http';
      const container = new Container();
      const open = scopePerRequest(container, (_, request) => request.headers.host);
      const forExpress = scopePerRequest(container, async (_, request: express.Request) => request.ip);
      express().use(open, forExpress, scopePerRequest(container));
      Fastify().addHook('onRequest', open).addHook('onRequest', scopePerRequest(container));
      createServer((request, response) => open(request, response, () => response.end()));
      // @ts-expect-error an Express request is not what Fastify passes
      Fastify().addHook('onRequest', forExpress);`,
  });
  const flags = '--strict --skipLibCheck --noEmit --module nodenext --types node';
  t.is((await tsc5(cwd, ...flags.split(' '), 'main.mts')).stdout, '');
});
