import { isStream } from '../outcome/shape.js';
import { isObject, isPlainObject, tagOf } from '../values/kinds.js';

/** How far a search goes, so that its cost does not grow with the value. */
const SEARCH = { argumentLevels: 3, resultLevels: 8, valuesPerLevel: 10_000 };

/** An `AbortSignal` of any realm. */
export function isSignal(value: unknown): value is AbortSignal {
  return isObject(value) && 'aborted' in value && tagOf(value) === 'AbortSignal';
}

/** Also looks in an options object: `send(url, { signal })`. */
export function signalAmong(args: readonly unknown[]): AbortSignal | undefined {
  return search(args, 1).find(isSignal);
}

/** Every signal a few levels down, that of a fetch `Request` too. */
export function signalsWithin(args: readonly unknown[]): AbortSignal[] {
  return search(args, SEARCH.argumentLevels)
    .map((value) => (tagOf(value) === 'Request' ? (value as Request).signal : value))
    .filter(isSignal);
}

/** The arguments with one signal in the place of another. An options object is copied for it. */
export function replaceSignal(
  args: readonly unknown[],
  old: AbortSignal,
  fresh: AbortSignal,
): unknown[] {
  return args.map((arg) => {
    if (arg === old) return fresh;
    if (!isPlainObject(arg)) return arg;
    const name = Object.keys(arg).find((key) => fieldOf(arg, key) === old);
    return name === undefined ? arg : { ...arg, [name]: fresh };
  });
}

/** Also looks a few levels down: `send(new Command({ body: stream }))`. */
export function hasOneShot(args: readonly unknown[]): boolean {
  return search(args, SEARCH.argumentLevels).some(isOneShot);
}

/** Whether a result is, or holds, something that only one caller could read. */
export function isForOneReader(result: unknown): boolean {
  if (!isObject(result)) return false;
  return isOneShot(result) || search([result], SEARCH.resultLevels).some(isUnread);
}

/** A stream, an iterator or a fetch body: reading it uses it up. */
export function isOneShot(value: unknown): boolean {
  if (!isObject(value)) return false;
  if ('bodyUsed' in value) return 'body' in value && value.body !== null;
  return isStream(value) || (Symbol.iterator in value && 'next' in value);
}

/** HTTP clients keep the spent request or response beside the data, and that spoils nothing. */
function isUnread(value: object): boolean {
  if (!isOneShot(value)) return false;
  if ('bodyUsed' in value) return !value.bodyUsed;
  return !('pipe' in value) || ('readable' in value && value.readable === true);
}

/** The objects among the roots and below them, each once. */
function search(roots: readonly unknown[], levels: number): object[] {
  const found = new Set<object>();
  let level = roots;
  for (let depth = 0; level.length > 0; depth++) {
    const fresh = level.filter(
      (value) => isReadable(value) && !found.has(value) && found.add(value),
    );
    level = depth < levels ? levelBelow(fresh) : [];
  }
  return [...found];
}

/** An object, but no Proxy that is revoked or refuses unknown names: that is the method's to meet. */
function isReadable(value: unknown): value is object {
  if (!isObject(value)) return false;
  try {
    Reflect.get(value, Symbol.toStringTag);
    Reflect.has(value, Symbol.iterator);
    return true;
  } catch {
    return false;
  }
}

/** Each parent gets its share of the limit, so that a long list cannot hide what stands beside it. */
function levelBelow(parents: readonly unknown[]): unknown[] {
  const share = Math.max(SEARCH.valuesPerLevel / parents.length, 100);
  const level: unknown[] = [];
  for (const parent of parents) {
    let count = 0;
    try {
      for (const child of childrenOf(parent)) {
        if (isObject(child)) level.push(child);
        if (++count >= share) break;
      }
    } catch {
      // What cannot be listed shows no children, and the call goes on.
    }
    if (level.length >= 2 * SEARCH.valuesPerLevel) break;
  }
  return level;
}

/** An emitter, such as a client with its socket, is something to use and not to send. */
function childrenOf(value: unknown): Iterable<unknown> {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || 'emit' in value) {
    return [];
  }
  if (Array.isArray(value)) return value as unknown[];
  if (['Map', 'Set'].includes(tagOf(value))) return (value as Set<unknown>).values();
  const names = Object.keys(value).slice(0, SEARCH.valuesPerLevel);
  return names.map((name) => fieldOf(value, name));
}

/** Runs no getter. */
function fieldOf(object: object, name: string): unknown {
  return Object.getOwnPropertyDescriptor(object, name)?.value;
}
