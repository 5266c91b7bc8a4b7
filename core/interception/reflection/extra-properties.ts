import { viewOf, type Method } from './functions.js';

/** Whether an aspect's property shows on a function. The function's own properties come first. */
export function isExtraProperty(properties: object, fn: object, key: PropertyKey): boolean {
  return Object.hasOwn(properties, key) && !Object.hasOwn(fn, key);
}

/** The method as its wrapper shows it. Nothing is put on the method itself. */
export function withProperties(method: Method, properties: object | undefined): Method {
  if (!properties) return method;
  return viewOf(method, {
    get: (_, key, receiver): unknown =>
      isExtraProperty(properties, method, key)
        ? Reflect.get(properties, key)
        : Reflect.get(method, key, receiver),
    has: (_, key) => Object.hasOwn(properties, key) || key in method,
  });
}
