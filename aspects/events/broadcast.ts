import {
  Observable,
  Subject,
  Subscriber,
  type Observer,
  type Operator,
  type Subscription,
} from 'rxjs';
import { contain, type Report } from '../reporting/faults.js';

const LISTENER_FAILED = 'A subscriber failed. The call went on.';

/** A subject, and a view of it that is safe to hand out. */
export function broadcast<T>(report: Report): [Subject<T>, Observable<T>] {
  const subject = new Subject<T>();
  const view = new Contained<T>(report);
  view.source = subject;
  return [subject, view];
}

/** rxjs rethrows a subscriber's error from a timer, which ends the process. This reports it. */
class Contained<T> extends Observable<T> {
  readonly #report: Report;

  constructor(report: Report) {
    super();
    this.#report = report;
  }

  // Operators call this, so a piped stream is contained as well.
  override lift<Next>(operator?: Operator<T, Next>): Observable<Next> {
    const lifted = new Contained<Next>(this.#report);
    lifted.source = this;
    lifted.operator = operator;
    return lifted;
  }

  override subscribe(
    first?: Partial<Observer<T>> | ((value: T) => void) | null,
    error?: ((error: unknown) => void) | null,
    complete?: (() => void) | null,
  ): Subscription {
    if (first instanceof Subscriber) return super.subscribe(first);
    const observer =
      typeof first === 'function' || !first ? { next: first, error, complete } : first;
    const safely = (callback: () => unknown): void =>
      contain(this.#report, LISTENER_FAILED, callback);
    return super.subscribe({
      next: (value) => safely(() => observer.next?.(value)),
      complete: () => safely(() => observer.complete?.()),
      error: (cause: unknown) =>
        safely(() =>
          observer.error ? observer.error(cause) : this.#report(LISTENER_FAILED, cause),
        ),
    });
  }
}
