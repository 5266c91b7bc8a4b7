import { type Method, isObject } from '../interception/index.js';
import { HeddleError } from '../errors.js';
import { reasonOf } from './faults.js';
import { keyName } from './key.js';
import type { Plan } from './plan.js';

/** Something to do at disposal. Tasks run in reverse. */
export interface Cleanup {
  readonly plan: Plan;
  readonly instance: unknown;
  /** Without one, it is the instance's own dispose method that runs. */
  readonly hook?: Method;
}

// Where the language lacks these, compilers fall back on the registered symbols.
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

/** Keeps what must be cleaned up. A provisional owner stands in while a resolution may yet fail. */
export class Owner {
  readonly kind: 'container' | 'scope' | 'provisional';
  /** While closing it builds nothing new, but a disposer can still reach what exists. */
  state: 'open' | 'closing' | 'closed' = 'open';
  /** A late dependency is younger than its consumer, so age alone no longer gives the order. */
  hasLateDependencies = false;
  /** Tells a disposer that disposes its own owner from a second caller, who should wait. */
  isInDisposer = false;
  private cleanups: Cleanup[] | undefined = undefined;
  private underWay: Set<Promise<unknown>> | undefined = undefined;

  constructor(kind: Owner['kind']) {
    this.kind = kind;
  }

  get isEmpty(): boolean {
    return !this.cleanups && !this.underWay;
  }

  add(cleanup: Cleanup): void {
    if (this.cleanups) this.cleanups.push(cleanup);
    else this.cleanups = [cleanup];
  }

  /** Keeps the instance if it can be disposed. A provisional owner seldom needs to know. */
  adopt(plan: Plan, instance: unknown): void {
    if (this.kind === 'provisional' || disposerOf(instance)) this.add({ plan, instance });
  }

  /** Ends a provisional owner's part, once its resolution has succeeded. */
  handOver(keeper: Owner | undefined): void {
    if (this.kind !== 'provisional') return;
    if (keeper && keeper.state !== 'closed') for (const cleanup of this.due()) keeper.add(cleanup);
    this.cleanups = undefined;
    this.state = 'closed';
  }

  /** Disposal waits for the work, which may yet add something to dispose. */
  waitFor(work: Promise<unknown>): void {
    const underWay = (this.underWay ??= new Set());
    const forget = (): boolean => underWay.delete(done);
    const done: Promise<unknown> = work.then(forget, forget);
    underWay.add(done);
  }

  /** Goes on past failures, and gives them all. `sort` gets the youngest first. */
  async close(sort: (cleanups: Cleanup[]) => Cleanup[]): Promise<HeddleError[]> {
    this.state = 'closing';
    while (this.underWay?.size) await Promise.all(this.underWay);

    const problems: HeddleError[] = [];
    const cleanups = withoutRepeats(this.due()).reverse();
    this.cleanups = undefined;
    for (const cleanup of this.hasLateDependencies && cleanups.length > 1
      ? sort(cleanups)
      : cleanups) {
      try {
        await this.start(cleanup);
      } catch (cause) {
        const name = keyName(cleanup.plan.binding.key);
        const message = `Disposing ${name} failed: ${reasonOf(cause)}`;
        problems.push(new HeddleError('DISPOSE_FAILED', message, { path: [name], cause }));
      }
    }
    this.state = 'closed';
    return problems;
  }

  private due(): Cleanup[] {
    return this.cleanups?.filter(({ instance, hook }) => hook || disposerOf(instance)) ?? [];
  }

  private start({ instance, hook }: Cleanup): unknown {
    this.isInDisposer = true;
    try {
      return hook ? hook(instance) : disposerOf(instance)?.call(instance);
    } finally {
      this.isInDisposer = false;
    }
  }
}

function disposerOf(instance: unknown): Method | undefined {
  if (!isObject(instance)) return undefined;
  const disposable = instance as Record<symbol, unknown>;
  const dispose = disposable[ASYNC_DISPOSE] ?? disposable[DISPOSE];
  return typeof dispose === 'function' ? (dispose as Method) : undefined;
}

/** A factory may give one object twice. */
function withoutRepeats(cleanups: Cleanup[]): Cleanup[] {
  if (cleanups.length < 2) return cleanups;
  const seen = new Set<unknown>();
  return cleanups.filter(
    ({ instance, hook }) => hook || (!seen.has(instance) && seen.add(instance)),
  );
}
