import type { JoinPoint, Next } from '../call.js';
import { link, toMethod, type CallCheck, type Chain, type Stage } from '../pipeline.js';

/** Asks the first stage's check once, for all the stages that share it, wherever they stand. */
export function branch(joinPoint: JoinPoint, stages: readonly Stage[]): Chain {
  const check = stages[0]?.checks[0] as CallCheck;
  const { holds } = check;
  const rest = (answer: boolean): Next => {
    const chain = link(joinPoint, afterCheck(stages, check, answer));
    // The call is sure to be a real one here, so there is nothing to refuse.
    return chain ? (call) => chain.first(call, chain.next) : toMethod(String);
  };
  let ifSo: Next | undefined;
  let ifNot: Next | undefined;
  const decide: Next = (call) =>
    holds(call) ? (ifSo ??= rest(true))(call) : (ifNot ??= rest(false))(call);
  return { first: decide, next: decide };
}

/** What is left of the stages once a check has answered. */
export function afterCheck(stages: readonly Stage[], check: CallCheck, holds: boolean): Stage[] {
  return stages.flatMap((stage) => {
    if (stage.checks[0] !== check) return stage;
    return holds ? { ...stage, checks: stage.checks.slice(1) } : [];
  });
}
