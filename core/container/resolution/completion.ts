import { HeddleError } from '../../errors.js';
import { NONE } from '../bindings/argument.js';
import { detectBorrowing } from '../lifetime/borrowed.js';
import { isDisposable } from '../lifetime/owner.js';
import { noteLateUse } from '../planning/edges.js';
import { buildFailed, errorAt } from '../planning/errors.js';
import type { Plan } from '../planning/plan.js';
import { NOT_NEEDED, type ServiceAspects } from '../weaving/service-aspects.js';
import { activate } from './activation.js';
import { pathTo, type Context, type Runtime } from './context.js';
import { fillProperties } from './creation.js';
import { resolveOne } from './dependencies.js';
import { andFinally, andThen, awaited, gather } from './pending.js';

/** Turns what a class or factory made into the service. Under `getAsync` it may give a `Pending`. */
export type Complete = (
  instance: unknown,
  values: readonly unknown[],
  context: Context,
  depth: number,
) => unknown;

/** Gives the instance its owner. It tells whether that was a service of the container already. */
type Adopt = (instance: unknown, values: readonly unknown[], context: Context) => boolean;

/** Joins what the binding needs, and no more, of: waiting, properties, an owner, aspects, hooks. */
export function compileCompletion(
  runtime: Runtime,
  plan: Plan,
  properties: readonly string[],
): Complete | undefined {
  const { binding } = plan;
  const aspects = runtime.weaving.aspectsOf(binding);
  const hasHooks = binding.activations.length + binding.deactivations.length > 0;
  if (binding.target?.kind === 'class' && !aspects && !hasHooks && properties.length === 0) {
    return undefined;
  }

  const parts = [compileWeaving(runtime, plan, aspects)];
  if (properties.length > 0) parts.unshift(compileProperties(properties));
  if (binding.target?.kind === 'async factory') parts.unshift(waitForFactory);
  if (hasHooks) parts.push((service, _, context, depth) => activate(plan, service, context, depth));
  return parts.reduce(inSequence);
}

function inSequence(first: Complete, second: Complete): Complete {
  return (instance, values, context, depth) =>
    andThen(first(instance, values, context, depth), (ready) =>
      second(ready, values, context, depth),
    );
}

const waitForFactory: Complete = (promise, _, context, depth) =>
  awaited(promise, pathTo(context, depth));

function compileProperties(properties: readonly string[]): Complete {
  return (instance, values, context, depth) => {
    try {
      return fillProperties(instance as object, properties, values);
    } catch (error) {
      throw buildFailed(error, pathTo(context, depth));
    }
  };
}

function compileWeaving(
  runtime: Runtime,
  plan: Plan,
  aspects: ServiceAspects | undefined,
): Complete {
  const adopt = compileAdoption(runtime, plan);
  if (!aspects) return (instance, values, context) => (adopt(instance, values, context), instance);

  const wrap = (
    instance: unknown,
    fromKeys: readonly unknown[],
    isPassedOn: boolean,
    context: Context,
    depth: number,
  ): unknown => {
    try {
      return aspects.wrap(instance, fromKeys, isPassedOn);
    } catch (error) {
      const path = pathTo(context, depth);
      throw error instanceof HeddleError
        ? errorAt(error.code, [error.message], path)
        : buildFailed(error, path);
    }
  };
  if (aspects.keys.length === 0) {
    return (instance, values, context, depth) =>
      wrap(instance, NONE, adopt(instance, values, context), context, depth);
  }

  const steps = aspects.keys.map(({ key }) => runtime.planner.step(key, plan));
  noteLateUse(runtime.planner, plan, steps);
  return (instance, values, context, depth) => {
    let isPassedOn = false;
    const resolveKey = (_: unknown, at: number): unknown =>
      aspects.needs(at, instance) ? resolveOne(runtime, steps, at, context, depth) : NOT_NEEDED;
    // The instance is adopted after its aspects, so that it is disposed before them.
    const fromKeys = andFinally(
      () => gather(steps.map(resolveKey)),
      () => (isPassedOn = adopt(instance, values, context)),
    );
    return andThen(fromKeys, (ready: unknown[]) =>
      wrap(instance, ready, isPassedOn, context, depth),
    );
  };
}

function compileAdoption({ lifecycle, weaving }: Runtime, plan: Plan): Adopt {
  const { target } = plan.binding;
  if (target?.kind === 'class') {
    return (instance, _, { owner }) => (owner.adopt(plan, instance), false);
  }
  if (!target || !('create' in target)) return () => false;

  const { singletons } = lifecycle;
  const isBorrowed = detectBorrowing(target.create, singletons);
  return (instance, values, context) => {
    // A factory that hands back one of the container's services is an alias in all but name.
    if (values.includes(instance) || singletons.has(instance) || weaving.wrapped.has(instance)) {
      return true;
    }
    const mayBeBorrowed = (values.length > 0 || plan.lateDependencies) && isDisposable(instance);
    const sources = (): unknown[] => [
      ...values,
      ...[...(plan.lateDependencies ?? [])].map((each) => singletons.peek(each)),
    ];
    if (!mayBeBorrowed || !isBorrowed(instance, sources())) context.owner.adopt(plan, instance);
    // What a singleton borrows lasts as long as the container, also if that singleton then fails.
    else if (context.singleton) lifecycle.owner.adopt(plan, instance);
    return false;
  };
}
