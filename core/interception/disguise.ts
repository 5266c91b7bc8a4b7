import { nameOf } from '../errors.js';
import type { Method } from './call.js';
import { isLanguagePrototype } from './members.js';

/** What `reflect-metadata` adds to `Reflect`, in applications that load it. */
interface MetadataApi {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

/**
 * Makes `run` pass for the original: its name, arity, properties, metadata and `new`. It comes as
 * a method, since a method has its own `this` and is no constructor.
 */
export function disguise(original: Method, { run }: { readonly run: Method }): Method {
  if (!isBare(original)) {
    const apply = (_: Method, receiver: unknown, args: unknown[]): unknown =>
      run.apply(receiver, args);
    return copyMetadata(original, new Proxy(original, { apply }));
  }
  // Most methods have nothing to forward, and a closure is faster to call than a Proxy.
  Object.setPrototypeOf(run, original);
  Object.defineProperty(run, 'name', { value: original.name });
  Object.defineProperty(run, 'length', { value: original.length });
  return copyMetadata(original, run);
}

/** `reflect-metadata` goes by identity, so its entries do not follow a wrapper by themselves. */
export function copyMetadata<Copy extends object>(original: object, copy: Copy): Copy {
  const api = Reflect as unknown as MetadataApi;
  for (const key of api.getOwnMetadataKeys?.(original) ?? []) {
    api.defineMetadata(key, api.getOwnMetadata(key, original), copy);
  }
  return copy;
}

/** Whether it has no members, and cannot be constructed as a `function` or a bound class can. */
function isBare(fn: object): boolean {
  if (Reflect.ownKeys(fn).some((key) => key !== 'name' && key !== 'length')) return false;
  if (nameOf(fn).startsWith('bound ')) return false;
  const parent = Reflect.getPrototypeOf(fn);
  // Async functions have a prototype of their own, known by its tag.
  return (
    !parent ||
    isLanguagePrototype(parent) ||
    Object.hasOwn(parent, Symbol.toStringTag) ||
    isBare(parent)
  );
}
