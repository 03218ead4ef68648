/**
 * The table of passes. A job runs those whose condition holds, in this order, and any of them may throw a `Refusal`.
 * docs/architecture.md follows one nest through them.
 */
import { LEAST_REUSE, type ReuseLimits } from "../passes/analysis/reuse.js";
import { scheduleKernelLoops, scheduleLoop } from "../passes/plan/scheduling.js";
import { propagateConstants } from "../passes/transform/constant-propagation.js";
import { insertCopies } from "../passes/transform/copy-insertion.js";
import { forwardStores } from "../passes/transform/element-types.js";
import { expand } from "../passes/transform/expansion.js";
import { unrollShortLoops } from "../passes/transform/full-unrolling.js";
import { fuseLoops, isGrowing } from "../passes/transform/fusion.js";
import { convertBranches } from "../passes/transform/if-conversion.js";
import { splitAtWraps } from "../passes/transform/index-set-splitting.js";
import { countLoops } from "../passes/transform/induction-variables.js";
import { selectInstructions } from "../passes/transform/instruction-selection.js";
import { narrowToIntegers } from "../passes/transform/integer-narrowing.js";
import { hoistInvariants } from "../passes/transform/invariant-code-motion.js";
import { keepInline, type Module, outline } from "../passes/transform/outlining.js";
import { preallocate } from "../passes/transform/preallocation.js";
import { restoreBranches } from "../passes/transform/reverse-if-conversion.js";
import { unrollRotation } from "../passes/transform/rotation.js";
import { replaceLoads } from "../passes/transform/scalar-replacement.js";
import { assignStrands, dissolveRoot, mergeCounters, refuseChecksInLoops } from "../passes/transform/siblings.js";
import { shareCounters } from "../passes/transform/strength-reduction.js";
import { replaceTests } from "../passes/transform/test-replacement.js";
import { equateLengths, hoistToTop, unrollRoot } from "../passes/transform/unroll-and-jam.js";
import { scheduleGangLoops } from "../passes/plan/gang-scheduling.js";
import { launchGang } from "../passes/transform/gang/launching.js";
import { widenGang } from "../passes/transform/gang/widening.js";
import type { Linker } from "../passes/transform/vector/launch.js";
import { launch } from "../passes/transform/vector/launching.js";
import { outlineTiles } from "../passes/transform/vector/tiering.js";
import { widen } from "../passes/transform/vector/widening.js";
import { completeGuard } from "../passes/transform/versioning.js";
import { heightOf } from "../src/site.js";
import type { AnalysisJob, GangJob, Job, ScalarJob, VectorJob } from "./jobs.js";

export interface Pass {
  readonly name: string;
  applies(job: Job): boolean;
  /** Returns what it has found or made, which the job then keeps. */
  run(job: Job): object | void;
}

/** Makes the entries for jobs of some kinds. */
const passFor =
  <J extends Job>(...kinds: J["kind"][]) =>
  (name: string, run: (job: J) => Partial<J> | void, when: (job: J) => boolean = () => true): Pass => ({
    name,
    applies: (job) => kinds.includes(job.kind) && when(job as J),
    run: (job) => run(job as J),
  });

/** The planner analyses what the canonical passes leave. A vector job goes on from there, and a scalar job starts afresh. */
const canonical = passFor<AnalysisJob | ScalarJob>("analysis", "scalar");
const analysis = passFor<AnalysisJob>("analysis");
const scalar = passFor<ScalarJob>("scalar");
const vector = passFor<VectorJob>("vector");
const gang = passFor<GangJob>("gang");
const both = passFor<ScalarJob | VectorJob>("scalar", "vector");

const isTooDeep = ({ site, depth }: AnalysisJob | ScalarJob): boolean => heightOf(site) > depth;
const rotates = ({ unrolling }: AnalysisJob): boolean => !!unrolling.rotation;
const splits = ({ context }: ScalarJob): boolean => context.splits;
const jams = ({ plan }: ScalarJob): boolean => !!plan.isNest;
const hasMembers = ({ site }: ScalarJob): boolean => !!site.members;
const fuses = ({ depth }: ScalarJob): boolean => depth > 1;
const fusesNests = ({ depth }: ScalarJob): boolean => depth > 2;
/** Each strand brings its own counters, and so do C's pointers that move together. */
const hasSpareCounters = (job: ScalarJob): boolean => fuses(job) || job.routine.isNative;
const reuses = ({ limits }: ScalarJob): boolean => !!limits;
const grows = ({ plan }: ScalarJob): boolean => !!plan.price?.preallocates;
const selects = ({ context: { target, options, code } }: ScalarJob): boolean =>
  target.issuesInOrder && options.grain !== "statement" && code.language !== "javascript";
const narrows = (job: ScalarJob): boolean => selects(job) && !job.routine.isNative;
const finishes = ({ routine }: ScalarJob): boolean => routine.finishes;
const isInJavaScript = ({ backEnd }: ScalarJob): boolean => backEnd === "js";
const isForEngine = (job: ScalarJob): boolean => isInJavaScript(job) && !job.context.target.issuesInOrder;
const hasCountedLoops = (job: ScalarJob | VectorJob): boolean => job.kind === "vector" || fusesNests(job);

export const PASSES: readonly Pass[] = [
  canonical("if-conversion", ({ routine, kind }) => convertBranches(routine, kind === "analysis")),
  canonical("constant propagation", ({ routine }) => propagateConstants(routine)),
  canonical("full unrolling", ({ routine, depth }) => ({ flattened: unrollShortLoops(routine, depth) }), isTooDeep),
  analysis("unrolling a rotation", ({ routine }) => unrollRotation(routine), rotates),

  scalar("invariant code motion", ({ routine }) => ({ mayStop: hoistInvariants(routine) })),
  scalar("index-set splitting", ({ routine }) => ({ segments: splitAtWraps(routine) }), splits),
  scalar("induction variables", ({ routine }) => countLoops(routine)),
  scalar("unrolling the outer loop", ({ routine, plan }) => ({ outerTrips: unrollRoot(routine, plan.rows) }), jams),
  scalar("equating the lengths of rows", ({ routine }) => equateLengths(routine), jams),
  scalar("assigning strands", ({ routine, site }) => assignStrands(routine, site.inner.length), hasMembers),
  scalar("hoisting to its top", ({ routine }) => hoistToTop(routine), fuses),
  scalar("fusion", (job) => ({ skew: fuseLoops(job.routine, jams(job)) }), fuses),
  scalar("dissolving the root", ({ routine }) => dissolveRoot(routine), hasMembers),
  scalar("merging the outer counters", ({ routine }) => mergeCounters(routine), fusesNests),
  scalar("hoisting to the top of the rows", ({ routine }) => hoistToTop(routine), fusesNests),
  scalar("fusion of the inner loops", ({ routine }) => void fuseLoops(routine, false), fusesNests),
  scalar("strength reduction", ({ routine }) => shareCounters(routine), hasSpareCounters),
  scalar("scalar replacement", (job) => ({ reuse: replaceLoads(job.routine, limitsOf(job), job.grain) }), reuses),
  scalar("preallocation", ({ routine }) => ({ preallocates: preallocate(routine) }), grows),
  scalar("integer narrowing", (job) => narrowToIntegers(job.routine, job.context.target.machine), narrows),
  scalar("instruction selection", (job) => selectInstructions(job.routine, job.context.target.machine), selects),

  vector("widening", ({ plan }) => ({ kernels: plan.versions.map(({ conversion }) => [widen(plan, conversion)]) })),
  vector("outlining the tiles", ({ kernels }) => ({ kernels: kernels.map(([kernel]) => outlineTiles(kernel)) })),
  gang("widening", ({ plan }) => ({ versions: plan.versions.map((version) => widenGang(version, plan.inputs)) })),

  both("copy insertion", (job) => job.innermostLoops().forEach(({ routine, loop }) => insertCopies(routine, loop))),
  scalar("scheduling", (job) => ({ loops: [scheduleLoop(job, job.context)] })),
  vector("scheduling", (job) => ({ loops: scheduleKernelLoops(job.plan, job.innermostLoops(), job.context) })),
  gang("scheduling", ({ plan, context }) => ({ loops: scheduleGangLoops(plan, context.code) })),
  scalar("versioning", ({ loops: [loop], admission, backEnd }) => completeGuard(loop, admission, backEnd === "c")),
  both("expansion", ({ loops, backEnd }) => ({ expanded: loops.map((loop) => expand(loop, backEnd === "vliw")) })),
  scalar("store forwarding", (job) => forwardStores(job.loops[0], job.expanded[0], isForEngine(job)), isInJavaScript),
  scalar("refusing checks in loops", ({ routine }) => refuseChecksInLoops(routine), finishes),
  both("test replacement", (job) => job.routines().forEach(replaceTests), hasCountedLoops),

  // These need the file that the fast path goes into.
  vector("launching", ({ plan, linker }) => launch(plan, linker as Linker)),
  gang("launching", ({ plan, versions, linker }) => launchGang(plan, versions, linker as Linker)),
  scalar("outlining", (job) => ({
    outlined: (isForEngine(job) ? outline : keepInline)(job.routine, job.module as Module, job.mayStop),
  })),
  scalar("reverse if-conversion", (job) => job.routines().forEach(restoreBranches), isForEngine),
];

/** A segment, or the first row of a triangle, may have a single trip. So it can start with a value of one iteration ago, and no older. */
function limitsOf({ limits = LEAST_REUSE, segments, skew, plan }: ScalarJob): ReuseLimits {
  return segments || isGrowing(skew, plan.rows) ? LEAST_REUSE : limits;
}
