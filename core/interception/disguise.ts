import type { Method } from './call.js';
import { isLanguagePrototype } from './members.js';

/** What `reflect-metadata` adds to `Reflect`, in applications that load it. */
interface MetadataApi {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

const FUNCTION_KEYS: readonly PropertyKey[] = [
  'name',
  'length',
  'prototype',
  'arguments',
  'caller',
];

/** Makes a wrapper pass for the original: its name, arity, properties, metadata and `new`. */
export function disguise(wrapper: Method, original: Method): Method {
  const prototype: unknown = original.prototype;
  wrapper.prototype = prototype;
  Object.defineProperty(wrapper, 'name', { value: original.name });
  Object.defineProperty(wrapper, 'length', { value: original.length });
  Object.setPrototypeOf(wrapper, original);
  if (!hasMembers(original)) return copyMetadata(original, wrapper);

  // Its members may keep state in `this`, so writes must reach the original as well as reads.
  const forwarder = new Proxy(original, {
    apply: (_, receiver, args) => wrapper.apply(receiver, args),
  });
  return copyMetadata(original, forwarder);
}

/** What a wrapper does when it is called with `new`: no interceptor sees a construction. */
export function construct(original: Method, args: unknown[], newTarget: object): unknown {
  const isWrapper = Reflect.get(newTarget, 'prototype') === original.prototype;
  return Reflect.construct(original, args, isWrapper ? original : (newTarget as Method));
}

/** `reflect-metadata` goes by identity, so its entries do not follow a wrapper by themselves. */
export function copyMetadata<Copy extends object>(original: object, copy: Copy): Copy {
  const api = Reflect as unknown as MetadataApi;
  for (const key of api.getOwnMetadataKeys?.(original) ?? []) {
    api.defineMetadata(key, api.getOwnMetadata(key, original), copy);
  }
  return copy;
}

function hasMembers(fn: object): boolean {
  if (Reflect.ownKeys(fn).some((key) => !FUNCTION_KEYS.includes(key))) return true;
  const parent = Reflect.getPrototypeOf(fn);
  // Async functions and generators have prototypes of their own, known by their tag.
  if (!parent || isLanguagePrototype(parent) || Object.hasOwn(parent, Symbol.toStringTag)) {
    return false;
  }
  return hasMembers(parent);
}
