import { describe, invalid } from '../errors.js';
import { place, type Aspect } from './aspect.js';
import type { Interceptor } from './call.js';
import { isWovenInPlace, weaveInPlace } from './in-place.js';
import { subjectFor } from './join-point.js';
import { Loom, missingMethod } from './loom.js';
import { isObject } from './members.js';
import { unwrap, weaveProxy } from './proxy.js';

/** How `intercept` wraps a service. */
export interface InterceptOptions {
  /** The service's name in join points. The default is its class name. */
  readonly label?: string | undefined;
  /** `'proxy'`, the default, never changes the target. `'inPlace'` sees self-calls, and is faster. */
  readonly mode?: 'proxy' | 'inPlace' | undefined;
  /** Whether getters and setters are intercepted too. */
  readonly accessors?: boolean | undefined;
}

/** Wraps every method of the target in a pipeline of the aspects. The first listed is outermost. */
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
  const { label, mode = 'proxy', accessors = false } = checkOptions(options);
  const placements = place(aspects);
  const subject = subjectFor(target, label);
  const problem = missingMethod(placements, subject, target);
  if (problem) throw problem;

  const loom = new Loom(placements, subject);
  if (mode === 'proxy') return weaveProxy(target, loom, accessors);
  weaveInPlace(target, loom, accessors);
  return target;
}

/** Whether `intercept` or a container has wrapped the value, in either mode. */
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
  if (target instanceof Promise) {
    throw invalid(
      'Cannot intercept a promise. Await it first or, in a binding, use toAsyncFactory().',
    );
  }
}

function checkOptions(options: InterceptOptions): InterceptOptions {
  const usage = "{ label?: string, mode?: 'proxy' | 'inPlace', accessors?: boolean }";
  if (typeof options === 'function' || (isObject(options) && 'weave' in options)) {
    throw invalid('Put every aspect in the array: intercept(target, [first, second]).');
  }
  if (!isObject(options)) throw invalid(`The options are ${describe(options)}. Pass ${usage}.`);
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    const isValid =
      value === undefined ||
      (name === 'label' && typeof value === 'string') ||
      (name === 'mode' && (value === 'proxy' || value === 'inPlace')) ||
      (name === 'accessors' && typeof value === 'boolean');
    if (!isValid) throw invalid(`The option ${name} cannot be ${describe(value)}. Pass ${usage}.`);
  }
  return options;
}
