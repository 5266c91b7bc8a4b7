import { place, type Placement } from '../interception/aspect.js';
import { weaveInPlace } from '../interception/in-place.js';
import { assertInterceptable } from '../interception/intercept.js';
import { subjectFor } from '../interception/join-point.js';
import { Loom } from '../interception/loom.js';
import { isInterceptableName, isMethod, isObject, listMethods } from '../interception/members.js';
import { weaveProxy } from '../interception/proxy.js';
import { NONE } from './argument.js';
import type { AspectSource, Binding } from './binding.js';
import { edgesOf, planAt } from './edges.js';
import { unknownMethod } from './expectations.js';
import { isKey, keyName } from './key.js';
import { ROOT, type Plan, type Recipe, type Step } from './plan.js';
import type { Planner } from './planner.js';

/** What the instances of one class share under one recipe. */
interface Pattern {
  readonly loom: Loom;
  readonly matchesInherited: boolean;
}

interface Patterns {
  /** The aspects that came from keys. Other ones need other patterns. */
  readonly bound: readonly unknown[];
  readonly byType: WeakMap<object, Pattern>;
}

/** Works out which aspects a service gets, and puts them on. */
export class Weaver {
  readonly planner: Planner;
  readonly #patterns = new WeakMap<Recipe, Patterns>();
  #exempt: { readonly version: number; readonly bindings: Set<Binding> } | undefined;

  constructor(planner: Planner) {
    this.planner = planner;
  }

  /** Everything that must be resolved to build a plan's service. */
  stepsOf(plan: Plan): readonly Step[] {
    const recipe = this.planner.recipeOf(plan);
    if (recipe.steps) return recipe.steps;
    if (!this.mayWeave(plan)) return (recipe.steps = recipe.dependencies);
    const keys = [...this.containerAspectsOf(plan), ...plan.binding.aspects].filter(isKey);
    return (recipe.steps = [
      ...recipe.dependencies,
      ...keys.map((key) => this.planner.step(key, plan)),
    ]);
  }

  mayWeave(plan: Plan): boolean {
    return plan.binding.aspects.length > 0 || this.containerAspectsOf(plan).length > 0;
  }

  containerAspectsOf({ binding }: Plan): readonly AspectSource[] {
    const { aspects } = this.planner.registry;
    if (aspects.length === 0 || !binding.makesService) return NONE;
    return this.#aspectInfrastructure().has(binding) ? NONE : aspects;
  }

  /** `bound` holds the aspects that came from keys, in the order of `stepsOf`. */
  placementsOf(plan: Plan, bound: readonly unknown[]): { wide: Placement[]; own: Placement[] } {
    const remaining = [...bound];
    const open = (source: AspectSource): Placement[] =>
      isKey(source) ? place([remaining.shift()]) : [source];
    return {
      wide: this.containerAspectsOf(plan).flatMap(open),
      own: plan.binding.aspects.flatMap(open),
    };
  }

  /** `isNew` is false when a factory handed back one of its dependencies, which is woven already. */
  weave(plan: Plan, instance: unknown, bound: readonly unknown[], isNew: boolean): unknown {
    const { aspects, target, wovenInPlace } = plan.binding;
    if (aspects.length > 0) assertInterceptable(instance);
    else if (!isNew || !isObject(instance) || instance instanceof Promise) return instance;

    const { loom, matchesInherited } = this.#patternFor(plan, instance, bound, isNew);
    if (!matchesInherited && !matchesOwnMember(loom, instance)) {
      // An object that lists no methods may make them up, as a mock does.
      if (aspects.length === 0 || listMethods(instance).size > 0) return instance;
    }
    if (!wovenInPlace) return weaveProxy(instance, loom, false);
    if (!wovenInPlace.has(instance)) weaveInPlace(instance, loom, false);
    if (target?.kind !== 'class') wovenInPlace.add(instance);
    return instance;
  }

  #patternFor(plan: Plan, instance: object, bound: readonly unknown[], isNew: boolean): Pattern {
    const recipe = this.planner.recipeOf(plan);
    let patterns = this.#patterns.get(recipe);
    if (!patterns?.bound.every((aspect, index) => aspect === bound[index])) {
      this.#patterns.set(recipe, (patterns = { bound, byType: new WeakMap() }));
    }
    const prototype = Reflect.getPrototypeOf(instance);
    const type = typeof instance === 'function' || !isNew ? instance : (prototype ?? instance);
    let pattern = patterns.byType.get(type);
    if (pattern) return pattern;

    const subject = subjectFor(instance, undefined, keyName(plan.binding.key));
    const { wide, own } = this.placementsOf(plan, bound);
    // Unless `where` aims it, a container-wide aspect is no claim about this service.
    const aimed = wide.filter(({ selects }) => selects !== undefined);
    const problem = unknownMethod(this.planner.registry, { wide: aimed, own }, subject, instance);
    if (problem) throw problem;

    const loom = new Loom(isNew ? [...wide, ...own] : own, subject);
    patterns.byType.set(type, (pattern = { loom, matchesInherited: matchesAny(loom, prototype) }));
    return pattern;
  }

  /** The aspects that are bound to keys, and all that they depend on. */
  #aspectInfrastructure(): Set<Binding> {
    const { planner } = this;
    const { registry } = planner;
    if (this.#exempt?.version === registry.version) return this.#exempt.bindings;

    const sources = [
      ...registry.aspects,
      ...registry.everything().flatMap(({ aspects }) => aspects),
    ];
    const bindings = [...new Set(sources.filter(isKey))].flatMap((key) => registry.bindingsOf(key));
    const plans = new Set(bindings.map((binding) => planner.decorated(binding, ROOT)));
    for (const plan of plans) {
      for (const edge of edgesOf(
        planner,
        planner.recipeOf(plan).dependencies,
        plan,
        plan.base.args,
      )) {
        plans.add(planAt(edge) ?? plan);
      }
    }
    this.#exempt = {
      version: registry.version,
      bindings: new Set([...plans].map((plan) => plan.binding)),
    };
    return this.#exempt.bindings;
  }
}

export function matchesAny(loom: Loom, holder: object | null): boolean {
  return [...listMethods(holder)].some(([name, method]) => loom.forMethod(name, method));
}

export function matchesOwnMember(loom: Loom, instance: object): boolean {
  if (isMethod(instance) && loom.forMethod('call', instance)) return true;
  return Object.getOwnPropertyNames(instance).some((name) => {
    const value: unknown = Reflect.getOwnPropertyDescriptor(instance, name)?.value;
    return isMethod(value) && isInterceptableName(name) && loom.forMethod(name, value);
  });
}
