import { HeddleError } from '../errors.js';
import { NONE } from './bindings/argument.js';
import type { Binding } from './bindings/binding.js';
import { keyName } from './bindings/key.js';
import { summarise } from './planning/errors.js';
import { ROOT, serviceStep } from './planning/plan.js';
import type { Engine } from './resolution/engine.js';
import { predicateCheckAt } from './resolution/requests.js';

/** Builds every singleton, async ones concurrently. It waits for all, and reports each failure. */
export async function startSingletons(engine: Engine): Promise<void> {
  const { planner } = engine;
  const singletons = [...planner.registry.bindings.values()]
    .flat()
    .filter(
      (binding) =>
        planner.plans.planOf(binding, ROOT).lifetime === 'singleton' && holdsAtRoot(binding),
    )
    .sort((a, b) => a.id - b.id);
  const outcomes = singletons.map(async (binding) => {
    const step = serviceStep(planner.decorated(binding, ROOT, holdsAtRoot));
    try {
      await engine.runAsync(engine.compile(step), { args: NONE, scope: undefined });
      return [];
    } catch (error) {
      const { code, path, cause } = error as HeddleError;
      const key = keyName(binding.key);
      if (path.length === 0 || path[0] === key) return error as HeddleError;
      // It waited for a singleton that another had begun to build.
      return new HeddleError(code, `${key} needs ${path.at(-1)}, which failed.`, {
        path: [key],
        cause,
      });
    }
  });
  const problems = (await Promise.all(outcomes)).flat();
  if (problems.length === 0) return;
  const cause = new AggregateError(problems.map((problem) => problem.cause ?? problem));
  throw summarise('START_FAILED', 'Starting the singletons met', problems, { cause });
}

/** A `when` predicate may keep a service to one environment, so what it refuses is not built. */
function holdsAtRoot(binding: Binding): boolean {
  try {
    return predicateCheckAt(undefined)(binding, binding);
  } catch {
    // It may count on a consumer. It is asked again, and may fail, when there is one.
    return false;
  }
}
