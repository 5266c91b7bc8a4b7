import type { Step } from '../planning/plan.js';

/** What `keyed` gives. It builds a service when it is first read, and keeps no unknown name. */
export class KeyedMap implements ReadonlyMap<string, unknown> {
  readonly #steps: () => ReadonlyMap<string, Step>;
  readonly #resolve: (step: Step) => unknown;
  readonly #built = new Map<string, unknown>();

  constructor(steps: () => ReadonlyMap<string, Step>, resolve: (step: Step) => unknown) {
    this.#steps = steps;
    this.#resolve = resolve;
  }

  get size(): number {
    return this.#steps().size;
  }

  has(name: string): boolean {
    return this.#steps().has(name);
  }

  get(name: string): unknown {
    const step = this.#steps().get(name);
    if (!step) return undefined;
    if (!this.#built.has(name)) this.#built.set(name, this.#resolve(step));
    return this.#built.get(name);
  }

  keys(): MapIterator<string> {
    return this.#steps().keys();
  }

  *values(): MapIterator<unknown> {
    for (const name of this.keys()) yield this.get(name);
  }

  *entries(): MapIterator<[string, unknown]> {
    for (const name of this.keys()) yield [name, this.get(name)];
  }

  [Symbol.iterator](): MapIterator<[string, unknown]> {
    return this.entries();
  }

  forEach(visit: (value: unknown, name: string, map: this) => void, thisArg?: unknown): void {
    for (const [name, value] of this) visit.call(thisArg, value, name, this);
  }
}
