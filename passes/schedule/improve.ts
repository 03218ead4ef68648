/**
 * What `auto` does after CDR, while the II is above the bound: iterative modulo scheduling; then counting, which may
 * raise the bound; then a search between the two. Every step is bounded, and none reads the clock.
 */
import type { Problem } from "../../src/schedule/problem.js";
import type { Schedule } from "../../src/schedule/schedule.js";
import { type Core, coreAt, type Verdict } from "./core.js";
import { moduloSchedule } from "./modulo.js";
import { search } from "./search.js";
import { earliestSchedule } from "./start-times.js";
import { tighten } from "./tighten.js";

export type Step = "cdr" | "modulo" | "search" | "exact" | "list" | "locality";

/** Where the work on one problem stands. */
export class Progress {
  readonly #refuted = new Set<number>();

  constructor(
    readonly problem: Problem,
    /** Every lower II is proved infeasible. */
    public bound: number,
    public schedule: Schedule,
    public foundBy: Step,
  ) {}

  /** The IIs below the best so far that may still be feasible, highest first. */
  open(): number[] {
    const length = Math.max(0, this.schedule.ii - this.bound);
    return Array.from({ length }, (_, k) => this.schedule.ii - 1 - k).filter((ii) => !this.#refuted.has(ii));
  }

  offer(schedule: Schedule | undefined, step: Step): void {
    if (schedule && schedule.ii < this.schedule.ii) [this.schedule, this.foundBy] = [schedule, step];
  }

  record(ii: number, verdict: Verdict, step: Step): void {
    if (verdict === "infeasible") this.#refuted.add(ii);
    else if (verdict !== "unknown") this.offer(earliestSchedule(this.problem, ii, verdict), step);
    while (this.#refuted.has(this.bound)) this.bound++;
  }
}

/** The core at an II, tightened; or the verdict, if that takes no search. */
export function tightCore(problem: Problem, ii: number): Core | "infeasible" | "unknown" {
  const core = coreAt(problem, ii);
  return core === "unknown" || tighten(core) ? core : "infeasible";
}

/** Steps of search for one II, for each node of the graph; and at the least and the most. */
const STEPS = { perNode: 100_000, least: 2_000_000, most: 60_000_000 };
/** The search stops after so many IIs without a verdict, or so many in all. */
const MOST_MISSES = 2;
const MOST_ATTEMPTS = 40;

export function improve(progress: Progress): void {
  const { problem } = progress;
  progress.offer(moduloSchedule(problem, progress.bound, progress.schedule.ii), "modulo");

  const steps = Math.min(STEPS.most, Math.max(STEPS.least, STEPS.perNode * problem.graph.size));
  let misses = 0;
  for (const ii of progress.open().slice(0, MOST_ATTEMPTS)) {
    const core = tightCore(problem, ii);
    const verdict = typeof core === "string" ? core : search(core, { steps: steps >> (2 * misses) });
    progress.record(ii, verdict, "search");
    if (verdict === "unknown" && ++misses === MOST_MISSES) return;
  }
}
