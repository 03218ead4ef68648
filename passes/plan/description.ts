/** What a plan does, in words: for a remark, for the comment above a fast path, and for `explain`. */
import { plural } from "../../src/diagnostic.js";
import { stageCount } from "../../src/schedule/schedule.js";
import type { Skew } from "../transform/fusion.js";
import { depthOf, type ScheduledLoop, techniquesOf } from "./scheduling.js";
import type { Technique } from "./plan.js";

/** The facts of a plan that its description needs. A report has them too. */
export interface Outline {
  readonly techniques: readonly Technique[];
  readonly stages: number;
  readonly perRound: number;
  readonly rows: number;
  /** Only where an iteration takes that long. */
  readonly ii?: number;
}

export function describePlan(scheduled: ScheduledLoop): string {
  const { solution, rows, target } = scheduled;
  return describeOutline({
    techniques: techniquesOf(scheduled),
    stages: stageCount(solution.schedule),
    perRound: depthOf(scheduled).perRound,
    rows,
    ii: target.issuesInOrder ? solution.schedule.ii : undefined,
  });
}

/** The overlaps that have been assumed, and that the slowest recurrence goes through. */
export function assumedOverlaps({ assumed, solution, graph }: ScheduledLoop): string[] {
  const { from } = solution.problem.graph;
  const critical = new Set(solution.bounds.critical.cycle.map((e) => from[e] % graph.size));
  const onCycle = assumed.filter(({ nodes }) => nodes.every((node) => critical.has(node)));
  return [...new Set(onCycle.map(({ accesses: [a, b] }) => `${a} may overlap ${b}`))];
}

export function describeSkew({ dependences, lags }: Skew): string[] {
  const vectors = new Set(dependences.map(({ kind, distance }) => `${kind} (${distance.join(", ")})`));
  return [
    `${plural(vectors.size, "distance vector")} between strands${vectors.size > 0 ? ": " : ""}${[...vectors].join(", ")}`,
    `lags ${lags.join(", ")}`,
  ];
}

export function describeOutline({ techniques, stages, perRound, rows, ii }: Outline): string {
  const parts = [
    ii !== undefined && `II ${ii}`,
    techniques.includes("interleaving") && `${rows} outer iterations side by side`,
    techniques.includes("fusion") && "fused with the loops beside it",
    techniques.includes("splitting") && "split where an index wraps",
    techniques.includes("preallocation") && "arrays allocated at once",
    techniques.includes("reuse") && "elements reused from locals",
    techniques.includes("unrolling") && (perRound > 1 ? `unrolled ${perRound} times` : "inner loops unrolled fully"),
    techniques.includes("shifting") ? `shifted into ${plural(stages, "stage")}` : "one stage, with no shifting",
  ];
  return parts.filter(Boolean).join(", ");
}
