import { LRUCache } from 'lru-cache';
import type { Call } from '../../core/index.js';
import { invalid } from '../options/rules.js';
import { encode, type Encoded } from './codec.js';

/** Gives a cached result in the form that the method gave it. */
export type Replay = () => unknown;

/** Work under way for a key. An invalidation ends the claim, and its result is then not kept. */
interface Claim {
  promise?: Promise<unknown>;
  startedAt: number;
}

const LONGEST_KEY = 100_000;
const LONGEST_SHARING_MS = 60_000;

/** This process's entries, and the misses that are being filled. */
export class Memory {
  readonly #entries: LRUCache<string, Replay>;
  readonly #claims = new Map<string, Claim>();
  readonly #identities = new WeakMap<WeakKey, number>();
  /** After this long a miss tries again, so that one call that hangs does not block its key. */
  readonly #sharingMs: number;
  #identityCount = 0;
  /** Rises with each invalidation. A result that was started under an older one may be stale. */
  epoch = 0;

  constructor(max: number, ttlMs: number | undefined) {
    this.#entries = new LRUCache({ max, ttl: ttlMs ?? 0 });
    this.#sharingMs = Math.min(ttlMs ?? Infinity, LONGEST_SHARING_MS);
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

  /** `setting` tells apart the layers that cache one method, and the `this` that it runs on. */
  keyOfCall({ joinPoint, target }: Call, identity: unknown, setting: readonly object[]): string {
    const suffix = JSON.stringify(setting.map((part) => this.#identify(part)));
    return this.keyOf(target, String(joinPoint.name), [identity]) + suffix;
  }

  find(key: string): Replay | undefined {
    const claim = this.#claims.get(key);
    const isShared = claim?.promise && performance.now() - claim.startedAt < this.#sharingMs;
    return isShared ? () => claim.promise : this.#entries.get(key);
  }

  keep(key: string, replay: Replay): void {
    this.#entries.set(key, replay);
  }

  /** Lets concurrent misses share the work until it settles. */
  share(key: string, work: (isCurrent: () => boolean) => Promise<unknown>): Promise<unknown> {
    const claim = this.#claims.get(key) ?? { startedAt: 0 };
    claim.startedAt = performance.now();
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
