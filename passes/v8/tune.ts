/** Chooses, by the cost model, how to write one loop for V8: how far to shift it, and how often to repeat its kernel. */
import { timing } from "../../src/graph/retiming.js";
import { inputsOf, type Loop } from "../../src/loop/loop.js";
import type { Problem } from "../../src/schedule/problem.js";
import { type Layout, stageCount } from "../../src/schedule/schedule.js";
import { lowerBounds } from "../schedule/bounds.js";
import { cdr } from "../schedule/cdr.js";
import { listSchedule } from "../schedule/list.js";
import { fits } from "../schedule/registers.js";
import { checked, type Solution } from "../schedule/scheduler.js";
import { arraysOf, pipelineCost, ROUNDING, type Timing } from "./cost.js";

export const TECHNIQUES = ["shifting", "reuse", "interleaving", "unrolling"] as const;
export type Technique = (typeof TECHNIQUES)[number];

export interface Tuning {
  readonly solution: Solution;
  readonly layout: Layout;
  readonly timing: Timing;
  /** Modelled, for one iteration of one lane. */
  readonly estimate: number;
}

const STAGES = [6, 4, 2];
const COPIES = [1, 2, 4, 8];
/** Operations in a kernel, past which it is not repeated further: code size, and TurboFan's time. */
const LARGEST_KERNEL = 210;
/** A longer kernel, or more stages, must gain at least this much. */
const [WORTH_A_COPY, WORTH_SHIFTING] = [1.04, 1.3];
/** With more arrays than this, their addresses do not fit the registers unless the lanes take turns. */
const FEW_ARRAYS = 4;

export function tune(loop: Loop, problem: Problem, without: readonly Technique[]): Tuning {
  const bounds = lowerBounds(problem);
  const { ratio, cycle } = bounds.critical;
  const rounds = cycle.some((e) => loop.operations[problem.graph.from[e]].rounds);
  const times = { recurrence: ratio + (rounds ? ROUNDING : 0), chain: timing(problem.graph).period };
  const cost = pipelineCost(loop, times);

  // CDR stops at the period that gives so many stages, since the minimum would need a register for each of dozens.
  let schedule = listSchedule(problem);
  for (const stages of loop.lanes > 1 || without.includes("shifting") ? [] : STAGES) {
    if (cost(2, 1) < WORTH_SHIFTING * cost(2, stages)) break;
    const shifted = cdr(problem, { zeroEdges: false, period: Math.ceil(times.chain / stages) + 3 }).schedule;
    if (!fits(problem, shifted)) continue;
    schedule = shifted;
    break;
  }
  const stages = stageCount(schedule);

  // A local that only takes over another's value from the last round is boxed by V8; repeating the kernel avoids those.
  let depth = stages > 1 ? 2 : 1;
  for (const operation of loop.operations) {
    for (const input of inputsOf(operation))
      if (input.kind === "result" && input.distance > 0) depth = Math.max(depth, input.distance, 2);
  }
  const trips = loop.trips.op === "constant" ? (loop.trips.literal as number) : Infinity;
  const allowed = COPIES.filter(
    (copies) => copies === 1 || (copies * loop.operations.length <= LARGEST_KERNEL && copies <= trips - stages + 1),
  );
  const most = allowed.at(-1)!;
  const enough = (copies: number): boolean =>
    copies >= depth && (without.includes("unrolling") || cost(copies, stages) <= WORTH_A_COPY * cost(most, stages));
  const copies = allowed.find(enough) ?? most;

  const foundBy = stages > 1 ? "cdr" : "list";
  return {
    solution: checked({
      problem,
      schedule,
      bounds,
      unroll: 1,
      foundBy,
      provenBound: bounds.least,
      fitsRegisters: true,
    }),
    layout: { copies, order: stages > 1 ? "cycle" : arraysOf(loop) > FEW_ARRAYS ? "lane" : "pass" },
    timing: times,
    estimate: cost(copies, stages),
  };
}
