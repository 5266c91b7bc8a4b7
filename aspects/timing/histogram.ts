// Each bucket is 2% wider than the last, so its middle is within 1% of anything in it.
const GROWTH = /* @__PURE__ */ Math.log(1.02);
const SHORTEST_MS = 1e-5;

/** Percentiles in bounded memory: ten nanoseconds to a year take under 1,800 buckets. */
export class Histogram {
  count = 0;
  max = 0;
  #sum = 0;
  /** The counts, from the shortest duration up to the longest so far. */
  readonly #buckets: number[] = [];

  get mean(): number {
    return this.count === 0 ? 0 : Math.min(this.#sum / this.count, this.max);
  }

  add(ms: number): void {
    const bucket = ms > SHORTEST_MS ? Math.floor(Math.log(ms / SHORTEST_MS) / GROWTH) : 0;
    const buckets = this.#buckets;
    while (buckets.length <= bucket) buckets.push(0);
    buckets[bucket] = (buckets[bucket] ?? 0) + 1;
    this.count++;
    this.#sum += ms;
    if (ms > this.max) this.max = ms;
  }

  percentile(percent: number): number {
    let remaining = Math.ceil((this.count * percent) / 100);
    if (remaining === this.count) return this.max;
    const bucket = this.#buckets.findIndex((count) => (remaining -= count) <= 0);
    return Math.min(SHORTEST_MS * Math.exp((bucket + 0.5) * GROWTH), this.max);
  }
}
