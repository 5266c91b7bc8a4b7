import { describe, invalid } from '../errors.js';
import type { Aspect } from './aspects/aspect.js';
import { toAspectEntries } from './aspects/entries.js';
import { hasMethodAt, missingMethod } from './aspects/expected-methods.js';
import type { Interceptor } from './call.js';
import { isWovenInPlace, weaveInPlace } from './in-place.js';
import { describeService } from './join-point.js';
import { checkOptions, type InterceptOptions } from './options.js';
import { assertListedMembers } from './proxy/nested.js';
import { createProxy } from './proxy/traps.js';
import { isObject, isPromise } from './reflection/objects.js';
import { unwrap } from './reflection/originals.js';
import { Weaver } from './weaver.js';

/**
 * Wraps every method of the target in a pipeline of the aspects. The first listed is outermost.
 *
 * @example
 * const orders = intercept(new Orders(), [logging(), where('find*', timing())]);
 */
export function intercept<T extends object>(
  target: T,
  aspects: readonly (Aspect | Interceptor)[],
  options: InterceptOptions = {},
): T {
  assertInterceptable(target);
  if (!Array.isArray(aspects)) {
    throw invalid(
      `intercept() takes an array of aspects, not ${describe(aspects)}: intercept(target, [aspect]).`,
    );
  }
  const { label, mode, accessors, nested } = checkOptions(options);
  const entries = toAspectEntries(aspects);
  const service = describeService(target, { label });
  assertListedMembers(nested, target, service.label);
  const has = (name: string): boolean => hasMethodAt(target, name, Boolean(nested));
  const problem = missingMethod(entries, service, target, has);
  if (problem) throw problem;

  const weaver = new Weaver(entries, service, { accessors, nested });
  if (mode !== 'inPlace') return createProxy(target, weaver) as T;
  weaveInPlace(target, weaver);
  return target;
}

/**
 * Whether `intercept` or a container has wrapped the value, in either mode.
 *
 * @example
 * isIntercepted(container.get(Orders)); // true if any aspect selects one of its methods
 */
export function isIntercepted(service: unknown): boolean {
  return isObject(service) && (unwrap(service) !== service || isWovenInPlace(service));
}

export function assertInterceptable(target: unknown): asserts target is object {
  if (!isObject(target)) {
    throw invalid(
      `Cannot intercept ${describe(target)}: a primitive has no methods of its own. ` +
        'Pass an object, a function or a class.',
    );
  }
  if (isPromise(target)) {
    throw invalid(
      'Cannot intercept a promise. Await it first or, in a binding, use toAsyncFactory().',
    );
  }
}
