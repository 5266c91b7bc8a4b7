import { describe, invalid } from '../errors.js';
import type { JoinPoint } from './call.js';
import { compileGlob } from './glob.js';
import { subjectOf } from './join-point.js';
import { matcherOfMarker, type Marker } from './marker.js';
import { isAsyncFunction, isClass, lineage, prototypeOf } from './members.js';

export type Matcher = (joinPoint: JoinPoint) => boolean;

/**
 * Selects members: a glob (`'find*'`, `'*Repository.save'`), a RegExp on the method name, a class,
 * a marker, a predicate, or an array of any of these.
 */
export type Pointcut =
  | string
  | RegExp
  | Pick<Marker, 'markerName'>
  | (abstract new (...args: never[]) => unknown)
  | ((joinPoint: JoinPoint) => boolean)
  | readonly Pointcut[];

/** Selects what the pointcut does not. */
export function not(pointcut: Pointcut): (joinPoint: JoinPoint) => boolean {
  const matches = toMatcher(pointcut);
  return (joinPoint) => !matches(joinPoint);
}

/** Selects what all of the pointcuts do. */
export function allOf(...pointcuts: Pointcut[]): (joinPoint: JoinPoint) => boolean {
  const matchers = toMatchers(pointcuts);
  return (joinPoint) => matchers.every((matches) => matches(joinPoint));
}

/** Selects what any of the pointcuts does. */
export function anyOf(...pointcuts: Pointcut[]): (joinPoint: JoinPoint) => boolean {
  const matchers = toMatchers(pointcuts);
  return (joinPoint) => matchers.some((matches) => matches(joinPoint));
}

export function toMatcher(pointcut: unknown): Matcher {
  if (typeof pointcut === 'string') return globMatcher(pointcut);
  // `search` ignores `lastIndex`, which makes `test` on a global RegExp alternate.
  if (pointcut instanceof RegExp) return ({ name }) => String(name).search(pointcut) >= 0;
  if (Array.isArray(pointcut)) return anyOf(...(pointcut as Pointcut[]));
  if (typeof pointcut !== 'function' || isAsyncFunction(pointcut)) {
    throw invalid(
      `A pointcut cannot be ${describe(pointcut)}. Use a glob such as 'find*' or ` +
        "'*Repository.save', a RegExp, a class, a marker, a sync predicate, or an array of these. " +
        "For a token, write 'Name.*'. In where(), the pointcut comes first.",
    );
  }
  if (isClass(pointcut)) return classMatcher(pointcut);
  return matcherOfMarker(pointcut) ?? (pointcut as Matcher);
}

function toMatchers(pointcuts: readonly Pointcut[]): Matcher[] {
  if (pointcuts.length === 0) {
    throw invalid("The list of pointcuts is empty. Add one; '*' selects every method.");
  }
  return pointcuts.map(toMatcher);
}

function globMatcher(glob: string): Matcher {
  if (glob === '' || glob.startsWith('.') || glob.endsWith('.')) {
    throw invalid(
      `The pointcut ${describe(glob)} has an empty part. Write 'method' or 'Service.method', ` +
        'with * for any text.',
    );
  }
  const matchesWhole = compileGlob(glob);
  const dot = glob.lastIndexOf('.');
  if (dot < 0) return ({ name }) => matchesWhole(String(name));

  const matchesService = compileGlob(glob.slice(0, dot));
  const matchesMethod = compileGlob(glob.slice(dot + 1));
  return (joinPoint) => {
    const name = String(joinPoint.name);
    // The dot may belong to the method's own name, as in 'user.created'.
    if (matchesWhole(name)) return true;
    const labels = [joinPoint.service, subjectOf(joinPoint)?.keyName ?? joinPoint.service];
    return matchesMethod(name) && labels.some(matchesService);
  };
}

function classMatcher(type: object): Matcher {
  const prototype = prototypeOf(type);
  return (joinPoint) => {
    const subject = subjectOf(joinPoint);
    if (!subject || subject.isStatic) return false;
    return lineage(subject.prototype).some((link) => link === prototype);
  };
}
