import { invalid } from '../errors.js';
import { keyOf, toNeed, type Dependency, type Resolved } from './dependency.js';
import type { Engine } from './engine.js';
import type { ScopeState } from './frame.js';
import { isKey, keyName } from './key.js';
import { Resolver } from './resolver.js';

/** One request's worth of services. It owns what it builds, and disposes that. */
export class Scope extends Resolver {
  readonly #engine: Engine;
  readonly #state: ScopeState;

  /** @internal */
  constructor(engine: Engine) {
    const state = engine.lifecycle.openScope();
    super(engine, state);
    this.#engine = engine;
    this.#state = state;
  }

  /** @internal */
  static internalsOf(scope: Scope): [Engine, ScopeState] {
    return [scope.#engine, scope.#state];
  }

  /** Supplies this scope's value for a key, or a `named` key, that is bound `toScopeValue()`. */
  provide<D extends Dependency>(key: D, value: Resolved<D>): this {
    this.#engine.assertOpen(this.#state.owner);
    const need = toNeed(key, 'provide()');
    const name = !isKey(need) && need.form === 'named' ? need.name : undefined;
    const label = keyName(keyOf(need));
    const bindings = this.#engine.registry
      .bindingsOf(keyOf(need))
      .filter((binding) => binding.target?.kind === 'scope value' && binding.name === name);
    if (bindings.length === 0) {
      throw invalid(`${label} is not a scope value. Add container.bind(${label}).toScopeValue().`);
    }
    const provided = (this.#state.provided ??= new Map());
    for (const binding of bindings) {
      if (provided.has(binding)) {
        throw invalid(`This scope has a value for ${label} already. Open another scope.`);
      }
      provided.set(binding, value);
    }
    return this;
  }
}
