import { describe, invalid } from '../errors.js';
import type { Aspect } from './aspects/aspect.js';
import { toAspectEntries } from './aspects/entries.js';
import type { Interceptor } from './call.js';
import { isWovenInPlace } from './in-place.js';
import { checkOptions, type InterceptOptions } from './options.js';
import { isObject, isPromise } from './reflection/objects.js';
import { unwrap } from './reflection/originals.js';
import { ServiceWrapper } from './service-wrapper.js';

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
  const wrapper = ServiceWrapper.like(target, entries, { label, mode, accessors, nested });
  const problem = wrapper.missingMethod(entries, target);
  if (problem) throw problem;
  return wrapper.wrap(target) as T;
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
