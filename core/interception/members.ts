import type { Method } from './call.js';
import { originalOf } from './shadow.js';

export interface Member {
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

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** The object itself, then what it inherits from. */
export function lineage(start: object | null): object[] {
  const chain: object[] = [];
  for (let link = start; link !== null; link = Reflect.getPrototypeOf(link)) chain.push(link);
  return chain;
}

/** Looks a member up without running its getter. */
export function findMember(target: object | null, name: PropertyKey): Member | undefined {
  for (let holder = target; holder !== null; holder = Reflect.getPrototypeOf(holder)) {
    const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return { holder, descriptor };
  }
  return undefined;
}

/** Knows `Object.prototype` and `Function.prototype` by shape, since every realm has its own. */
export function isLanguagePrototype(holder: object): boolean {
  return typeof holder === 'function'
    ? Object.hasOwn(holder, Symbol.hasInstance) && Object.hasOwn(holder, 'apply')
    : Reflect.getPrototypeOf(holder) === null && Object.hasOwn(holder, 'isPrototypeOf');
}

export function isInterceptableName(name: PropertyKey): name is string {
  return typeof name === 'string' && name !== 'constructor' && name !== 'then';
}

/** Every own or inherited member that could be intercepted, the nearest of each name. */
export function listMembers(target: object | null): Map<string, Member> {
  const members = new Map<string, Member>();
  for (const holder of lineage(target)) {
    if (isLanguagePrototype(holder)) break;
    for (const name of Object.getOwnPropertyNames(holder)) {
      if (!isInterceptableName(name) || members.has(name)) continue;
      const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(holder, name);
      if (descriptor) members.set(name, { holder, descriptor });
    }
  }
  return members;
}

export function listMethods(target: object | null): Map<string, Method> {
  const methods = new Map<string, Method>();
  for (const [name, { descriptor }] of listMembers(target)) {
    if (isMethod(descriptor.value)) methods.set(name, descriptor.value);
  }
  return methods;
}

export function isMethod(value: unknown): value is Method {
  return typeof value === 'function' && !isClass(value);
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
  return (
    findMember(prototypeOf(type), name) !== undefined ||
    lineage(type).some((link) => typeof link === 'function' && sourceOf(link).includes(name))
  );
}

export function prototypeOf(type: object): object | null {
  const prototype: unknown = Reflect.getOwnPropertyDescriptor(type, 'prototype')?.value;
  return isObject(prototype) ? prototype : null;
}

/** A `class`, a built-in constructor, or a function whose prototype was filled by hand. */
export function isClass(value: unknown): boolean {
  if (typeof value !== 'function') return false;
  const descriptor = Reflect.getOwnPropertyDescriptor(value, 'prototype');
  const prototype: unknown = descriptor?.value;
  if (!isObject(prototype) || Symbol.toStringTag in value) return false;
  // Only a class has a read-only prototype, unless the function was frozen.
  if (
    !descriptor?.writable &&
    (Object.isExtensible(value) || sourceOf(value).startsWith('class'))
  ) {
    return true;
  }
  const parent = Reflect.getPrototypeOf(prototype);
  return (
    Reflect.ownKeys(prototype).some((key) => key !== 'constructor') ||
    (parent !== null && !isLanguagePrototype(parent))
  );
}

export function isAsyncFunction(fn: object): boolean {
  return Reflect.get(fn, Symbol.toStringTag) === 'AsyncFunction';
}

export function sourceOf(fn: object): string {
  return Function.prototype.toString.call(originalOf(fn) ?? fn);
}
