import { isMethod, prototypeOf, sourceOf, type Method } from './functions.js';
import { isLanguagePrototype, prototypeChain } from './objects.js';

export interface Member {
  /** The object in the prototype chain that has the member as its own. */
  readonly holder: object;
  readonly descriptor: Descriptor;
}

export interface Descriptor {
  value?: unknown;
  get?: Method | undefined;
  set?: Method | undefined;
  writable?: boolean;
  enumerable?: boolean;
  configurable?: boolean;
}

/** Looks a member up without running its getter. */
export function findMember(target: object | null, name: PropertyKey): Member | undefined {
  for (let holder = target; holder !== null; holder = Reflect.getPrototypeOf(holder)) {
    const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return { holder, descriptor };
  }
  return undefined;
}

export function isInterceptableName(name: PropertyKey): name is string {
  return typeof name === 'string' && name !== 'constructor' && name !== 'then';
}

/** Every own or inherited member that could be intercepted, the nearest of each name. */
export function listMembers(target: object | null): Map<string, Member> {
  const members = new Map<string, Member>();
  for (const holder of prototypeChain(target)) {
    if (isLanguagePrototype(holder)) break;
    for (const name of Object.getOwnPropertyNames(holder)) {
      if (!isInterceptableName(name) || members.has(name)) continue;
      const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(holder, name);
      if (descriptor) members.set(name, { holder, descriptor });
    }
  }
  return members;
}

export function listMethods(target: object | null): string[] {
  return [...listMembers(target)].flatMap(([name, { descriptor }]) =>
    isMethod(descriptor.value) ? name : [],
  );
}

export function hasMethod(target: object, name: string): boolean {
  if (name === 'call' && isMethod(target)) return true;
  if (!isInterceptableName(name)) return false;
  const member = findMember(target, name);
  // Somebody else's Proxy may make its methods up as they are read.
  if (!member) return isMethod(Reflect.get(target, name));
  const { holder, descriptor } = member;
  return !isLanguagePrototype(holder) && (isMethod(descriptor.value) || !!descriptor.get);
}

/** With no instance at hand, an arrow field shows only in the source of its class. */
export function classMayHaveMethod(type: object, name: string): boolean {
  return findMember(prototypeOf(type), name) !== undefined || sourceOfClass(type).includes(name);
}

/** The fields that a class's source assigns to, in a declaration, a constructor or a compiler's helper. */
export function assignedFields(type: object): string[] {
  const assignments = /(?<![\w$#])([\w$]+)\s*=(?![=>])|\(this, ?["']([\w$]+)["'],/g;
  return [...sourceOfClass(type).matchAll(assignments)].map(
    ([, field, quoted]) => field ?? (quoted as string),
  );
}

/** The source of a class and of all that it extends. */
export function sourceOfClass(type: object): string {
  return prototypeChain(type)
    .flatMap((link) => (typeof link === 'function' ? sourceOf(link) : []))
    .join('\n');
}
