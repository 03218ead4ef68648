/** A job takes one routine through the table of passes, and keeps what they find on the way. */
import type { Unrolling } from "../passes/analysis/file-facts.js";
import { type Reuse, type ReuseLimits, summarize } from "../passes/analysis/reuse.js";
import { type Admission, EVERY_RUN, type GangPlan, type ScalarPlan, type VectorPlan } from "../passes/plan/plan.js";
import type { KernelLoop, ScheduledLoop, SchedulingContext } from "../passes/plan/scheduling.js";
import type { Skew } from "../passes/transform/fusion.js";
import type { Segments } from "../passes/transform/index-set-splitting.js";
import type { Module, Outlined } from "../passes/transform/outlining.js";
import type { GangLoop } from "../passes/plan/gang-scheduling.js";
import type { WidenedGang } from "../passes/transform/gang/widening.js";
import type { Linker } from "../passes/transform/vector/launch.js";
import type { Grain } from "../src/ir/builder.js";
import { allLoopsIn, isInstruction, type Loop, type Routine, type Value } from "../src/ir/ir.js";
import { verifyRoutine } from "../src/ir/verify.js";
import type { Code } from "../src/read/code.js";
import { heightOf, type Site } from "../src/site.js";
import type { RewriteOptions } from "./options.js";
import { PASSES } from "./passes.js";

export type BackEnd = "js" | "c" | "vliw";

export type Job = AnalysisJob | ScalarJob | KernelJob;
export type KernelJob = VectorJob | GangJob;

export interface JobContext extends SchedulingContext {
  readonly code: Code;
  readonly options: RewriteOptions & SchedulingContext["options"];
  /** Whether a loop may be split where an index wraps. */
  readonly splits: boolean;
  /** Is told of a job after each of its passes. */
  readonly observe?: (pass: string, job: Job) => void;
}

abstract class AnyJob {
  /** The place in the table of the pass that is next. */
  #next = 0;

  constructor(
    readonly context: JobContext,
    readonly site: Site,
    readonly routine: Routine,
  ) {}

  /** Those that the passes work on by now. */
  routines(): Routine[] {
    return [this.routine];
  }

  /** Runs the passes up to the last one with this name, or else all that are left. */
  runThrough<J extends Job>(this: J, name?: string): J {
    const end = name === undefined ? PASSES.length : PASSES.findLastIndex((pass) => pass.name === name) + 1;
    for (; this.#next < end; this.#next++) {
      const pass = PASSES[this.#next];
      if (!pass.applies(this)) continue;
      Object.assign(this, pass.run(this));
      this.context.observe?.(pass.name, this);
    }
    return this;
  }

  verify(pass: string): void {
    const fault = this.routines().map(verifyRoutine).find(Boolean);
    if (fault) throw new Error(`invalid IR after ${pass}: ${fault}`);
  }
}

/** Brings a nest into the form that the analyses take. */
export class AnalysisJob extends AnyJob {
  readonly kind = "analysis";
  readonly depth: number;
  flattened = 0;

  constructor(
    context: JobContext,
    site: Site,
    readonly unrolling: Unrolling = {},
  ) {
    super(context, site, context.code.lower(site, "operation", true));
    this.depth = unrolling.depth ?? Infinity;
    context.observe?.("lowering", this);
  }
}

export class ScalarJob extends AnyJob {
  readonly kind = "scalar";
  /** How many loops are around each other until they are fused. */
  readonly depth: number;
  flattened = 0;
  mayStop = false;
  segments?: Segments;
  outerTrips?: Value;
  skew?: Skew;
  reuse: Reuse = summarize();
  preallocates = false;
  loops: ScheduledLoop[] = [];
  expanded: Loop[] = [];
  outlined?: Outlined;
  /** The driver sets these before the passes that need them. */
  admission: Admission = EVERY_RUN;
  backEnd: BackEnd = "js";
  module?: Module;

  constructor(
    context: JobContext,
    readonly plan: ScalarPlan,
    readonly limits: ReuseLimits | undefined,
  ) {
    const { site, isNest, comesFirst } = plan;
    super(context, site, context.code.lower(site, context.options.grain ?? "operation", comesFirst));
    this.depth = site.members ? heightOf(site) : isNest ? 2 : 1;
    context.observe?.("lowering", this);
  }

  get grain(): Grain {
    return this.context.options.grain ?? "operation";
  }

  override routines(): Routine[] {
    return this.outlined
      ? [this.outlined.caller, ...this.outlined.callees.map(({ routine }) => routine)]
      : [this.routine];
  }

  innermostLoops(): { routine: Routine; loop: Loop }[] {
    return [{ routine: this.routine, loop: this.routine.innermost }];
  }
}

export class VectorJob extends AnyJob {
  readonly kind = "vector";
  readonly backEnd: BackEnd = "js";
  /** For each version: its kernel, and the routines that this calls. */
  kernels: Routine[][] = [];
  loops: ScheduledLoop[] = [];
  expanded: Loop[] = [];
  /** The driver sets it before launching. */
  linker?: Linker;

  constructor(
    context: JobContext,
    readonly plan: VectorPlan,
  ) {
    super(context, plan.site, plan.nest.routine);
    context.observe?.("analysis", this);
  }

  override routines(): Routine[] {
    return this.linker || this.kernels.length === 0 ? [this.routine] : this.kernels.flat();
  }

  /** Those that have something to do, and do not call a tile. */
  innermostLoops(): KernelLoop[] {
    const isPipelined = ({ body }: Loop): boolean => {
      const operations = body.filter((statement) => !isInstruction(statement) || !statement.floats);
      return operations.length > 0 && operations.every(({ op }) => op !== "loop" && op !== "call");
    };
    return this.kernels.flatMap((routines, version) =>
      routines.flatMap((routine) =>
        allLoopsIn(routine.body)
          .filter(isPipelined)
          .map((loop) => ({ routine, loop, version })),
      ),
    );
  }
}

export class GangJob extends AnyJob {
  readonly kind = "gang";
  versions: WidenedGang[] = [];
  loops: GangLoop[] = [];
  /** The driver sets it before launching. */
  linker?: Linker;

  constructor(
    context: JobContext,
    readonly plan: GangPlan,
  ) {
    super(context, plan.site, plan.nest.slice.routine);
    context.observe?.("analysis", this);
  }

  get kernels(): Routine[][] {
    return this.versions.map(({ routine }) => [routine]);
  }

  override routines(): Routine[] {
    return this.linker || this.versions.length === 0 ? [this.routine] : this.kernels.flat();
  }
}
