import { NONE } from './argument.js';
import type { Binding, Lifetime } from './binding.js';
import { Plan, type Site, type Step } from './plan.js';

/** The plan of a binding at a site. Sites that no condition can tell apart share one. */
export function planOf(binding: Binding, site: Site, ancestorNames: ReadonlySet<string>): Plan {
  const lifetime = lifetimeOf(binding);
  const isAlias = binding.target?.kind === 'alias';
  // A shared instance serves every site, so it must not depend on which one came first.
  const ancestors = lifetime === 'transient' ? ancestorsBelow(site, ancestorNames) : NONE;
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

/** A decorator lives as long as what it wraps, so its plan is kept with that service's. */
export function layerOf(
  decorator: Binding,
  inner: Plan,
  targetOf: (alias: Plan) => Step | undefined,
): Plan {
  const source = throughAliases(inner, targetOf);
  const home = source.lifetime === 'transient' ? inner : source;
  let chain = `${decorator.id}`;
  for (let layer: Plan | undefined = inner; layer; layer = layer.inner) {
    chain += `/${layer.binding.id}`;
  }

  let plan = home.outers?.get(chain);
  if (!plan) {
    plan = new Plan(decorator, source.lifetime, home.ancestors, inner);
    (home.outers ??= new Map()).set(chain, plan);
  }
  // The alias that it was first reached by may lead elsewhere by now.
  plan.inner = inner;
  return plan;
}

function lifetimeOf({ target, lifetime }: Binding): Lifetime {
  if (target?.kind === 'scope value') return 'request';
  return lifetime ?? (target?.kind === 'value' ? 'singleton' : 'transient');
}

function ancestorsBelow(
  { name, ancestors }: Site,
  ofInterest: ReadonlySet<string>,
): readonly string[] {
  const isNews = name !== undefined && ofInterest.has(name) && !ancestors.includes(name);
  return isNews ? [...ancestors, name].sort() : ancestors;
}

function throughAliases(start: Plan, targetOf: (alias: Plan) => Step | undefined): Plan {
  const seen = new Set<Plan>();
  let plan = start;
  while (
    plan.lifetime === 'transient' &&
    plan.binding.target?.kind === 'alias' &&
    !seen.has(plan)
  ) {
    seen.add(plan);
    const target = targetOf(plan);
    if (target?.kind === 'service') plan = target.plan;
  }
  return plan;
}
