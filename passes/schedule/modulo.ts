/**
 * Iterative modulo scheduling, after Rau: the baseline that production compilers start from.
 *
 * At a fixed II, nodes are placed in order of height, each in the first cycle from its earliest start that has a free
 * unit. If no cycle has, it is placed anyway, and whatever it conflicts with is taken out and placed again. A heuristic:
 * it gives up after a budget of placements, which proves nothing. O(budget × (degree + II)).
 */
import FlatQueue from "flatqueue";
import { edgesAt } from "../../src/graph/graph.js";
import { edgeLatency, type Problem } from "../../src/schedule/problem.js";
import { createSchedule, type Schedule } from "../../src/schedule/schedule.js";
import { greatestSolution } from "../solvers/difference-constraints.js";
import { FULL, NO_UNIT, Reservations } from "./reservations.js";
import { startConstraints } from "./start-times.js";

const PLACEMENTS_PER_NODE = 6;

/** The II goes up by 1 so many times; after that by a growing share, so that a wide gap is crossed quickly. */
const SMALL_STEPS = 24;

/** The first schedule found at an II from `least` up to, but without, `limit`, that `finish` accepts and returns. */
export function moduloSchedule(
  problem: Problem,
  least: number,
  limit: number,
  finish: (schedule: Schedule) => Schedule | undefined = (schedule) => schedule,
): Schedule | undefined {
  for (let ii = least; ii < limit; ii += ii - least < SMALL_STEPS ? 1 : (ii - least) >> 2) {
    const found = moduloScheduleAt(problem, ii);
    const accepted = found && finish(found);
    if (accepted) return accepted;
  }
  return undefined;
}

/** `ii` must be at least the recurrence bound. */
export function moduloScheduleAt(problem: Problem, ii: number): Schedule | undefined {
  const { graph, demand } = problem;
  const { size, from, to, weight } = graph;
  // The latest starts that end by cycle 0: the further from it, the greater the node's height.
  const latest = greatestSolution(startConstraints(graph, ii)).solution!;

  const start = new Int32Array(size).fill(-1);
  const unit = new Int32Array(size);
  const placed = new Uint8Array(size);
  const table = new Reservations(problem, ii);
  const waiting = new FlatQueue<number>();
  const enqueue = (v: number): void => waiting.push(v, latest[v] * size + v);
  const evict = (v: number): void => {
    placed[v] = 0;
    table.release(v, start[v], unit[v]);
    enqueue(v);
  };

  /** Whether a node that is placed holds a class in a slot; or, for `NO_UNIT`, issues in it. */
  function holds(u: number, wanted: number, slot: number): boolean {
    const { occupancy, reserves } = demand[u];
    const since = table.slot(slot - start[u]);
    if (wanted === NO_UNIT) return occupancy > 0 && since === 0;
    return (
      (unit[u] === wanted && since < occupancy) ||
      !!reserves?.some((use) => use.unit === wanted && use.cycle % ii === since)
    );
  }

  /** Evicts nodes until `v` fits at `cycle`. False if it would not fit in an empty table. */
  function makeRoom(v: number, cycle: number): boolean {
    while (table.find(v, cycle) === FULL) {
      const { units } = demand[v];
      const clash = table.issueFull(cycle) ? undefined : table.clash(v, cycle, units[cycle % units.length] ?? NO_UNIT);
      const { unit: wanted, cycle: slot } = clash ?? { unit: NO_UNIT, cycle };
      let victim = -1;
      for (let u = 0; u < size; u++)
        if (placed[u] && holds(u, wanted, slot) && (victim < 0 || latest[u] >= latest[victim])) victim = u;
      if (victim < 0) return false;
      evict(victim);
    }
    return true;
  }

  for (let v = 0; v < size; v++) enqueue(v);
  for (let budget = PLACEMENTS_PER_NODE * size; waiting.length > 0; budget--) {
    if (budget === 0) return undefined;
    const v = waiting.pop()!;
    let earliest = 0;
    for (const e of edgesAt(graph.entering, v)) {
      if (placed[from[e]]) earliest = Math.max(earliest, start[from[e]] + edgeLatency(graph, e) - weight[e] * ii);
    }
    // A forced node never goes back to where it was, or two nodes could evict each other for ever.
    start[v] = table.firstFit(v, earliest) ?? Math.max(earliest, start[v] + 1);
    if (!makeRoom(v, start[v])) return undefined;
    unit[v] = table.find(v, start[v]);
    table.reserve(v, start[v], unit[v]);
    placed[v] = 1;
    for (const e of edgesAt(graph.leaving, v)) {
      if (placed[to[e]] && start[to[e]] + weight[e] * ii < start[v] + edgeLatency(graph, e)) evict(to[e]);
    }
  }
  return createSchedule(ii, start, unit);
}
