import { mergeMap, takeUntil, throwError, timer, type Observable } from 'rxjs';
import { aspectFactory, HeddleError, type Aspect } from '../../core/index.js';
import type { ThenableOptions } from '../outcome/follow.js';
import { relay } from '../outcome/relay.js';
import { shapeOf } from '../outcome/shape.js';
import { contain, reporter, type FaultOptions } from '../reporting/faults.js';
import { BOOLEAN, checkOptions, DEADLINE, FUNCTION, required } from '../options/rules.js';
import { race } from './race.js';
import { fullName } from '../reporting/text.js';
import { uncovered } from '../reporting/uncovered.js';

/** What `timeout` takes. */
export interface TimeoutOptions extends ThenableOptions, FaultOptions {
  /** The time for a promise, for a whole subscription, or for each step of an async generator. */
  readonly ms: number;
}

/** Fails with the code `TIMEOUT` when a result is late. Sync work cannot be interrupted. */
export const timeout = /* @__PURE__ */ aspectFactory(function timeout(
  options: TimeoutOptions,
): Aspect {
  checkOptions('timeout', options, {
    ms: required(DEADLINE),
    awaitThenables: BOOLEAN,
    onError: FUNCTION,
  });
  const { ms } = options;
  const report = reporter('timeout', options);

  return {
    name: 'timeout',
    weave: (joinPoint) => (call, next) => {
      const late = (): Error =>
        new HeddleError('TIMEOUT', `${fullName(joinPoint)} timed out after ${ms} ms.`);
      const result = next(call);
      const shape = shapeOf(result, options.awaitThenables);
      if (shape === 'promise') {
        return race(result, ms, late);
      }
      if (shape === 'observable') {
        const deadline = timer(ms).pipe(mergeMap(() => throwError(late)));
        return (result as Observable<unknown>).pipe(takeUntil(deadline));
      }
      if (shape === 'async generator') {
        const source = result as AsyncGenerator<unknown, unknown, unknown>;
        const abandon = (): Error => {
          // It queues behind the late step, so the generator's `finally` runs when that ends.
          contain(report, 'A generator failed to close after its timeout.', () =>
            source.return(undefined),
          );
          return late();
        };
        return relay(source, (resume) => race(resume(), ms, abandon));
      }
      if (shape !== 'value') report(uncovered(joinPoint, shape));
      return result;
    },
  };
});
