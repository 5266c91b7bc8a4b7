import {
  assertInterceptable,
  isKeyEntry,
  isObject,
  isPromise,
  placeholderFor,
  resolveKeyEntry,
  ServiceWrapper,
  type AspectEntry,
  type Entry,
  type KeyEntry,
} from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import type { Registry } from '../bindings/registry.js';
import { missingMethod, settingsOf, type ResolvedAspects } from './expected-methods.js';
import type { WrappedServices } from './wrapped-services.js';

/** Stands for an aspect whose key was not resolved, because its pointcut selects nothing here. */
export const NOT_NEEDED = Symbol('not needed');

/** A wrapper, for as long as the instances and the aspects that came from keys stay the same. */
interface Prepared {
  readonly type: object;
  readonly fromKeys: readonly unknown[];
  /** `undefined` for a promise, which is handed on as it is. */
  readonly wrapper: ServiceWrapper | undefined;
}

/** The aspects of one binding. It wraps that binding's instances in them. */
export class ServiceAspects {
  /** The container-wide aspects that reach the binding. */
  readonly wide: readonly Entry[];
  /** The aspects that the container must resolve, container-wide ones first. */
  readonly keys: readonly KeyEntry[];
  readonly #binding: Binding;
  /** Whether only those container-wide aspects count that a `where` aims. */
  readonly #onlyAimed: boolean;
  readonly #registry: Registry;
  readonly #wrapped: WrappedServices;
  readonly #prepared = new WeakMap<object, Prepared>();
  /** For each kind of instance, a wrapper for each of `keys` that tells what its pointcut selects. */
  readonly #probes = new WeakMap<object, ServiceWrapper[]>();
  #latest: Prepared | undefined = undefined;

  constructor(
    binding: Binding,
    { wide, onlyAimed }: { wide: readonly Entry[]; onlyAimed: boolean },
    registry: Registry,
    wrapped: WrappedServices,
  ) {
    this.wide = wide;
    this.keys = [...wide, ...binding.aspects].filter(isKeyEntry);
    this.#binding = binding;
    this.#onlyAimed = onlyAimed;
    this.#registry = registry;
    this.#wrapped = wrapped;
  }

  /** Whether the instance needs this one of `keys`. Under `where`, only a selected service does. */
  needs(position: number, instance: unknown): boolean {
    const entry = this.keys[position] as KeyEntry;
    if (entry.pointcuts.length === 0) return true;
    if (!isObject(instance)) return false;
    const type = this.#kindOf(instance);
    const probes =
      this.#probes.get(type) ??
      this.keys.map((each) =>
        ServiceWrapper.like(instance, [placeholderFor(each)], settingsOf(this.#binding)),
      );
    this.#probes.set(type, probes);
    if (probes[position]?.appliesTo(instance)) return true;
    return this.#binding.aspects.includes(entry) && ServiceWrapper.showsNoMethod(instance);
  }

  /** The same, told from the binding alone. */
  predictNeed(entry: KeyEntry): 'always' | 'maybe' | 'never' {
    const { target } = this.#binding;
    if (entry.pointcuts.length === 0) return 'always';
    if (target?.kind !== 'class') return 'maybe';
    const probe = ServiceWrapper.ofClass(
      target.type,
      [placeholderFor(entry)],
      settingsOf(this.#binding),
    );
    if (probe.appliesTo(Object.create(probe.service.prototype) as object)) return 'always';
    return probe.maySelect(entry, target.type) ? 'maybe' : 'never';
  }

  /** Puts what `keys` were resolved to in their places. */
  resolve(fromKeys: readonly unknown[]): ResolvedAspects {
    const open = (entry: Entry): AspectEntry[] => {
      if (!isKeyEntry(entry)) return [entry];
      const aspect = fromKeys[this.keys.indexOf(entry)];
      if (aspect !== NOT_NEEDED) return resolveKeyEntry(entry, aspect);
      return entry.pointcuts.length > 0 ? [placeholderFor(entry)] : [];
    };
    return {
      wide: this.keepWide(this.wide.flatMap(open)),
      own: this.#binding.aspects.flatMap(open),
    };
  }

  /** Those of these container-wide aspects that count here. */
  keepWide(entries: AspectEntry[]): AspectEntry[] {
    return this.#onlyAimed ? entries.filter(isAimed) : entries;
  }

  /** `isPassedOn` is for a factory's result that is one of the container's services already. */
  wrap(instance: unknown, fromKeys: readonly unknown[], isPassedOn: boolean): unknown {
    const binding = this.#binding;
    const hasOwn = binding.aspects.length > 0;
    if (isPassedOn && !hasOwn) return instance;
    const wrapper = isObject(instance)
      ? this.#wrapperFor(instance, fromKeys, isPassedOn)
      : undefined;
    if (!wrapper || !isObject(instance)) {
      if (hasOwn) assertInterceptable(instance);
      return instance;
    }
    if (!wrapper.appliesTo(instance) && !(hasOwn && ServiceWrapper.showsNoMethod(instance))) {
      return instance;
    }
    return wrapper.options.mode === 'inPlace'
      ? this.#wrapped.wrapInPlace(instance, wrapper, binding)
      : wrapper.wrap(instance);
  }

  #wrapperFor(
    instance: object,
    fromKeys: readonly unknown[],
    isPassedOn: boolean,
  ): ServiceWrapper | undefined {
    const type = isPassedOn ? instance : this.#kindOf(instance);
    let prepared = this.#latest?.type === type ? this.#latest : this.#prepared.get(type);
    if (
      !prepared ||
      (prepared.fromKeys !== fromKeys &&
        prepared.fromKeys.some((aspect, at) => aspect !== fromKeys[at]))
    ) {
      const wrapper = isPromise(instance)
        ? undefined
        : this.#createWrapper(instance, fromKeys, isPassedOn);
      this.#prepared.set(type, (prepared = { type, fromKeys, wrapper }));
      // An instance must be free to be collected.
      if (type !== instance) this.#latest = prepared;
    }
    return prepared.wrapper;
  }

  /** What the instances that can share a wrapper have in common. A function shares with none. */
  #kindOf(instance: object): object {
    const { target } = this.#binding;
    // This is the usual case, and asking for the prototype is several times slower.
    if (target?.kind === 'class' && instance.constructor === target.type) return target.type;
    return typeof instance === 'function'
      ? instance
      : (Reflect.getPrototypeOf(instance) ?? instance);
  }

  #createWrapper(
    instance: object,
    fromKeys: readonly unknown[],
    isPassedOn: boolean,
  ): ServiceWrapper {
    const { wide, own } = this.resolve(fromKeys);
    const entries = isPassedOn ? own : [...wide, ...own];
    const wrapper = ServiceWrapper.like(instance, entries, settingsOf(this.#binding));
    // Unless `where` aims it, a container-wide aspect is no claim about this service.
    const problem = missingMethod(
      this.#registry,
      { wide: wide.filter(isAimed), own },
      wrapper,
      instance,
    );
    if (problem) throw problem;
    if (this.wide.length > 0) this.#wrapped.addWrapper(wrapper);
    return wrapper;
  }
}

function isAimed({ pointcuts }: Entry): boolean {
  return pointcuts.length > 0;
}
