import { shapeOf } from '../outcome/shape.js';
import { isOneShot } from '../resilience/arguments.js';

const LARGEST_PRINTED_BIGINT = 10n ** 100n;

/** A line for what is not worth opening, or not safe to. */
export function summarise(object: object): string | undefined {
  if (object instanceof Date) {
    return Number.isNaN(object.getTime()) ? 'Invalid Date' : object.toISOString();
  }
  if (object instanceof RegExp || object instanceof URL || object instanceof String) {
    return object.toString();
  }
  if (ArrayBuffer.isView(object) || object instanceof ArrayBuffer) {
    return `[${classOf(object)}, ${object.byteLength} bytes]`;
  }
  return isOneShot(object) || isFollowable(object) ? `[${classOf(object)}]` : undefined;
}

function isFollowable(object: object): boolean {
  return ('then' in object || 'subscribe' in object) && shapeOf(object) !== 'value';
}

export function describePrimitive(value: unknown): string {
  if (typeof value === 'function') {
    return `[function ${String(Object.getOwnPropertyDescriptor(value, 'name')?.value || 'anonymous')}]`;
  }
  if (typeof value !== 'bigint') return String(value);
  return value < LARGEST_PRINTED_BIGINT && value > -LARGEST_PRINTED_BIGINT
    ? `${value}n`
    : '[huge BigInt]';
}

export function classOf(object: object): string {
  const { constructor } = (Object.getPrototypeOf(object) ?? {}) as {
    constructor?: { name?: unknown };
  };
  const name = constructor?.name;
  return typeof name === 'string' && name
    ? name
    : Object.prototype.toString.call(object).slice(8, -1);
}
