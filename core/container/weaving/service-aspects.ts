import {
  assertInterceptable,
  isKeyEntry,
  isObject,
  isPromise,
  placeholderFor,
  resolveKeyEntry,
  ServiceWrapper,
} from '../../interception/index.js';
import type { AspectEntry, Entry, KeyEntry } from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import { isPerRequest } from '../planning/per-request.js';
import type { Planner } from '../planning/planner.js';
import { isAimed, type ContainerAspects } from './exemptions.js';
import { missingMethod, settingsOf, type ResolvedAspects } from './expected-methods.js';

/** Stands for an aspect whose key was not resolved, because its pointcut selects nothing here. */
export const NOT_NEEDED = Symbol('not needed');

/**
 * `passed on` is a factory's result that is one of the container's services already, and
 * `its class` an instance that is known to be of the binding's very class.
 */
export type Origin = 'made' | 'passed on' | 'its class';

/** What the instances of one kind share. */
interface Prepared {
  readonly kind: object;
  /** A promise is handed on as it is. */
  readonly isPromise: boolean;
  /** For each of `keys`, a wrapper that tells what its pointcut selects. */
  readonly probes: readonly ServiceWrapper[];
  /** The aspects that the keys were last resolved to, and the wrapper that holds them. */
  fromKeys: readonly unknown[];
  wrapper?: ServiceWrapper;
}

/** By the binding's target, which forks share. A factory may give one object many times. */
const wovenInPlace = /* @__PURE__ */ new WeakMap<object, WeakSet<object>>();

/** The aspects of one binding. It wraps that binding's instances in them. */
export class ServiceAspects {
  readonly wide: ContainerAspects;
  /** The aspects that the container must resolve, container-wide ones first. */
  readonly keys: readonly KeyEntry[];
  readonly #planner: Planner;
  readonly #binding: Binding;
  readonly #wrapped: WeakSet<object>;
  readonly #prepared = new WeakMap<object, Prepared>();
  /** The prototype of the binding's class. Asking an instance for it is slow. */
  readonly #prototype: object;
  #latest: Prepared | undefined;

  constructor(
    planner: Planner,
    binding: Binding,
    wide: ContainerAspects,
    wrapped: WeakSet<object>,
  ) {
    this.wide = wide;
    this.keys = [...wide.entries, ...binding.aspects].filter(isKeyEntry);
    this.#planner = planner;
    this.#binding = binding;
    this.#wrapped = wrapped;
    this.#prototype = binding.type?.prototype as object;
  }

  /** Whether the instance needs this one of `keys`. Under `where`, only a selected service does. */
  needs(position: number, instance: unknown): boolean {
    const entry = this.keys[position] as KeyEntry;
    if (!isAimed(entry)) return true;
    const probe = isObject(instance) && this.#prepare(instance, 'made').probes[position];
    return !!probe && probe.appliesTo(instance, this.#binding.aspects.includes(entry));
  }

  /** The same, told from the binding alone. */
  predictNeed(entry: KeyEntry): 'always' | 'maybe' | 'never' {
    const { target } = this.#binding;
    if (!isAimed(entry)) return 'always';
    if (target?.kind !== 'class') return 'maybe';
    return ServiceWrapper.ofClass(target.type, [], settingsOf(this.#binding)).selects(
      entry,
      target.type,
    );
  }

  /** Puts what `keys` were resolved to in their places. */
  resolve(fromKeys: readonly unknown[], wide = this.wide.entries): ResolvedAspects {
    const open = (entry: Entry): AspectEntry[] => {
      if (!isKeyEntry(entry)) return [entry];
      const aspect = fromKeys[this.keys.indexOf(entry)];
      if (aspect !== NOT_NEEDED) return resolveKeyEntry(entry, aspect);
      return isAimed(entry) ? [placeholderFor(entry)] : [];
    };
    const counts = (entry: Entry): boolean => !this.wide.onlyAimed || isAimed(entry);
    return { wide: wide.flatMap(open).filter(counts), own: this.#binding.aspects.flatMap(open) };
  }

  wrap(instance: unknown, fromKeys: readonly unknown[], origin: Origin): unknown {
    const isPassedOn = origin === 'passed on';
    const hasOwn = this.#binding.aspects.length > 0;
    if (isPassedOn && !hasOwn) return instance;
    const prepared = isObject(instance) && this.#prepare(instance, origin);
    if (!prepared || prepared.isPromise) return hasOwn ? assertInterceptable(instance) : instance;

    const isSame =
      prepared.fromKeys === fromKeys ||
      fromKeys.every((each, at) => each === prepared.fromKeys[at]);
    if (!prepared.wrapper || !isSame) {
      prepared.wrapper = this.#createWrapper(instance, fromKeys, isPassedOn);
      prepared.fromKeys = fromKeys;
    }
    const { wrapper } = prepared;
    if (!wrapper.appliesTo(instance, hasOwn)) return instance;
    return wrapper.options.mode === 'inPlace'
      ? this.#wrapInPlace(instance, wrapper)
      : wrapper.wrap(instance);
  }

  #prepare(instance: object, origin: Origin): Prepared {
    const kind = origin === 'its class' ? this.#prototype : kindOf(instance, origin);
    let prepared = this.#latest?.kind === kind ? this.#latest : this.#prepared.get(kind);
    if (prepared) return prepared;
    const settings = settingsOf(this.#binding);
    const probes = this.keys.map((key) =>
      ServiceWrapper.like(instance, [placeholderFor(key)], settings),
    );
    this.#prepared.set(
      kind,
      (prepared = { kind, isPromise: isPromise(instance), probes, fromKeys: [] }),
    );
    // An instance must be free to be collected.
    if (kind !== instance) this.#latest = prepared;
    return prepared;
  }

  #createWrapper(
    instance: object,
    fromKeys: readonly unknown[],
    isPassedOn: boolean,
  ): ServiceWrapper {
    const { wide, own } = this.resolve(fromKeys);
    const settings = {
      ...settingsOf(this.#binding),
      isPerRequest: isPerRequest(this.#planner, this.#binding),
    };
    const wrapper = ServiceWrapper.like(instance, isPassedOn ? own : [...wide, ...own], settings);
    // Unless `where` aims it, a container-wide aspect is no claim about this service.
    const claims = { wide: wide.filter(isAimed), own };
    const problem = missingMethod(this.#planner.registry, claims, wrapper, instance);
    if (problem) throw problem;
    if (this.wide.entries.length > 0) this.#wrapped.add(wrapper);
    return wrapper;
  }

  #wrapInPlace(instance: object, wrapper: ServiceWrapper): object {
    const target = this.#binding.target as object;
    const woven = wovenInPlace.get(target) ?? new WeakSet();
    if (!woven.has(instance)) wrapper.wrap(instance);
    if (!('type' in target)) wovenInPlace.set(target, woven.add(instance));
    if (this.#wrapped.has(wrapper)) this.#wrapped.add(instance);
    return instance;
  }
}

/** What the instances that can share a wrapper have in common. A function shares with none. */
function kindOf(instance: object, origin: Origin): object {
  const isAlone = origin === 'passed on' || typeof instance === 'function';
  return (!isAlone && Reflect.getPrototypeOf(instance)) || instance;
}
