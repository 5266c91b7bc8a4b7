import { HeddleError } from '../errors.js';
import type { Method } from '../interception/call.js';
import { isObject } from '../interception/members.js';
import { reasonOf } from './faults.js';
import { keyName } from './key.js';
import type { Plan } from './plan.js';

/** Something to do at disposal. Tasks run in reverse. */
export interface Cleanup {
  readonly plan: Plan;
  /** The object whose own dispose method this calls: a factory may give one object twice. */
  readonly disposes?: object;
  readonly run: () => unknown;
}

// Where the language lacks these, compilers fall back on the registered symbols.
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

/** Keeps what must be cleaned up: for the container, a scope, or one resolution that may fail. */
export class Owner {
  readonly kind: 'container' | 'scope' | 'caller';
  /** While closing it builds nothing new, but a disposer can still reach what exists. */
  state: 'open' | 'closing' | 'closed' = 'open';
  /** A late dependency is younger than its consumer, so age alone no longer gives the order. */
  hasLateDependencies = false;
  /** Tells a disposer that disposes its own owner from a second caller, who should wait. */
  isInDisposer = false;
  #cleanups: Cleanup[] | undefined;
  #underWay: Set<Promise<unknown>> | undefined;

  constructor(kind: Owner['kind']) {
    this.kind = kind;
  }

  get isEmpty(): boolean {
    return !this.#cleanups && !this.#underWay;
  }

  add(cleanup: Cleanup): void {
    (this.#cleanups ??= []).push(cleanup);
  }

  /** Keeps the instance only if it can be disposed. */
  adopt(plan: Plan, instance: unknown): void {
    if (!isObject(instance)) return;
    const disposable = instance as Record<symbol, unknown>;
    const dispose = disposable[ASYNC_DISPOSE] ?? disposable[DISPOSE];
    if (typeof dispose !== 'function') return;
    this.add({ plan, disposes: instance, run: () => (dispose as Method).call(instance) });
  }

  /** Disposal waits for the work, which may yet add something to dispose. */
  waitFor(work: Promise<unknown>): void {
    const underWay = (this.#underWay ??= new Set());
    const forget = (): boolean => underWay.delete(done);
    const done: Promise<unknown> = work.then(forget, forget);
    underWay.add(done);
  }

  /** Goes on past failures, and gives them all. `sort` puts dependencies before their dependents. */
  async close(sort: (cleanups: Cleanup[]) => Cleanup[]): Promise<HeddleError[]> {
    this.state = 'closing';
    while (this.#underWay?.size) await Promise.all(this.#underWay);

    const problems: HeddleError[] = [];
    const cleanups = withoutRepeats(this.#cleanups ?? []);
    this.#cleanups = undefined;
    for (const { plan, run } of (this.hasLateDependencies ? sort(cleanups) : cleanups).reverse()) {
      try {
        await this.#start(run);
      } catch (cause) {
        const name = keyName(plan.binding.key);
        const message = `Disposing ${name} failed: ${reasonOf(cause)}`;
        problems.push(new HeddleError('DISPOSE_FAILED', message, { path: [name], cause }));
      }
    }
    this.state = 'closed';
    return problems;
  }

  #start(disposer: () => unknown): unknown {
    this.isInDisposer = true;
    try {
      return disposer();
    } finally {
      this.isInDisposer = false;
    }
  }
}

function withoutRepeats(cleanups: Cleanup[]): Cleanup[] {
  if (cleanups.length < 2) return cleanups;
  const seen = new Set<object>();
  return cleanups.filter(
    ({ disposes }) => !disposes || (!seen.has(disposes) && seen.add(disposes)),
  );
}
