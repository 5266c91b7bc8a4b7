import type { ScopeState } from './frame.js';
import type { Plan } from './plan.js';

/** The scope that code is running in, through any awaits. */
export interface Surroundings {
  readonly scope: ScopeState;
  /** Set inside a singleton's construction, which must not keep anything of that scope. */
  readonly singleton?: Plan;
}

export interface Ambient {
  read(engine: object): Surroundings | undefined;
  run<Result>(engine: object, surroundings: Surroundings, work: () => Result): Result;
}

/** `heddle/node` fills this in. The core knows no AsyncLocalStorage. */
export const platform: { ambient?: Ambient } = {};
