/** A reservation table: how many units of each class, and how many issue slots, each cycle uses. */
import { type Problem, type Use, usesOf } from "../../src/schedule/problem.js";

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
    if (units.length === 0) return this.clash(v, cycle, NO_UNIT) ? FULL : NO_UNIT;
    for (const unit of units) if (!this.clash(v, cycle, unit)) return unit;
    return FULL;
  }

  /** The first cycle from `earliest` to `latest` in which node `v` fits, if any slot has room. */
  firstFit(v: number, earliest: number, latest = Infinity): number | undefined {
    const last = Math.min(latest, earliest + this.ii - 1);
    for (let cycle = earliest; cycle <= last; cycle++) if (this.find(v, cycle) !== FULL) return cycle;
    return undefined;
  }

  issueFull(cycle: number): boolean {
    return (this.#issued[this.slot(cycle)] ?? 0) >= this.problem.issueWidth;
  }

  /** A class, and a slot in which it has no room for node `v`, if that starts at `cycle` on class `unit`. */
  clash(v: number, cycle: number, unit: number): Use | undefined {
    const { occupancy, reserves } = this.problem.demand[v];
    if (reserves) return this.#clashOfTable(v, cycle, unit);
    for (let k = 0; unit !== NO_UNIT && k < occupancy && k < this.ii; k++) {
      const slot = this.slot(cycle + k);
      // A node that is busy for longer than II overlaps itself.
      const needed = Math.ceil((occupancy - k) / this.ii);
      if ((this.#busy[unit][slot] ?? 0) + needed > this.problem.units[unit].count) return { unit, cycle: slot };
    }
    return undefined;
  }

  /** The uses of one node may meet each other, so it is tried out. */
  #clashOfTable(v: number, cycle: number, unit: number): Use | undefined {
    const uses = usesOf(this.problem.demand[v], unit).map((use) => ({ ...use, cycle: this.slot(cycle + use.cycle) }));
    this.reserve(v, cycle, unit);
    const clash = uses.find((use) => this.#busy[use.unit][use.cycle] > this.problem.units[use.unit].count);
    this.release(v, cycle, unit);
    return clash;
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
    const { occupancy, reserves } = this.problem.demand[v];
    if (reserves) for (const use of reserves) add(this.#busy[use.unit], this.slot(cycle + use.cycle), change);
    if (occupancy > 0) add(this.#issued, this.slot(cycle), change);
    if (unit !== NO_UNIT) for (let k = 0; k < occupancy; k++) add(this.#busy[unit], this.slot(cycle + k), change);
  }
}

function add(counts: number[], slot: number, change: number): void {
  while (counts.length <= slot) counts.push(0);
  counts[slot] += change;
}
