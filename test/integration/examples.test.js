import test from 'ava';
import { recorder } from 'heddle/testing';
import { where } from 'heddle';
import { createApp } from '../../examples/with-libraries/build/product-service/app.js';
import { wire } from '../../examples/with-libraries/build/product-service/wiring.js';
import { node } from '../support/index.js';
import { winstonLog } from '../support/logs.js';
import { serve } from './support.js';

test('500 concurrent requests mix up no id, and leave no scope open', async (t) => {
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
