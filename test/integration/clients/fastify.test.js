import test from 'ava';
import Fastify from 'fastify';
import { Container, token } from 'heddle';
import { timing } from 'heddle/aspects';
import { observed } from './support.js';

for (const awaitThenables of [false, true]) {
  test(`a wrapped instance chains, boots and serves, with awaitThenables ${awaitThenables}`, async (t) => {
    const { client: app, seen } = observed(Fastify(), {}, { awaitThenables });
    const { client: handlers, seen: handled } = observed({
      hello: (_request, reply) => reply.send('hello'),
    });
    t.is(
      app.register(async (scope) => scope.get('/', handlers.hello)),
      app,
    );
    t.true((await app) === app);
    await app.ready();
    t.is((await app.inject('/')).body, 'hello');
    // With awaitThenables a request is sent at once, and cannot be built step by step.
    const request = awaitThenables ? app.inject('/') : app.inject().get('/').end();
    t.is((await request).body, 'hello');
    await app.close();
    t.deepEqual(
      seen().filter((call) => !call.startsWith('then')),
      ['register', 'ready', 'inject', 'inject', 'close'].map((method) => `${method} returned`),
    );
    t.deepEqual(handled(), ['hello returned', 'hello returned']);
  });
}

test('getAsync gives the wrapped instance', async (t) => {
  const App = token('App');
  const timer = timing();
  const container = new Container();
  container
    .bind(App)
    .toFactory(() => Fastify())
    .intercept(timer);
  const app = await container.getAsync(App);
  await app.close();
  t.true(timer.stats().some(({ method }) => method === 'close'));
});
