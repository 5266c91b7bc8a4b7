import { type Method } from '../interception/index.js';
import { HeddleError } from '../errors.js';
import type { Target } from './binding.js';
import { buildFailed, fault, needsAsync } from './faults.js';
import type { Frame } from './frame.js';
import type { Class } from './key.js';
import { andThen, Pending } from './pending.js';
import type { Plan, Recipe } from './plan.js';
import type { Weaver } from './weaver.js';

/** One service, with all of its steps resolved. */
export interface Order {
  readonly plan: Plan;
  readonly recipe: Recipe;
  readonly frame: Frame;
  readonly values: readonly unknown[];
}

/** Makes a service: instance, weave, activation. It may give a `Pending`. */
export function assemble(weaver: Weaver, order: Order): unknown {
  let made: unknown;
  try {
    made = instantiate(order);
  } catch (error) {
    throw buildFailed(error, order.frame);
  }
  return order.plan.binding.target?.kind === 'async factory'
    ? andThen(awaited(made, order.frame), (instance) => finish(weaver, order, instance))
    : finish(weaver, order, made);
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

function instantiate({ plan, recipe, frame, values }: Order): unknown {
  const target = plan.binding.target as Target;
  const args = recipe.aspects ? values.slice(0, recipe.dependencies.length) : values;
  switch (target.kind) {
    case 'class':
      return construct(target.type, args);
    case 'factory':
    case 'async factory':
      return Reflect.apply(target.create, undefined, args);
    case 'value':
      return target.value;
    case 'scope value':
      return frame.scope?.provided?.get(plan.binding);
    default:
      return args[0];
  }
}

function finish(
  weaver: Weaver,
  { plan, recipe, frame, values }: Order,
  instance: unknown,
): unknown {
  const { binding } = plan;
  // A factory that hands back one of the container's services is an alias in all but name.
  const isFactory = binding.makesService && binding.target?.kind !== 'class';
  const isPassedOn = isFactory && (weaver.isService(instance) || values.includes(instance));
  if (binding.makesService && !isPassedOn) frame.owner.adopt(plan, instance);

  let service = instance;
  try {
    if (recipe.aspects) {
      const bound = values.slice(recipe.dependencies.length);
      service = weaver.weave({ plan, aspects: recipe.aspects, bound, isPassedOn }, instance);
    }
  } catch (error) {
    throw error instanceof HeddleError
      ? fault(error.code, [error.message], frame)
      : buildFailed(error, frame);
  }
  if (plan.lifetime === 'singleton') weaver.noteService(service);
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
  }
  const active = andThen(progress, () => {
    for (const hook of (deactivations as readonly Method[]).toReversed()) {
      frame.owner.add({ plan, instance: service, hook });
    }
    return service;
  });
  if (frame.isAsync || !(active instanceof Pending)) return active;
  // The hook has started, so what it opens must still be closed.
  frame.owner.waitFor(active.promise);
  throw needsAsync(frame);
}

function awaited(promise: unknown, frame: Frame): Pending {
  return new Pending(
    Promise.resolve(promise).then(
      (value) => [value],
      (error: unknown) => Promise.reject(buildFailed(error, frame)),
    ),
  );
}
