import { invalid } from '../errors.js';
import { addAspects } from './add-aspects.js';
import type { Argument } from './argument.js';
import { BindingBuilder, DecoratorBuilder, toAspectSources } from './binding-builder.js';
import { Binding } from './binding.js';
import { assertFunction, toNeed, type Dependency, type Resolved } from './dependency.js';
import { explain, toMermaid } from './diagnostics/render.js';
import { verify } from './diagnostics/verify.js';
import { Engine } from './engine.js';
import { NAMESAKE } from './faults.js';
import { assertKey, type Key } from './key.js';
import { Resolver } from './resolver.js';
import { Scope } from './scope.js';
import type { AspectOrKey, BindingTarget, DecoratorTarget } from './syntax.js';

/** A group of bindings. */
export type Module = (container: Container) => void;

/** Binds keys to services, builds them with their dependencies, and wraps them in aspects. */
export class Container extends Resolver {
  readonly #engine: Engine;
  readonly #shortcuts: ReadonlyMap<unknown, () => unknown>;

  constructor(...options: never[]) {
    if (options.length > 0) {
      throw invalid('A Container takes no options. Give each binding its scope.');
    }
    const engine = new Engine();
    super(engine);
    this.#engine = engine;
    this.#shortcuts = engine.registry.shortcuts;
  }

  /** Adds a binding for the key. */
  bind<K extends Key>(key: K): BindingTarget<K> {
    assertKey(key, 'bind()');
    const { registry } = this.#engine;
    const builder = new BindingBuilder(registry, registry.add(registry.bindings, new Binding(key)));
    return builder as unknown as BindingTarget<K>;
  }

  /** Replaces every binding of the key. Their own aspects go with them; decorators stay. */
  rebind<K extends Key>(key: K): BindingTarget<K> {
    assertKey(key, 'rebind()');
    if (this.#engine.registry.hasNamesake(key)) {
      throw invalid(`This ${key.name} has no binding to replace. ${NAMESAKE}`);
    }
    return this.unbind(key).bind(key);
  }

  /** Removes every binding of the key. What they built lives on until it is disposed. */
  unbind(key: Key): this {
    assertKey(key, 'unbind()');
    this.#engine.registry.change();
    this.#engine.registry.bindings.delete(key);
    return this;
  }

  /** Whether the key has any binding, whatever its name or condition. */
  isBound(key: Key): boolean {
    assertKey(key, 'isBound()');
    return this.#engine.registry.bindings.has(key);
  }

  /** Wraps the key's services in a class. The first decorator registered is innermost. */
  decorate<K extends Key>(key: K): DecoratorTarget<Resolved<K>> {
    assertKey(key, 'decorate()');
    const { registry } = this.#engine;
    return new DecoratorBuilder(registry, registry.add(registry.decorators, new Binding(key)));
  }

  /** Adds aspects to every service that the container builds, outside each binding's own. */
  intercept(...aspects: AspectOrKey[]): this {
    addAspects(this.#engine.weaver, toAspectSources(aspects), (key) => this.get(key));
    return this;
  }

  /** Runs each module on this container, in order. */
  load(...modules: Module[]): this {
    this.#openEngine();
    for (const module of modules) assertFunction(module, 'load()');
    for (const module of modules) {
      const result: unknown = module(this);
      if (result instanceof Promise) {
        throw invalid('A module must not be async. Bind at once, and wait in toAsyncFactory().');
      }
    }
    return this;
  }

  /** Gives the service, building what it needs. */
  override get<D extends Dependency>(dependency: D, ...args: Argument[]): Resolved<D> {
    const shortcut = args.length === 0 ? this.#shortcuts.get(dependency) : undefined;
    return shortcut === undefined ? super.get(dependency, ...args) : (shortcut() as Resolved<D>);
  }

  /** Opens a request scope. Dispose it when the request ends. */
  createScope(): Scope {
    return new Scope(this.#openEngine());
  }

  /** A container with the same bindings and aspects, and none of the instances. */
  fork(): Container {
    const fork = new Container();
    fork.#engine.registry.copyFrom(this.#openEngine().registry);
    return fork;
  }

  /**
   * Checks all of the wiring and builds nothing. It throws one error whose `problems` lists every
   * fault. `supplied` names the keys that callers pass with `arg`.
   */
  verify(options?: { readonly supplied?: readonly Key[] }): void {
    const supplied = options?.supplied ?? [];
    for (const key of supplied) assertKey(key, 'verify()');
    verify(this.#openEngine().weaver, supplied);
  }

  /** A text tree of what `get` would do: bindings, lifetimes, decorators and aspects. */
  explain(dependency: Dependency): string {
    return explain(this.#openEngine().weaver, toNeed(dependency, 'explain()'));
  }

  /** The same as `explain`, as a Mermaid flowchart: of one dependency, or of the whole container. */
  toMermaid(dependency?: Dependency): string {
    const need = dependency === undefined ? undefined : toNeed(dependency, 'toMermaid()');
    return toMermaid(this.#openEngine().weaver, need);
  }

  #openEngine(): Engine {
    this.#engine.assertOpen(this.#engine.owner);
    return this.#engine;
  }
}
