import { defer, from, tap, type Observable } from 'rxjs';
import { unwrap, type Call, type Interceptor, type JoinPoint } from '../../core/index.js';
import { shapeOf } from '../outcome/shape.js';
import { isOneShot } from '../resilience/arguments.js';
import type { Report } from '../reporting/faults.js';
import { isObject } from '../values/kinds.js';
import { fullName } from '../reporting/text.js';
import { uncovered } from '../reporting/uncovered.js';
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

  const keepWhenSettled = async (
    result: unknown,
    key: string,
    address: Address | undefined,
    isCurrent: () => boolean,
  ) => {
    const value: unknown = await result;
    const storeKey = await address?.key;
    if (!isCurrent()) return value;
    if (isOneShot(value)) report(uncovered(joinPoint, 'live'));
    else if (address && storeKey) await address.entries.write(storeKey, value, name);
    else memory.keep(key, () => Promise.resolve(value));
    return value;
  };

  const keepOnCompletion = (source: Observable<unknown>, key: string): Observable<unknown> => {
    const { epoch } = memory;
    return defer(() => {
      const values: unknown[] = [];
      const next = (value: unknown): unknown =>
        values.length <= MOST_EMISSIONS && values.push(value);
      const complete = (): void => {
        if (values.length > MOST_EMISSIONS) {
          report(`${name} emits over ${MOST_EMISSIONS} values, so it is not cached.`);
        } else if (memory.epoch === epoch) memory.keep(key, () => from(values));
      };
      return source.pipe(tap({ next, complete }));
    });
  };

  const keep = (result: unknown, key: string, locate: () => Address | undefined): unknown => {
    const shape = shapeOf(result, parts.awaitThenables);
    if (shape === 'promise') {
      const address = returnsPromise ? undefined : locate();
      returnsPromise = true;
      return memory.share(key, (isCurrent) => keepWhenSettled(result, key, address, isCurrent));
    }
    if (shape !== 'observable' && (shape !== 'value' || isOneShot(result))) {
      report(uncovered(joinPoint, shape));
      return result;
    }
    if (parts.hasStore) {
      report(`${name} returns no promise, so it is cached in this process, not in the store.`);
    }
    if (shape === 'observable') return keepOnCompletion(result as Observable<unknown>, key);
    memory.keep(key, () => result);
    return result;
  };

  return function layer(call, next) {
    const receiver = unwrap(call.receiver);
    const borrower = isObject(receiver) && receiver !== call.target ? receiver : undefined;
    let identity: unknown;
    let key: string;
    try {
      identity = parts.identify(call);
      key = memory.keyOfCall(call, identity, [layer, borrower ?? call.target]);
    } catch (error) {
      report(
        `A call of ${name} has no usable key, so it is not cached. Check the key option.`,
        error,
      );
      return next(call);
    }
    const replay = memory.find(key);
    if (replay) return replay();

    const locate = (): Address | undefined =>
      borrower ? undefined : parts.addressOf(call, identity);
    const address = returnsPromise ? locate() : undefined;
    if (!address) return keep(next(call), key, locate);
    return memory.share(key, async (isCurrent) => {
      const hit = await address.entries.read(await address.key);
      return hit ? hit[0] : keepWhenSettled(next(call), key, address, isCurrent);
    });
  };
}
