import type { Arguments } from '../bindings/argument.js';
import type { Registry } from '../bindings/registry.js';
import type { Lifecycle } from '../lifetime/lifecycle.js';
import type { Owner } from '../lifetime/owner.js';
import type { ScopeState, Slot } from '../lifetime/shared-instances.js';
import type { Plan, ResolutionPath, Step } from '../planning/plan.js';
import type { Planner } from '../planning/planner.js';
import type { Weaving } from '../weaving/weaving.js';

/** What a resolution runs under. It is handed down as it is, until a binding changes something. */
export interface Context {
  /**
   * The plan under construction at each depth. Depth 0 has the finished holder of a late
   * dependency, if any. The array is reused: keep a `pathTo` of it, or `detach` the context.
   */
  readonly stack: (Plan | undefined)[];
  readonly args: Arguments;
  /** Who disposes what is built here. */
  readonly owner: Owner;
  readonly scope: ScopeState | undefined;
  /** The singleton that will hold what is built here. */
  readonly singleton: Plan | undefined;
  readonly isAsync: boolean;
}

/** Gives a value to the consumer at `depth`. Under `getAsync`, that may be a `Pending`. */
export type Resolve = (context: Context, depth: number) => unknown;

/** A step as a function. */
export interface Compiled {
  resolve(context: Context, depth: number): unknown;
  /** The plan that it runs, if it gives one service. */
  readonly plan?: Plan | undefined;
  /** For a singleton, where its instance is. */
  readonly slot?: Slot | undefined;
}

/** What compiled functions may ask of the engine. */
export interface Runtime {
  readonly registry: Registry;
  readonly planner: Planner;
  readonly weaving: Weaving;
  readonly lifecycle: Lifecycle;
  compile(step: Step): Compiled;
  begin(
    holder: Plan | undefined,
    args: Arguments,
    scope: ScopeState | undefined,
    isAsync: boolean,
    singleton?: Plan,
  ): Context;
  run(compiled: Compiled, context: Context, keeper?: Owner): unknown;
}

/** The path to the plan at `depth`, and on to `next` if one is given. */
export function pathTo({ stack }: Context, depth: number, next?: Plan): ResolutionPath | undefined {
  let path: ResolutionPath | undefined;
  for (const plan of [...stack.slice(0, depth + 1), next]) if (plan) path = { plan, parent: path };
  return path;
}

/** A context that stays true after an `await`. */
export function detach(context: Context, depth: number): Context {
  return { ...context, stack: context.stack.slice(0, depth + 1) };
}
