import type { ScopeState } from './frame.js';
import type { Plan } from './plan.js';

/** The scope that code is running in, through any awaits. */
export interface Surroundings {
  readonly scope: ScopeState;
  /** Set inside a singleton's construction, which must not keep anything of that scope. */
  readonly singleton?: Plan;
}

export interface Ambient {
  noteRead(engine: object, keyName: string): void;
  watch<Result>(onRead: (keyName: string) => void, work: () => Result): Result;
  read(engine: object): Surroundings | undefined;
  run<Result>(engine: object, surroundings: Surroundings, work: () => Result): Result;
}

/** `heddle/node` fills this in. The core knows no AsyncLocalStorage. */
export const platform: { ambient?: Ambient } = {};

/**
 * Runs the work, and tells `onRead` whenever it asks for a value of its caller's request scope, at
 * once or after any awaits. A result that rests on such a value belongs to that request alone.
 */
export function watchRequestReads<Result>(
  onRead: (keyName: string) => void,
  work: () => Result,
): Result {
  return platform.ambient ? platform.ambient.watch(onRead, work) : work();
}
