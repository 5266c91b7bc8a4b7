import { NONE } from '../bindings/argument.js';
import { argumentFor } from '../planning/arguments.js';
import type { Step } from '../planning/plan.js';
import type { Compiled, Context } from './context.js';

/** The value for each of a consumer's steps, which are given both as planned and as compiled. */
export function resolveAll(
  steps: readonly Step[],
  compiled: readonly Compiled[],
  context: Context,
  depth: number,
): readonly unknown[] {
  if (compiled.length === 0) return NONE;
  // A loop, since `map` would add two stack frames to each level of the graph.
  const values = new Array<unknown>(compiled.length);
  for (let at = 0; at < compiled.length; at++) {
    values[at] = resolveOne(steps, compiled, at, context, depth);
  }
  return values;
}

/** An argument for the step's key comes before the step. */
export function resolveOne(
  steps: readonly Step[],
  compiled: readonly Compiled[],
  position: number,
  context: Context,
  depth: number,
): unknown {
  const { args } = context;
  const argument = args.length > 0 && argumentFor(steps, position, context.stack[depth], args);
  return argument ? argument.value : (compiled[position] as Compiled).resolve(context, depth);
}
