/** Runs the scheduler that was asked for, and checks what it returns. */
import { checkSchedule } from "../../src/schedule/check.js";
import type { Problem } from "../../src/schedule/problem.js";
import type { Schedule } from "../../src/schedule/schedule.js";
import { type Bounds, lowerBounds } from "./bounds.js";
import { cdr, type CdrOptions, type CdrResult } from "./cdr.js";

export const SCHEDULERS = ["cdr"] as const;
export type SchedulerName = (typeof SCHEDULERS)[number];

export interface SchedulerOptions extends CdrOptions {
  readonly scheduler?: SchedulerName;
}

export interface Solution {
  readonly problem: Problem;
  readonly schedule: Schedule;
  readonly bounds: Bounds;
  /** Iterations in the kernel. The problem then has as many copies of each node. */
  readonly unroll: number;
  /** The step that found the schedule. */
  readonly foundBy: string;
  /** No schedule has a lower II than this: the bounds, or better if a search has refuted more. */
  readonly provenBound: number;
  readonly cdr?: CdrResult;
}

export function solve(problem: Problem, options: SchedulerOptions = {}): Solution {
  const bounds = lowerBounds(problem);
  const first = cdr(problem, options);
  const { schedule } = first;
  const fault = checkSchedule(problem, schedule);
  if (fault) throw new Error(`an invalid schedule: ${fault}`);
  return { problem, schedule, bounds, unroll: 1, foundBy: "cdr", provenBound: bounds.least, cdr: first };
}
