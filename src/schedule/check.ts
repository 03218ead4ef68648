/**
 * The checker of schedules. It shares no code with any scheduler.
 *
 * A periodic schedule is right if one iteration is. Each edge is one inequality between two start times. Each cycle of
 * the steady state holds the same operations as the cycle II later, so units are counted modulo II.
 */
import type { Problem } from "./problem.js";
import type { Schedule } from "./schedule.js";

/** What is wrong with the schedule; undefined if nothing is. */
export function checkSchedule(problem: Problem, { ii, start, unit }: Schedule): string | undefined {
  const { graph, demand, units, issueWidth } = problem;
  if (!Number.isInteger(ii) || ii < 1) return `II is ${ii}`;
  if (start.length !== graph.size || start.some((cycle) => cycle < 0)) return "some node has no start cycle";

  for (let e = 0; e < graph.from.length; e++) {
    const [u, v] = [graph.from[e], graph.to[e]];
    const early = start[u] + graph.delay[u] + graph.edgeDelay[e] - (start[v] + graph.weight[e] * ii);
    if (early > 0) return `${graph.ids[v]} starts ${early} cycles too early for ${graph.ids[u]}`;
  }

  const issued = new Int32Array(ii);
  const busy: Int32Array[] = [];
  for (let v = 0; v < graph.size; v++) {
    const { occupancy, units: allowed, reserves = [] } = demand[v];
    if (occupancy === 0) continue;
    if (++issued[start[v] % ii] > issueWidth) return `cycle ${start[v] % ii} issues over ${issueWidth} operations`;
    for (const use of reserves) {
      const slot = (start[v] + use.cycle) % ii;
      const { name, count } = units[use.unit];
      if (++(busy[use.unit] ??= new Int32Array(ii))[slot] > count)
        return `cycle ${slot} needs more than ${count} of ${name}`;
    }
    if (allowed.length === 0) continue;
    if (!allowed.includes(unit[v])) return `${graph.ids[v]} is on a unit that cannot run it`;
    const { name, count } = units[unit[v]];
    const cycles = (busy[unit[v]] ??= new Int32Array(ii));
    for (let cycle = start[v]; cycle < start[v] + occupancy; cycle++) {
      if (++cycles[cycle % ii] > count) return `cycle ${cycle % ii} needs more than ${count} of ${name}`;
    }
  }
  return undefined;
}
