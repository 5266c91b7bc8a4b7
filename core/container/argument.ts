import { describe, invalid } from '../errors.js';
import type { Resolved } from './dependency.js';
import { assertKey, type Key } from './key.js';

/** A value that stands in for a key during one resolution. Made by `arg`. */
export interface Argument {
  readonly form: 'argument';
  readonly key: Key;
  readonly value: unknown;
  readonly inherit: boolean;
}

/** An earlier argument beats a later one for the same key. */
export type Arguments = readonly Argument[];

export const NONE: readonly never[] = [];

/**
 * Gives a value to the requested service and its decorators, in place of the key's binding. With
 * `inherit` it also reaches transient dependencies at any depth.
 */
export function arg<K extends Key>(
  key: K,
  value: Resolved<K>,
  options?: { readonly inherit?: boolean },
): Argument {
  assertKey(key, 'arg()');
  return { form: 'argument', key, value, inherit: options?.inherit === true };
}

export function assertArguments(values: readonly unknown[]): void {
  for (const value of values) {
    if ((value as Partial<Argument> | null | undefined)?.form === 'argument') continue;
    throw invalid(
      `An argument cannot be ${describe(value)}. Write arg(key, value), or for a name, named(key, name).`,
    );
  }
}

export function merge(winners: Arguments, others: Arguments): Arguments {
  if (others.length === 0) return winners;
  return [...winners, ...others.filter(({ key }) => !winners.some((each) => each.key === key))];
}

export function inherited(keys: readonly Key[], values: readonly unknown[]): Arguments {
  return keys.map((key, index) => ({ form: 'argument', key, value: values[index], inherit: true }));
}
