import { findMember, isObject, sourceOf, unwrap, type Method } from '../../interception/index.js';
import type { Plan } from '../planning/plan.js';
import type { Singletons } from './shared-instances.js';

/** A getter or method that only gives a field, and so is safe to run once more. */
const GIVES_A_FIELD = /^[^{]*\(\)\s*\{\s*return this(?:\.#?[\w$]+)+\s*(?:;?\s*\}$|\?\?=)/;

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
    names ??= new Set(sourceOf(factory).match(/[\w$]+/g));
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
  return GIVES_A_FIELD.test(sourceOf(reader)) ? Reflect.apply(reader, holder, []) : undefined;
}
