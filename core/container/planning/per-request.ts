import type { Binding } from '../bindings/binding.js';
import { planAt, reachablePlans, type Edge } from './edges.js';
import { ROOT } from './plan.js';
import type { Planner } from './planner.js';

/**
 * Whether the service is request-scoped, or is a transient that can hold one that is. A decorator
 * is so if any service of its key is, since it lives as long as what it wraps.
 */
export function isPerRequest(planner: Planner, binding: Binding): boolean {
  const { registry, plans } = planner;
  if (!registry.hasRequestScope) return false;
  return registry.remember(binding.target as object, () => {
    const starts = registry.isDecorator(binding)
      ? registry.bindingsOf(binding.key).map((each) => planner.decorated(each, ROOT))
      : [plans.planOf(binding, ROOT)];
    const unshared = starts.filter(({ lifetime }) => lifetime !== 'singleton');
    return reachablePlans(planner, unshared, isHeld).some(({ lifetime }) => lifetime === 'request');
  });
}

/** `current` holds nothing, and a singleton holds nothing of a request. */
function isHeld(edge: Edge): boolean {
  return !edge.via.includes('current') && planAt(edge)?.lifetime !== 'singleton';
}
