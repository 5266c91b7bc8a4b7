import { NONE } from '../bindings/argument.js';
import { argumentFor } from '../planning/arguments.js';
import type { Step } from '../planning/plan.js';
import type { Context, Runtime } from './context.js';

/** The value for each of a consumer's steps. */
export function resolveAll(
  runtime: Runtime,
  steps: readonly Step[],
  context: Context,
  depth: number,
): readonly unknown[] {
  if (steps.length === 0) return NONE;
  // A loop, since `map` would add two stack frames to each level of the graph.
  const values = new Array<unknown>(steps.length);
  for (let at = 0; at < steps.length; at++)
    values[at] = resolveOne(runtime, steps, at, context, depth);
  return values;
}

/** An argument for the step's key comes before the step. */
export function resolveOne(
  runtime: Runtime,
  steps: readonly Step[],
  position: number,
  context: Context,
  depth: number,
): unknown {
  const { args } = context;
  const argument = args.length > 0 && argumentFor(steps, position, context.stack[depth], args);
  return argument
    ? argument.value
    : runtime.compile(steps[position] as Step).resolve(context, depth);
}
