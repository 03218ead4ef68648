/** The loop compiler: its passes, in order. docs/architecture.md follows one nest through them. */
import { propagateConstants } from "../passes/transform/constant-propagation.js";
import { dependenceGraph } from "../passes/analysis/dependence-graph.js";
import { describeSkew } from "../passes/plan/description.js";
import { expand } from "../passes/transform/expansion.js";
import { unrollShortLoops } from "../passes/transform/full-unrolling.js";
import { fuseLoops, isGrowing, type Skew } from "../passes/transform/fusion.js";
import { convertBranches } from "../passes/transform/if-conversion.js";
import { splitAtWraps } from "../passes/transform/index-set-splitting.js";
import { countLoops } from "../passes/transform/induction-variables.js";
import { hasNarrowMultiplier, selectInstructions } from "../passes/transform/instruction-selection.js";
import { narrowToIntegers } from "../passes/transform/integer-narrowing.js";
import { hoistInvariants } from "../passes/transform/invariant-code-motion.js";
import { keepInline, type Module, outline, type Outlined } from "../passes/transform/outlining.js";
import type { Candidate, Plan } from "../passes/plan/scheduling.js";
import { insertCopies } from "../passes/analysis/recurrences.js";
import { restoreBranches } from "../passes/transform/reverse-if-conversion.js";
import { NO_REUSE, replaceLoads, type ReuseLimits } from "../passes/transform/scalar-replacement.js";
import { forwardStores } from "../passes/transform/element-types.js";
import { assignLanes, dissolveRoot, mergeCounters, refuseChecksInLoops } from "../passes/transform/siblings.js";
import { isAssumed } from "../passes/analysis/invariance.js";
import { shareCounters } from "../passes/transform/strength-reduction.js";
import { replaceTests } from "../passes/transform/test-replacement.js";
import { hoistToTop, unrollRoot } from "../passes/transform/unroll-and-jam.js";
import { type Admission, completeGuard } from "../passes/transform/versioning.js";
import { workloadOf } from "../passes/analysis/workload.js";
import type { Grain } from "../src/ir/builder.js";
import { allLoopsIn, isLoop, type Loop, type Range, type Routine } from "../src/ir/ir.js";
import { rangeOf } from "../src/ir/scalars.js";
import type { Machine } from "../src/schedule/machine.js";
import { type Code, heightOf, nestingOf, type Site } from "../src/read/code.js";

export type BackEnd = "js" | "c" | "vliw";

/** Which version of a loop to make, and who is told of each pass. */
export interface Request {
  readonly grain: Grain;
  /** Whether no other fast path of the same loop runs before it. */
  readonly comesFirst: boolean;
  /** With more than one, the site is the outer loop of a nest. */
  readonly lanes: number;
  /** Undefined leaves out scalar replacement. */
  readonly reuse: ReuseLimits | undefined;
  /** Whether it may be split where an index wraps. */
  readonly splits?: boolean;
  /** The machine to select instructions for, if it issues in order. */
  readonly machine?: Machine;
  readonly observe?: Observer;
}

/** Is told of the routine after each pass, and of what the pass has found. */
export type Observer = (pass: string, routine: Routine, notes?: readonly string[]) => void;

/** A loop that is ready for the planner, and the passes that are left once it has a plan. */
export interface Prepared extends Candidate {
  /** Turns the routine into the fast path, and returns its kernel. */
  finish(plan: Plan, admission: Admission, backEnd: BackEnd): Loop;
  /** Then, for JavaScript: divides it between the loop and the top level of its file. */
  place(module: Module, outlines: boolean): Outlined;
}

/** A segment, like the first row of a triangle, may have a single trip, so it can start with a value of one iteration ago, and no older. */
const IN_SEGMENTS: ReuseLimits = { loadLocals: 0, storeDistance: 1 };

/** Its product with a 32-bit integer is still exact in a double. */
const COEFFICIENTS: Range = [-(2 ** 20), 2 ** 20];

/** Any pass may throw a `Refusal`. */
export function runPasses(
  code: Code,
  site: Site,
  { grain, comesFirst, lanes, reuse, splits, machine, observe }: Request,
): Prepared {
  const routine = code.lower(site, grain, comesFirst);
  observe?.("lowering", routine);
  function run<Result>(name: string, pass: (routine: Routine) => Result): Result {
    const result = pass(routine);
    observe?.(name, routine);
    return result;
  }

  run("if-conversion", () => convertBranches(routine));
  run("constant propagation", propagateConstants);
  const siblings = site.members?.length ?? 1;
  const areNests = siblings > 1 && heightOf(site) > 2;
  const depth = areNests ? 3 : lanes > 1 || siblings > 1 ? 2 : 1;
  const flattened = heightOf(site) > depth ? run("full unrolling", () => unrollShortLoops(routine, depth)) : 0;
  const written = workloadOf(...allLoopsIn(routine.body).filter(({ body }) => !body.some(isLoop)));
  run("invariant code motion", hoistInvariants);
  const mayStop = depth > 1 && routine.root.body.some(isAssumed);
  const segments = splits ? splitAtWraps(routine) : undefined;
  if (segments) observe?.("index-set splitting", routine);
  run("induction variables", countLoops);
  const rows = lanes > 1 ? routine.root.control : undefined;
  let skew: Skew | undefined;
  if (depth > 1) {
    if (lanes > 1) run("unrolling the outer loop", () => unrollRoot(routine, lanes));
    else assignLanes(routine, siblings);
    if (areNests) refuseChecksInLoops(routine, 1);
    run("hoisting to its top", hoistToTop);
    skew = fuseLoops(routine, lanes > 1);
    if (siblings > 1) dissolveRoot(routine);
    observe?.("fusion", routine, describeSkew(skew));
    if (areNests) {
      run("merging the outer counters", mergeCounters);
      run("hoisting to its top", hoistToTop);
      const inner = fuseLoops(routine, false);
      observe?.("fusion", routine, describeSkew(inner));
    }
  }
  // In C, pointers that move together bring a counter each.
  if (depth > 1 || routine.isNative) run("strength reduction", shareCounters);
  const limits = reuse && (segments || isGrowing(skew, lanes)) ? IN_SEGMENTS : reuse;
  const reused = limits ? run("scalar replacement", () => replaceLoads(routine, limits, grain)) : NO_REUSE;
  if (machine && grain === "operation" && code.language !== "javascript") {
    const coefficients = hasNarrowMultiplier(machine) ? rangeOf("int16") : COEFFICIENTS;
    if (!routine.isNative) run("integer narrowing", () => narrowToIntegers(routine, coefficients));
    run("instruction selection", () => selectInstructions(routine, machine));
  }
  run("copy insertion", insertCopies);
  const graph = dependenceGraph(routine, grain, code);

  function finish(plan: Plan, admission: Admission, backEnd: BackEnd): Loop {
    run("versioning", () => completeGuard(plan, admission, backEnd === "c"));
    const kernel = run("expansion", () => expand(plan, backEnd === "vliw"));
    if (backEnd === "js") run("store forwarding", () => forwardStores(plan, kernel, !plan.target.issuesInOrder));
    refuseChecksInLoops(routine);
    if (areNests) replaceTests(routine);
    return kernel;
  }

  function place(module: Module, outlines: boolean): Outlined {
    const { caller, callees } = outlines ? outline(routine, module, mayStop) : keepInline(routine, module);
    if (outlines) for (const part of [caller, ...callees.map((callee) => callee.routine)]) restoreBranches(part);
    observe?.("outlining", caller);
    for (const callee of callees) observe?.(`outlining, as ${callee.name}`, callee.routine);
    return { caller, callees };
  }
  const shape = { lanes, rows, skew, siblings, segments, flattened, mayStop, nesting: nestingOf(site) };
  return { ...shape, written, reuse: reused, finish, place, ...graph };
}
