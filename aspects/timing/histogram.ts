// Each bucket is 2% wider than the last, so its middle is within 1% of anything in it.
const GROWTH = Math.log(1.02);
const SHORTEST_MS = 1e-5;

/** Percentiles in bounded memory: ten nanoseconds to a year take under 1,800 buckets. */
export class Histogram {
  count = 0;
  max = 0;
  #sum = 0;
  readonly #buckets = new Map<number, number>();

  get mean(): number {
    return Math.min(this.#sum / this.count, this.max);
  }

  add(ms: number): void {
    const bucket = Math.floor(Math.log(Math.max(ms, SHORTEST_MS)) / GROWTH);
    this.#buckets.set(bucket, (this.#buckets.get(bucket) ?? 0) + 1);
    this.count++;
    this.#sum += ms;
    this.max = Math.max(this.max, ms);
  }

  percentile(percent: number): number {
    let remaining = Math.ceil((this.count * percent) / 100);
    if (remaining === this.count) return this.max;
    for (const [bucket, count] of [...this.#buckets].sort(([a], [b]) => a - b)) {
      remaining -= count;
      if (remaining <= 0) return Math.min(Math.exp((bucket + 0.5) * GROWTH), this.max);
    }
    return this.max;
  }
}
