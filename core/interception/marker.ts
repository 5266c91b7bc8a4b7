import { describe, invalid } from '../errors.js';
import type { JoinPoint } from './call.js';
import { defineDecorator, type Decorator } from './decorator-site.js';
import { subjectOf } from './join-point.js';
import { isObject, lineage, prototypeOf } from './members.js';

/** A decorator that only marks a class or method, and a pointcut that selects what it marks. */
export interface Marker extends Decorator {
  readonly markerName: string;
}

const WHOLE_CLASS = Symbol('whole class');
const matchers = new WeakMap<object, (joinPoint: JoinPoint) => boolean>();

/** Makes a marker: `const Audited = marker('Audited')` gives `@Audited` and `where(Audited, …)`. */
export function marker(name: string): Marker {
  if (typeof name !== 'string' || name === '') {
    throw invalid(
      `A marker needs a name, not ${describe(name)}: const Audited = marker('Audited').`,
    );
  }
  // Marks go by prototype and name, since another decorator may replace the function or class.
  const instanceMarks = new WeakMap<object, Set<PropertyKey>>();
  const staticMarks = new WeakMap<object, Set<PropertyKey>>();
  // A standard decorator meets its class only in the first instance, and `explain` builds none.
  const markedMethods = new WeakSet<object>();

  const mark = (marks: typeof instanceMarks, prototype: object | null, key: PropertyKey): void => {
    if (prototype) marks.set(prototype, (marks.get(prototype) ?? new Set()).add(key));
  };

  const decorator = defineDecorator(name, (site) => {
    if (site.kind === 'class') {
      mark(instanceMarks, prototypeOf(site.value), WHOLE_CLASS);
      mark(staticMarks, prototypeOf(site.value), WHOLE_CLASS);
      return site.value;
    }
    markedMethods.add(site.value);
    site.withOwner((owner) => {
      if (typeof owner === 'function') mark(staticMarks, prototypeOf(owner), site.name);
      else if (Object.hasOwn(owner, 'constructor')) mark(instanceMarks, owner, site.name);
      else mark(instanceMarks, Reflect.getPrototypeOf(owner), site.name);
    });
    return site.value;
  });

  const holdsMarkedMethod = (prototype: object, key: PropertyKey): boolean => {
    const value: unknown = Reflect.getOwnPropertyDescriptor(prototype, key)?.value;
    // Heddle's own wrappers inherit from the method that they wrap.
    return isObject(value) && lineage(value).some((method) => markedMethods.has(method));
  };

  matchers.set(decorator, (joinPoint) => {
    const subject = subjectOf(joinPoint);
    if (!subject) return false;
    return lineage(subject.prototype).some((prototype) => {
      const marks = (subject.isStatic ? staticMarks : instanceMarks).get(prototype);
      if (marks?.has(WHOLE_CLASS) || marks?.has(joinPoint.name)) return true;
      return !subject.isStatic && holdsMarkedMethod(prototype, joinPoint.name);
    });
  });
  return Object.assign(decorator, { markerName: name });
}

export function matcherOfMarker(value: object): ((joinPoint: JoinPoint) => boolean) | undefined {
  return matchers.get(value);
}
