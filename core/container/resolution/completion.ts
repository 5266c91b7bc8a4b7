import { HeddleError } from '../../errors.js';
import { NONE } from '../bindings/argument.js';
import { noteLateUse } from '../planning/edges.js';
import { buildFailed, errorAt } from '../planning/errors.js';
import type { Plan } from '../planning/plan.js';
import { NOT_NEEDED, type ServiceAspects } from '../weaving/service-aspects.js';
import { activate } from './activation.js';
import { compileAdoption, type Values } from './adoption.js';
import { pathTo, type Context, type Runtime } from './context.js';
import { fillProperties } from './creation.js';
import { resolveAt } from './dependencies.js';
import { andFinally, andThen, awaited, gather } from './pending.js';

/** Turns what a class or factory made into the service. Under `getAsync` it may give a `Pending`. */
export type Complete = (instance: unknown, values: Values, context: Context) => unknown;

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
  if (target?.kind === 'async factory')
    parts.push((promise, _, context) => awaited(promise, pathTo(context)));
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

  const wrap = (instance: unknown, fromKeys: Values, isPassedOn: boolean, context: Context) => {
    try {
      return aspects.wrap(instance, fromKeys, isPassedOn);
    } catch (error) {
      if (error instanceof HeddleError) throw errorAt(error.code, [error.message], pathTo(context));
      throw buildFailed(error, pathTo(context));
    }
  };
  if (aspects.keys.length === 0) {
    return (made, values, context) => wrap(made, NONE, adopt(made, values, context), context);
  }

  const steps = aspects.keys.map(({ key }) => runtime.planner.step(key, plan));
  noteLateUse(runtime.planner, plan, steps);
  return (instance, values, context) => {
    let isPassedOn = false;
    const resolveKey = (_: unknown, at: number): unknown =>
      aspects.needs(at, instance) ? resolveAt(runtime, steps, at, context) : NOT_NEEDED;
    // The instance is adopted after its aspects, so that it is disposed before them.
    const fromKeys = andFinally(
      () => gather(steps.map(resolveKey)),
      () => (isPassedOn = adopt(instance, values, context)),
    );
    return andThen(fromKeys, (ready: Values) => wrap(instance, ready, isPassedOn, context));
  };
}
