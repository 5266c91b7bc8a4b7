import { mergeArguments, type Argument, type Arguments } from '../bindings/argument.js';
import type { Plan, Step } from './plan.js';

/** The argument, if any, that takes the place of the step at this position among a consumer's. */
export function argumentFor(
  steps: readonly Step[],
  position: number,
  consumer: Plan | undefined,
  args: Arguments,
): Argument | undefined {
  // At the root they are meant for the requested service, and do not replace it.
  if (!consumer) return undefined;
  const key = steps[position]?.argumentKey;
  const given = args.filter((argument) => argument.key === key);
  if (given.length < 2) return given[0];
  const earlier = steps.slice(0, position).filter(({ argumentKey }) => argumentKey === key);
  return given[earlier.length] ?? given[0];
}

/** The arguments that a plan sees, when the consumer above it sees `args`. */
export function argumentsOf(plan: Plan, consumer: Plan | undefined, args: Arguments): Arguments {
  if (args.length === 0 || plan.lifetime !== 'transient') return plan.base.args;
  const kind = consumer?.binding.target?.kind;
  const isRequested =
    !consumer || consumer.inner === plan || kind === 'alias' || kind === 'existing';
  return mergeArguments(isRequested ? args : args.filter(({ inherit }) => inherit), plan.base.args);
}
