import { isIntercepted, unwrap } from '../../core/index.js';

/**
 * Copies data in depth and keeps its classes, where `structuredClone` drops those and refuses
 * functions. What has hidden state, such as a stream or a spy, is kept by reference.
 */
export function deepCopy(value: unknown, copies = new Map<object, unknown>()): unknown {
  if (typeof value !== 'object' || value === null || isIntercepted(value)) return value;
  if (copies.has(value)) return copies.get(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (value instanceof Date || value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
    return structuredClone(value);
  }

  const copy = emptyLike(value);
  if (!copy) return value;
  copies.set(value, Object.setPrototypeOf(copy, Object.getPrototypeOf(value) as object | null));
  if (value instanceof Map) {
    for (const [key, item] of value) Map.prototype.set.call(copy, key, deepCopy(item, copies));
  }
  if (value instanceof Set) {
    for (const item of value) Set.prototype.add.call(copy, deepCopy(item, copies));
  }
  for (const key of Reflect.ownKeys(value)) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if ('value' in descriptor) descriptor.value = deepCopy(descriptor.value, copies);
    Object.defineProperty(copy, key, descriptor);
  }
  return copy;
}

function emptyLike(value: object): object | undefined {
  if (Array.isArray(value)) return [];
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  const isData =
    Object.prototype.toString.call(value) === '[object Object]' &&
    !('on' in value && 'emit' in value);
  return isData && !hasPrivateMembers(value) ? {} : undefined;
}

/** A copy would lack them, and its methods would throw. Only the source of the class tells. */
function hasPrivateMembers(value: object): boolean {
  for (
    let type: unknown = value.constructor;
    typeof type === 'function';
    type = Object.getPrototypeOf(type)
  ) {
    if (Function.prototype.toString.call(unwrap(type)).includes('.#')) return true;
  }
  return false;
}
