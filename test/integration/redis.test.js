import KeyvRedis from '@keyv/redis';
import test from 'ava';
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { startRedis } from './support.js';

function startMachine(t, url, namespace = 'keyv') {
  const child = fork(new URL('fixtures/cached-process.js', import.meta.url), [url, namespace], {
    serialization: 'advanced',
    silent: true,
  });
  t.teardown(() => child.kill());
  const machine = {
    pid: child.pid,
    stderr: '',
    ask: async (...message) => (child.send(message), (await once(child, 'message'))[0]),
  };
  child.stderr.on('data', (text) => (machine.stderr += text));
  return machine;
}

test.serial('two processes share entries and invalidations', async (t) => {
  const { url } = await startRedis(t);
  const [first, second] = [startMachine(t, url), startMachine(t, url)];
  await first.ask('find', 'lamp');
  t.deepEqual(await second.ask('find', 'lamp'), {
    item: 'lamp',
    from: first.pid,
    at: new Date(0),
  });
  t.is(await first.ask('forget', 'find'), 'forgotten');
  t.like(await second.ask('find', 'lamp'), { from: second.pid });
  t.is(first.stderr + second.stderr, '');
});

/** A client of the test's own, to fill and inspect the server. */
async function connect(t, url) {
  const adapter = new KeyvRedis(url);
  t.teardown(() => adapter.disconnect(true));
  return adapter.getClient();
}

/** The commands that the server runs during the action, with their counts. */
async function commandsOf(client, action) {
  await client.configResetStat();
  await action();
  const counts = [...(await client.info('commandstats')).matchAll(/cmdstat_(\w+):calls=(\d+)/g)];
  return Object.fromEntries(counts.map(([, name, count]) => [name, Number(count)]));
}

const SCOPES = [[], ['find'], ['find', [1]]];

test.serial(
  'beside 100,000 other keys, a hit is one command and an invalidation two or three',
  async (t) => {
    const { url } = await startRedis(t);
    const client = await connect(t, url);
    await client.eval(
      "for i = 1, 100000 do redis.call('set', 'shop:prod::shop:prod:' .. i, '{}') end",
    );
    const [first, second] = [1, 2].map(() => startMachine(t, url, 'shop:prod'));
    await second.ask('find', 0);
    for (const scope of SCOPES) {
      await first.ask('forget');
      await first.ask('find', 1);
      const hit = async () => t.like(await second.ask('find', 1), { from: first.pid });
      t.deepEqual(await commandsOf(client, hit), { mget: 1 });
      const forget = async () => t.is(await first.ask('forget', ...scope), 'forgotten');
      t.deepEqual(await commandsOf(client, forget), { set: 2, ...(scope[1] && { unlink: 1 }) });
      t.like(await second.ask('find', 1), { from: second.pid });
    }
    t.true((await client.dbSize()) > 100_000);
    t.is(first.stderr + second.stderr, '');
  },
);

test.serial('what one process loaded before another invalidated is served to nobody', async (t) => {
  const { url } = await startRedis(t);
  const [loader, writer] = [startMachine(t, url), startMachine(t, url)];
  for (const scope of SCOPES) {
    await writer.ask('forget');
    t.is(await loader.ask('findSlowly', 1), 'loading');
    t.is(await writer.ask('forget', ...scope), 'forgotten');
    t.like(await loader.ask('release'), { from: loader.pid });
    for (const machine of [writer, loader]) {
      t.like(await machine.ask('find', 1), { from: writer.pid });
    }
  }
});

test.serial('entries of format 1 are hits until they are invalidated', async (t) => {
  const { url } = await startRedis(t);
  const client = await connect(t, url);
  const released = readFileSync(
    new URL('../fixtures/released-cache/entries.json', import.meta.url),
  );
  const [reader, writer] = [startMachine(t, url), startMachine(t, url)];
  for (const scope of SCOPES) {
    await client.flushAll();
    // The adapter puts its namespace before each key, as Keyv has done already.
    await client.mSet(JSON.parse(released).map(([key, text]) => [`keyv::${key}`, text]));
    t.is(await reader.ask('find', 1), 'one');
    await writer.ask('forget', ...scope);
    t.like(await reader.ask('find', 1), { from: reader.pid });
  }
});

test.serial(
  'when Redis refuses writes, which its adapter swallows, an invalidation rejects',
  async (t) => {
    const { url } = await startRedis(t);
    const machine = startMachine(t, url);
    await machine.ask('find', 1);
    await (await connect(t, url)).configSet('maxmemory', '1');
    for (const scope of SCOPES) t.is(await machine.ask('forget', ...scope), 'failed');
  },
);

for (const [fate, signal] of [
  ['dies', 'SIGKILL'],
  ['hangs', 'SIGSTOP'],
]) {
  test.serial(
    `when Redis ${fate}, calls succeed without waiting for it, and the fault is reported once`,
    async (t) => {
      // Were each call to wait out the store's second, these would run into this limit.
      t.timeout(60_000);
      const { server, url } = await startRedis(t);
      const machine = startMachine(t, url);
      await machine.ask('find', 'lamp');
      server.kill(signal);
      for (let item = 0; item < 200; item++) {
        assert.equal((await machine.ask('find', item)).item, item);
      }
      t.is(await machine.ask('forget', 'find'), 'failed');
      t.is(machine.stderr.match(/heddle cache: The store failed/g).length, 1);
    },
  );
}
