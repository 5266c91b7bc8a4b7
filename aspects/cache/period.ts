/**
 * A span of time that starts now. It ends by whichever clock gets there first: fake timers may move
 * only `Date`, the steady clock may stop while a machine sleeps, and `Date` can be set back.
 */
export class Period {
  readonly #endByDate: number;
  readonly #endBySteadyClock: number;

  constructor(ms: number) {
    this.#endByDate = Date.now() + ms;
    this.#endBySteadyClock = performance.now() + ms;
  }

  isOver(): boolean {
    return Date.now() >= this.#endByDate || performance.now() >= this.#endBySteadyClock;
  }
}
