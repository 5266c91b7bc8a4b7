import { findMember, isObject, sourceOf, unwrap, type Method } from '../../interception/index.js';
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
export function detectBorrowing(
  factory: Method,
  singletons: Singletons,
): (result: unknown, dependencies: readonly unknown[]) => boolean {
  let names: Set<string> | undefined;

  return (result, dependencies) => {
    names ??= new Set(sourceOf(factory).match(/[\w$]+/g));
    if (names.has('new')) return false;
    const wanted = unwrap(result);
    const isShared = new Map(
      dependencies.filter(isObject).map((each) => [each, singletons.has(each)]),
    );
    for (const [holder, isHolderShared] of isShared) {
      if (isHolderShared && contentsOf(unwrap(holder)).includes(wanted)) return true;
      for (const name of names) {
        const member = readSafely(unwrap(holder), name);
        if (isHolderShared && member === wanted) return true;
        if (isObject(member) && !isShared.has(member)) {
          isShared.set(member, isHolderShared || singletons.has(member));
        }
      }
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
