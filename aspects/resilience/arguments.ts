import { isStream } from '../outcome/shape.js';
import { isObject } from '../values/kinds.js';

const SEARCH = { depth: 3, values: 10_000 };

/** Also looks in an options object: `send(url, { signal })`. */
export function signalAmong(args: readonly unknown[]): AbortSignal | undefined {
  return [...args, ...args.flatMap(fieldsOf)].find((value) => value instanceof AbortSignal);
}

/** Also looks a few levels down: `send(new Command({ body: stream }))`. */
export function hasOneShot(args: readonly unknown[]): boolean {
  let level = args;
  for (let depth = 0; depth <= SEARCH.depth; depth++) {
    if (level.some(isOneShot)) return true;
    level = level.slice(0, SEARCH.values).flatMap(fieldsOf);
  }
  return false;
}

/** An emitter, such as a client with its socket, is something to use and not to send. */
function fieldsOf(value: unknown): unknown[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || 'emit' in value) {
    return [];
  }
  const names = Object.keys(value).slice(0, SEARCH.values);
  return names.map((name): unknown => Object.getOwnPropertyDescriptor(value, name)?.value);
}

/** A stream, an iterator or a fetch body: reading it uses it up. */
export function isOneShot(value: unknown): boolean {
  if (!isObject(value)) return false;
  if ('bodyUsed' in value) return 'body' in value && value.body !== null;
  return isStream(value) || (Symbol.iterator in value && 'next' in value);
}
