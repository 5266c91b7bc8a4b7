import { isObject } from '../values/kinds.js';

/** A `thenable` or a `live` object could be set off or spoilt by following it. */
export type Shape =
  | 'value'
  | 'promise'
  | 'generator'
  | 'async generator'
  | 'observable'
  | 'thenable'
  | 'live';

const GENERATOR_KEYS: readonly PropertyKey[] = ['next', 'throw', 'return'];
const OBSERVABLE_KEYS: readonly PropertyKey[] = ['_subscribe', 'source', 'operator'];

/** For a caller that awaits thenables, every one of them is a `promise`. */
export function shapeOf(result: unknown, awaitThenables = false): Shape {
  if (!isObject(result)) return 'value';
  try {
    return shapeOfObject(result, awaitThenables);
  } catch {
    // A revoked Proxy or a throwing getter is the caller's to meet, not the observer's.
    return 'value';
  }
}

/** Whether `await` would wait for it. */
export function isAwaitable(value: unknown): boolean {
  return shapeOf(value, true) === 'promise';
}

function shapeOfObject(result: object, awaitThenables: boolean): Shape {
  if (typeof (result as { then?: unknown }).then === 'function') {
    return awaitThenables || isBarePromise(result) ? 'promise' : 'thenable';
  }
  if ('next' in result) {
    const tag: unknown = Reflect.get(result, Symbol.toStringTag);
    if (tag === 'Generator' || tag === 'AsyncGenerator') {
      if (!hasOnly(result, GENERATOR_KEYS)) return 'live';
      return tag === 'Generator' ? 'generator' : 'async generator';
    }
  }
  if ('subscribe' in result && 'lift' in result) {
    return isBareObservable(result) ? 'observable' : 'live';
  }
  return isStream(result) || 'getWriter' in result ? 'live' : 'value';
}

/** Any Node stream, a web stream that can be read, or another async iterable. */
export function isStream(value: object): boolean {
  return (
    Symbol.asyncIterator in value || ('pipe' in value && 'on' in value) || 'getReader' in value
  );
}

function isBarePromise(result: object): boolean {
  if (Object.getPrototypeOf(result) !== Promise.prototype) return false;
  const keys = Reflect.ownKeys(result);
  if (keys.length === 0) return true;
  // Node's async hooks put their own keys on every promise.
  const fresh = Promise.resolve();
  return keys.every((key) => Object.hasOwn(fresh, key));
}

function isBareObservable(result: object): boolean {
  const prototype = Object.getPrototypeOf(result) as object;
  // Piping a Subject gives a Subject by class, but it is meant as a plain Observable.
  if (Reflect.get(result, 'operator') !== undefined && !Object.hasOwn(prototype, 'subscribe')) {
    return Object.entries(result).every(
      ([key, value]) => typeof value !== 'function' || OBSERVABLE_KEYS.includes(key),
    );
  }
  return Object.hasOwn(prototype, 'subscribe') && hasOnly(result, OBSERVABLE_KEYS);
}

function hasOnly(object: object, keys: readonly PropertyKey[]): boolean {
  return Reflect.ownKeys(object).every((key) => keys.includes(key));
}
