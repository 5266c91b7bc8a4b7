import { intercept } from 'heddle';
import { logging, timing } from 'heddle/aspects';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support.js';

export const DELAY_MS = 60;

/** The client behind `timing` and `logging`, and what the two have seen. */
export function observed(client, options, loggingOptions) {
  const entries = [];
  const timer = timing();
  const log = logging({ logger: { log: (entry) => entries.push(entry) }, ...loggingOptions });
  const ends = () => entries.map(({ call }) => call).filter(({ phase }) => phase === 'end');
  return {
    client: intercept(client, [timer, log], options),
    entries,
    ends,
    /** Each call that has ended, as `method outcome`. */
    seen: () => ends().map(({ method, outcome }) => `${method} ${outcome}`),
    statsOf: (name) => timer.stats().find(({ method }) => method === name),
  };
}

/** Stands for both OpenAI and Stripe on loopback. It answers late, and refuses what says "fail". */
export async function mockApi(t) {
  const requests = [];
  const address = await serve(t, async (request, response) => {
    const sent = request.url + Buffer.concat(await request.toArray());
    requests.push(sent);
    await sleep(DELAY_MS);
    const answer = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    if (sent.includes('fail')) return answer(400, { error: { message: 'Refused' } });
    if (sent.includes('"stream":true')) {
      response.writeHead(200, { 'content-type': 'text/event-stream' });
      return response.end('data: {"id":"a"}\n\ndata: {"id":"b"}\n\ndata: [DONE]\n\n');
    }
    if (request.method === 'POST') return answer(200, { id: 'made', usage: { total_tokens: 9 } });
    const isFirstPage = !sent.includes('starting_after');
    const id = isFirstPage ? (sent.includes('email') ? 'fail' : 'first') : 'second';
    return answer(200, { object: 'list', data: [{ id }], has_more: isFirstPage });
  });
  const port = Number(new URL(address).port);
  return {
    requests,
    openai: { apiKey: 'dummy', baseURL: address, maxRetries: 0 },
    stripe: { host: '127.0.0.1', port, protocol: 'http', telemetry: false, maxNetworkRetries: 0 },
  };
}

export async function idsOf(items) {
  const ids = [];
  for await (const { id } of items) ids.push(id);
  return ids;
}
