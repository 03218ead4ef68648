/**
 * Shortens lifetimes at a fixed II. Each node in turn moves, between the bounds that its neighbours set, to the free
 * cycle where the values that it reads and writes live least. The schedule never gets longer. A local search: it stops
 * when no single move helps.
 */
import { edgesAt } from "../../src/graph/graph.js";
import { edgeLatency, type Problem } from "../../src/schedule/problem.js";
import { createSchedule, peakLiveValues, type Schedule, stageCount } from "../../src/schedule/schedule.js";
import { FULL, Reservations } from "./reservations.js";
import { largest } from "../../src/numbers.js";

const MOST_PASSES = 6;
/** Of a value with more readers than this, the lifetime is taken not to depend on any one of them. */
const MANY_READERS = 64;

export function compact(problem: Problem, schedule: Schedule): Schedule {
  const { graph } = problem;
  const { from, to, weight, kind, leaving, entering } = graph;
  const { ii } = schedule;
  const [start, unit] = [schedule.start.slice(), schedule.unit.slice()];
  const end = largest(start);
  const table = new Reservations(problem, ii);
  start.forEach((cycle, v) => table.reserve(v, cycle, unit[v]));

  /** From when on delaying `v` makes the value of edge `e` live longer: never before its other readers have started. */
  function turningPoint(e: number, v: number): number {
    const u = from[e];
    if (leaving.first[u + 1] - leaving.first[u] > MANY_READERS) return Infinity;
    let others = -Infinity;
    for (let k = leaving.first[u]; k < leaving.first[u + 1]; k++) {
      const other = leaving.edges[k];
      if (kind[other] !== "value" || other === e) continue;
      if (to[other] !== v) others = Math.max(others, start[to[other]] + weight[other] * ii);
      else if (weight[other] > weight[e] || (weight[other] === weight[e] && other < e)) return Infinity;
    }
    return others - weight[e] * ii;
  }

  /** Where moves cost the same, `late` says which way to go. Returns whether lifetimes got shorter. */
  function move(v: number, late: boolean): boolean {
    let [earliest, latest, isRead] = [0, end, false];
    const turns: number[] = [];
    for (const e of edgesAt(entering, v)) {
      if (from[e] === v) continue;
      earliest = Math.max(earliest, start[from[e]] + edgeLatency(graph, e) - weight[e] * ii);
      if (kind[e] === "value") turns.push(turningPoint(e, v));
    }
    for (const e of edgesAt(leaving, v)) {
      if (to[e] === v) continue;
      latest = Math.min(latest, start[to[e]] + weight[e] * ii - edgeLatency(graph, e));
      isRead ||= kind[e] === "value";
    }
    if (earliest === latest) return false;

    // The cost is convex, so the best free cycle is the nearest on one side or the other of its minimum.
    const cost = (cycle: number): number =>
      turns.reduce((sum, turn) => sum + Math.max(0, cycle - Math.max(turn, earliest)), isRead ? -cycle : 0);
    turns.sort((a, b) => a - b);
    const turn = isRead ? (turns[late ? 1 : 0] ?? Infinity) : late ? (turns[0] ?? earliest) : earliest;
    const ideal = Math.max(earliest, Math.min(latest, turn));
    const before = start[v];
    table.release(v, before, unit[v]);
    for (const direction of [-1, 1]) {
      let cycle = ideal;
      while (cycle >= earliest && cycle <= latest && table.find(v, cycle) === FULL) cycle += direction;
      if (cycle >= earliest && cycle <= latest && cost(cycle) <= cost(start[v])) start[v] = cycle;
    }
    if (start[v] !== before) unit[v] = table.find(v, start[v]);
    table.reserve(v, start[v], unit[v]);
    return cost(start[v]) < cost(before);
  }

  let best = schedule;
  const order = start.map((_, v) => v);
  for (let pass = 0, idle = 0; pass < MOST_PASSES && idle < 2; pass++) {
    const late = pass % 2 === 0;
    order.sort((a, b) => (late ? -1 : 1) * (start[a] - start[b] || a - b));
    idle = order.filter((v) => move(v, late)).length > 0 ? 0 : idle + 1;
    best = better(problem, best, createSchedule(ii, start, unit.slice()));
  }
  return best;
}

/** Of two schedules, one that fits the registers; then the lower II, fewer stages, and fewer live values. */
export function better({ graph, registers }: Problem, a: Schedule, b: Schedule): Schedule {
  const [liveA, liveB] = [peakLiveValues(graph, a), peakLiveValues(graph, b)];
  const excess = Math.max(liveA, registers) - Math.max(liveB, registers);
  return (excess || a.ii - b.ii || stageCount(a) - stageCount(b) || liveA - liveB) > 0 ? b : a;
}
