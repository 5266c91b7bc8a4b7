import { aspectFactory, type Aspect } from '../../core/index.js';
import { isAwaitable } from '../outcome/shape.js';
import { signalAmong } from './arguments.js';
import { invalid } from '../options/rules.js';
import { hasMethods } from '../values/kinds.js';
import { fullName } from '../reporting/text.js';

/** Anything that runs a function under its own rules, such as a cockatiel policy. */
export interface Policy {
  execute(work: () => unknown, signal?: AbortSignal): PromiseLike<unknown>;
}

/** Runs each call through a breaker, bulkhead or fallback. It takes methods that return promises. */
export const policy = /* @__PURE__ */ aspectFactory(function policy(runner: Policy): Aspect {
  if (!hasMethods(runner, 'execute')) {
    throw invalid(
      "policy() takes an object with an execute(fn) method, such as cockatiel's bulkhead(4).",
    );
  }
  return {
    name: 'policy',
    weave(joinPoint) {
      const refuse = (): never => {
        throw invalid(
          `${fullName(joinPoint)} does not return a promise, and a policy always does. Declare the ` +
            'method async, or leave it out with where().',
        );
      };
      if (joinPoint.isAsync) {
        return (call, next) => runner.execute(() => next(call), signalAmong(call.args));
      }

      // Only a call shows what such a method returns. A fallback must not hide the refusal.
      return (call, next) => {
        let isRefused = false;
        const work = (): unknown => {
          const result = next(call);
          isRefused = !isAwaitable(result);
          return result;
        };
        const execution = Promise.resolve(runner.execute(work, signalAmong(call.args)));
        if (!isRefused) return execution.then((value) => (isRefused ? refuse() : value));
        execution.catch(() => {});
        return refuse();
      };
    },
  };
});
