import { NONE } from '../bindings/argument.js';
import { ASYNC_DISPOSE, DISPOSE } from '../lifetime/owner.js';
import type { Plan } from '../planning/plan.js';
import type { Compiled, Context, Resolve } from './context.js';

/*
 * Faster forms of a build for a plan in demand. They hold no rule: they call the builder's own
 * steps in the builder's order, and spell out only the list of values and the `new`.
 */

export interface BuildSteps {
  readonly plan: Plan;
  readonly dependencies: readonly Compiled[];
  /** Whether it is a class that needs nothing but an owner. */
  readonly isPlainClass: boolean;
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

export function specialise(steps: BuildSteps): Resolve | undefined {
  const { binding, base } = steps.plan;
  const { target } = binding;
  if (binding.isAsync || binding.injectsProperties || base.args.length > 0) return undefined;
  if (target?.kind === 'factory') return generate(steps, target.create, '');
  if (target?.kind !== 'class') return undefined;
  return generate(steps, target.type, 'new') ?? withoutList(steps, target.type);
}

/**
 * V8 learns types for each place in the source, so only in a function of its own can it inline a
 * constructor. The text holds nothing of the user's.
 */
function generate(steps: BuildSteps, create: object, operator: 'new' | ''): Resolve | undefined {
  if (!mayGenerateCode) return undefined;
  const each = (write: (at: number) => string): string[] =>
    steps.dependencies.map((_, at) => write(at));
  const values = each((at) => `value${at}`).join();
  // The count keeps the text unique: functions with the same text would share what V8 learns.
  const source = `'use strict'; /* ${functionCount++} */
    const { steps, create, ASYNC_DISPOSE, DISPOSE } = parts;
    const [${each((at) => `dependency${at}`).join()}] = steps.dependencies;
    return (context, consumerDepth) => {
      if (!steps.isRoutine(context)) return steps.build(context, consumerDepth);
      const depth = consumerDepth + 1;
      steps.enter(context, depth);
      ${each((at) => `const value${at} = dependency${at}.resolve(context, depth);`).join('')}
      let instance;
      try {
        instance = ${operator} create(${values});
      } catch (error) {
        throw steps.failure(error, context, depth);
      }
      if (${steps.isPlainClass} && !instance[ASYNC_DISPOSE] && !instance[DISPOSE]) return instance;
      return steps.complete(instance, [${values}], context, depth);
    };`;
  try {
    // oxlint-disable-next-line typescript/no-implied-eval
    const link = new Function('parts', source) as (parts: object) => Resolve;
    return link({ steps, create, ASYNC_DISPOSE, DISPOSE });
  } catch {
    // A content security policy or a Node flag forbids it.
    mayGenerateCode = false;
    return undefined;
  }
}

/** Where code cannot be generated, a class with a few dependencies still needs no list of them. */
function withoutList(steps: BuildSteps, type: object): Resolve | undefined {
  const Type = type as new (...args: unknown[]) => unknown;
  const [first, second, third, fourth] = steps.dependencies;
  if (fourth) return undefined;
  return (context, consumerDepth) => {
    if (!steps.isRoutine(context)) return steps.build(context, consumerDepth);
    const depth = consumerDepth + 1;
    steps.enter(context, depth);
    const a = first?.resolve(context, depth);
    const b = second?.resolve(context, depth);
    const c = third?.resolve(context, depth);
    let instance: unknown;
    try {
      if (!first) instance = new Type();
      else if (!second) instance = new Type(a);
      else instance = third ? new Type(a, b, c) : new Type(a, b);
    } catch (error) {
      throw steps.failure(error, context, depth);
    }
    // Only a factory's completion looks at the values.
    return steps.complete(instance, NONE, context, depth);
  };
}
