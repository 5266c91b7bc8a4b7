import { intercept } from 'heddle';
import { cache } from 'heddle/aspects';
import Keyv from 'keyv';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Each method counts its runs, and does what the service was made with. */
export class Reports {
  runs = 0;
  constructor(work = () => this.runs) {
    this.work = work;
  }
  async find(...args) {
    this.runs++;
    return this.work(...args);
  }
  async list(...args) {
    this.runs++;
    return this.work(...args);
  }
  plain(...args) {
    this.runs++;
    return this.work(...args);
  }
}

/** A cache that keeps its reports in `messages`. */
export function quietCache(options) {
  const messages = [];
  const entries = cache({ ...options, onError: (error) => messages.push(error.message) });
  return Object.assign(entries, { messages });
}

/** A service with a cache of its own, as one process would have. */
export function setUp(options, work, ...outer) {
  const entries = quietCache(options);
  const service = intercept(new Reports(work), [...outer, entries]);
  return { entries, service, messages: entries.messages };
}

export const PLACES = Object.entries({
  memory: () => ({}),
  'a store': () => ({ store: new Keyv(), storeTimeoutMs: 60_000 }),
});

export async function until(isSo) {
  while (!isSo()) await nextTurn();
}

/** A method whose runs the test ends: `runs[0].resolve(…)`. */
export function gated() {
  const runs = [];
  const work = (...args) => new Promise((resolve, reject) => runs.push({ args, resolve, reject }));
  return { runs, work, started: (count) => until(() => runs.length >= count) };
}
