import { describe, invalid } from '../errors.js';
import {
  assertKey,
  assertName,
  explained,
  isKey,
  type AbstractClass,
  type Gives,
  type Key,
} from './key.js';

/** What `named`, `optional`, `all`, `keyed`, `lazy`, `factory` and `current` give. */
export interface DependencyForm<T> extends Gives<T> {
  readonly form: 'named' | 'optional' | 'all' | 'keyed' | 'lazy' | 'factory' | 'current';
}

/** Anything that can be injected or asked for: a key, or a form around one. */
export type Dependency<T = unknown> = Key<T> | DependencyForm<T>;

/** The type that a dependency gives. */
export type Resolved<D> =
  D extends AbstractClass<infer T> ? T : D extends Gives<infer T> ? T : never;

export type ResolvedAll<List> = { -readonly [Index in keyof List]: Resolved<List[Index]> };

/** A dependency as the planner reads it. */
export type Need = Key | NamedNeed | ListNeed | LateNeed | { form: 'optional'; inner: Need };
export type NamedNeed = { form: 'named'; key: Key; name: string };
export type ListNeed = { form: 'all'; key: Key };
export type LateNeed =
  | { form: 'lazy' | 'current'; inner: Need }
  | { form: 'factory'; inner: Need; argumentKeys: readonly Key[] }
  | { form: 'keyed'; key: Key };

/** The binding with this name. */
export function named<T>(key: Key<T>, name: string): DependencyForm<T> {
  assertKey(key, 'named()');
  assertName(name, 'named()');
  return publish({ form: 'named', key, name });
}

/** The service, or `undefined` when nothing is bound. */
export function optional<D extends Dependency>(
  dependency: D,
): DependencyForm<Resolved<D> | undefined> {
  return publish({ form: 'optional', inner: toNeed(dependency, 'optional()') });
}

/** Every binding whose condition holds, named or not, in order, less the one being built. */
export function all<T>(key: Key<T>): DependencyForm<T[]> {
  assertKey(key, 'all()');
  return publish({ form: 'all', key });
}

/** A map from name to service, each built on first use. */
export function keyed<T>(key: Key<T>): DependencyForm<ReadonlyMap<string, T>> {
  assertKey(key, 'keyed()');
  return publish({ form: 'keyed', key });
}

/** A function that resolves the dependency on its first call, and keeps it. */
export function lazy<D extends Dependency>(dependency: D): DependencyForm<() => Resolved<D>> {
  return publish({ form: 'lazy', inner: toNeed(dependency, 'lazy()') });
}

/** A function that resolves the dependency on each call. Its arguments stand in for the keys. */
export function factory<D extends Dependency, const Keys extends readonly Key[]>(
  dependency: D,
  ...argumentKeys: Keys
): DependencyForm<(...args: ResolvedAll<Keys>) => Resolved<D>> {
  for (const key of argumentKeys) assertKey(key, 'factory()');
  return publish({ form: 'factory', inner: toNeed(dependency, 'factory()'), argumentKeys });
}

/** A function that gives the instance of the scope that `runInScope` is running. */
export function current<D extends Dependency>(dependency: D): DependencyForm<() => Resolved<D>> {
  return publish({ form: 'current', inner: toNeed(dependency, 'current()') });
}

const FORMS: readonly unknown[] = [
  'named',
  'optional',
  'all',
  'keyed',
  'lazy',
  'factory',
  'current',
];

export function isNeed(value: unknown): value is Need {
  return isKey(value) || FORMS.includes((value as { form?: unknown } | null | undefined)?.form);
}

export function toNeed(value: unknown, taker: string): Need {
  if (isNeed(value)) return value;
  throw invalid(`${taker} takes a token, a class or a dependency, not ${explained(value)}`);
}

/** The key at the heart of a dependency. */
export function keyOf(need: Need): Key {
  if (isKey(need)) return need;
  return 'key' in need ? need.key : keyOf(need.inner);
}

export function assertFunction(value: unknown, taker: string): void {
  if (typeof value !== 'function') {
    throw invalid(`${taker} takes a function, not ${describe(value)}.`);
  }
}

function publish<T>(need: Need): DependencyForm<T> {
  return need as unknown as DependencyForm<T>;
}
