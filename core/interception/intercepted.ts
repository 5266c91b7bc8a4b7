import { invalid } from '../errors.js';
import { place, type Aspect } from './aspect.js';
import type { Interceptor, Method } from './call.js';
import { assertExpectedMethods, declare, type Declaration } from './declared-method.js';
import { defineDecorator, type Decorator, type DecoratorSite } from './decorator-site.js';
import { copyMetadata } from './disguise.js';
import { wrapInPlace } from './in-place.js';
import { subjectFor } from './join-point.js';
import { Loom } from './loom.js';
import {
  isInterceptableName,
  isMethod,
  lineage,
  listMembers,
  prototypeOf,
  sourceOf,
} from './members.js';
import { unwrap } from './proxy.js';
import { standFor } from './shadow.js';

let declarationCount = 0;

/** Intercepts a method, or every method of a class and its subclasses, with no container. */
export function intercepted(...aspects: (Aspect | Interceptor)[]): Decorator {
  const placements = place(aspects);
  if (placements.length === 0) {
    throw invalid('@intercepted() has no aspect. Write @intercepted(logging()).');
  }
  return defineDecorator('intercepted', (site) => {
    const isOnClass = site.kind === 'class';
    const declaration = { placements, isOnClass, sequence: declarationCount++ };
    return isOnClass
      ? declareClass(site, declaration)
      : declare(site.name, site.value as Method, declaration);
  });
}

function declareClass(site: DecoratorSite, declaration: Declaration): object {
  const type = site.value as Method;
  const prototype = prototypeOf(type) as object;
  const mustStay = hasPrivateStatics(type);
  declareMethods(prototype, declaration, true);
  site.withOwner(() => declareMethods(type, declaration, true));
  if (mustStay) return type;

  // Arrow fields, and the methods of subclasses, come into sight only when an instance is made.
  const looms = new WeakMap<object, Loom>();
  const watched = new Proxy(type, {
    construct(_, args, newTarget) {
      const ownPrototype = prototypeOf(newTarget) ?? prototype;
      let loom = looms.get(ownPrototype);
      if (!loom) declareSubclasses(ownPrototype, prototype, declaration);
      const instance = Reflect.construct(type, args, newTarget) as object;
      if (!loom) {
        // A subclass's constructor has yet to add its fields.
        if (ownPrototype === prototype) assertExpectedMethods(declaration.placements, instance);
        looms.set(ownPrototype, (loom = new Loom(declaration.placements, subjectFor(instance))));
      }
      weaveFields(instance, ownPrototype, loom);
      return instance;
    },
  });
  Reflect.defineProperty(prototype, 'constructor', { value: watched });
  return copyMetadata(type, standFor(unwrap(type), watched));
}

/**
 * Static `#private` members belong to the class itself, and a Proxy in its place would lack them.
 * Only the source tells of them: as they were written, or as esbuild lowers them.
 */
function hasPrivateStatics(type: object): boolean {
  const source = sourceOf(type);
  return (
    /\bstatic[\s*]+(?:(?:async|get|set)[\s*]+)?#/.test(source) ||
    [...listMembers(type).values()].some(({ descriptor: { value, get } }) => {
      return [value, get].some(
        (member) => isMethod(member) && /__private\w+\(this/.test(sourceOf(member)),
      );
    })
  );
}

function declareSubclasses(leaf: object, base: object, declaration: Declaration): void {
  const chain = lineage(leaf);
  for (const link of chain.slice(0, Math.max(chain.indexOf(base), 0))) {
    declareMethods(link, declaration, false);
  }
}

function declareMethods(owner: object, declaration: Declaration, withInherited: boolean): void {
  for (const [name, { holder, descriptor }] of listMembers(owner)) {
    if (!isMethod(descriptor.value) || (holder !== owner && !withInherited)) continue;
    const value = declare(name, descriptor.value, declaration);
    replace(
      owner,
      name,
      holder === owner ? { value } : { value, writable: true, configurable: true },
    );
  }
}

function weaveFields(instance: object, prototype: object, loom: Loom): void {
  for (const name of Object.getOwnPropertyNames(instance)) {
    const value: unknown = Reflect.getOwnPropertyDescriptor(instance, name)?.value;
    if (!isMethod(value) || !isInterceptableName(name)) continue;
    // `this.run = this.run.bind(this)` is intercepted already, on the prototype.
    if (name in prototype && value.name.startsWith('bound ')) continue;
    const pipeline = loom.forMethod(name, value);
    if (pipeline) replace(instance, name, { value: wrapInPlace(instance, value, pipeline) });
  }
}

function replace(owner: object, name: string, descriptor: PropertyDescriptor): void {
  if (Reflect.defineProperty(owner, name, descriptor)) return;
  throw invalid(
    `@intercepted cannot replace ${name}, because it is frozen. Leave the decorator off, and wrap ` +
      'the instance with intercept().',
  );
}
