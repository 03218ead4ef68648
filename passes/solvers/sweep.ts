const NEAR = 2048;

/**
 * The work list of a fixpoint computation. It hands out waiting nodes in a fixed order, sweep after sweep, so that one
 * sweep carries a change along every edge that leads forwards in that order. In a long order, it first goes back
 * for what waits not far behind: otherwise each short cycle would send its changes through all the rest again.
 */
export class Sweep {
  readonly #rank: Int32Array;
  /** One bit for each rank. */
  readonly #waiting: Int32Array;
  #count = 0;
  #at = 0;
  /** The earliest rank, not far behind, that has been added since the sweep passed it; or -1. */
  #behind = -1;

  constructor(private readonly order: Int32Array) {
    this.#rank = new Int32Array(order.length);
    for (let rank = 0; rank < order.length; rank++) this.#rank[order[rank]] = rank;
    this.#waiting = new Int32Array((order.length >> 5) + 1);
  }

  add(v: number): void {
    const rank = this.#rank[v];
    const bit = 1 << rank;
    if (this.#waiting[rank >> 5] & bit) return;
    this.#waiting[rank >> 5] |= bit;
    this.#count++;
    if (rank < this.#at && rank >= this.#at - NEAR && (this.#behind < 0 || rank < this.#behind)) this.#behind = rank;
  }

  /** The next waiting node, or -1. */
  take(): number {
    if (this.#count === 0) return -1;
    const waiting = this.#waiting;
    if (this.#behind >= 0 && this.#at > this.#behind + 2 * NEAR) {
      this.#at = this.#behind;
      this.#behind = -1;
    }
    let word = this.#at >> 5;
    let bits = waiting[word] & (-1 << this.#at);
    while (bits === 0) {
      word = word + 1 === waiting.length ? 0 : word + 1;
      bits = waiting[word];
    }
    const lowest = bits & -bits;
    waiting[word] ^= lowest;
    this.#count--;
    this.#at = (word << 5) + 31 - Math.clz32(lowest);
    return this.order[this.#at];
  }

  clear(): void {
    this.#waiting.fill(0);
    this.#count = this.#at = 0;
    this.#behind = -1;
  }
}
