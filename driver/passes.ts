/**
 * The table of passes. A job runs those whose condition holds, in this order, and any of them may throw a `Refusal`.
 * docs/architecture.md follows one nest through them.
 */
import { isAssumed } from "../passes/analysis/invariance.js";
import { LEAST_REUSE } from "../passes/analysis/reuse.js";
import { describeSkew } from "../passes/plan/description.js";
import { scheduleLoop, scheduleVectorLoop } from "../passes/plan/scheduling.js";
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
import { keepInline, outline } from "../passes/transform/outlining.js";
import { restoreBranches } from "../passes/transform/reverse-if-conversion.js";
import { unrollRotation } from "../passes/transform/rotation.js";
import { replaceLoads } from "../passes/transform/scalar-replacement.js";
import { assignStrands, dissolveRoot, mergeCounters, refuseChecksInLoops } from "../passes/transform/siblings.js";
import { shareCounters } from "../passes/transform/strength-reduction.js";
import { replaceTests } from "../passes/transform/test-replacement.js";
import { hoistToTop, unrollRoot } from "../passes/transform/unroll-and-jam.js";
import { launch } from "../passes/transform/vector/launching.js";
import { outlineTiles } from "../passes/transform/vector/tiering.js";
import { widen } from "../passes/transform/vector/widening.js";
import { completeGuard } from "../passes/transform/versioning.js";
import { heightOf } from "../src/site.js";
import type { AnalysisJob, Job, ScalarJob, VectorJob } from "./jobs.js";

export interface Pass {
  readonly name: string;
  applies(job: Job): boolean;
  /** It may return notes on what it has found, for `--dump-ir`. */
  run(job: Job): readonly string[] | void;
}

type Condition<J> = (job: J) => unknown;

/** Makes the entries for jobs of some kinds. */
const passFor =
  <J extends Job>(...kinds: J["kind"][]) =>
  (name: string, run: (job: J) => readonly string[] | void, when: Condition<J> = () => true): Pass => ({
    name,
    applies: (job) => kinds.includes(job.kind) && !!when(job as J),
    run: (job) => run(job as J),
  });

/** The planner analyses what the canonical passes leave. A vector job goes on from there, and a scalar job starts afresh. */
const canonical = passFor<AnalysisJob | ScalarJob>("analysis", "scalar");
const analysis = passFor<AnalysisJob>("analysis");
const scalar = passFor<ScalarJob>("scalar");
const vector = passFor<VectorJob>("vector");
const both = passFor<ScalarJob | VectorJob>("scalar", "vector");

const isTooDeep = ({ site, depth }: AnalysisJob | ScalarJob): boolean => heightOf(site) > depth;
const isJam = ({ plan }: ScalarJob): boolean => plan.rows > 1;
const hasMembers = ({ site }: ScalarJob): boolean => !!site.members;
const fuses = ({ depth }: ScalarJob): boolean => depth > 1;
const fusesNests = ({ depth }: ScalarJob): boolean => depth > 2;
const selects = ({ context: { target, options, code } }: ScalarJob): boolean =>
  target.issuesInOrder && options.grain !== "statement" && code.language !== "javascript";
const isForEngine = ({ backEnd, context }: ScalarJob): boolean => backEnd === "js" && !context.target.issuesInOrder;

export const PASSES: readonly Pass[] = [
  canonical("if-conversion", ({ routine, kind }) => convertBranches(routine, kind === "analysis")),
  canonical("constant propagation", ({ routine }) => propagateConstants(routine)),
  canonical("full unrolling", (job) => void (job.flattened = unrollShortLoops(job.routine, job.depth)), isTooDeep),
  analysis(
    "unrolling a rotation",
    ({ routine }) => unrollRotation(routine),
    ({ depth }) => depth === Infinity,
  ),

  scalar("invariant code motion", (job) => {
    hoistInvariants(job.routine);
    job.mayStop = fuses(job) && job.routine.root.body.some(isAssumed);
  }),
  scalar(
    "index-set splitting",
    (job) => void (job.segments = splitAtWraps(job.routine)),
    ({ context }) => context.splits,
  ),
  scalar("induction variables", ({ routine }) => countLoops(routine)),
  scalar("unrolling the outer loop", (job) => void (job.outerTrips = unrollRoot(job.routine, job.plan.rows)), isJam),
  scalar(
    "assigning strands",
    ({ routine, site, depth }) => assignStrands(routine, site.inner.length, depth > 2),
    hasMembers,
  ),
  scalar("hoisting to its top", ({ routine }) => hoistToTop(routine), fuses),
  scalar("fusion", (job) => describeSkew((job.skew = fuseLoops(job.routine, isJam(job)))), fuses),
  scalar("dissolving the root", ({ routine }) => dissolveRoot(routine), hasMembers),
  scalar("merging the outer counters", ({ routine }) => mergeCounters(routine), fusesNests),
  scalar("hoisting to the top of the rows", ({ routine }) => hoistToTop(routine), fusesNests),
  scalar("fusion of the inner loops", ({ routine }) => describeSkew(fuseLoops(routine, false)), fusesNests),
  // In C, pointers that move together bring a counter each.
  scalar(
    "strength reduction",
    ({ routine }) => shareCounters(routine),
    (job) => fuses(job) || job.routine.isNative,
  ),
  scalar(
    "scalar replacement",
    (job) => {
      const limits = job.segments || isGrowing(job.skew, job.plan.rows) ? LEAST_REUSE : job.limits;
      job.reuse = replaceLoads(job.routine, limits ?? LEAST_REUSE, job.context.options.grain ?? "operation");
    },
    ({ limits }) => limits,
  ),
  scalar(
    "integer narrowing",
    ({ routine, context }) => narrowToIntegers(routine, context.target.machine),
    (job) => selects(job) && !job.routine.isNative,
  ),
  scalar(
    "instruction selection",
    ({ routine, context }) => selectInstructions(routine, context.target.machine),
    selects,
  ),

  vector("widening", (job) => {
    const { nest, packings, arrangements, versions } = job.plan;
    job.kernels = versions.map(({ conversion }) => [widen(nest, packings, arrangements, conversion)]);
  }),
  vector("outlining the tiles", (job) => void (job.kernels = job.kernels.map(([kernel]) => outlineTiles(kernel)))),

  both("copy insertion", (job) => job.innermostLoops().forEach(({ routine, loop }) => insertCopies(routine, loop))),
  scalar("scheduling", (job) => void (job.loops = [scheduleLoop(job, job.context)])),
  vector(
    "scheduling",
    (job) => void (job.loops = job.innermostLoops().map((each) => scheduleVectorLoop(job.plan, each, job.context))),
  ),
  scalar("versioning", ({ loops: [loop], admission, backEnd }) => completeGuard(loop, admission, backEnd === "c")),
  both("expansion", (job) => void (job.expanded = job.loops.map((loop) => expand(loop, job.backEnd === "vliw")))),
  scalar(
    "store forwarding",
    (job) => forwardStores(job.loops[0], job.expanded[0], isForEngine(job)),
    ({ backEnd }) => backEnd === "js",
  ),
  scalar(
    "refusing checks in loops",
    ({ routine }) => refuseChecksInLoops(routine),
    ({ routine }) => routine.finishes,
  ),
  both(
    "test replacement",
    (job) => job.routines().forEach(replaceTests),
    (job) => job.kind === "vector" || fusesNests(job),
  ),

  // These need the file that the fast path goes into.
  vector("launching", ({ plan, linker }) => linker && launch(plan, linker)),
  scalar("outlining", (job) => {
    const { routine, module, mayStop } = job;
    if (module) job.outlined = isForEngine(job) ? outline(routine, module, mayStop) : keepInline(routine, module);
  }),
  scalar("reverse if-conversion", (job) => job.routines().forEach(restoreBranches), isForEngine),
];
