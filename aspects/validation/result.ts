import type { Observable } from 'rxjs';
import { intercept, where, type Call, type Interceptor } from '../../core/index.js';
import { follow, type Follower } from '../outcome/follow.js';
import { tooLate } from '../outcome/guard.js';
import { shapeOf } from '../outcome/shape.js';
import { derive, forward } from '../resilience/observables.js';
import { hasMethods } from '../values/kinds.js';
import { issuesOf, ValidationError } from './error.js';
import type { Schema, Verdict } from './schema.js';

/** The methods through which a Subject's items are read. */
const READING = ['subscribe', 'pipe', 'lift', 'forEach', 'toPromise', 'asObservable'];

/** Checks a result, or each item of it, and gives what the caller gets. */
export function checkResult(result: unknown, schema: Schema, { joinPoint }: Call): unknown {
  const assertValid = (verdict: Verdict, value: unknown): void => {
    if (verdict.issues) throw new ValidationError(joinPoint, issuesOf(verdict, value, undefined));
  };
  const verdictNow = (value: unknown): Verdict => {
    const verdict = schema['~standard'].validate(value);
    return 'then' in verdict
      ? tooLate(Promise.resolve(verdict), 'The result schema', joinPoint)
      : verdict;
  };
  const check = (value: unknown): void => assertValid(verdictNow(value), value);

  // A guard may not let a result pass unseen, so even a foreign thenable is awaited.
  const shape = shapeOf(result, true);
  if (shape === 'promise') {
    return Promise.resolve(result).then(async (value) => {
      assertValid(await schema['~standard'].validate(value), value);
      return value;
    });
  }
  if (shape === 'live' && hasMethods(result, 'subscribe', 'lift')) {
    // A schema that takes the Subject, and not just any object, is about the Subject itself.
    const isAboutSubject = !verdictNow(result).issues && verdictNow({}).issues;
    return isAboutSubject ? result : withCheckedItems(result as Observable<unknown>, check);
  }
  if (shape === 'value' || shape === 'live') {
    check(result);
    return result;
  }
  const follower: Follower<undefined> = { each: check, end() {} };
  return follow(result, follower, undefined);
}

/** The Subject with all its members, such as `next` and `value`, but its subscribers get checks. */
function withCheckedItems(subject: Observable<unknown>, check: (item: unknown) => void): unknown {
  const checked = derive(subject, (subscriber) => {
    const next = (item: unknown): void => {
      try {
        check(item);
      } catch (error) {
        return subscriber.error(error);
      }
      subscriber.next(item);
    };
    forward(subject, subscriber, { next });
  });
  const readChecked: Interceptor = ({ joinPoint, args }, _next) =>
    Reflect.apply(Reflect.get(checked, joinPoint.name) as () => unknown, checked, args);
  return intercept(subject, [where(READING, readChecked)]);
}
