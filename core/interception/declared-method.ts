import type { Placement } from './aspect.js';
import type { Method } from './call.js';
import { disguise } from './disguise.js';
import { subjectFor } from './join-point.js';
import { Loom, missingMethod } from './loom.js';
import { classMayHaveMethod, findMember, hasMethod, isObject } from './members.js';
import { runThrough, type Pipeline } from './pipeline.js';
import { unwrap } from './proxy.js';

/** One use of `@intercepted`. */
export interface Declaration {
  readonly placements: readonly Placement[];
  readonly isOnClass: boolean;
  /** Decorators run from the inside out, so a later one is outer. */
  readonly sequence: number;
}

interface Declared {
  readonly method: Method;
  readonly declarations: readonly Declaration[];
}

const declared = new WeakMap<object, Declared>();

/** Adds a declaration to a method. Those on one method share a pipeline, so `order` holds. */
export function declare(name: string | symbol, current: Method, added: Declaration): Method {
  const { method, declarations: earlier } = declared.get(current) ?? {
    method: current,
    declarations: [],
  };
  if (earlier.includes(added)) return current;
  const declarations = [...earlier, added].sort(
    (a, b) => Number(b.isOnClass) - Number(a.isOnClass) || b.sequence - a.sequence,
  );

  // The label, and what pointcuts select, depend on the class of `this`.
  const pipelines = new WeakMap<object, Pipeline | undefined>();
  const wrapper: Method = disguise(current, {
    run(...args) {
      const target = isObject(this) ? unwrap(this) : method;
      const type =
        typeof target === 'function' ? target : (Reflect.getPrototypeOf(target) ?? target);
      if (!pipelines.has(type)) pipelines.set(type, weaveFor(target, type));
      return runThrough(pipelines.get(type), target, method, this, args);
    },
  });

  function weaveFor(target: object, type: object): Pipeline | undefined {
    // When this is reached through `super`, the override has run the class's aspects already.
    const override = findMember(type, name)?.descriptor.value;
    const done = override === wrapper ? [] : (declared.get(override as object)?.declarations ?? []);
    const placements = declarations
      .filter((declaration) => !done.includes(declaration))
      .flatMap((declaration) => declaration.placements);
    if (target !== method) assertExpectedMethods(placements, target);
    return new Loom(placements, subjectFor(target)).forMethod(name, method);
  }

  declared.set(wrapper, { method, declarations });
  return wrapper;
}

/** On a class, one aspect serves the statics and the instances, so either may have the method. */
export function assertExpectedMethods(placements: readonly Placement[], target: object): void {
  const type = findMember(target, 'constructor')?.descriptor.value;
  const has = (name: string): boolean =>
    hasMethod(target, name) ||
    (typeof target === 'function'
      ? classMayHaveMethod(target, name)
      : isObject(type) && hasMethod(type, name));
  const problem = missingMethod(placements, subjectFor(target), target, has);
  if (problem) throw problem;
}
