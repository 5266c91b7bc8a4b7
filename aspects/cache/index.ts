import { aspectFactory, type Aspect, type Call } from '../../core/index.js';
import type { ThenableOptions } from '../outcome/follow.js';
import type { FaultOptions } from '../reporting/faults.js';
import { BOOLEAN, checkOptions, COUNT, DEADLINE, FUNCTION, rule } from '../options/rules.js';
import { hasMethods } from '../values/kinds.js';
import { evicting, type StaleArgs } from './evicts.js';
import { caching } from './interceptor.js';
import { invalidate } from './invalidate.js';
import { select } from './selection.js';
import { stateFor } from './state.js';
import type { CacheStore } from './store/connection.js';

export type { CacheStore };

/** What `cache` takes. */
export interface CacheOptions extends ThenableOptions, FaultOptions {
  /** How long an entry lasts. By default, until it is pushed out. */
  readonly ttlMs?: number | undefined;
  /** How many entries this process keeps, 1,000 by default. */
  readonly max?: number | undefined;
  /** What tells one call from another, by value and type. By default, all the arguments. */
  readonly key?: ((call: Call) => unknown) | undefined;
  /** Whether a result is not to be kept. For an Observable, it is asked about each value. */
  readonly unless?: ((result: unknown, call: Call) => boolean) | undefined;
  /** Whether the instances of one class share their entries. By default each has its own. */
  readonly shared?: boolean | undefined;
  /** A Keyv store, through which processes share the results of methods that return promises. */
  readonly store?: CacheStore | undefined;
  /** Names a service in the store. Without it, only the first instance of a class uses the store. */
  readonly namespace?: ((service: object) => string) | undefined;
  /** How long a call waits for the store, 250 by default. */
  readonly storeTimeoutMs?: number | undefined;
}

/** The aspect that `cache` makes. */
export interface CacheAspect extends Aspect {
  /**
   * Drops every entry, or those of one service or class, one method or one call. This process
   * forgets at once. The promise is for the store, and rejects if that fails.
   *
   * @example
   * await entries.invalidate(users, 'find', [7]);
   */
  readonly invalidate: (
    service?: object,
    method?: string,
    args?: readonly unknown[],
  ) => Promise<void>;
  /**
   * An aspect for a method that writes. After each success it drops the entries of `method` on the
   * same service: the one for the arguments that `staleArgs` gives, or else all of them.
   *
   * @example
   * where('save', entries.evicts<[User]>('find', (call) => [call.args[0].id]));
   */
  readonly evicts: <Args extends readonly unknown[] = readonly unknown[], Result = unknown>(
    method: string,
    staleArgs?: (
      call: Omit<Call, 'args'> & { readonly args: Args },
      result: Result,
    ) => readonly unknown[],
  ) => Aspect;
}

/**
 * Keeps results per instance and arguments. Concurrent misses share one call; errors are not kept.
 * Where sharing a result could be wrong, the method runs, and that is reported.
 *
 * @example
 * const entries = cache({ ttlMs: 60_000 });
 * const users = intercept(new Users(), [where('find', entries)]);
 */
export const cache = /* @__PURE__ */ aspectFactory(function cache(
  options: CacheOptions = {},
): CacheAspect {
  checkOptions('cache', options, {
    ttlMs: rule('a number of milliseconds above 0', (ms) => Number.isFinite(ms) && Number(ms) > 0),
    max: COUNT,
    key: FUNCTION,
    unless: FUNCTION,
    shared: BOOLEAN,
    store: rule('a Keyv store', (store) => hasMethods(store, 'get', 'set', 'delete')),
    namespace: FUNCTION,
    storeTimeoutMs: DEADLINE,
    awaitThenables: BOOLEAN,
    onError: FUNCTION,
  });
  const state = stateFor(options);
  return {
    name: 'cache',
    async invalidate(service, method, args) {
      return invalidate(state, service === undefined ? undefined : select(service, method, args));
    },
    evicts: (method, staleArgs) => evicting(state, method, staleArgs as StaleArgs | undefined),
    weave(joinPoint) {
      if (joinPoint.kind !== 'method') return undefined;
      state.services.noteWoven(joinPoint);
      return caching(joinPoint, state);
    },
  };
});
