import { aspectFactory, unwrap, type Aspect, type Call, type JoinPoint } from '../../core/index.js';
import type { ThenableOptions } from '../outcome/follow.js';
import { reporter, type FaultOptions } from '../reporting/faults.js';
import {
  BOOLEAN,
  checkOptions,
  COUNT,
  DEADLINE,
  FUNCTION,
  invalid,
  rule,
} from '../options/rules.js';
import { hasMethods, isObject } from '../values/kinds.js';
import { fullName } from '../reporting/text.js';
import { encode } from './codec.js';
import { caching, type Address } from './interceptor.js';
import { Memory } from './memory.js';
import { Namespaces } from './namespaces.js';
import { SharedEntries, type CacheStore } from './shared.js';

export type { CacheStore };

/** What `cache` takes. */
export interface CacheOptions extends ThenableOptions, FaultOptions {
  /** How long an entry lasts. By default, until it is pushed out. */
  readonly ttlMs?: number | undefined;
  /** How many entries this process keeps, 1,000 by default. */
  readonly max?: number | undefined;
  /** What tells one call from another, by value and type. By default, all the arguments. */
  readonly key?: ((call: Call) => unknown) | undefined;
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
   * Drops every entry, or those of one service, one method or one call. This process forgets at
   * once. The promise is for the store, and rejects if that fails.
   */
  readonly invalidate: (
    service?: object,
    method?: string,
    args?: readonly unknown[],
  ) => Promise<void>;
}

/** Keeps results per instance and arguments. Concurrent misses share one call; errors are not kept. */
export const cache = /* @__PURE__ */ aspectFactory(function cache(
  options: CacheOptions = {},
): CacheAspect {
  checkOptions('cache', options, {
    ttlMs: rule('a number of milliseconds above 0', (ms) => Number.isFinite(ms) && Number(ms) > 0),
    max: COUNT,
    key: FUNCTION,
    store: rule('a Keyv store', (store) => hasMethods(store, 'get', 'set', 'delete')),
    namespace: FUNCTION,
    storeTimeoutMs: DEADLINE,
    awaitThenables: BOOLEAN,
    onError: FUNCTION,
  });
  const { max = 1000, key: identify = (call) => call.args, store, storeTimeoutMs = 250 } = options;
  const ttlMs = options.ttlMs && Math.ceil(options.ttlMs);
  const report = reporter('cache', options);
  const memory = new Memory(max, ttlMs);
  const shared = store && new SharedEntries(store, ttlMs, storeTimeoutMs, report);
  const namespaces = new Namespaces(options.namespace);

  const addressOf = ({ joinPoint, target }: Call, identity: unknown): Address | undefined => {
    if (!shared) return undefined;
    try {
      const names = [...namespaces.claim(joinPoint.service, target), String(joinPoint.name)];
      return { entries: shared, key: shared.keyOf(names, encode(identity, { isKey: true })) };
    } catch (error) {
      report(
        `A call of ${fullName(joinPoint)} has no key in the store, so it is cached in this process.`,
        error,
      );
      return undefined;
    }
  };

  const invalidate: CacheAspect['invalidate'] = async (service, method, args) => {
    if (service === undefined) {
      memory.forget('');
      return shared?.forget(await shared.keyOf([]), true);
    }
    if (!isObject(service) || (args !== undefined && !Array.isArray(args))) {
      throw invalid(
        "invalidate() takes a service, and may take a method and an array: (users, 'find', [1]).",
      );
    }
    // Reading the method also has it woven, which tells the service's label.
    if (method !== undefined && !hasMethods(service, method)) {
      throw invalid(
        `invalidate(): the service has no method ${JSON.stringify(method)}. Correct the name.`,
      );
    }
    const target = unwrap(service);
    const labels = namespaces.labelsOf(target);
    const identity: [unknown] | undefined =
      method !== undefined && args
        ? [identify(imagine(labels[0] ?? '', target, method, args))]
        : undefined;
    memory.forget(memory.keyOf(target, method, identity));
    if (!shared) return;

    if (method === undefined && !namespaces.hasCalled(target)) {
      return shared.forget(await shared.keyOf([]), true);
    }
    const encoded = identity && encode(identity[0], { isKey: true, identify: () => null });
    for (const label of labels) {
      const names = [...namespaces.of(label, target), ...(method === undefined ? [] : [method])];
      await shared.forget(await shared.keyOf(names, encoded), !identity);
    }
  };

  const parts = {
    memory,
    report,
    identify,
    addressOf,
    hasStore: !!store,
    awaitThenables: options.awaitThenables,
  };
  return {
    name: 'cache',
    invalidate,
    weave(joinPoint) {
      if (shared) namespaces.noteLabel(joinPoint.service);
      return joinPoint.kind === 'method' ? caching(joinPoint, parts) : undefined;
    },
  };
});

/** A call that is never run, for the `key` option to look at. */
function imagine(service: string, target: object, name: string, args: readonly unknown[]): Call {
  const joinPoint: JoinPoint = { service, name, kind: 'method', isAsync: false };
  return {
    joinPoint,
    target,
    receiver: target,
    args,
    withArgs: (...others) => imagine(service, target, name, others),
  };
}
