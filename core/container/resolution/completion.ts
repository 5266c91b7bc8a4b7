import { HeddleError } from '../../errors.js';
import { NONE } from '../bindings/argument.js';
import { noteLateUse } from '../planning/edges.js';
import { buildFailed, errorAt } from '../planning/errors.js';
import type { Plan } from '../planning/plan.js';
import { NOT_NEEDED, type Origin, type ServiceAspects } from '../weaving/service-aspects.js';
import { activate } from './activation.js';
import { compileAdoption, type Values } from './adoption.js';
import { pathTo, type Context, type Runtime } from './context.js';
import { fillProperties } from './creation.js';
import { resolveAt } from './dependencies.js';
import { andFinally, andThen, awaited, gather } from './pending.js';

/**
 * Turns what a class or factory made into the service. Under `getAsync` it may give a `Pending`.
 * A caller that can see it cheaply passes `isOrdinary` for an instance of the binding's very class
 * with nothing to dispose, which saves looking.
 */
export type Complete = (
  made: unknown,
  values: Values,
  context: Context,
  isOrdinary?: boolean,
) => unknown;

/** Joins what the binding needs, and no more, of: waiting, properties, an owner, aspects, hooks. */
export function compileCompletion(
  runtime: Runtime,
  plan: Plan,
  properties: readonly string[],
): Complete | undefined {
  const { target, activations, deactivations } = plan.binding;
  const aspects = runtime.weaving.aspectsOf(plan.binding);
  const hasHooks = activations.length + deactivations.length > 0;
  if (target?.kind === 'class' && !aspects && !hasHooks && !properties.length) return undefined;

  const parts: Complete[] = [];
  if (target?.kind === 'async factory') {
    parts.push((promise, _, context) => awaited(promise, pathTo(context)));
  }
  if (properties.length > 0) parts.push(compileProperties(properties));
  parts.push(compileWeaving(runtime, plan, aspects));
  if (hasHooks) parts.push((service, _, context) => activate(plan, service, context));
  return parts.reduce((first, second) => (instance, values, context) => {
    return andThen(first(instance, values, context), (ready) => second(ready, values, context));
  });
}

function compileProperties(properties: readonly string[]): Complete {
  return (instance, values, context) => {
    try {
      return fillProperties(instance as object, properties, values);
    } catch (error) {
      throw buildFailed(error, pathTo(context));
    }
  };
}

function compileWeaving(runtime: Runtime, plan: Plan, aspects?: ServiceAspects): Complete {
  const adopt = compileAdoption(runtime, plan);
  if (!aspects) return (instance, values, context) => (adopt(instance, values, context), instance);

  const wrap = (made: unknown, fromKeys: Values, origin: Origin, context: Context): unknown => {
    try {
      return aspects.wrap(made, fromKeys, origin);
    } catch (error) {
      if (error instanceof HeddleError) throw errorAt(error.code, [error.message], pathTo(context));
      throw buildFailed(error, pathTo(context));
    }
  };
  if (aspects.keys.length === 0) {
    return (made, values, context, isOrdinary) =>
      wrap(made, NONE, isOrdinary ? 'its class' : adopt(made, values, context), context);
  }

  const steps = aspects.keys.map(({ key }) => runtime.planner.step(key, plan));
  noteLateUse(runtime.planner, plan, steps);
  return (instance, values, context) => {
    let origin: Origin = 'made';
    const resolveKey = (_: unknown, at: number): unknown =>
      aspects.needs(at, instance) ? resolveAt(runtime, steps, at, context) : NOT_NEEDED;
    // The instance is adopted after its aspects, so that it is disposed before them.
    const fromKeys = andFinally(
      () => gather(steps.map(resolveKey)),
      () => (origin = adopt(instance, values, context)),
    );
    return andThen(fromKeys, (ready: Values) => wrap(instance, ready, origin, context));
  };
}
