import { place, type Placement, subjectFor, Loom, isObject } from '../interception/index.js';
import { invalid } from '../errors.js';
import type { AspectSource, Binding } from './binding.js';
import { isKey, keyName, type Key } from './key.js';
import { Pending } from './pending.js';
import type { Plan } from './plan.js';
import { matchesAny, matchesOwnMember, type Weaver } from './weaver.js';

/** Adds container-wide aspects, unless a singleton that is built already would miss one. */
export function addAspects(
  weaver: Weaver,
  added: readonly AspectSource[],
  resolve: (key: Key) => unknown,
): void {
  const { registry } = weaver.planner;
  const before = registry.aspects;
  registry.change();
  // They go in first, since what they depend on is exempt from them.
  registry.aspects = [...before, ...added];
  try {
    const singletons = builtSingletons(registry.everything()).filter(
      (plan) => weaver.containerAspectsOf(plan).length > 0,
    );
    if (singletons.length === 0) return;
    const placements = added.flatMap((source) =>
      isKey(source) ? place([resolve(source)]) : source,
    );
    const late = singletons.find((plan) => wouldMiss(plan, placements));
    if (!late) return;
    throw invalid(
      `The singleton ${keyName(late.binding.key)} is built already, and would miss this aspect. ` +
        'Call container.intercept() before the first get(), or on a fork().',
    );
  } catch (error) {
    registry.change();
    registry.aspects = before;
    throw error;
  }
}

function builtSingletons(bindings: readonly Binding[]): Plan[] {
  const plans = bindings.flatMap(({ plan }) => (plan?.singleton ? plan : []));
  for (const plan of plans) plans.push(...(plan.outers?.values() ?? []));
  return plans;
}

function wouldMiss({ singleton, binding }: Plan, placements: readonly Placement[]): boolean {
  if (!singleton) return false;
  const { isStarting, value } = singleton;
  // There is no telling which methods an unfinished one will have.
  if (isStarting || value instanceof Pending) return true;
  if (!isObject(value)) return false;
  const loom = new Loom(placements, subjectFor(value, undefined, keyName(binding.key)));
  return matchesAny(loom, value) || matchesOwnMember(loom, value);
}
