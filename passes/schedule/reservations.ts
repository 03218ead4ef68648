/** A reservation table: how many units of each class, and how many issue slots, each cycle uses. */
import type { Problem } from "../../src/schedule/problem.js";

/** In place of a class: the node needs none. */
export const NO_UNIT = -1;
/** In place of a class: the node does not fit. */
export const FULL = -2;

export class Reservations {
  readonly #busy: number[][];
  readonly #issued: number[] = [];

  /** With an `ii`, cycles count modulo it. */
  constructor(
    private readonly problem: Problem,
    private readonly ii = 2 ** 30,
  ) {
    this.#busy = problem.units.map(() => []);
  }

  /** The first class that has room for node `v` at `cycle`, or `NO_UNIT`, or `FULL`. */
  find(v: number, cycle: number): number {
    const { units, occupancy } = this.problem.demand[v];
    if (occupancy === 0) return NO_UNIT;
    if (this.issueFull(cycle)) return FULL;
    if (units.length === 0) return NO_UNIT;
    for (const unit of units) if (this.clash(v, cycle, unit) < 0) return unit;
    return FULL;
  }

  /** The first cycle from `earliest` on in which node `v` fits, if any slot has room. */
  firstFit(v: number, earliest: number): number | undefined {
    for (let cycle = earliest; cycle < earliest + this.ii; cycle++) if (this.find(v, cycle) !== FULL) return cycle;
    return undefined;
  }

  issueFull(cycle: number): boolean {
    return (this.#issued[this.slot(cycle)] ?? 0) >= this.problem.issueWidth;
  }

  /** A slot in which class `unit` has no room for node `v` started at `cycle`, or -1. */
  clash(v: number, cycle: number, unit: number): number {
    const { occupancy } = this.problem.demand[v];
    for (let k = 0; k < occupancy && k < this.ii; k++) {
      const slot = this.slot(cycle + k);
      // A node that is busy for longer than II overlaps itself.
      const needed = Math.ceil((occupancy - k) / this.ii);
      if ((this.#busy[unit][slot] ?? 0) + needed > this.problem.units[unit].count) return slot;
    }
    return -1;
  }

  reserve(v: number, cycle: number, unit: number): void {
    this.#count(v, cycle, unit, 1);
  }

  release(v: number, cycle: number, unit: number): void {
    this.#count(v, cycle, unit, -1);
  }

  slot(cycle: number): number {
    const rest = cycle % this.ii;
    return rest < 0 ? rest + this.ii : rest;
  }

  #count(v: number, cycle: number, unit: number, change: number): void {
    const { occupancy } = this.problem.demand[v];
    if (occupancy > 0) add(this.#issued, this.slot(cycle), change);
    if (unit !== NO_UNIT) for (let k = 0; k < occupancy; k++) add(this.#busy[unit], this.slot(cycle + k), change);
  }
}

function add(counts: number[], slot: number, change: number): void {
  while (counts.length <= slot) counts.push(0);
  counts[slot] += change;
}
