import { isObject } from '../interception/index.js';
/// <reference lib="es2022" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
import { describe, invalid } from '../errors.js';
import { assertArguments, type Argument, type Arguments } from './argument.js';

import { Binding } from './binding.js';
import { all, optional, toNeed, type Dependency, type Resolved } from './dependency.js';
import type { Engine } from './engine.js';
import type { Frame, ScopeState } from './frame.js';
import { isKey, type Class, type Key } from './key.js';
import { ASYNC_DISPOSE, Owner } from './owner.js';
import { listStep, Plan, ROOT } from './plan.js';
import { considerShortcut } from './shortcut.js';

/** What a container and a scope have in common: they give services, and dispose them. */
export abstract class Resolver {
  readonly #engine: Engine;
  readonly #scope: ScopeState | undefined;

  /** @internal */
  constructor(engine: Engine, scope?: ScopeState) {
    this.#engine = engine;
    this.#scope = scope;
  }

  /** Gives the service, building what it needs. */
  get<D extends Dependency>(dependency: D, ...args: Argument[]): Resolved<D> {
    const engine = this.#engine;
    const frame = this.#enter(args, false);
    const need = toNeed(dependency, 'get()');
    const step = engine.planner.step(need, ROOT);
    const { version } = engine.registry;
    const service = engine.resolve(step, frame);
    // A constructor may have changed the bindings, and so outdated the step.
    const isRepeatable = !this.#scope && args.length === 0 && version === engine.registry.version;
    if (isRepeatable && step.kind === 'service' && isKey(need)) {
      considerShortcut(engine, need, step.plan);
    }
    return service as Resolved<D>;
  }

  /** Gives the service once its async factories and activation hooks have finished. */
  async getAsync<D extends Dependency>(dependency: D, ...args: Argument[]): Promise<Resolved<D>> {
    const frame = this.#enter(args, true);
    const step = this.#engine.planner.step(toNeed(dependency, 'getAsync()'), ROOT);
    const [service] = await this.#engine.resolveAsync(step, frame);
    return service as Resolved<D>;
  }

  /** Gives `undefined` when nothing is bound for the dependency. Any other fault still throws. */
  tryGet<D extends Dependency>(dependency: D, ...args: Argument[]): Resolved<D> | undefined {
    return this.get(optional(dependency), ...args);
  }

  /** Gives a service for every binding of the key whose condition holds, in order. */
  getAll<T>(key: Key<T>, ...args: Argument[]): T[] {
    return this.get(all(key), ...args);
  }

  /** Fills what the object's class lists in `static injectProperties = { field: dependency }`. */
  injectInto<T extends object>(object: T, ...args: Argument[]): T {
    const type: unknown = isObject(object) ? object.constructor : undefined;
    if (typeof type !== 'function' || !('injectProperties' in type)) {
      throw invalid(
        `injectInto() has nothing to fill in ${describe(object)}. Give its class ` +
          '`static injectProperties = { field: dependency }`.',
      );
    }
    const plan = this.#engine.registry.remember(type.prototype as object, () =>
      planForExisting(type as unknown as Class),
    );
    const { dependencies, properties } = this.#engine.planner.recipeOf(plan);
    const step = listStep(dependencies);
    const values = this.#engine.resolve(step, { ...this.#enter(args, false), plan }) as unknown[];
    properties.forEach(
      (name, index) => ((object as Record<string, unknown>)[name] = values[index]),
    );
    return object;
  }

  /** Disposes what it owns, dependents first. It goes on past failures, and reports them all. */
  dispose(): Promise<void> {
    return this.#engine.lifecycle.dispose(this.#scope?.owner ?? this.#engine.owner);
  }

  /** The same as `dispose`, for `await using`. */
  [ASYNC_DISPOSE](): Promise<void> {
    return this.dispose();
  }

  #enter(args: Arguments, isAsync: boolean): Frame {
    const scope = this.#scope;
    const owner = scope?.owner ?? new Owner('provisional');
    this.#engine.assertOpen(owner);
    if (args.length > 0) assertArguments(args);
    return {
      plan: undefined,
      parent: undefined,
      depth: 0,
      args,
      owner,
      scope,
      singleton: undefined,
      isAsync,
    };
  }
}

function planForExisting(type: Class): Plan {
  return new Plan(new Binding(type, { kind: 'existing', type }), 'transient', []);
}
