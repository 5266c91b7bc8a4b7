import { HeddleError } from '../errors.js';
import type { Method } from '../interception/call.js';
import { NONE } from './argument.js';
import type { Target } from './binding.js';
import { buildFailed, fault, needsAsync } from './faults.js';
import type { Frame } from './frame.js';
import type { Class } from './key.js';
import { andThen, Pending } from './pending.js';
import type { Plan, Recipe } from './plan.js';
import type { Weaver } from './weaver.js';

/** Makes a service from its resolved steps: instance, weave, activation. It may give a `Pending`. */
export function assemble(
  weaver: Weaver,
  plan: Plan,
  recipe: Recipe,
  frame: Frame,
  values: unknown[],
): unknown {
  const { length } = recipe.dependencies;
  const boundAspects = values.length > length ? values.splice(length) : NONE;
  let made: unknown;
  try {
    made = instantiate(plan, frame, values);
  } catch (error) {
    throw buildFailed(error, frame);
  }
  return plan.binding.target?.kind === 'async factory'
    ? andThen(awaited(made, frame), (instance) =>
        finish(weaver, plan, frame, instance, values, boundAspects),
      )
    : finish(weaver, plan, frame, made, values, boundAspects);
}

/** Short calls are spelt out, since spreading costs more than a small constructor. */
export function construct(type: Class, values: readonly unknown[]): unknown {
  const Type = type as new (...args: unknown[]) => unknown;
  switch (values.length) {
    case 0:
      return new Type();
    case 1:
      return new Type(values[0]);
    case 2:
      return new Type(values[0], values[1]);
    case 3:
      return new Type(values[0], values[1], values[2]);
    default:
      return new Type(...values);
  }
}

function instantiate(plan: Plan, frame: Frame, values: unknown[]) {
  const target = plan.binding.target as Target;
  switch (target.kind) {
    case 'class':
      return construct(target.type, values);
    case 'factory':
    case 'async factory':
      return Reflect.apply(target.create, undefined, values);
    case 'value':
      return target.value;
    case 'scope value':
      return frame.scope?.provided?.get(plan.binding);
    default:
      return values[0];
  }
}

function finish(
  weaver: Weaver,
  plan: Plan,
  frame: Frame,
  instance: unknown,
  dependencies: readonly unknown[],
  boundAspects: readonly unknown[],
): unknown {
  const { binding } = plan;
  // A factory that hands back a dependency is an alias in all but name.
  const isNew =
    binding.target?.kind === 'class' || (binding.makesService && !dependencies.includes(instance));
  if (isNew) frame.owner.adopt(plan, instance);
  let service = instance;
  try {
    if (weaver.mayWeave(plan)) {
      service = weaver.weave(plan, instance, boundAspects, isNew || !binding.makesService);
    }
  } catch (error) {
    throw error instanceof HeddleError
      ? fault(error.code, [error.message], frame)
      : buildFailed(error, frame);
  }
  const hasHooks = binding.activations.length > 0 || binding.deactivations.length > 0;
  return hasHooks ? activate(plan, frame, service) : service;
}

function activate(plan: Plan, frame: Frame, service: unknown): unknown {
  const { activations, deactivations } = plan.binding;
  let progress: unknown;
  for (const hook of activations as readonly Method[]) {
    progress = andThen(progress, () => {
      try {
        const result = hook(service);
        return result instanceof Promise ? awaited(result, frame) : undefined;
      } catch (error) {
        throw buildFailed(error, frame);
      }
    });
    if (progress instanceof Pending && !frame.isAsync) {
      frame.owner.waitFor(progress.promise);
      throw needsAsync(frame);
    }
  }
  return andThen(progress, () => {
    for (const hook of (deactivations as readonly Method[]).toReversed()) {
      frame.owner.add({ plan, instance: service, hook });
    }
    return service;
  });
}

function awaited(promise: unknown, frame: Frame): Pending {
  return new Pending(
    Promise.resolve(promise).then(
      (value) => [value],
      (error: unknown) => Promise.reject(buildFailed(error, frame)),
    ),
  );
}
