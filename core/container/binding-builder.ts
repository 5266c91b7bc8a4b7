import { place, type Method, isAsyncFunction, isClass, isObject } from '../interception/index.js';
import { invalid } from '../errors.js';
import { arg, merge } from './argument.js';
import type { AspectSource, Binding, Hook, Lifetime, Target } from './binding.js';
import {
  ancestorNamed,
  injectedInto,
  parentNamed,
  predicate,
  type Condition,
} from './condition.js';
import { assertFunction, toNeed } from './dependency.js';
import {
  assertName,
  explained,
  isKey,
  keyName,
  type AbstractClass,
  type Class,
  type Key,
} from './key.js';
import type { Registry } from './registry.js';
import type { ServiceRequest } from './syntax.js';

/** The fluent chain that `decorate` gives. Its types, and what each step means, are in syntax.ts. */
export class DecoratorBuilder {
  protected readonly registry: Registry;
  protected readonly binding: Binding;

  constructor(registry: Registry, binding: Binding) {
    this.registry = registry;
    this.binding = binding;
  }

  with(type: Class, deps?: unknown): this {
    if (typeof type !== 'function' || !type.prototype) {
      const advice = 'An instance goes in toValue(), and a function in toFactory().';
      throw this.refuse(`needs a class, not ${explained(type, advice)}`);
    }
    return this.aim({ kind: 'class', type, deps });
  }

  whenInjectedInto(consumer: AbstractClass): this {
    return this.#require(injectedInto(consumer, false));
  }

  whenInjectedExactlyInto(consumer: AbstractClass): this {
    return this.#require(injectedInto(consumer, true));
  }

  whenParentNamed(name: string): this {
    return this.#require(parentNamed(name));
  }

  whenAnyAncestorNamed(name: string): this {
    return this.#require(ancestorNamed(name, true));
  }

  whenNoAncestorNamed(name: string): this {
    return this.#require(ancestorNamed(name, false));
  }

  when(accepts: (request: ServiceRequest) => boolean): this {
    return this.#require(predicate(accepts));
  }

  intercept(...aspects: unknown[]): this {
    const sources = toAspectSources(aspects);
    this.reshape().aspects = [...this.binding.aspects, ...sources];
    return this;
  }

  inPlace(): this {
    this.reshape().wovenInPlace ??= new WeakSet();
    return this;
  }

  protected aim(target: Target): this {
    if (this.binding.target) throw this.refuse('has a target already. Use rebind() to replace it.');
    this.reshape().target = target;
    return this;
  }

  /** Gives the binding for a change to what it builds. */
  protected reshape(): Binding {
    const { binding } = this;
    this.registry.change();
    if (binding.isBuiltAsSingleton) {
      throw this.refuse(
        'has built its singleton already, which would miss this change. Finish the binding ' +
          'before the first get().',
      );
    }
    binding.plan = binding.variants = undefined;
    return binding;
  }

  protected refuse(problem: string): Error {
    return invalid(`The binding for ${keyName(this.binding.key)} ${problem}`);
  }

  #require(condition: Condition): this {
    this.registry.change();
    this.binding.conditions = [...this.binding.conditions, condition];
    if (condition.ancestorName !== undefined) {
      this.registry.ancestorNames.add(condition.ancestorName);
    }
    return this;
  }
}

/** The fluent chain that `bind` gives. */
export class BindingBuilder extends DecoratorBuilder {
  to(type: Class, deps?: unknown): this {
    return this.with(type, deps);
  }

  toSelf(deps?: unknown): this {
    const { key } = this.binding;
    if (typeof key !== 'function') throw this.refuse('has a token for its key. Use to(Class).');
    return this.aim({ kind: 'class', type: key as Class, deps });
  }

  toValue(value: unknown): this {
    return this.aim({ kind: 'value', value });
  }

  toFactory(create: Method, deps?: unknown): this {
    assertFunction(create, 'toFactory()');
    return this.aim({ kind: 'factory', create, deps });
  }

  toAsyncFactory(create: Method, deps?: unknown): this {
    assertFunction(create, 'toAsyncFactory()');
    this.aim({ kind: 'async factory', create, deps });
    this.binding.isAsync = true;
    return this;
  }

  toAlias(dependency: unknown): this {
    return this.aim({ kind: 'alias', need: toNeed(dependency, 'toAlias()') });
  }

  toFactories(methods: unknown): this {
    if (!isObject(methods) || 'form' in methods) {
      throw this.refuse('needs an object of factories: toFactories({ create: factory(Foo) }).');
    }
    const names = Object.keys(methods);
    const create: Method = (...made) =>
      Object.fromEntries(names.map((name, at) => [name, made[at]]));
    return this.toFactory(create, Object.values(methods));
  }

  toScopeValue(): this {
    this.registry.hasRequestScope = true;
    return this.aim({ kind: 'scope value' });
  }

  named(name: string): this {
    assertName(name, 'named()');
    if (this.binding.name !== undefined) {
      throw this.refuse('has a name already. For a second name, bind an alias.');
    }
    this.reshape().name = name;
    return this;
  }

  withArgument(key: Key, value: never): this {
    const args = merge([arg(key, value)], this.binding.args);
    this.reshape().args = args;
    return this;
  }

  inSingletonScope(): this {
    return this.#liveAs('singleton');
  }

  inRequestScope(): this {
    this.registry.hasRequestScope = true;
    return this.#liveAs('request');
  }

  onActivation(hook: Hook): this {
    assertFunction(hook, 'onActivation()');
    this.reshape().activations = [...this.binding.activations, hook];
    this.binding.isAsync ||= isAsyncFunction(hook);
    return this;
  }

  onDeactivation(hook: Hook): this {
    assertFunction(hook, 'onDeactivation()');
    this.reshape().deactivations = [...this.binding.deactivations, hook];
    return this;
  }

  #liveAs(lifetime: Lifetime): this {
    const { binding } = this;
    const chosen = binding.target?.kind === 'scope value' ? 'request' : binding.lifetime;
    if (chosen) throw this.refuse(`is in ${chosen} scope already. Give a binding one scope.`);
    this.reshape().lifetime = lifetime;
    return this;
  }
}

export function toAspectSources(values: readonly unknown[]): AspectSource[] {
  return values.flatMap((value): AspectSource[] => {
    const namesBinding = typeof value === 'function' ? isClass(value) : isKey(value);
    return namesBinding ? [value as Key] : place([value]);
  });
}
