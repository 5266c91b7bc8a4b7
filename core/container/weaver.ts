import {
  place,
  type Placement,
  weaveInPlace,
  assertInterceptable,
  subjectFor,
  Loom,
  isInterceptableName,
  isMethod,
  isObject,
  listMethods,
  weaveProxy,
} from '../interception/index.js';
import { NONE } from './argument.js';
import type { AspectSource, Binding } from './binding.js';
import { edgesOf, plansAt } from './edges.js';
import { unknownMethod } from './expectations.js';
import { isKey, keyName } from './key.js';
import { ROOT, type Plan, type PlannedAspects, type Step } from './plan.js';
import type { Planner } from './planner.js';

interface Weaving {
  readonly plan: Plan;
  readonly aspects: PlannedAspects;
  /** The aspects that came from keys, in order. */
  readonly bound: readonly unknown[];
  /** A factory handed back a service, which has had the container-wide aspects already. */
  readonly isPassedOn: boolean;
}

/** What the instances of one class share, for as long as their aspects are the same. */
interface Pattern {
  readonly loom: Loom;
  readonly bound: readonly unknown[];
  readonly matchesInherited: boolean;
}

/** Works out which aspects a service gets, and puts them on. */
export class Weaver {
  readonly planner: Planner;
  readonly #patterns = new WeakMap<PlannedAspects, WeakMap<object, Pattern>>();
  /** Singletons, values and whatever was woven: what must not be taken for a factory's own work. */
  readonly #services = new WeakSet<object>();

  constructor(planner: Planner) {
    this.planner = planner;
  }

  /** Everything that must be resolved to build a plan's service. */
  stepsOf(plan: Plan): readonly Step[] {
    const recipe = this.planner.recipeOf(plan);
    if (recipe.steps) return recipe.steps;
    const wide = this.containerAspectsOf(plan);
    const own = plan.binding.aspects;
    if (wide.length + own.length === 0) return (recipe.steps = recipe.dependencies);

    recipe.aspects = { wide, own };
    const bound = [...wide, ...own].filter(isKey).map((key) => this.planner.step(key, plan));
    return (recipe.steps = [...recipe.dependencies, ...bound]);
  }

  mayWeave(plan: Plan): boolean {
    return plan.binding.aspects.length > 0 || this.containerAspectsOf(plan).length > 0;
  }

  containerAspectsOf({ binding }: Plan): readonly AspectSource[] {
    const { registry } = this.planner;
    if (registry.aspects.length === 0 || !binding.makesService) return NONE;
    const exempt = registry.remember(aspectInfrastructure, () =>
      aspectInfrastructure(this.planner),
    );
    return exempt.has(binding) ? NONE : registry.aspects;
  }

  isService(value: unknown): boolean {
    return isObject(value) && this.#services.has(value);
  }

  noteService(value: unknown): void {
    if (isObject(value)) this.#services.add(value);
  }

  weave(weaving: Weaving, instance: unknown): unknown {
    const { aspects, isPassedOn, plan } = weaving;
    if (aspects.own.length > 0) assertInterceptable(instance);
    else if (isPassedOn || !isObject(instance) || instance instanceof Promise) return instance;

    const { loom, matchesInherited } = this.#patternFor(weaving, instance);
    if (!matchesInherited && !matchesOwnMember(loom, instance)) {
      // An object that lists no methods may make them up, as a mock does.
      if (aspects.own.length === 0 || listMethods(instance).size > 0) return instance;
    }
    const { wovenInPlace, target } = plan.binding;
    const service = wovenInPlace ? instance : weaveProxy(instance, loom);
    if (wovenInPlace && !wovenInPlace.has(instance)) weaveInPlace(instance, loom);
    if (target?.kind !== 'class') wovenInPlace?.add(instance);
    if (aspects.wide.length > 0) this.noteService(service);
    return service;
  }

  #patternFor({ plan, aspects, bound, isPassedOn }: Weaving, instance: object): Pattern {
    const byType = this.#patterns.get(aspects) ?? new WeakMap<object, Pattern>();
    const prototype = Reflect.getPrototypeOf(instance);
    const type = typeof instance === 'function' || isPassedOn ? instance : (prototype ?? instance);
    const known = byType.get(type);
    if (known?.bound.every((aspect, index) => aspect === bound[index])) return known;

    const remaining = [...bound];
    const open = (source: AspectSource): Placement[] =>
      isKey(source) ? place([remaining.shift()]) : [source];
    const wide = aspects.wide.flatMap(open);
    const own = aspects.own.flatMap(open);
    const subject = subjectFor(instance, undefined, keyName(plan.binding.key));
    // Unless `where` aims it, a container-wide aspect is no claim about this service.
    const aimed = wide.filter(({ pointcuts }) => pointcuts.length > 0);
    const problem = unknownMethod(this.planner.registry, { wide: aimed, own }, subject, instance);
    if (problem) throw problem;

    const loom = new Loom(isPassedOn ? own : [...wide, ...own], subject);
    const pattern = { loom, bound, matchesInherited: matchesAny(loom, prototype) };
    this.#patterns.set(aspects, byType.set(type, pattern));
    return pattern;
  }
}

/** The bindings of the aspects that go by key, and of all that those depend on. */
function aspectInfrastructure(planner: Planner): Set<Binding> {
  const { registry } = planner;
  const sources = [registry, ...registry.everything()].flatMap(({ aspects }) => aspects);
  const bindings = [...new Set(sources.filter(isKey))].flatMap((key) => registry.bindingsOf(key));
  const plans = new Set(bindings.map((binding) => planner.decorated(binding, ROOT)));
  for (const plan of plans) {
    const edges = edgesOf(planner, planner.recipeOf(plan).dependencies, plan, plan.base.args);
    for (const next of plansAt(edges)) plans.add(next);
  }
  return new Set([...plans].map((plan) => plan.binding));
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
