import { buildFailed } from '../planning/errors.js';
import type { ResolutionPath } from '../planning/plan.js';

/**
 * A service that is still being built. The same code builds sync and async graphs, and tells them
 * apart by this class. The value travels in an array, so that a thenable service is not awaited.
 */
export class Pending {
  readonly promise: Promise<readonly [unknown]>;

  constructor(promise: Promise<readonly [unknown]>) {
    this.promise = promise;
    // A sibling may fail first and take the caller with it, leaving nobody to wait for this one.
    promise.catch(() => {});
  }
}

export function andThen<Value>(value: unknown, next: (value: Value) => unknown): unknown {
  if (!(value instanceof Pending)) return next(value as Value);
  return new Pending(value.promise.then(([ready]) => settle(next(ready as Value))));
}

/** The values themselves, or one `Pending` for all of them. */
export function gather(values: readonly unknown[]): unknown {
  if (!values.some((value) => value instanceof Pending)) return values;
  const boxes = Promise.all(values.map(settle));
  return new Pending(boxes.then((ready) => [ready.map(([value]) => value)]));
}

export function settle(value: unknown): Promise<readonly [unknown]> {
  return value instanceof Pending ? value.promise : Promise.resolve([value]);
}

/** Waits for the promise of a user's factory or hook. */
export function awaited(promise: unknown, path: ResolutionPath | undefined): Pending {
  return new Pending(
    Promise.resolve(promise).then(
      (value) => [value],
      (error: unknown) => Promise.reject(buildFailed(error, path)),
    ),
  );
}
