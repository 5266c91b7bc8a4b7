import type { HeddleError } from '../errors.js';
import type { Arguments } from './argument.js';
import { edgesOf, planAt, Visits } from './edges.js';
import { captive } from './faults.js';
import type { Plan, Trail } from './plan.js';
import type { Weaver } from './weaver.js';

interface Stop extends Trail {
  readonly plan: Plan;
  readonly args: Arguments;
}

/** Every request-scoped service that a singleton would reach through transients, now or later. */
export function findCaptives(
  weaver: Weaver,
  singleton: Plan,
  parent: Trail | undefined,
): HeddleError[] {
  const { planner } = weaver;
  if (!planner.registry.hasRequestScope) return [];

  const problems: HeddleError[] = [];
  // Many singletons may share these transients, and need not each search them again.
  const harmless = planner.registry.remember(findCaptives, () => new Visits<true>());
  const seen = new Visits<true>();
  const stops: Stop[] = [{ plan: singleton, parent, args: singleton.base.args }];
  for (const stop of stops) {
    if (harmless.get(stop.plan, stop.args)) continue;
    for (const edge of edgesOf(planner, weaver.stepsOf(stop.plan), stop.plan, stop.args)) {
      const plan = planAt(edge);
      // `current` is the sanctioned way, and what a predicate picks is checked when it does.
      if (!plan || edge.via.includes('current') || edge.via.includes('when')) continue;
      if (plan.lifetime === 'singleton' || seen.get(plan, edge.args)) continue;
      seen.set(plan, edge.args, true);
      const next = { plan, parent: stop, args: edge.args };
      if (plan.lifetime === 'request') problems.push(captive(singleton, next));
      else stops.push(next);
    }
  }
  if (problems.length === 0) for (const { plan, args } of stops) harmless.set(plan, args, true);
  return problems;
}
