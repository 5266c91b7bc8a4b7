import { NONE } from '../bindings/argument.js';
import { argumentFor } from '../planning/arguments.js';
import type { Step } from '../planning/plan.js';
import type { Context, Runtime } from './context.js';

type Steps = readonly Step[];

/** The value for each of a consumer's steps. */
export function resolveAll(runtime: Runtime, steps: Steps, context: Context): readonly unknown[] {
  if (steps.length === 0) return NONE;
  // A loop, since `map` would add two stack frames to each level of the graph.
  const values = new Array<unknown>(steps.length);
  for (let at = 0; at < steps.length; at++) values[at] = resolveAt(runtime, steps, at, context);
  return values;
}

/** An argument for the step's key comes before the step. */
export function resolveAt(runtime: Runtime, steps: Steps, at: number, context: Context): unknown {
  const { args, stack, depth } = context;
  const argument = args.length > 0 && argumentFor(steps, at, stack[depth], args);
  return argument ? argument.value : runtime.compile(steps[at] as Step).resolve(context);
}
