import test from 'ava';
import { node } from '../../support/index.js';
import { startRedis } from '../support.js';

// A process of its own, since an unhandled rejection would end it.
const PROGRAM = `
  import { intercept } from 'heddle';
  import { calls, recorder, spy } from 'heddle/testing';
  import { createRequire } from 'node:module';

  const [url, mode, folder] = process.argv.slice(1);
  const Redis = createRequire(folder + '/')('ioredis');
  const log = recorder();
  const redis = spy(intercept(new Redis(url), [log], { mode }), { mode });
  await redis.set('text', 'a');
  const handled = await new Promise((resolve) => redis.lpush('text', 'b', resolve));
  const [[piped]] = await redis.pipeline().lpush('text', 'c').exec();
  await new Promise(setImmediate);
  const records = [calls(redis, 'lpush')[0], log.calls.find(({ method }) => method === 'lpush')];
  const errors = [handled, piped, ...records.map(({ outcome }) => outcome.error)];
  console.log(errors.map(({ message }) => message.split(' ')[0]).join());
  redis.disconnect();
`;

for (const mode of ['proxy', 'inPlace']) {
  test(`a failure that ioredis hands to a callback is recorded, and is no crash: ${mode}`, async (t) => {
    const { url } = await startRedis(t);
    const args = ['--input-type=module', '--eval', PROGRAM, url, mode, import.meta.dirname];
    t.like(await node(args), {
      code: 0,
      stderr: '',
      stdout: 'WRONGTYPE,WRONGTYPE,WRONGTYPE,WRONGTYPE\n',
    });
  });
}
