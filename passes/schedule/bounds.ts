/** The two lower bounds on the initiation interval: one from the units, one from the cycles of the graph. */
import type { Demand, Problem } from "../../src/schedule/problem.js";
import { iterationBound, type IterationBound } from "../retime/iteration-bound.js";

export interface Bounds {
  readonly resource: number;
  readonly recurrence: number;
  /** The greater of the two, and at least 1. */
  readonly least: number;
  readonly bottleneck: Load;
  readonly critical: IterationBound;
}

/** The cycles of work that one iteration brings to some classes of unit, and the units that share it. */
export interface Load {
  readonly name: string;
  readonly work: number;
  readonly count: number;
}

/** Sets of classes past this many are not looked at, which can only weaken the bound. */
const MOST_SETS = 1024;

export function lowerBounds(problem: Problem): Bounds {
  const critical = iterationBound(problem.graph);
  const bottleneck = loads(problem).reduce((a, b) => (b.work / b.count > a.work / a.count ? b : a));
  const resource = Math.max(1, Math.ceil(bottleneck.work / bottleneck.count));
  const recurrence = Math.ceil(critical.ratio);
  return { resource, recurrence, least: Math.max(resource, recurrence), bottleneck, critical };
}

/** How many nodes make each demand. */
export function demandCounts(problem: Problem): Map<Demand, number> {
  const counts = new Map<Demand, number>();
  for (const demand of problem.demand) if (demand.occupancy > 0) counts.set(demand, (counts.get(demand) ?? 0) + 1);
  return counts;
}

/** Hall's condition: a set of classes must do all the work that can go nowhere else. Then the issue slots. */
function loads(problem: Problem): Load[] {
  const demands = [...demandCounts(problem)];
  const bound = demands.filter(([demand]) => demand.units.length > 0);
  const reserved = demands.flatMap(([{ reserves = [] }, nodes]) => reserves.map(({ unit }) => ({ unit, nodes })));
  const sets = new Map(bound.map(([{ units }]) => [units.join(), units]));
  for (const { unit } of reserved) sets.set(String(unit), [unit]);
  for (const set of sets.values()) {
    for (const [{ units }] of bound) {
      if (sets.size > MOST_SETS || !units.some((k) => set.includes(k))) continue;
      const union = [...new Set([...set, ...units])].sort((a, b) => a - b);
      sets.set(union.join(), union);
    }
  }
  const ofUnits = [...sets.values()].map((set) => ({
    name: set.map((k) => problem.units[k].name).join("+"),
    count: set.reduce((sum, k) => sum + problem.units[k].count, 0),
    work: bound
      .filter(([{ units }]) => units.every((k) => set.includes(k)))
      .reduce(
        (sum, [{ occupancy }, nodes]) => sum + occupancy * nodes,
        reserved.reduce((sum, { unit, nodes }) => sum + (set.includes(unit) ? nodes : 0), 0),
      ),
  }));
  const issued = demands.reduce((sum, [, nodes]) => sum + nodes, 0);
  return [...ofUnits, { name: "issue", work: issued, count: problem.issueWidth }];
}
