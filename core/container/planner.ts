import { NONE } from './argument.js';
import type { Binding } from './binding.js';
import { keyOf, type LateNeed, type Need } from './dependency.js';
import { ambiguous, fault, notBound, type Wanted } from './faults.js';
import { isKey, type Key } from './key.js';
import { readNeeds } from './needs.js';
import { layerOf, planOf } from './plan-cache.js';
import {
  listStep,
  serviceStep,
  type FaultStep,
  type LateStep,
  type ListStep,
  type Plan,
  type Recipe,
  type ServiceStep,
  type Site,
  type Step,
} from './plan.js';
import { holdsAt, type Registry } from './registry.js';

/** Answers a binding's `when` predicates. There is none until a resolution is under way. */
export type Judge = (binding: Binding, wanted: Wanted) => boolean;

/** One key, asked for from one site. */
interface Request extends Wanted {
  readonly site: Site;
  readonly judge: Judge | undefined;
  readonly isOptional: boolean;
}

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
    const properties = 'problem' in read ? NONE : read.properties;
    const recipe: Recipe = {
      version,
      dependencies: NONE,
      properties,
      steps: undefined,
      aspects: undefined,
    };
    // It is stored first, so that a cycle of decorated aliases ends here.
    plan.recipe = recipe;
    recipe.dependencies =
      'problem' in read
        ? [faultStep((trail) => fault('INVALID', read.problem, trail))]
        : read.needs.map((need) => this.step(need, plan));
    return recipe;
  }

  step(need: Need, site: Site, judge?: Judge, isOptional = false): Step {
    if (isKey(need)) {
      const plain = isOptional ? undefined : this.#plain(need, site);
      return plain ?? this.#single({ key: need, name: undefined, site, judge, isOptional });
    }
    switch (need.form) {
      case 'named':
        return this.#single({ key: need.key, name: need.name, site, judge, isOptional });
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
      // In `factory(Node, Node)` the argument is for the new node, and does not replace it.
      const isOwnKey = need.form === 'factory' && need.argumentKeys.includes(keyOf(need));
      late.behind = { version, step: isOwnKey ? { ...step, argumentKey: undefined } : step };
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
    const targetOf = (alias: Plan): Step | undefined => this.recipeOf(alias).dependencies[0];
    let plan = planOf(binding, site, this.registry.ancestorNames);
    // A second name for a service of the same key is decorated already.
    if (aliased(binding)?.key === binding.key) return plan;
    for (const decorator of this.#decoratorsOf(binding.key, site)) {
      if (!judge || judge(decorator, binding)) plan = layerOf(decorator, plan, targetOf);
    }
    return plan;
  }

  /** Most keys have one binding and nothing to choose. All who ask for one share a step. */
  #plain(key: Key, site: Site): Step | undefined {
    const { registry } = this;
    const bindings = registry.bindingsOf(key);
    const binding = bindings[0];
    if (!binding || bindings.length > 1 || binding.name !== undefined || isConditional(binding)) {
      return undefined;
    }
    if (registry.decorators.size > 0 && registry.decorators.has(key)) return undefined;
    const plan = planOf(binding, site, registry.ancestorNames);
    return (plan.step ??= { kind: 'service', argumentKey: key, plan, isOptional: false });
  }

  #single(request: Request): Step {
    const { key, name, site, judge, isOptional } = request;
    if (name === undefined && site.inner?.binding.key === key) {
      return { kind: 'service', argumentKey: undefined, plan: site.inner, isOptional };
    }
    const matches = this.registry.candidates(key, name, site);
    if (judge) {
      return this.#pick(
        request,
        matches.filter((binding) => judge(binding, request)),
      );
    }
    if (!this.#needsJudge(key, matches, site)) return this.#pick(request, matches);

    const settled = matches.filter((binding) => !hasPredicate(binding));
    const options = [...matches.filter(hasPredicate).map((binding) => [binding]), settled]
      .filter((bindings) => bindings.length > 0)
      .map((bindings) => this.#pick(request, bindings));
    const inner: Need = name === undefined ? key : { form: 'named', key, name };
    const need: Need = isOptional ? { form: 'optional', inner } : inner;
    const certain = matches.some(hasPredicate)
      ? NONE
      : [this.#pick({ ...request, judge: refusing }, matches)];
    return { kind: 'choice', argumentKey: argumentKeyOf(request), need, site, certain, options };
  }

  #pick(request: Request, matches: readonly Binding[]): Step {
    const { key, name, site, judge, isOptional } = request;
    const argumentKey = argumentKeyOf(request);
    const best = matches.some(isConditional) ? matches.filter(isConditional) : matches;
    const [binding] = best;
    if (binding && best.length === 1) {
      const plan = this.decorated(binding, site, judge);
      return { kind: 'service', argumentKey, plan, isOptional };
    }
    if (binding) return faultStep((trail) => ambiguous({ key, name }, best, trail), argumentKey);
    if (isOptional) return { kind: 'absent', argumentKey, key };
    return faultStep((trail) => notBound({ key, name }, this.registry, site, trail), argumentKey);
  }

  #list(need: Need, key: Key, site: Site, judge: Judge | undefined): Step {
    const matches = this.registry
      .bindingsOf(key)
      .filter((binding) => !isConsumer(binding, site) && holdsAt(binding, site))
      .filter((binding) => !judge || judge(binding, { key, name: undefined }));
    const items = matches.map((binding) => serviceStep(this.decorated(binding, site, judge)));
    if (judge || !this.#needsJudge(key, matches, site)) return listStep(items);
    const certain = this.#list(need, key, site, refusing);
    const settled = new Set(
      [...(certain as ListStep).items.values()].map((item) => (item as ServiceStep).plan),
    );
    const options = items.filter(({ plan }) => !settled.has(plan));
    return { kind: 'choice', argumentKey: undefined, need, site, certain: [certain], options };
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
    if (inner.kind !== 'choice') {
      return inner.kind === 'absent' ? { ...inner, argumentKey: undefined } : late;
    }
    return {
      ...inner,
      argumentKey: undefined,
      need: { form: 'optional', inner: need },
      certain: NONE,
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
}

/** An argument stands in for a key, never for a name. */
function argumentKeyOf({ key, name }: Wanted): Key | undefined {
  return name === undefined ? key : undefined;
}

/** The judge under which only what needs no predicate is left. */
function refusing(binding: Binding): boolean {
  return !hasPredicate(binding);
}

function aliased({ target }: Binding): Wanted | undefined {
  if (target?.kind !== 'alias') return undefined;
  const { need } = target;
  if (isKey(need)) return { key: need, name: undefined };
  return need.form === 'named' ? need : undefined;
}

/** Whether the binding is the one being built, or an alias of it. */
function isConsumer(binding: Binding, { consumer }: Site): boolean {
  const target = aliased(binding);
  if (!consumer || !target) return binding === consumer?.base;
  return target.key === consumer.base.key && target.name === consumer.name;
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
