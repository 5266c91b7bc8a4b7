import { firstValueFrom, retry as resubscribe, Observable, throwError } from 'rxjs';
import { aspectFactory, type Aspect, type Call, type Next } from '../../core/index.js';
import type { ThenableOptions } from '../outcome/follow.js';
import { shapeOf } from '../outcome/shape.js';
import { hasOneShot, signalAmong } from './arguments.js';
import { contain, reporter, type FaultOptions } from '../reporting/faults.js';
import {
  BOOLEAN,
  checkOptions,
  COUNT,
  DELAY,
  FUNCTION,
  invalid,
  LONGEST_TIMER_MS,
  required,
} from '../options/rules.js';
import { fullName } from '../reporting/text.js';
import { uncovered } from '../reporting/uncovered.js';

/** What `retry` takes. */
export interface RetryOptions extends ThenableOptions, FaultOptions {
  /** How many tries there are at most, counting the first. */
  readonly attempts: number;
  /** The first wait, 50 by default. It doubles up to 32 times this, with up to half added as jitter. */
  readonly delayMs?: number | undefined;
  /** Whether an error is worth another try. By default every one is. */
  readonly when?: ((error: unknown, attempt: number) => boolean) | undefined;
}

const MOST_DOUBLINGS = 5;

/** Tries a failed call again. A sync throw is retried at once; an Observable is resubscribed. */
export const retry = /* @__PURE__ */ aspectFactory(function retry(options: RetryOptions): Aspect {
  checkOptions('retry', options, {
    attempts: required(COUNT),
    delayMs: DELAY,
    when: FUNCTION,
    awaitThenables: BOOLEAN,
    onError: FUNCTION,
  });
  const { attempts, delayMs = 50, when = () => true } = options;
  const report = reporter('retry', options);

  const mayRetry = (call: Call, error: unknown, attempt: number): boolean => {
    if (attempt >= attempts || signalAmong(call.args)?.aborted) return false;
    if (hasOneShot(call.args)) {
      report(
        `${fullName(call.joinPoint)} was not retried: the failed try may have used up a stream in its arguments.`,
      );
      return false;
    }
    let answer: unknown = false;
    contain(
      report,
      'when() failed, so the call was not retried.',
      () => (answer = when(error, attempt)),
    );
    if (!(answer instanceof Promise)) return Boolean(answer);
    report('when() failed, so the call was not retried.', invalid('when() must not be async.'));
    return false;
  };
  const backOff = (call: Call, attempt: number): Observable<void> => {
    const ms = delayMs * 2 ** Math.min(attempt - 1, MOST_DOUBLINGS) * (1 + Math.random() / 2);
    return pause(Math.min(ms, LONGEST_TIMER_MS), signalAmong(call.args));
  };

  const run = (call: Call, next: Next, firstAttempt: number): unknown => {
    for (let attempt = firstAttempt; ; attempt++) {
      try {
        return watch(next(call), call, next, attempt);
      } catch (error) {
        if (!mayRetry(call, error, attempt)) throw error;
      }
    }
  };
  const watch = (result: unknown, call: Call, next: Next, attempt: number): unknown => {
    const shape = shapeOf(result, options.awaitThenables);
    if (shape === 'promise') {
      return Promise.resolve(result).catch(async (error: unknown) => {
        if (!mayRetry(call, error, attempt)) throw error;
        await firstValueFrom(backOff(call, attempt));
        return run(call, next, attempt + 1);
      });
    }
    if (shape === 'observable') {
      const delay = (error: unknown, failures: number): Observable<unknown> => {
        const failed = attempt + failures - 1;
        return mayRetry(call, error, failed) ? backOff(call, failed) : throwError(() => error);
      };
      return (result as Observable<unknown>).pipe(resubscribe({ delay }));
    }
    if (shape !== 'value') report(uncovered(call.joinPoint, shape));
    return result;
  };

  return { name: 'retry', weave: () => (call, next) => run(call, next, 1) };
});

/** Emits once after the time, or fails with the signal's reason. It leaves no timer or listener. */
function pause(ms: number, signal: AbortSignal | undefined): Observable<void> {
  return new Observable((subscriber) => {
    const abort = (): void => subscriber.error(signal?.reason);
    const timer = setTimeout(() => subscriber.next(), ms);
    signal?.addEventListener('abort', abort);
    return () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    };
  });
}
