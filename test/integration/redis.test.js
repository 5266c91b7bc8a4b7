import test from 'ava';
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { startRedis } from './support.js';

function startMachine(t, url) {
  const child = fork(new URL('fixtures/cached-process.js', import.meta.url), [url], {
    serialization: 'advanced',
    silent: true,
  });
  t.teardown(() => child.kill());
  const machine = {
    pid: child.pid,
    stderr: '',
    ask: async (message) => (child.send(message), (await once(child, 'message'))[0]),
  };
  child.stderr.on('data', (text) => (machine.stderr += text));
  return machine;
}

test.serial('two processes share entries and invalidations', async (t) => {
  const { url } = await startRedis(t);
  const [first, second] = [startMachine(t, url), startMachine(t, url)];
  await first.ask({ item: 'lamp' });
  t.deepEqual(await second.ask({ item: 'lamp' }), {
    item: 'lamp',
    from: first.pid,
    at: new Date(0),
  });
  t.is(await first.ask({ forget: true }), 'forgotten');
  t.like(await second.ask({ item: 'lamp' }), { from: second.pid });
  t.is(first.stderr + second.stderr, '');
});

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
      await machine.ask({ item: 'lamp' });
      server.kill(signal);
      for (let item = 0; item < 200; item++) assert.equal((await machine.ask({ item })).item, item);
      t.is(await machine.ask({ forget: true }), 'failed');
      t.is(machine.stderr.match(/heddle cache: The store failed/g).length, 1);
    },
  );
}
