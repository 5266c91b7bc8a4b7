import { aspectFactory, type Aspect, type Call } from '../../core/index.js';
import { evicting, type StaleArgs } from './invalidation/evicts.js';
import { caching } from './interceptor.js';
import { invalidate } from './invalidation/invalidate.js';
import { checkCacheOptions, type CacheOptions } from './options.js';
import { select } from './invalidation/selection.js';
import { stateFor } from './state.js';
import type { CacheStore } from './store/connection.js';

export type { CacheOptions, CacheStore };

type AnyFields = Readonly<Record<string, unknown>>;

/** A value whose type `evicts` was not told. Any field may be read, and it may be cast to an id. */
type Untyped = AnyFields | (AnyFields & string) | (AnyFields & number);

/** The first few are spelt out for `noUncheckedIndexedAccess`. */
type UntypedArgs = readonly [Untyped, Untyped, Untyped, Untyped, ...Untyped[]];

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
   * same service: the one for the arguments that `staleArgs` gives, or else all of them. To have the
   * compiler check that function, name the types: `evicts<[User], Saved>(…)`.
   *
   * @example
   * where('save', entries.evicts('find', (call) => [call.args[0].id]));
   */
  readonly evicts: <Args extends readonly unknown[] = UntypedArgs, Result = Untyped>(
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
  checkCacheOptions(options);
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
