import { isKeyEntry, type Entry } from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import type { Key } from '../bindings/key.js';
import { edgesOf, plansAt } from '../planning/edges.js';
import { ROOT } from '../planning/plan.js';
import type { Planner } from '../planning/planner.js';

/**
 * An aspect that is bound to a key needs its dependencies before it can wrap anything, and would
 * feed itself without end if it saw its own calls to them. So these services are kept out of the
 * container-wide aspects, except for those that `where` aims at them and that do not need them.
 */
export class Exemptions {
  readonly #planner: Planner;
  /** For each key of an aspect: its bindings, and all that those depend on. */
  readonly #needed = new Map<Key, Set<Binding>>();

  constructor(planner: Planner) {
    this.#planner = planner;
    const { registry } = planner;
    const entries = [registry, ...registry.everything()].flatMap(({ aspects }) => aspects);
    for (const { key } of entries.filter(isKeyEntry)) {
      if (!this.#needed.has(key)) this.#needed.set(key, this.#reachedFrom(key));
    }
  }

  /** Whether the binding is an aspect, or something that an aspect depends on. */
  servesAspects(binding: Binding): boolean {
    return [...this.#needed.values()].some((bindings) => bindings.has(binding));
  }

  isNeededBy(entry: Entry, binding: Binding): boolean {
    return isKeyEntry(entry) && this.#needed.get(entry.key)?.has(binding) === true;
  }

  /** Whether a container-wide aspect may still run on a binding that serves aspects. */
  allows(entry: Entry, binding: Binding): boolean {
    if (this.#needed.has(binding.key) || this.isNeededBy(entry, binding)) return false;
    // A key may stand for a `where`. It is looked at only if resolving it can do no harm.
    return entry.pointcuts.length > 0 || (isKeyEntry(entry) && this.#isSelfContained(entry.key));
  }

  #isSelfContained(key: Key): boolean {
    return [...(this.#needed.get(key) ?? [])].every((binding) => {
      const isScoped = this.#planner.plans.planOf(binding, ROOT).lifetime === 'request';
      return !isScoped && !binding.isAsync && (binding.key === key || !binding.makesService);
    });
  }

  #reachedFrom(key: Key): Set<Binding> {
    const planner = this.#planner;
    const plans = new Set(
      planner.registry.bindingsOf(key).map((binding) => planner.decorated(binding, ROOT)),
    );
    for (const plan of plans) {
      for (const next of plansAt(edgesOf(planner, planner.inputsOf(plan).steps, plan))) {
        plans.add(next);
      }
    }
    return new Set([...plans].map((plan) => plan.binding));
  }
}
