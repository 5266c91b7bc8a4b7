import { findMember, isObject, sourceOf, unwrap, type Method } from '../../interception/index.js';
import type { Plan } from '../planning/plan.js';
import type { Singletons } from './shared-instances.js';

/** A getter or method that only gives a field, perhaps after checks, and so is safe to run again. */
const GIVES_A_FIELD =
  /^(?!async\b)[^{(]*\(\) ?(?:=> ?|(?:=> ?)?\{ ?(?:if ?\([^()]*\) ?\{? ?throw [^;]*; ?\}? ?)*return )this(?:\??\.#?[\w$]+)+ ?(?:;? ?\}?$|\?\?=)/;
const LONGEST_READER = 500;
const COMMENTS_AND_SPACES = /(?:\s|\/\/.*|\/\*[^]*?\*\/)+/g;

/**
 * Tells whether a factory only picked its result out of a singleton or a value, as `db => db.pool`
 * does. Such a result outlives any scope, and is not the factory's to dispose.
 *
 * It follows only the members that the factory's source names. A pool also holds the connections
 * that it has lent out, and those must still be disposed.
 */
export function detectBorrowing(factory: Method, singletons: Singletons) {
  let names: Set<string> | undefined;
  return (result: unknown, values: readonly unknown[], late: Iterable<Plan> = []): boolean => {
    names ??= new Set(
      sourceOf(factory)
        .replaceAll('throw new ', '')
        .match(/[\w$]+/g),
    );
    // What it makes itself is its own, also if a singleton keeps a list of such things.
    if (names.has('new')) return false;
    // Each object in sight, and whether it belongs to a singleton.
    const objects = new Map<object, boolean>();
    const see = (value: unknown, isShared?: boolean): void => {
      if (isObject(value) && !objects.has(value)) {
        objects.set(value, isShared || singletons.has(value));
      }
    };
    for (const value of [...values, ...[...late].map((plan) => singletons.peek(plan))]) see(value);
    for (const [object, isShared] of objects) {
      const holder = unwrap(object);
      const members = [...names].map((name) => readSafely(holder, name));
      if (isShared && [...members, ...contentsOf(holder)].includes(unwrap(result))) return true;
      for (const member of members) see(member, isShared);
    }
    return false;
  };
}

function contentsOf(holder: object): unknown[] {
  if (holder instanceof Map) return [...(holder as Map<unknown, unknown>).values()];
  if (ArrayBuffer.isView(holder)) return [];
  return Object.keys(holder).map((name) => findMember(holder, name)?.descriptor.value);
}

function readSafely(holder: object, name: string): unknown {
  const { get, value } = findMember(holder, name)?.descriptor ?? {};
  const reader = get ?? value;
  if (typeof reader !== 'function') return value;
  const source = sourceOf(reader);
  if (source.length > LONGEST_READER) return undefined;
  if (!GIVES_A_FIELD.test(source.replace(COMMENTS_AND_SPACES, ' '))) return undefined;
  try {
    return Reflect.apply(reader, holder, []);
  } catch {
    // The factory names it, but cannot have got its result from it.
    return undefined;
  }
}
