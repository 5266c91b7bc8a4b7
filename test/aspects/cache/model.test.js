// Two caches share one store. A seeded scheduler interleaves every step of their reads and writes.
import test from 'ava';
import fc from 'fast-check';
import { Container, intercept, token, where } from 'heddle';
import { current, runInScope } from 'heddle/node';
import Keyv from 'keyv';
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { quietCache } from './support.js';

const Tenant = token('Tenant');
const TTL_MS = 5000;
/** Loading this id reads the request's tenant. */
const PRIVATE_ID = 2;

const step = fc.record({
  kind: fc.constantFrom(
    ...Array(10).fill('read'),
    'write',
    'write',
    'evict',
    'abort',
    'expire',
    'lose',
    'fault',
  ),
  process: fc.nat(1),
  id: fc.constantFrom(0, 0, 0, 1, PRIVATE_ID),
  tenant: fc.constantFrom('north', 'south'),
  method: fc.constantFrom('find', 'find', 'peek'),
  choice: fc.nat(11),
  /** How many scheduled steps pass before the next one starts. */
  pause: fc.nat(25),
});

/** A Keyv adapter whose requests and answers both wait for the scheduler, and may fail. */
function scheduledAdapter(map, pause, faults, hasGetMany) {
  const remote =
    (operation) =>
    async (...args) => {
      await pause();
      const fault = faults.shift();
      if (fault === 'before') throw new Error('lost request');
      const answer = operation(...args);
      await pause();
      if (fault === 'after') throw new Error('lost answer');
      return answer;
    };
  return {
    get: remote((key) => map.get(key)),
    set: remote((key, value) => void map.set(key, value)),
    delete: remote((key) => map.delete(key)),
    clear() {},
    ...(hasGetMany && { getMany: remote((keys) => keys.map((key) => map.get(key))) }),
  };
}

async function play(scheduler, steps, place, world) {
  const pause = () => scheduler.schedule(Promise.resolve());
  const container = new Container();
  container.bind(Tenant).toScopeValue();
  const tenantNow = container.get(current(Tenant));
  const versions = [0, 0, 0];
  /** The version of each row that an awaited invalidation has made the oldest allowed. */
  const floors = [0, 0, 0];
  const [map, faults, controllers] = [new Map(), [], []];

  const load = async (id, { signal }) => {
    const version = versions[id];
    // Every other load is slow, so that whole invalidations fit inside it.
    for (let left = world.loads++ % 2 ? 25 : 1; left > 0; left--) await pause();
    const tenant = id === PRIVATE_ID ? tenantNow() : undefined;
    await pause();
    return signal.aborted ? { isPartial: true } : { id, version, tenant };
  };
  class Rows {
    async find(id, options) {
      return load(id, options);
    }
    peek(id, options) {
      return load(id, options);
    }
    async save(id) {
      await pause();
      return ++versions[id];
    }
  }
  const start = (hasGetMany) => {
    const store =
      place === 'a store' ? new Keyv(scheduledAdapter(map, pause, faults, hasGetMany)) : undefined;
    const entries = quietCache({ store, ttlMs: TTL_MS, storeTimeoutMs: 1e6 });
    const evictions = ['find', 'peek'].map((method) => entries.evicts(method, ({ args }) => args));
    return {
      entries,
      rows: intercept(new Rows(), [where(['find', 'peek'], entries), where('save', ...evictions)]),
    };
  };
  const processes = place === 'a store' ? [start(true), start(false)] : Array(2).fill(start());

  const actions = {
    async read({ rows }, { id, tenant, method }) {
      const controller = new AbortController();
      const { signal } = controller;
      const floor = floors[id];
      controllers.push(controller);
      const row = await runInScope(container, (scope) => {
        scope.provide(Tenant, tenant);
        return rows[method](id, { signal }).catch((error) => assert.equal(error, signal.reason));
      });
      if (signal.aborted && (!row || row.isPartial)) return;
      assert.deepEqual([row.id, row.tenant], [id, id === PRIVATE_ID ? tenant : undefined]);
      assert.ok(row.version >= floor, `read version ${row.version} after ${floor} was announced`);
      world.reads++;
    },
    async write({ entries, rows }, { id, choice }) {
      const version = ++versions[id];
      const byMethod = (...rest) => ['find', 'peek'].map((method) => [rows, method, ...rest]);
      const selections = [[[]], [[rows]], [[Rows]], byMethod(), byMethod([id]), byMethod([id])][
        choice % 6
      ];
      const outcomes = await Promise.allSettled(
        selections.map((what) => entries.invalidate(...what)),
      );
      if (outcomes.every(({ status }) => status === 'fulfilled')) {
        floors[id] = Math.max(floors[id], version);
      }
    },
    async evict({ entries, rows }, { id }) {
      const before = entries.messages.length;
      const version = await rows.save(id);
      if (!entries.messages.slice(before).join().includes('could not invalidate')) {
        floors[id] = Math.max(floors[id], version);
      }
    },
    abort: (_, { choice }) => controllers.at(-1 - (choice % 2))?.abort(new Error('left')),
    expire: (_, { choice }) => (world.now += [1001, TTL_MS, 100_000][choice % 3]),
    // As a store that is short of memory does.
    lose: (_, { choice }) =>
      map.delete([...map.keys()].filter((key) => !key.includes('invalidated')).at(-1 - choice)),
    fault: (_, { choice }) => faults.push(...Array(choice % 4), choice < 6 ? 'before' : 'after'),
  };

  const outcomes = [];
  const settle = async () => {
    for (let hop = 0; hop < 40; hop++) await undefined;
  };
  for (const each of steps) {
    // A store that has failed is left alone for a second, which this soon makes up.
    world.now += 300;
    outcomes.push(Promise.allSettled([actions[each.kind](processes[each.process], each)]));
    await settle();
    for (let count = 0; count < each.pause && scheduler.count() > 0; count++) {
      await scheduler.waitOne();
      await settle();
    }
  }
  for (const [{ status, reason }] of await scheduler.waitFor(Promise.all(outcomes))) {
    if (status === 'rejected') throw reason;
  }
  // Requests that nobody waits for any more still hold a timer.
  for (await settle(); scheduler.count() > 0; await settle()) await scheduler.waitOne();
}

for (const place of ['memory', 'a store']) {
  test.serial(
    `no read gets an invalidated value, or another key's or tenant's, in ${place}`,
    async (t) => {
      const world = { now: 0, loads: 0, reads: 0 };
      const real = { now: Date.now };
      Date.now = () => world.now;
      // Web Crypto answers from another thread, at a time that no seed decides.
      crypto.subtle.digest = async (_, bytes) => createHash('sha256').update(bytes).digest();
      performance.now = () => world.now;
      t.teardown(() => {
        Object.assign(Date, real);
        delete crypto.subtle.digest;
        delete performance.now;
      });
      const steps = fc.array(step, { minLength: 30, maxLength: 30 });
      const property = fc.asyncProperty(fc.scheduler(), steps, (scheduler, chosen) =>
        play(scheduler, chosen, place, world),
      );
      await fc.assert(property, {
        seed: 1,
        numRuns: Number(process.env.MODEL_RUNS ?? 100),
        endOnFailure: true,
      });
      t.true(world.reads > 500);
    },
  );
}
