/** Makes a schedule fit the machine's registers: by shorter lifetimes if that is enough, and else by a higher II. */
import { edgesAt } from "../../src/graph/graph.js";
import { edgeLatency, type Problem, spanOf } from "../../src/schedule/problem.js";
import { peakLiveValues, type Schedule } from "../../src/schedule/schedule.js";
import { better, compact } from "./compact.js";
import { listSchedule } from "./list.js";
import { moduloSchedule } from "./modulo.js";
import { Reservations } from "./reservations.js";

export function fits({ graph, registers }: Problem, schedule: Schedule): boolean {
  return registers === Infinity || peakLiveValues(graph, schedule) <= registers;
}

/** If nothing that it tries fits, the result is the schedule that comes nearest. */
export function fitRegisters(problem: Problem, schedule: Schedule): Schedule {
  let best = compact(problem, schedule);
  if (fits(problem, best)) return best;
  const keep = (candidate: Schedule): Schedule | undefined => {
    best = better(problem, best, compact(problem, candidate));
    return fits(problem, best) ? best : undefined;
  };
  const unpipelined = listSchedule(problem);
  if (moduloSchedule(problem, schedule.ii, unpipelined.ii, keep) ?? keep(unpipelined)) return best;
  keep(inOrder(problem));
  return best;
}

/** The last resort: no node starts before the one that precedes it in a depth-first walk up from the results. */
function inOrder(problem: Problem): Schedule {
  const { graph, demand } = problem;
  const start = new Int32Array(graph.size).fill(-1);
  const unit = new Int32Array(graph.size);
  const table = new Reservations(problem);
  const inputs = (v: number): Int32Array => edgesAt(graph.entering, v).filter((e) => graph.weight[e] === 0);
  const feeds = (v: number): boolean => edgesAt(graph.leaving, v).some((e) => graph.weight[e] === 0);
  let [now, ii] = [0, 1];
  for (
    const stack = Array.from(start.keys())
      .filter((v) => !feeds(v))
      .reverse();
    stack.length > 0;
  ) {
    const v = stack.at(-1)!;
    const missing = inputs(v).find((e) => start[graph.from[e]] < 0);
    if (missing !== undefined) {
      stack.push(graph.from[missing]);
      continue;
    }
    for (const e of inputs(stack.pop()!)) now = Math.max(now, start[graph.from[e]] + edgeLatency(graph, e));
    start[v] = now = table.firstFit(v, now)!;
    table.reserve(v, now, (unit[v] = table.find(v, now)));
    const waits = Array.from(edgesAt(graph.leaving, v), (e) => edgeLatency(graph, e));
    ii = waits.reduce((most, wait) => Math.max(most, now + wait), Math.max(ii, now + Math.max(1, spanOf(demand[v]))));
  }
  return { ii, start, unit };
}
