import { isDeepStrictEqual } from 'node:util';
import type { Call } from '../../core/index.js';

export interface StubEntry {
  /** `undefined` matches any arguments. */
  readonly args: readonly unknown[] | undefined;
  readonly isOnce: boolean;
  readonly answer: (call: Call) => unknown;
}

/** The stubs of one spy, by method. */
export class StubTable {
  readonly #byMethod = new Map<string, StubEntry[]>();

  get isEmpty(): boolean {
    return this.#byMethod.size === 0;
  }

  /** `withArgs` beats any arguments. Then `once` stubs go in turn, and then the newest wins. */
  add(method: string, entry: StubEntry): void {
    const entries = this.#byMethod.get(method) ?? [];
    const added = entry.isOnce ? [...entries, entry] : [entry, ...entries];
    this.#byMethod.set(
      method,
      added.sort((a, b) => rank(b) - rank(a)),
    );
  }

  take(method: string, args: readonly unknown[]): StubEntry | undefined {
    const entries = this.#byMethod.get(method) ?? [];
    const entry = entries.find((each) => !each.args || isDeepStrictEqual(each.args, args));
    if (entry?.isOnce) entries.splice(entries.indexOf(entry), 1);
    return entry;
  }

  clear(method?: string): void {
    if (method === undefined) this.#byMethod.clear();
    else this.#byMethod.delete(method);
  }
}

function rank({ args, isOnce }: StubEntry): number {
  return (args ? 2 : 0) + (isOnce ? 1 : 0);
}
