import type { Binding } from '../bindings/binding.js';
import { edgesOf, plansAt } from './edges.js';
import { ROOT } from './plan.js';
import type { Planner } from './planner.js';

/** Whether the service is request-scoped, or is a transient that can hold one that is. */
export function isPerRequest(planner: Planner, binding: Binding): boolean {
  const { registry } = planner;
  return (
    registry.hasRequestScope &&
    registry.remember(binding.target as object, () => {
      const plans = new Set([planner.plans.planOf(binding, ROOT)]);
      for (const plan of plans) {
        if (plan.lifetime === 'request') return true;
        if (plan.lifetime === 'singleton') continue;
        const edges = edgesOf(planner, planner.inputsOf(plan).steps, plan);
        for (const next of plansAt(edges.filter(({ via }) => !via.includes('current')))) {
          plans.add(next);
        }
      }
      return false;
    })
  );
}
