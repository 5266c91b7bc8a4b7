import { isObject } from '../reflection/objects.js';

/** What a proxy shows in place of one member of its target. */
export interface StandIn {
  readonly key: PropertyKey;
  actual: unknown;
  shown: unknown;
  readonly older: StandIn | undefined;
}

/** Up to this many, walking a list is quicker than asking a Map, and far cheaper to set up. */
const MOST_WALKED = 8;

/** Remembers what one proxy has shown, so that a member that is read twice is the same. */
export class StandIns {
  private newest: StandIn | undefined = undefined;
  private count = 0;
  private byKey: Map<PropertyKey, StandIn> | undefined = undefined;
  /** Wrappers of methods that were replaced. A test that patches a method puts its wrapper back. */
  private replaced: WeakMap<object, unknown> | undefined = undefined;

  protected find(key: PropertyKey): StandIn | undefined {
    if (this.byKey !== undefined) return this.byKey.get(key);
    let standIn = this.newest;
    while (standIn !== undefined && standIn.key !== key) standIn = standIn.older;
    return standIn;
  }

  protected remember(key: PropertyKey, actual: unknown, shown: unknown): unknown {
    const known = this.find(key);
    if (known) {
      if (known.shown !== known.actual && isObject(known.shown)) {
        (this.replaced ??= new WeakMap()).set(known.shown, known.actual);
      }
      known.actual = actual;
      known.shown = shown;
      return shown;
    }
    this.newest = { key, actual, shown, older: this.newest };
    if (++this.count > MOST_WALKED) {
      (this.byKey ??= new Map(this.all().map((each) => [each.key, each]))).set(key, this.newest);
    }
    return shown;
  }

  /** A stand-in that is written back goes in as the member that it stood for. */
  protected reveal(value: unknown): unknown {
    for (let standIn = this.newest; standIn; standIn = standIn.older) {
      if (standIn.shown === value) return standIn.actual;
    }
    return this.replaced?.get(value as object) ?? value;
  }

  private all(): StandIn[] {
    const all: StandIn[] = [];
    for (let standIn = this.newest; standIn; standIn = standIn.older) all.push(standIn);
    return all;
  }
}
