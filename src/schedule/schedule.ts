/** A periodic schedule: iteration k of node v starts at cycle `start[v] + k × ii` (Huard §5.2.1). */
import type { Graph } from "../graph/graph.js";
import { type Problem, usesOf } from "./problem.js";
import { largest } from "../numbers.js";

export interface Schedule {
  /** The initiation interval: the cycles from the start of one iteration to that of the next. */
  readonly ii: number;
  /** The earliest is 0. */
  readonly start: Int32Array;
  /** The class of unit that runs each node, or -1 if it needs none. */
  readonly unit: Int32Array;
}

/** Builds a schedule from start times that may begin anywhere. */
export function createSchedule(ii: number, start: Int32Array, unit: Int32Array): Schedule {
  const earliest = start.reduce((a, b) => Math.min(a, b), Infinity);
  return { ii, start: start.map((cycle) => cycle - earliest), unit };
}

/** The pass of the kernel, counted from an iteration's first, in which node `v` starts. */
export function stageOf({ ii, start }: Schedule, v: number): number {
  return Math.floor(start[v] / ii);
}

export function stageCount({ ii, start }: Schedule): number {
  return Math.floor(largest(start) / ii) + 1;
}

/**
 * The cycles for which each node's result holds a register: from when it is ready to the start of its last reader,
 * both included. 0 if nothing reads it.
 */
export function lifetimes(graph: Graph, { ii, start }: Schedule): Float64Array {
  const lifetime = new Float64Array(graph.size);
  graph.from.forEach((u, e) => {
    if (graph.kind[e] !== "value") return;
    const read = start[graph.to[e]] + graph.weight[e] * ii;
    lifetime[u] = Math.max(lifetime[u], read - (start[u] + graph.delay[u]) + 1);
  });
  return lifetime;
}

/** The most values that are live in any cycle of the kernel. */
export function peakLiveValues(graph: Graph, schedule: Schedule): number {
  const { ii, start } = schedule;
  const change = new Float64Array(ii + 1);
  lifetimes(graph, schedule).forEach((lifetime, v) => {
    const born = (start[v] + graph.delay[v]) % ii;
    change[0] += Math.floor((born + lifetime) / ii);
    change[born]++;
    change[(born + lifetime) % ii]--;
  });
  let [live, peak] = [0, 0];
  for (const step of change) peak = Math.max(peak, (live += step));
  return peak;
}

export interface ReservationTable {
  /** The classes of unit that are used. */
  readonly columns: readonly string[];
  /** The cycles of the kernel in which something runs: in each column, the nodes that start or still hold a unit. */
  readonly rows: readonly { cycle: number; cells: { node: number; starts: boolean }[][] }[];
}

export function reservationTable({ demand, units }: Problem, { ii, start, unit }: Schedule): ReservationTable {
  const reserved = demand.flatMap(({ reserves = [] }) => reserves.map((use) => use.unit));
  const used = [...new Set([...unit, ...reserved])].sort((a, b) => (a < 0 ? 1 : b < 0 ? -1 : a - b));
  const rows = new Map<number, ReservationTable["rows"][number]>();
  unit.forEach((column, node) => {
    const occupancy = Math.min(ii, demand[node].occupancy || 1);
    const uses = [
      ...(column < 0 ? [{ unit: column, cycle: 0 }] : []),
      ...usesOf({ ...demand[node], occupancy }, column),
    ];
    uses.forEach((use, k) => {
      const cycle = (start[node] + use.cycle) % ii;
      if (!rows.has(cycle)) rows.set(cycle, { cycle, cells: used.map(() => []) });
      rows.get(cycle)!.cells[used.indexOf(use.unit)].push({ node, starts: k === 0 });
    });
  });
  const name = (k: number): string =>
    k < 0 ? "no unit" : units[k].count < Infinity ? `${units[k].name} × ${units[k].count}` : units[k].name;
  return { columns: used.map(name), rows: [...rows.values()].sort((a, b) => a.cycle - b.cycle) };
}

/** How a schedule is written out as code. */
export interface Layout {
  /** How many times the kernel repeats the pattern. */
  readonly copies: number;
  /**
   * `cycle` is the order of the schedule. A processor that reorders instructions by itself needs less: `pass` keeps the
   * order of the program within each pass of the pattern, and `strand` within the whole kernel, which takes fewest registers.
   */
  readonly order: "cycle" | "pass" | "strand";
}
