import { NONE } from './argument.js';
import type { Binding, Lifetime } from './binding.js';
import { keyOf, type LateNeed, type Need } from './dependency.js';
import { ambiguous, fault, notBound, type Wanted } from './faults.js';
import { isKey, type Key } from './key.js';
import { readNeeds } from './needs.js';
import {
  Plan,
  type FaultStep,
  type LateStep,
  type ListStep,
  type Recipe,
  type Site,
  type Step,
} from './plan.js';
import { holdsAt, type Registry } from './registry.js';

/** Answers a binding's `when` predicates. There is none until a resolution is under way. */
export type Judge = (binding: Binding, wanted: Wanted) => boolean;

/** Turns dependencies into steps, one level at a time. It builds nothing and never throws. */
export class Planner {
  readonly registry: Registry;

  constructor(registry: Registry) {
    this.registry = registry;
  }

  recipeOf(plan: Plan): Recipe {
    const { version } = this.registry;
    if (plan.recipe?.version === version) return plan.recipe;

    const read = readNeeds(plan.binding, plan.inner !== undefined);
    const properties = Array.isArray(read) ? NONE : read.properties;
    const recipe: Recipe = {
      version,
      dependencies: NONE,
      properties,
      steps: undefined,
      isKnownScopeFree: false,
    };
    // It is stored first, so that a cycle of decorated aliases ends here.
    plan.recipe = recipe;
    recipe.dependencies = Array.isArray(read)
      ? [faultStep((trail) => fault('INVALID', read, trail))]
      : read.needs.map((need) => this.step(need, plan));
    return recipe;
  }

  step(need: Need, site: Site, judge?: Judge, isOptional = false): Step {
    if (isKey(need)) {
      const plain = isOptional ? undefined : this.#plain(need, site);
      return plain ?? this.#single(need, need, undefined, site, judge, isOptional);
    }
    switch (need.form) {
      case 'named':
        return this.#single(need, need.key, need.name, site, judge, isOptional);
      case 'optional':
        return this.step(need.inner, site, judge, true);
      case 'all':
        return this.#list(need, need.key, site, judge);
      default:
        return this.#late(need, site, judge, isOptional);
    }
  }

  /** What a late dependency gives under today's bindings. For `keyed`, a list by name. */
  behind(late: LateStep): Step {
    const { need, site } = late;
    const { version } = this.registry;
    if (late.behind?.version !== version) {
      const step =
        need.form === 'keyed' ? this.#byName(need.key, site) : this.step(need.inner, site);
      late.behind = { version, step };
    }
    return late.behind.step;
  }

  /** The entries of a `keyed`, with its `when` predicates asked. */
  judged(keyed: LateStep, judge: Judge): ListStep['items'] {
    const { items, hasChoice } = this.behind(keyed) as ListStep;
    return hasChoice ? this.#byName(keyOf(keyed.need), keyed.site, judge).items : items;
  }

  /** The plan of a binding at a site, inside every decorator that applies there. */
  decorated(binding: Binding, site: Site, judge?: Judge): Plan {
    let plan = this.#planOf(binding, site);
    for (const decorator of this.#decoratorsOf(binding.key, site)) {
      if (!judge || judge(decorator, binding)) plan = this.#layer(decorator, plan);
    }
    return plan;
  }

  /** Most keys have one binding and nothing to choose. All who ask for one share a step. */
  #plain(key: Key, site: Site): Step | undefined {
    const { registry } = this;
    const bindings = registry.bindingsOf(key);
    const binding = bindings[0];
    if (!binding || bindings.length > 1 || binding.name !== undefined || isConditional(binding))
      return undefined;
    if (registry.decorators.size > 0 && registry.decorators.has(key)) return undefined;
    const plan = this.#planOf(binding, site);
    return (plan.step ??= { kind: 'service', argumentKey: key, plan, isOptional: false });
  }

  #single(
    need: Need,
    key: Key,
    name: string | undefined,
    site: Site,
    judge: Judge | undefined,
    isOptional: boolean,
  ): Step {
    if (name === undefined && site.inner?.binding.key === key) {
      return { kind: 'service', argumentKey: undefined, plan: site.inner, isOptional };
    }
    const argumentKey = name === undefined ? key : undefined;
    let matches = this.registry.candidates(key, name, site);
    if (judge) matches = matches.filter((binding) => judge(binding, { key, name }));
    else if (this.#needsJudge(key, matches, site)) {
      const settled = matches.filter((binding) => !hasPredicate(binding));
      const outcomes = [...matches.filter(hasPredicate).map((binding) => [binding]), settled];
      const options = outcomes
        .filter((bindings) => bindings.length > 0)
        .map((bindings) => this.#pick(bindings, key, name, site, undefined, isOptional));
      const asked: Need = isOptional ? { form: 'optional', inner: need } : need;
      return { kind: 'choice', argumentKey, need: asked, site, options };
    }
    return this.#pick(matches, key, name, site, judge, isOptional);
  }

  #pick(
    matches: readonly Binding[],
    key: Key,
    name: string | undefined,
    site: Site,
    judge: Judge | undefined,
    isOptional: boolean,
  ): Step {
    const argumentKey = name === undefined ? key : undefined;
    const best =
      matches.length > 1 && matches.some(isConditional) ? matches.filter(isConditional) : matches;
    const binding = best[0];
    if (binding && best.length === 1) {
      return {
        kind: 'service',
        argumentKey,
        plan: this.decorated(binding, site, judge),
        isOptional,
      };
    }
    if (binding) return faultStep((trail) => ambiguous({ key, name }, best, trail), argumentKey);
    if (isOptional) return { kind: 'absent', argumentKey, key };
    const others = this.registry.bindingsOf(key);
    return faultStep((trail) => notBound({ key, name }, others, site, trail), argumentKey);
  }

  #list(need: Need, key: Key, site: Site, judge: Judge | undefined): Step {
    const matches = this.registry
      .bindingsOf(key)
      .filter((binding) => binding !== site.consumer?.base && holdsAt(binding, site))
      .filter((binding) => !judge || judge(binding, { key, name: undefined }));
    const items = matches.map((binding): Step => {
      const plan = this.decorated(binding, site, judge);
      return { kind: 'service', argumentKey: undefined, plan, isOptional: false };
    });
    return judge || !this.#needsJudge(key, matches, site)
      ? { kind: 'list', argumentKey: undefined, items: new Map(items.entries()) }
      : { kind: 'choice', argumentKey: undefined, need, site, options: items };
  }

  #byName(key: Key, site: Site, judge?: Judge): ListStep {
    const items = new Map<string, Step>();
    for (const { name } of this.registry.bindingsOf(key)) {
      if (name === undefined || items.has(name)) continue;
      const step = this.step({ form: 'named', key, name }, site, judge, true);
      if (step.kind !== 'absent') items.set(name, step);
    }
    const hasChoice = [...items.values()].some(({ kind }) => kind === 'choice');
    return { kind: 'list', argumentKey: undefined, items, hasChoice };
  }

  #late(need: LateNeed, site: Site, judge: Judge | undefined, isOptional: boolean): Step {
    const late: Step = { kind: 'late', argumentKey: undefined, need, site, behind: undefined };
    if (!isOptional || need.form === 'keyed') return late;
    const inner = this.step(need.inner, site, judge, true);
    if (inner.kind !== 'choice')
      return inner.kind === 'absent' ? { ...inner, argumentKey: undefined } : late;
    return {
      ...inner,
      argumentKey: undefined,
      need: { form: 'optional', inner: need },
      options: [late],
    };
  }

  #needsJudge(key: Key, matches: readonly Binding[], site: Site): boolean {
    if (matches.length === 0) return false;
    return matches.some(hasPredicate) || this.#decoratorsOf(key, site).some(hasPredicate);
  }

  #decoratorsOf(key: Key, site: Site): readonly Binding[] {
    const { decorators } = this.registry;
    if (decorators.size === 0) return NONE;
    return decorators.get(key)?.filter((decorator) => holdsAt(decorator, site)) ?? NONE;
  }

  #planOf(binding: Binding, site: Site): Plan {
    const lifetime = lifetimeOf(binding);
    const isAlias = binding.target?.kind === 'alias';
    // A shared instance serves every site, so it must not depend on which one came first.
    const ancestors = lifetime === 'transient' ? this.#ancestorsBelow(site) : NONE;
    if (lifetime !== 'transient' || (ancestors.length === 0 && !isAlias)) {
      return (binding.plan ??= new Plan(binding, lifetime, NONE));
    }

    const consumer = isAlias ? site.consumer : undefined;
    const variant = JSON.stringify([consumer?.binding.id, consumer?.base.id, ancestors]);
    let plan = binding.variants?.get(variant);
    if (!plan) {
      plan = new Plan(binding, lifetime, ancestors);
      if (isAlias) plan.consumer = consumer;
      (binding.variants ??= new Map()).set(variant, plan);
    }
    return plan;
  }

  #ancestorsBelow({ name, ancestors }: Site): readonly string[] {
    const isNews =
      name !== undefined && this.registry.ancestorNames.has(name) && !ancestors.includes(name);
    return isNews ? [...ancestors, name].sort() : ancestors;
  }

  /** A decorator lives as long as what it wraps, so its plan is kept with that service's. */
  #layer(decorator: Binding, inner: Plan): Plan {
    const source = this.#throughAliases(inner);
    const home = source.lifetime === 'transient' ? inner : source;
    let chain = `${decorator.id}`;
    for (let layer: Plan | undefined = inner; layer; layer = layer.inner)
      chain += `/${layer.binding.id}`;

    let plan = home.outers?.get(chain);
    if (!plan) {
      plan = new Plan(decorator, source.lifetime, home.ancestors, inner);
      (home.outers ??= new Map()).set(chain, plan);
    }
    return plan;
  }

  #throughAliases(start: Plan): Plan {
    const seen = new Set<Plan>();
    let plan = start;
    while (
      plan.lifetime === 'transient' &&
      plan.binding.target?.kind === 'alias' &&
      !seen.has(plan)
    ) {
      seen.add(plan);
      const [target] = this.recipeOf(plan).dependencies;
      if (target?.kind === 'service') plan = target.plan;
    }
    return plan;
  }
}

function lifetimeOf({ target, lifetime }: Binding): Lifetime {
  if (target?.kind === 'scope value') return 'request';
  return lifetime ?? (target?.kind === 'value' ? 'singleton' : 'transient');
}

function faultStep(toError: FaultStep['toError'], argumentKey?: Key): Step {
  return { kind: 'fault', argumentKey, toError };
}

function isConditional(binding: Binding): boolean {
  return binding.conditions.length > 0;
}

function hasPredicate(binding: Binding): boolean {
  return binding.conditions.some((condition) => condition.accepts !== undefined);
}
