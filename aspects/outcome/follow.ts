import { tap, type Observable, type Subscriber } from 'rxjs';
import type { Call, Next } from '../../core/index.js';
import { relay, type AnyGenerator } from './relay.js';
import { shapeOf } from './shape.js';

/** How a call ended. */
export type Outcome<Value = unknown> =
  /** It returned, resolved or completed. */
  | { readonly kind: 'returned'; readonly value: Value }
  /** It threw, rejected or errored. */
  | { readonly kind: 'threw'; readonly error: unknown }
  /** The caller unsubscribed, or left the loop early. */
  | { readonly kind: 'cancelled' }
  /** The result was handed to the caller untouched, and its end is not known. */
  | { readonly kind: 'deferred'; readonly value: unknown };

/** For aspects that follow a result to its end. */
export interface ThenableOptions {
  /** Awaits a foreign thenable, which runs it, and gives the caller a native promise. */
  readonly awaitThenables?: boolean | undefined;
}

/** What an aspect wants to know of its calls. `State` is what it keeps for one of them. */
export interface Follower<State> extends ThenableOptions {
  /** Once per call; for an Observable, once per subscription, with the time that it lay unused. */
  end(outcome: Outcome, state: State, idleMs: number): void;
  /** Sees each value that is yielded or emitted. A throw ends the iteration or subscription. */
  each?(value: unknown, state: State): void;
  /** Stands around the work that runs after the method has returned: a step, or a subscription. */
  within?<Result>(work: () => Result, state: State): Result;
}

/** Runs the call and follows its result to the end. Every observing aspect stands on this. */
export function observe<State>(
  call: Call,
  next: Next,
  follower: Follower<State>,
  state: State,
): unknown {
  let result: unknown;
  try {
    result = next(call);
  } catch (error) {
    follower.end({ kind: 'threw', error }, state, 0);
    throw error;
  }
  return follow(result, follower, state);
}

export function follow<State>(result: unknown, follower: Follower<State>, state: State): unknown {
  const shape = shapeOf(result, follower.awaitThenables);
  if (shape === 'value') {
    follower.end({ kind: 'returned', value: result }, state, 0);
    return result;
  }
  if (shape === 'promise') {
    return followPromise(Promise.resolve(result), follower, state);
  }
  if (shape === 'observable') {
    return followObservable(result as Observable<unknown>, follower, state);
  }
  if (shape === 'generator' || shape === 'async generator') {
    return followGenerator(result as AnyGenerator, shape === 'async generator', follower, state);
  }
  follower.end({ kind: 'deferred', value: result }, state, 0);
  return result;
}

/** For an observer that is switched off. What the caller gets must not depend on that switch. */
export function unobserved(result: unknown, { awaitThenables }: ThenableOptions): unknown {
  return awaitThenables && shapeOf(result) === 'thenable' ? Promise.resolve(result) : result;
}

/** The derived promise rethrows, so a rejection that nobody handles is still reported, once. */
function followPromise<State>(promise: Promise<unknown>, follower: Follower<State>, state: State) {
  return promise.then(
    (value) => {
      follower.end({ kind: 'returned', value }, state, 0);
      return value;
    },
    (error: unknown) => {
      follower.end({ kind: 'threw', error }, state, 0);
      throw error;
    },
  );
}

function followObservable<State>(
  source: Observable<unknown>,
  follower: Follower<State>,
  state: State,
) {
  const returnedAt = performance.now();
  // `lift` keeps the source's class, as rxjs's own operators do.
  return source.lift(function (this: Subscriber<unknown>) {
    const idleMs = performance.now() - returnedAt;
    const watched = source.pipe(
      tap({
        next: (value) => follower.each?.(value, state),
        complete: () => follower.end({ kind: 'returned', value: undefined }, state, idleMs),
        error: (error: unknown) => follower.end({ kind: 'threw', error }, state, idleMs),
        unsubscribe: () => follower.end({ kind: 'cancelled' }, state, idleMs),
      }),
    );
    within(follower, state, () => watched.subscribe(this));
  });
}

function followGenerator<State>(
  source: AnyGenerator,
  isAsync: boolean,
  follower: Follower<State>,
  state: State,
): unknown {
  let hasEnded = false;
  // A `finally` that yields puts the end off until after the `return` that asked for it.
  let isLeaving = false;
  const end = (outcome: Outcome): void => {
    if (hasEnded) return;
    hasEnded = true;
    follower.end(outcome, state, 0);
  };
  const failed = (error: unknown): never => {
    end({ kind: 'threw', error });
    throw error;
  };
  const stepped = (step: IteratorResult<unknown, unknown>, isReturn: boolean): unknown => {
    isLeaving ||= isReturn;
    if (step.done) end(isLeaving ? { kind: 'cancelled' } : { kind: 'returned', value: step.value });
    try {
      if (!step.done) follower.each?.(step.value, state);
    } catch (error) {
      const closing = source.return(undefined);
      return closing instanceof Promise ? closing.then(() => failed(error)) : failed(error);
    }
    return step;
  };

  return relay(source, (resume, how) => {
    let step: unknown;
    try {
      step = within(follower, state, resume);
    } catch (error) {
      return failed(error);
    }
    const onStep = (ready: unknown): unknown =>
      stepped(ready as IteratorResult<unknown, unknown>, how === 'return');
    return isAsync ? (step as Promise<unknown>).then(onStep, failed) : onStep(step);
  });
}

function within<State, Result>(
  follower: Follower<State>,
  state: State,
  work: () => Result,
): Result {
  return follower.within ? follower.within(work, state) : work();
}
