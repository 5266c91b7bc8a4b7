import { isKeyEntry, type Entry } from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import type { Key } from '../bindings/key.js';
import { edgesOf, plansAt } from '../planning/edges.js';
import { ROOT, type Plan } from '../planning/plan.js';
import type { Planner } from '../planning/planner.js';

/** The container-wide aspects that reach one binding. */
export interface ContainerAspects {
  readonly entries: readonly Entry[];
  /** Whether, of what the keys among them stand for, only that counts which a `where` aims. */
  readonly onlyAimed: boolean;
}

/**
 * An aspect that is bound to a key needs its dependencies before it can wrap anything, and would
 * feed itself without end if it saw its own calls to them. So such a dependency gets only the
 * aspects that `where` aims at it, and that do not need it themselves.
 */
export function containerAspectsOf(planner: Planner, binding: Binding): ContainerAspects {
  const { registry } = planner;
  const neededBy = registry.remember(findNeeded, () => findNeeded(planner));
  const offered = binding.makesService ? registry.aspects : [];
  const isIn = (plans: readonly Plan[] = []): boolean =>
    plans.some((plan) => plan.binding === binding);
  if (![...neededBy.values()].some(isIn)) return { entries: offered, onlyAimed: false };

  const mayReach = (entry: Entry): boolean => {
    if (!isKeyEntry(entry)) return isAimed(entry);
    const plans = neededBy.get(entry.key) ?? [];
    // A key may stand for a `where`. It is looked at only if resolving it can do no harm.
    const isHarmless = ({ binding: { key, makesService, isAsync }, lifetime }: Plan): boolean =>
      lifetime !== 'request' && !isAsync && (key === entry.key || !makesService);
    return !isIn(plans) && (isAimed(entry) || plans.every(isHarmless));
  };
  return { entries: neededBy.has(binding.key) ? [] : offered.filter(mayReach), onlyAimed: true };
}

export function isAimed({ pointcuts }: Entry): boolean {
  return pointcuts.length > 0;
}

/** For each key of an aspect: its plans, and all that those depend on. */
function findNeeded(planner: Planner): Map<Key, Plan[]> {
  const { registry } = planner;
  const entries = [registry, ...registry.everything()].flatMap(({ aspects }) => aspects);
  const neededBy = new Map<Key, Plan[]>();
  for (const key of new Set(entries.filter(isKeyEntry).map((entry) => entry.key))) {
    const plans = new Set(registry.bindingsOf(key).map((each) => planner.decorated(each, ROOT)));
    for (const plan of plans) {
      const edges = edgesOf(planner, planner.inputsOf(plan).steps, plan);
      for (const next of plansAt(edges)) plans.add(next);
    }
    neededBy.set(key, [...plans]);
  }
  return neededBy;
}
