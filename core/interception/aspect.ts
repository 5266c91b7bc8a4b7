import { describe, invalid, nameOf } from '../errors.js';
import type { Interceptor, JoinPoint, Next } from './call.js';
import { matcherOfMarker } from './marker.js';
import { isClass, isObject } from './members.js';
import { toMatcher, type Matcher, type Pointcut } from './pointcut.js';

/** A concern that picks an interceptor for each member of a service. */
export interface Aspect {
  readonly name: string;
  /** Lower is outer. Among equals the first listed is outer. The default is 0. */
  readonly order?: number;
  /** Methods that the aspect was told about by name. A service that lacks one is an error. */
  readonly expects?: readonly string[];
  /** Asked once per member, not per call. `undefined` leaves the member alone. */
  weave(joinPoint: JoinPoint): Interceptor | undefined;
}

/** An aspect, and the members that the `where`s around it leave to it. */
export interface Placement {
  readonly aspect: Aspect;
  readonly selects: Matcher | undefined;
}

const groups = new WeakMap<Aspect, readonly Placement[]>();
const factories = new WeakSet<object>();

/** Applies the aspects only to the members that the pointcut selects. Each keeps its own `order`. */
export function where(pointcut: Pointcut, ...aspects: (Aspect | Interceptor)[]): Aspect {
  const matches = toMatcher(pointcut);
  if (aspects.length === 0) throw invalid("where() has no aspect. Write where('find*', timing()).");

  const placements = place(aspects).map(({ aspect, selects }) => ({
    aspect,
    selects: selects ? (joinPoint: JoinPoint) => matches(joinPoint) && selects(joinPoint) : matches,
  }));
  const group: Aspect = {
    name: placements.map(({ aspect }) => aspect.name).join(', '),
    // Heddle reads the placements. This serves aspects that wrap a group, or copy it.
    weave: (joinPoint) => nest(inOrder(placements).flatMap((each) => weave(each, joinPoint) ?? [])),
  };
  groups.set(group, placements);
  return group;
}

/** Marks a function that makes aspects, so that passing it uncalled is an error at once. */
export function aspectFactory<Factory extends (...args: never[]) => Aspect>(
  factory: Factory,
): Factory {
  factories.add(factory);
  return factory;
}

/** Checks what a user listed, and opens the groups in it. */
export function place(aspects: readonly unknown[]): Placement[] {
  return [...aspects].flatMap((value) => {
    const aspect = toAspect(value);
    return groups.get(aspect) ?? { aspect, selects: undefined };
  });
}

/** Outermost first. */
export function inOrder(placements: readonly Placement[]): Placement[] {
  return placements.toSorted((a, b) => (a.aspect.order ?? 0) - (b.aspect.order ?? 0));
}

export function weave(placement: Placement, joinPoint: JoinPoint): Interceptor | undefined {
  const { aspect, selects } = placement;
  if (selects && !selects(joinPoint)) return undefined;
  const interceptor: unknown = aspect.weave(joinPoint);
  if (interceptor === undefined || typeof interceptor === 'function') {
    return interceptor as Interceptor | undefined;
  }
  throw invalid(
    `The aspect ${aspect.name} gave ${describe(interceptor)} from weave(). Return a ` +
      '(call, next) => result function, or undefined to leave the member alone.',
  );
}

function nest(interceptors: readonly Interceptor[]): Interceptor | undefined {
  if (interceptors.length === 0) return undefined;
  return interceptors.reduce((outer, inner) => (call, next: Next) => {
    return outer(call, (passed) => inner(passed, next));
  });
}

function toAspect(value: unknown): Aspect {
  if (typeof value === 'function') return fromInterceptor(value as Interceptor);
  if (Array.isArray(value)) {
    throw invalid('An aspect cannot be an array. Drop the brackets, or spread it.');
  }
  if (!isAspect(value)) {
    throw invalid(
      `An aspect cannot be ${describe(value)}. Pass a (call, next) => result function, or an ` +
        'object with a name and a weave(joinPoint) method.',
    );
  }
  const { name, order = 0, expects = [] } = value;
  if (typeof order !== 'number' || Number.isNaN(order)) {
    throw invalid(`The order of the aspect ${name} is ${describe(order)}. Make it a number.`);
  }
  if (!Array.isArray(expects)) {
    throw invalid(
      `The aspect ${name} expects ${describe(expects)}. List method names in an array.`,
    );
  }
  return value;
}

function isAspect(value: unknown): value is Aspect {
  if (!isObject(value) || !('weave' in value) || !('name' in value)) return false;
  return typeof value.weave === 'function' && typeof value.name === 'string';
}

function fromInterceptor(interceptor: Interceptor): Aspect {
  const name = nameOf(interceptor) || 'interceptor';
  const uncalled = (): never => {
    throw invalid(
      `${name} makes an aspect, but was not called. Write ${name}() instead of ${name}.`,
    );
  };
  if (factories.has(interceptor)) uncalled();
  if (isClass(interceptor)) {
    throw invalid(`${name} is a class, not an aspect. Pass an instance of it.`);
  }
  if (matcherOfMarker(interceptor)) {
    throw invalid('A marker only selects methods. Write where(marker, aspect).');
  }
  if (interceptor.length >= 2) return { name, weave: () => interceptor };

  // A function that takes no `next` may be a factory that nobody marked. Its result tells.
  const checked: Interceptor = (call, next) => {
    const result = interceptor(call, next);
    return isAspect(result) ? uncalled() : result;
  };
  return { name, weave: () => checked };
}
