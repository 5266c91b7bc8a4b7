import { LRUCache } from 'lru-cache';
import { invalid } from '../support/options.js';
import { encode, type Encoded } from './codec.js';

/** Gives a cached result in the form that the method gave it. */
export type Replay = () => unknown;

/** Work under way for a key. An invalidation ends the claim, and its result is then not kept. */
interface Claim {
  promise?: Promise<unknown>;
}

const LONGEST_KEY = 100_000;

/** This process's entries, and the misses that are being filled. */
export class Memory {
  readonly #entries: LRUCache<string, Replay>;
  readonly #claims = new Map<string, Claim>();
  readonly #identities = new WeakMap<WeakKey, number>();
  #identityCount = 0;
  /** Rises with each invalidation. A result that was started under an older one may be stale. */
  epoch = 0;

  constructor(max: number, ttlMs: number | undefined) {
    this.#entries = new LRUCache({ max, ttl: ttlMs ?? 0 });
  }

  /** Each part is JSON, so the key of a service or method is a prefix of its calls' and no other's. */
  keyOf(service: object, method?: string, identity?: [unknown]): string {
    const parts: Encoded[] = [this.#identify(service)];
    if (method !== undefined) parts.push(method);
    if (identity) {
      parts.push(encode(identity[0], { isKey: true, identify: (thing) => this.#identify(thing) }));
    }
    const key = parts.map((part) => `${JSON.stringify(part)}:`).join('');
    if (key.length > LONGEST_KEY) throw invalid(`It is longer than ${LONGEST_KEY} characters.`);
    return key;
  }

  find(key: string): Replay | undefined {
    const promise = this.#claims.get(key)?.promise;
    return promise ? () => promise : this.#entries.get(key);
  }

  keep(key: string, replay: Replay): void {
    this.#entries.set(key, replay);
  }

  /** Lets concurrent misses share the work until it settles. */
  share(key: string, work: (isCurrent: () => boolean) => Promise<unknown>): Promise<unknown> {
    const claim: Claim = {};
    const isCurrent = (): boolean => this.#claims.get(key) === claim;
    this.#claims.set(key, claim);
    claim.promise = work(isCurrent).finally(() => isCurrent() && this.#claims.delete(key));
    return claim.promise;
  }

  forget(prefix: string): void {
    this.epoch++;
    const keys = [...this.#entries.keys(), ...this.#claims.keys()];
    for (const key of keys.filter((each) => each.startsWith(prefix))) {
      this.#entries.delete(key);
      this.#claims.delete(key);
    }
  }

  #identify(thing: object | symbol): Encoded {
    const registered = typeof thing === 'symbol' ? Symbol.keyFor(thing) : undefined;
    if (registered !== undefined) return registered;
    const identity = this.#identities.get(thing) ?? ++this.#identityCount;
    this.#identities.set(thing, identity);
    return identity;
  }
}
