/** The loop compiler: its passes, in order. docs/architecture.md follows one nest through them. */
import { propagateConstants } from "../passes/loop/constant-propagation.js";
import { dependenceGraph } from "../passes/loop/dependence-graph.js";
import { describeSkew } from "../passes/loop/description.js";
import { expand } from "../passes/loop/expansion.js";
import { fuseLoops, type Skew } from "../passes/loop/fusion.js";
import { convertBranches } from "../passes/loop/if-conversion.js";
import { countLoops } from "../passes/loop/induction-variables.js";
import { hoistInvariants } from "../passes/loop/invariant-code-motion.js";
import { keepInline, type Module, outline, type Outlined } from "../passes/loop/outlining.js";
import type { Candidate, Plan } from "../passes/loop/planning.js";
import { insertCopies } from "../passes/loop/recurrences.js";
import { NO_REUSE, replaceLoads, type ReuseLimits } from "../passes/loop/scalar-replacement.js";
import { forwardStores } from "../passes/loop/element-types.js";
import { shareCounters } from "../passes/loop/strength-reduction.js";
import { hoistToTop, unrollRoot } from "../passes/loop/unroll-and-jam.js";
import { type Admission, completeGuard } from "../passes/loop/versioning.js";
import { workloadOf } from "../passes/targets/workload.js";
import type { Grain } from "../src/ir/builder.js";
import type { Loop, Routine } from "../src/ir/ir.js";
import { type Code, nestingOf, type Site } from "../src/read/code.js";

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

/** Any pass may throw a `Refusal`. */
export function runPasses(code: Code, site: Site, { grain, comesFirst, lanes, reuse, observe }: Request): Prepared {
  const routine = code.lower(site, grain, comesFirst);
  observe?.("lowering", routine);
  function run<Result>(name: string, pass: (routine: Routine) => Result): Result {
    const result = pass(routine);
    observe?.(name, routine);
    return result;
  }

  run("if-conversion", convertBranches);
  run("constant propagation", propagateConstants);
  const written = workloadOf(routine.innermost);
  run("invariant code motion", hoistInvariants);
  run("induction variables", countLoops);
  const rows = lanes > 1 ? routine.root.control : undefined;
  let skew: Skew | undefined;
  if (lanes > 1) {
    run("unrolling the outer loop", () => unrollRoot(routine, lanes));
    run("hoisting to its top", hoistToTop);
    skew = fuseLoops(routine);
    observe?.("fusion", routine, describeSkew(skew));
    run("strength reduction", shareCounters);
  }
  const reused = reuse ? run("scalar replacement", () => replaceLoads(routine, reuse, grain)) : NO_REUSE;
  run("copy insertion", insertCopies);
  const graph = dependenceGraph(routine, grain, code);

  function finish(plan: Plan, admission: Admission, backEnd: BackEnd): Loop {
    run("versioning", () => completeGuard(plan, admission, backEnd === "c"));
    const kernel = run("expansion", () => expand(plan, backEnd === "vliw"));
    if (backEnd === "js") run("store forwarding", () => forwardStores(plan, kernel, !plan.target.issuesInOrder));
    return kernel;
  }

  function place(module: Module, outlines: boolean): Outlined {
    const { caller, callees } = (outlines ? outline : keepInline)(routine, module);
    observe?.("outlining", caller);
    for (const callee of callees) observe?.(`outlining, as ${callee.name}`, callee.routine);
    return { caller, callees };
  }
  return { lanes, rows, skew, nesting: nestingOf(site), written, reuse: reused, finish, place, ...graph };
}
