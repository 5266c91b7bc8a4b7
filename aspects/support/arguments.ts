import { isObject } from './options.js';

/** The arguments, and the fields of any options object among them: `send(url, { body, signal })`. */
export function spreadOptions(args: readonly unknown[]): unknown[] {
  return args.flatMap((arg) => {
    if (!isObject(arg) || Object.getPrototypeOf(arg) !== Object.prototype) return [arg];
    const fields = Object.values(Object.getOwnPropertyDescriptors(arg));
    return [arg, ...fields.map(({ value }): unknown => value)];
  });
}

export function signalAmong(args: readonly unknown[]): AbortSignal | undefined {
  return spreadOptions(args).find((value) => value instanceof AbortSignal);
}

/** A stream, an iterator or a fetch body: reading it uses it up. */
export function isOneShot(value: unknown): boolean {
  if (!isObject(value)) return false;
  if ('bodyUsed' in value) return 'body' in value && value.body !== null;
  return (
    Symbol.asyncIterator in value ||
    (Symbol.iterator in value && 'next' in value) ||
    ('pipe' in value && 'on' in value) ||
    'getReader' in value
  );
}
