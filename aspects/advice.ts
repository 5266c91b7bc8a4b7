import { aspectFactory, type Aspect, type Call, type Interceptor } from '../core/index.js';
import { observe, type Follower, type Outcome, type ThenableOptions } from './outcome/follow.js';
import { guarded } from './outcome/guard.js';
import { BOOLEAN, checkOptions, FUNCTION, invalid, rule, TEXT } from './options/rules.js';

export type { Outcome };

/** Hooks around a call. What `before` returns is handed to the others. */
export interface AdviceOptions<State> extends ThenableOptions {
  /** The aspect's name in `explain`. */
  readonly name?: string;
  readonly order?: number;
  /** If it throws, the method does not run. It may be async only around an `async` method. */
  before?(call: Call): State;
  afterReturning?(call: Call, value: unknown, state: Awaited<State>): void;
  afterThrowing?(call: Call, error: unknown, state: Awaited<State>): void;
  /** Runs last, however the call ended. */
  after?(call: Call, outcome: Outcome, state: Awaited<State>): void;
}

const HOOKS = ['before', 'afterReturning', 'afterThrowing', 'after'] as const;

/** An aspect made of hooks. It follows promises, generators and Observables to their end. */
export const advice = /* @__PURE__ */ aspectFactory(function advice<State = undefined>(
  hooks: AdviceOptions<State>,
): Aspect {
  // An instance of a class may keep fields beside its hooks. An heir of it shows only the hooks.
  const isInstance = hooks instanceof Object && hooks.constructor !== Object;
  checkOptions('advice', isInstance ? Object.create(hooks) : hooks, {
    ...Object.fromEntries(HOOKS.map((hook) => [hook, FUNCTION])),
    name: TEXT,
    order: rule('a number', (order) => typeof order === 'number'),
    awaitThenables: BOOLEAN,
  });
  if (!HOOKS.some((hook) => hook in hooks)) {
    throw invalid(`advice() has no hook. Give it any of: ${HOOKS.join(', ')}.`);
  }

  const follower: Follower<[Call, Awaited<State>]> = {
    awaitThenables: hooks.awaitThenables,
    end(outcome, [call, state]) {
      try {
        if (outcome.kind === 'returned') hooks.afterReturning?.(call, outcome.value, state);
        if (outcome.kind === 'threw') hooks.afterThrowing?.(call, outcome.error, state);
      } finally {
        hooks.after?.(call, outcome, state);
      }
    },
  };
  const followsResult = HOOKS.some((hook) => hook !== 'before' && hook in hooks);
  const before = (call: Call): unknown => hooks.before?.(call);
  const interceptor: Interceptor = (call, next) =>
    guarded(call, 'The before hook', before, (state) =>
      followsResult ? observe(call, next, follower, [call, state as Awaited<State>]) : next(call),
    );
  return { name: hooks.name ?? 'advice', order: hooks.order ?? 0, weave: () => interceptor };
});
