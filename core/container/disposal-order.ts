import type { Cleanup } from './owner.js';
import type { Plan } from './plan.js';

interface Visit {
  readonly plan: Plan;
  readonly index: number;
  readonly unexplored: Plan[];
  /** The earliest visit, still without a rank, that this one leads back to. */
  lowest: number;
}

/**
 * Sorts cleanups so that dependencies come first. Plans that reach each other through `lazy` share
 * a rank and keep their order of creation. This is Tarjan's algorithm, on a stack of its own.
 */
export function dependenciesFirst(
  cleanups: readonly Cleanup[],
  dependenciesOf: (plan: Plan) => Plan[],
): Cleanup[] {
  const indexes = new Map<Plan, number>();
  const ranks = new Map<Plan, number>();
  const unranked: Plan[] = [];
  const path: Visit[] = [];
  const enter = (plan: Plan): void => {
    const index = indexes.size;
    indexes.set(plan, index);
    unranked.push(plan);
    path.push({ plan, index, lowest: index, unexplored: dependenciesOf(plan) });
  };

  for (const cleanup of cleanups) {
    if (!indexes.has(cleanup.plan)) enter(cleanup.plan);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.unexplored.pop();
      if (next) {
        const index = indexes.get(next);
        if (index === undefined) enter(next);
        else if (!ranks.has(next)) visit.lowest = Math.min(visit.lowest, index);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (parent) parent.lowest = Math.min(parent.lowest, visit.lowest);
      if (visit.lowest < visit.index) continue;
      const rank = ranks.size;
      for (const plan of unranked.splice(unranked.lastIndexOf(visit.plan))) ranks.set(plan, rank);
    }
  }
  return cleanups.toSorted((a, b) => (ranks.get(a.plan) ?? 0) - (ranks.get(b.plan) ?? 0));
}
