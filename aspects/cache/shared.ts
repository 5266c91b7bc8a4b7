import { HeddleError } from '../../core/index.js';
import type { Report } from '../reporting/faults.js';
import { invalid } from '../options/rules.js';
import { race } from '../resilience/race.js';
import { decode, encode, type Encoded } from './codec.js';

/** The part of a Keyv store that `cache` uses. */
export interface CacheStore {
  get(key: string): unknown;
  set(key: string, value: string, ttlMs?: number): unknown;
  delete(key: string): unknown;
  /** Needed only to invalidate more than one entry at a time. */
  iterator?(namespace: never): AsyncIterable<unknown>;
  on?(event: 'error', listener: (error: unknown) => void): unknown;
}

/** Entries outlive releases. A new format needs a new version, and must still read this one. */
const FORMAT_VERSION = 1;
/** How long calls go without a store that has failed, so that each need not wait for it. */
const REST_MS = 1000;
const STORE_FAILED = 'The store failed. Calls go on without it.';

/** The entries that processes share. Nothing that the store does can fail a call, or hold it long. */
export class SharedEntries {
  readonly #store: CacheStore;
  readonly #ttlMs: number | undefined;
  readonly #patienceMs: number;
  readonly #report: Report;
  #restsUntil = 0;
  #lastFailure: { readonly cause: unknown } | undefined;

  constructor(store: CacheStore, ttlMs: number | undefined, patienceMs: number, report: Report) {
    if (!globalThis.crypto?.subtle) {
      throw invalid('A store needs Web Crypto. Serve the page over HTTPS.');
    }
    this.#store = store;
    this.#ttlMs = ttlMs;
    this.#patienceMs = patienceMs;
    this.#report = report;
    // Keyv turns most failures into this event, and resolves as if nothing were stored.
    store.on?.('error', (cause) => this.#failed(cause));
  }

  /** Arguments are hashed: they may be long or secret, and anyone with the store can list keys. */
  async keyOf(names: readonly string[], identity?: Encoded): Promise<string> {
    const prefix = `heddle:${FORMAT_VERSION}:${names.map((name) => `${JSON.stringify(name)}:`).join('')}`;
    if (identity === undefined) return prefix;
    const digest = await crypto.subtle.digest(
      'SHA-256',
      new TextEncoder().encode(JSON.stringify(identity)),
    );
    return (
      prefix +
      Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('')
    );
  }

  async read(key: string): Promise<[unknown] | undefined> {
    const text = await this.#attempt(() => this.#store.get(key));
    if (text === undefined || text === null) return undefined;
    try {
      const { version, value } = JSON.parse(text as string) as { version: unknown; value: Encoded };
      if (version !== FORMAT_VERSION) throw invalid(`Its version is ${String(version)}.`);
      return [decode(value)];
    } catch (error) {
      this.#report('An entry in the store is unreadable, and counts as a miss.', error);
      return undefined;
    }
  }

  async write(key: string, value: unknown, method: string): Promise<void> {
    try {
      const text = JSON.stringify({
        version: FORMAT_VERSION,
        value: encode(value, { isKey: false }),
      });
      await this.#attempt(() => this.#store.set(key, text, this.#ttlMs));
    } catch (error) {
      this.#report(
        `A result of ${method} cannot be stored, so it is not cached. Return plain data.`,
        error,
      );
    }
  }

  /** Unlike a call, an invalidation must not seem to succeed when it has not. */
  async forget(key: string, isPrefix: boolean): Promise<void> {
    const before = this.#lastFailure;
    for (const each of isPrefix ? await this.#keysUnder(key) : [key]) {
      await this.#promptly(this.#store.delete(each));
    }
    if (this.#lastFailure !== before) throw this.#lastFailure?.cause;
  }

  async #keysUnder(prefix: string): Promise<string[]> {
    const entries = this.#store.iterator?.(undefined as never)[Symbol.asyncIterator]();
    if (!entries) {
      throw invalid('This store cannot list its keys. Invalidate one call, with its arguments.');
    }
    const keys: string[] = [];
    for (;;) {
      const step = (await this.#promptly(entries.next())) as IteratorResult<[string, unknown]>;
      if (step.done) return keys;
      if (step.value[0].startsWith(prefix)) keys.push(step.value[0]);
    }
  }

  async #attempt(operation: () => unknown): Promise<unknown> {
    if (performance.now() < this.#restsUntil) return undefined;
    try {
      return await this.#promptly(operation());
    } catch (error) {
      this.#failed(error);
      return undefined;
    }
  }

  #promptly(answer: unknown): Promise<unknown> {
    const late = (): Error =>
      new HeddleError('TIMEOUT', `The store gave no answer in ${this.#patienceMs} ms.`);
    return race(answer, this.#patienceMs, late);
  }

  #failed(cause: unknown): void {
    this.#restsUntil = performance.now() + REST_MS;
    this.#lastFailure = { cause };
    this.#report(STORE_FAILED, cause);
  }
}
