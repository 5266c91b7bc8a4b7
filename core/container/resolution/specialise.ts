import type { Plan } from '../planning/plan.js';
import type { Compiled, Context, Resolve } from './context.js';

/** The parts of one build. They hold all the rules: generated code only calls them in order. */
export interface BuildSteps {
  readonly plan: Plan;
  /** Whether the bindings are unchanged, no argument is given, and nothing is awaited. */
  isRoutine(context: Context): boolean;
  /** The whole build, for any context. */
  build(context: Context, consumerDepth: number): unknown;
  enter(context: Context, depth: number): void;
  failure(error: unknown, context: Context, depth: number): Error;
  complete(instance: unknown, values: readonly unknown[], context: Context, depth: number): unknown;
}

let mayGenerateCode = true;
let functionCount = 0;

/**
 * A copy of the routine build for one class or factory. V8 learns types for each place in the
 * source, so only in a copy can it inline the `new`. The text holds nothing of the user's.
 */
export function specialise(
  steps: BuildSteps,
  dependencies: readonly Compiled[],
): Resolve | undefined {
  const { binding, base } = steps.plan;
  const { target } = binding;
  if (!mayGenerateCode || binding.isAsync || binding.injectsProperties || base.args.length > 0) {
    return undefined;
  }
  if (target?.kind !== 'class' && target?.kind !== 'factory') return undefined;

  const each = (write: (at: number) => string): string =>
    dependencies.map((_, at) => write(at)).join();
  const values = each((at) => `value${at}`);
  // The count keeps the text unique: functions with the same text would share what V8 learns.
  const source = `'use strict'; /* ${functionCount++} */
    const [${each((at) => `dependency${at}`)}] = dependencies;
    return (context, consumerDepth) => {
      if (!steps.isRoutine(context)) return steps.build(context, consumerDepth);
      const depth = consumerDepth + 1;
      steps.enter(context, depth);
      let instance, ${each((at) => `value${at} = dependency${at}.resolve(context, depth)`) || 'none'};
      try {
        instance = ${target.kind === 'class' ? 'new ' : ''}create(${values});
      } catch (error) {
        throw steps.failure(error, context, depth);
      }
      return steps.complete(instance, [${values}], context, depth);
    };`;
  try {
    // oxlint-disable-next-line typescript/no-implied-eval
    const link = new Function('steps', 'dependencies', 'create', source) as (
      ...parts: unknown[]
    ) => Resolve;
    return link(steps, dependencies, target.kind === 'class' ? target.type : target.create);
  } catch {
    // A content security policy or a Node flag forbids it.
    mayGenerateCode = false;
    return undefined;
  }
}
