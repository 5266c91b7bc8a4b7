import { defer, from, tap, type Observable } from 'rxjs';
import type { Call, Interceptor, JoinPoint } from '../../core/index.js';
import { shapeOf } from '../outcome/shape.js';
import { isOneShot } from '../support/arguments.js';
import type { Report } from '../support/faults.js';
import { fullName } from '../support/text.js';
import { uncovered } from '../support/uncovered.js';
import type { Memory } from './memory.js';
import type { SharedEntries } from './shared.js';

/** Where a call's entry is in the store. */
export interface Address {
  readonly entries: SharedEntries;
  readonly key: Promise<string>;
}

export interface CacheParts {
  readonly memory: Memory;
  readonly report: Report;
  readonly awaitThenables: boolean | undefined;
  readonly hasStore: boolean;
  /** What tells this call from the method's others. */
  identify(call: Call): unknown;
  /** `undefined` when the entry belongs in memory. */
  addressOf(call: Call, identity: unknown): Address | undefined;
}

const MOST_EMISSIONS = 1000;

/** Looks a call up, and on a miss keeps its result in the way that suits its shape. */
export function caching(joinPoint: JoinPoint, parts: CacheParts): Interceptor {
  const { memory, report } = parts;
  const name = fullName(joinPoint);
  // The store can be asked first only when the caller is known to expect a promise.
  let returnsPromise = joinPoint.isAsync;

  const keepLater = (
    key: string,
    address: Address | undefined,
    run: () => unknown,
    mayHit: boolean,
  ) =>
    memory.share(key, async (isCurrent) => {
      const hit = address && mayHit ? await address.entries.read(await address.key) : undefined;
      if (hit) return hit[0];
      const value: unknown = await run();
      const storeKey = address && (await address.key);
      if (isOneShot(value)) report(uncovered(joinPoint, 'live'));
      else if (!isCurrent()) return value;
      else if (address && storeKey) await address.entries.write(storeKey, value, name);
      else memory.keep(key, () => Promise.resolve(value));
      return value;
    });

  const keepOnCompletion = (key: string, source: Observable<unknown>): Observable<unknown> => {
    const { epoch } = memory;
    return defer(() => {
      const values: unknown[] = [];
      const complete = (): void => {
        if (values.length > MOST_EMISSIONS) {
          report(`${name} emits over ${MOST_EMISSIONS} values, so it is not cached.`);
        } else if (memory.epoch === epoch) memory.keep(key, () => from(values));
      };
      return source.pipe(
        tap({ next: (value) => values.length <= MOST_EMISSIONS && values.push(value), complete }),
      );
    });
  };

  return (call, next) => {
    let identity: unknown;
    let key: string;
    try {
      identity = parts.identify(call);
      key = memory.keyOf(call.target, String(joinPoint.name), [identity]);
    } catch (error) {
      report(
        `A call of ${name} has no usable key, so it is not cached. Check the key option.`,
        error,
      );
      return next(call);
    }
    const replay = memory.find(key);
    if (replay) return replay();
    const address = returnsPromise ? parts.addressOf(call, identity) : undefined;
    if (address) return keepLater(key, address, () => next(call), true);

    const result = next(call);
    const shape = shapeOf(result);
    if (shape === 'promise' || (shape === 'thenable' && parts.awaitThenables)) {
      const firstAddress = returnsPromise ? undefined : parts.addressOf(call, identity);
      returnsPromise = true;
      return keepLater(key, firstAddress, () => result, false);
    }
    if (shape !== 'observable' && (shape !== 'value' || isOneShot(result))) {
      report(uncovered(joinPoint, shape));
      return result;
    }
    if (parts.hasStore) {
      report(`${name} returns no promise, so it is cached in this process, not in the store.`);
    }
    if (shape === 'observable') return keepOnCompletion(key, result as Observable<unknown>);
    memory.keep(key, () => result);
    return result;
  };
}
