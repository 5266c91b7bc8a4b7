import type { Class } from '../bindings/key.js';
import type { Plan } from '../planning/plan.js';
import type { Context } from './context.js';

/** What the binding's target gives for the values of its dependencies. */
export function createInstance(
  { binding, inputs }: Plan,
  values: readonly unknown[],
  context: Context,
): unknown {
  const { target } = binding;
  const args = binding.injectsProperties
    ? values.slice(0, values.length - (inputs?.properties.length ?? 0))
    : values;
  switch (target?.kind) {
    case 'class':
      return construct(target.type, args);
    case 'factory':
    case 'async factory':
      return Reflect.apply(target.create, undefined, args);
    case 'value':
      return target.value;
    case 'scope value':
      return context.scope?.provided?.get(binding);
    default:
      return args[0];
  }
}

/** Takes the last of the values, one for each name. */
export function fillProperties<T extends object>(
  object: T,
  names: readonly string[],
  values: readonly unknown[],
): T {
  names.forEach(
    (name, at) => ((object as Record<string, unknown>)[name] = values.at(at - names.length)),
  );
  return object;
}

/** Short calls are spelt out, since spreading costs more than a small constructor. */
function construct(type: Class, args: readonly unknown[]): unknown {
  const Type = type as new (...args: unknown[]) => unknown;
  if (args.length === 0) return new Type();
  if (args.length === 1) return new Type(args[0]);
  if (args.length === 2) return new Type(args[0], args[1]);
  if (args.length === 3) return new Type(args[0], args[1], args[2]);
  return new Type(...args);
}
