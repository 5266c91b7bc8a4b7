import test from 'ava';
import { Container } from 'heddle';
import { timing } from 'heddle/aspects';
import { setImmediate as nextTurn } from 'node:timers/promises';
import OpenAI, { APIPromise } from 'openai';
import Stripe from 'stripe';
import { DELAY_MS, idsOf, mockApi, observed } from './support.js';

const CREATE = 'chat.completions.create';
// A timer may fire a little early.
const AT_LEAST_MS = DELAY_MS - 5;

async function openai(t, loggingOptions) {
  const api = await mockApi(t);
  return { ...api, ...observed(new OpenAI(api.openai), { nested: true }, loggingOptions) };
}

async function stripe(t, nested = true) {
  const api = await mockApi(t);
  return { ...api, ...observed(new Stripe('sk_test_dummy', api.stripe), { nested }) };
}

const USES = {
  await: async (call) => await call,
  then: (call) => call.then((value) => value),
  catch: (call) => call.catch((error) => Promise.reject(error)),
  finally: (call) => call.finally(() => {}),
  withResponse: async (call) => (await call.withResponse()).data,
  asResponse: async (call) => (await call.asResponse()).json(),
};

for (const [how, use] of Object.entries(USES)) {
  test(`openai, used by ${how}: one request, and its real outcome and duration`, async (t) => {
    const { client, requests, seen, ends, statsOf } = await openai(t);
    const call = client.chat.completions.create({ model: 'good', messages: [] });
    t.true(call instanceof APIPromise);
    t.is((await use(call)).id, 'made');
    await t.throwsAsync(use(client.chat.completions.create({ model: 'fail', messages: [] })), {
      instanceOf: OpenAI.BadRequestError,
    });
    t.deepEqual([seen(), requests.length], [[`${CREATE} returned`, `${CREATE} threw`], 2]);
    t.true(ends().every(({ durationMs }) => durationMs >= AT_LEAST_MS));
    t.like(statsOf(CREATE), { count: 2, errors: 1, deferred: 0 });
  });
}

test('openai: streams and pages work, and a call that is awaited late is deferred', async (t) => {
  const { client, seen } = await openai(t);
  const stream = await client.chat.completions.create({ model: 'a', messages: [], stream: true });
  t.deepEqual(await idsOf(stream), ['a', 'b']);
  t.deepEqual(await idsOf(client.models.list()), ['first']);
  const late = client.chat.completions.create({ model: 'a', messages: [] });
  await nextTurn();
  t.is((await late).id, 'made');
  t.deepEqual(seen(), [`${CREATE} returned`, 'models.list returned', `${CREATE} deferred`]);
});

test('openai: the counts of tokens are logged, and the key in a header is not', async (t) => {
  const { client, entries } = await openai(t, { args: true, result: true });
  const request = { model: 'a', messages: [], max_tokens: 64 };
  await client.chat.completions.create(request, { headers: { 'api-key': 'hunter2' } });
  t.deepEqual(entries[0].call.args, [request, { headers: { 'api-key': '[redacted]' } }]);
  t.is(entries[1].call.result.usage.total_tokens, 9);
});

test('openai: redact names a nested method by its path, and refuses a misspelt one', async (t) => {
  const { client, entries } = await openai(t, { args: true, redact: [{ [CREATE]: [0] }] });
  await client.chat.completions.create({ model: 'a', messages: [] });
  t.deepEqual(entries[0].call.args, ['[redacted]']);
  await t.throwsAsync(openai(t, { redact: [{ 'chat.completions.craete': [0] }] }), {
    code: 'INVALID',
  });
});

test('openai: a binding with interceptOptions is observed in the same way', async (t) => {
  const api = await mockApi(t);
  const timer = timing();
  const container = new Container();
  container
    .bind(OpenAI)
    .toFactory(() => new OpenAI(api.openai))
    .intercept(timer)
    .interceptOptions({ nested: ['chat'], label: 'Ai' });
  const { chat } = container.get(OpenAI);
  await t.throwsAsync(async () => await chat.completions.create({ model: 'fail', messages: [] }));
  t.like(timer.stats(), [{ service: 'Ai', method: CREATE, count: 1, errors: 1 }, undefined]);
});

for (const nested of [true, ['customers']]) {
  test(`stripe, with nested: ${nested}: calls and lists are followed, and paging works`, async (t) => {
    const { client, requests, seen, ends } = await stripe(t, nested);
    t.is((await client.customers.create({ name: 'Ann' })).id, 'made');
    await t.throwsAsync(client.customers.create({ name: 'fail' }), { message: 'Refused' });
    t.is((await client.customers.list()).data[0].id, 'first');
    t.deepEqual(await idsOf(client.customers.list()), ['first', 'second']);
    t.deepEqual(seen(), [
      'customers.create returned',
      'customers.create threw',
      'customers.list returned',
      'customers.list returned',
    ]);
    t.true(ends().every(({ durationMs }) => durationMs >= AT_LEAST_MS));
    t.is(requests.length, 5);
  });
}

test('stripe: a helper that reads every page ends with the last of them', async (t) => {
  const { client, seen, ends } = await stripe(t);
  const all = (filter) => client.customers.list(filter).autoPagingToArray({ limit: 9 });
  t.deepEqual(await idsOf(await all()), ['first', 'second']);
  await t.throwsAsync(all({ email: 'ann' }), { message: 'Refused' });
  t.deepEqual(seen(), ['customers.list returned', 'customers.list threw']);
  t.true(ends().every(({ durationMs }) => durationMs >= 2 * AT_LEAST_MS));
});
