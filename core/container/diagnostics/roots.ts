import type { Binding } from '../binding.js';
import { edgesOf, planAt } from '../edges.js';
import { ROOT, type Plan } from '../plan.js';
import { holdsAt } from '../registry.js';
import type { Weaver } from '../weaver.js';

/**
 * The plans that nothing else leads to, in registration order. Every other binding is checked
 * where it is used, under the conditions and with the arguments that it has there.
 */
export function findRoots(weaver: Weaver): Plan[] {
  const { planner } = weaver;
  const reach = (start: Plan, reached: Set<Binding>, seen: Set<Plan>): void => {
    const queue = [start];
    for (const plan of queue) {
      if (seen.has(plan)) continue;
      seen.add(plan);
      reached.add(plan.binding);
      for (const edge of edgesOf(planner, weaver.stepsOf(plan), plan, plan.base.args)) {
        const next = planAt(edge);
        if (next) queue.push(next);
      }
    }
  };
  const unreached = (bindings: readonly Binding[]): Binding[] => {
    const reached = new Set<Binding>();
    const seen = new Set<Plan>();
    return bindings.filter((binding) => {
      if (reached.has(binding)) return false;
      reach(planner.decorated(binding, ROOT), reached, seen);
      return true;
    });
  };

  const eligible = [...planner.registry.bindings.values()]
    .flat()
    .filter((each) => holdsAt(each, ROOT));
  // Nothing earlier in a sweep reaches what the sweep keeps, so one each way leaves the roots.
  return unreached(unreached(eligible).reverse())
    .reverse()
    .map((binding) => planner.decorated(binding, ROOT));
}
