/** Has the planner choose for a file, and runs a job for each plan that is chosen. `compile`, `verify` and `explain` all ask here, and so agree. */
import { dependenceGraph } from "../passes/analysis/dependence-graph.js";
import { FileFacts, type Unrolling } from "../passes/analysis/file-facts.js";
import { FULL_REUSE } from "../passes/analysis/reuse.js";
import { withinBudget } from "../passes/plan/budget.js";
import { assumedOverlaps } from "../passes/plan/description.js";
import {
  type Admission,
  EVERY_RUN,
  type Plan,
  type ScalarPlan,
  TECHNIQUES,
  type KernelPlan,
} from "../passes/plan/plan.js";
import { type Choice, noGain, Planner, type PlannerOptions } from "../passes/plan/planner.js";
import { leastTripsOf, type ScheduledLoop, tooFewRegisters } from "../passes/plan/scheduling.js";
import type { Target } from "../passes/targets/target.js";
import { remembered } from "../src/collections.js";
import type { Graph } from "../src/graph/graph.js";
import type { Loop, Routine } from "../src/ir/ir.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import { type Code, innermostSites, sitesWithCallbacks } from "../src/read/code.js";
import type { Site } from "../src/site.js";
import { AnalysisJob, type BackEnd, GangJob, type JobContext, type KernelJob, ScalarJob, VectorJob } from "./jobs.js";
import { dumping } from "./dump-ir.js";
import { checkChoice, type RewriteOptions } from "./options.js";

export interface FastPath {
  readonly job: ScalarJob;
  /** The loop that it goes in front of. */
  readonly site: Site;
  readonly scheduled: ScheduledLoop;
  readonly routine: Routine;
  readonly kernel: Loop;
  /** The runs that it takes, in trips of the loop as it is written. */
  readonly admission: Admission;
}

/** A `Choice`, carried out. */
export interface Rewrite {
  readonly vectors: KernelJob | Refusal | undefined;
  readonly paths: readonly FastPath[] | Refusal;
}

export function ownBackEnd({ language }: Code): BackEnd {
  return language === "c" ? "c" : "js";
}

/**
 * How often the pattern is written in a C file. The C compiler then needs few moves, and the loop has as little overhead as
 * the original, which it unrolls four times. With two copies it unrolls no further, and short loops lose.
 */
const COPIES_IN_C = 4;

export class LoopCompiler {
  readonly #context: JobContext;
  readonly #planner: Planner;
  readonly #generated = new Map<Plan, FastPath | KernelJob>();

  constructor(
    readonly code: Code,
    readonly target: Target,
    readonly options: RewriteOptions & PlannerOptions & Pick<JobContext, "observe">,
  ) {
    const { without = [], dumpIr } = options;
    for (const technique of without) checkChoice("technique", technique, TECHNIQUES);
    const splits = target.techniques.includes("splitting") && !without.includes("splitting");
    const context = (this.#context = {
      code,
      target,
      options,
      splits,
      observe: options.observe ?? (dumpIr && dumping(code, dumpIr)),
    });
    const reuse = without.includes("reuse") ? undefined : target.reuse[0];
    const canonicalize = (site: Site, unrolling?: Unrolling): AnalysisJob => {
      const job = new AnalysisJob(context, site, unrolling);
      return unrolling?.keepsBranches ? job : job.runThrough();
    };
    const facts = new FileFacts(canonicalize, {
      reuse,
      splits,
    });
    this.#planner = new Planner(facts, code, target, options);
  }

  /** The innermost loops; and then the callbacks, unless the II is the aim. */
  get sites(): Site[] {
    return this.target.issuesInOrder ? innermostSites(this.code) : sitesWithCallbacks(this.code);
  }

  /** The fast paths of some innermost loops, within a budget of so many instructions; and whether that has run out. */
  rewrite(backEnd: BackEnd, sites = this.sites, budget = Infinity): { rewrites: Map<Site, Rewrite>; isCut: boolean } {
    for (;;) {
      const proposed = this.#planner.choose(sites);
      const choices = withinBudget(proposed, budget);
      const plans = [...choices.values()].flatMap(({ vectors, scalar }) => [vectors ?? [], scalar].flat());
      const refused = [...new Set(plans)].filter(
        (plan) => !(plan instanceof Refusal) && !this.#carryOut(plan, backEnd),
      );
      if (refused.length > 0) continue;

      const lists = new Map<readonly ScalarPlan[], FastPath[]>();
      const rewriteOf = ({ vectors, scalar }: Choice): Rewrite => ({
        vectors: vectors instanceof Refusal ? vectors : vectors && (this.#generated.get(vectors) as KernelJob),
        paths:
          scalar instanceof Refusal
            ? scalar
            : remembered(lists, scalar, () => scalar.map((plan) => this.#generated.get(plan) as FastPath)),
      });
      return {
        rewrites: new Map(Array.from(choices, ([site, choice]) => [site, rewriteOf(choice)])),
        isCut: choices !== proposed,
      };
    }
  }

  /** Schedules a loop by itself, whether or not that gains, with at most so many live values. Throws a `Refusal` if it cannot. */
  schedule(site: Site, mostLive?: number): ScalarJob {
    return this.#schedule(this.#alone(site), { ...this.#context, options: { ...this.options, mostLive } });
  }

  /** The dependence graph that a loop is scheduled from. Throws a `Refusal` if it has none. */
  graphOf(site: Site): Graph {
    const { routine, grain } = new ScalarJob(this.#context, this.#alone(site), FULL_REUSE).runThrough("copy insertion");
    return dependenceGraph(routine, grain, this.code).graph;
  }

  /** Runs the rest of the passes, up to those that need the file. */
  generate(job: ScalarJob, backEnd: BackEnd): FastPath {
    const { site, routine } = job;
    const [scheduled] = job.loops;
    // The guard of a `.loop` kernel in C costs nothing to speak of.
    const admission =
      ((backEnd === "js" || routine.isNative) && !this.options.force && scheduled.admission) || EVERY_RUN;
    const leastTrips = Math.max(leastTripsOf(scheduled), admission.leastTrips);
    [job.admission, job.backEnd] = [{ ...admission, leastTrips }, backEnd];
    job.runThrough("test replacement").verify("its last pass");
    const peeled = Math.max(0, ...(job.skew?.lags ?? []));
    return {
      job,
      site,
      scheduled,
      routine,
      kernel: job.expanded[0],
      admission: { ...admission, leastTrips: leastTrips + peeled },
    };
  }

  #alone(site: Site): ScalarPlan {
    const plan = this.#planner.alone(site);
    if (plan instanceof Refusal) throw plan;
    return plan;
  }

  /** False, if the plan has had to be ruled out. */
  #carryOut(plan: Plan, backEnd: BackEnd): boolean {
    const result =
      this.#generated.get(plan) ??
      attempt(plan.site.span, () =>
        plan.kind === "scalar" ? this.#fastPathFor(plan, backEnd) : this.#kernelFor(plan),
      );
    if (result instanceof Refusal) this.#planner.ruleOut(plan, result);
    else this.#generated.set(plan, result);
    return !(result instanceof Refusal);
  }

  #kernelFor(plan: KernelPlan): KernelJob {
    const job = plan.kind === "gang" ? new GangJob(this.#context, plan) : new VectorJob(this.#context, plan);
    job.runThrough("test replacement");
    job.verify("its last pass");
    if (job.loops.length === 0) throw new Refusal("its inner loops only count", plan.site.span, "remove them");
    return job;
  }

  #fastPathFor(plan: ScalarPlan, backEnd: BackEnd): FastPath {
    const job = this.#schedule(plan, this.#context);
    const [scheduled] = job.loops;
    if (!scheduled.admission && !this.#planner.insistsOn(plan)) {
      const [overlap] = this.target.issuesInOrder || job.routine.isNative ? assumedOverlaps(scheduled) : [];
      throw noGain(
        plan.site,
        this.target,
        overlap,
        overlap && job.routine.isNative ? "declare them `restrict` if they are apart, or " : "",
      );
    }
    const repeats =
      job.routine.isNative &&
      this.target.issuesInOrder &&
      scheduled.solution.unroll === 1 &&
      !this.options.without?.includes("unrolling");
    if (repeats) job.loops = [{ ...scheduled, layout: { ...scheduled.layout, copies: COPIES_IN_C } }];
    return this.generate(job, backEnd);
  }

  /** Fewer elements are kept in registers, until a schedule fits. */
  #schedule(plan: ScalarPlan, context: JobContext): ScalarJob {
    let shortage = "";
    for (const limits of this.options.without?.includes("reuse") ? [undefined] : this.target.reuse) {
      const job = new ScalarJob(context, plan, limits).runThrough("scheduling");
      const [{ solution }] = job.loops;
      if (solution.fitsRegisters) return job;
      shortage = tooFewRegisters(solution, this.target.machine);
    }
    throw new Refusal(shortage, plan.site.span, "split it into smaller loops, or choose a machine with more registers");
  }
}
