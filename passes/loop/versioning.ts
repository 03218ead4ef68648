/**
 * Loop versioning: the fast path is one version of the loop and the original another, and a guard chooses between them.
 * The earlier passes have each added the checks that they need. This one adds those that the plan needs, and gives a
 * kernel that uses stored values again a version for each common element type.
 */
import { Copier } from "../../src/ir/copy.js";
import { Editor } from "../../src/ir/editor.js";
import {
  finalOf,
  inputsOf,
  instructionsIn,
  isInstruction,
  type Loop,
  type Routine,
  sliceOf,
  type Statement,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { type ElementType, isInquiry } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { lateCheck } from "../../src/ir/verify.js";
import { AliasChecks } from "./alias-checks.js";
import { accessesIn } from "./dependence-analysis.js";
import { depthOf, type Plan } from "./planning.js";
import { ScalarEvolution } from "./scalar-evolution.js";

/** The shortest loop that a plan can run. */
export function leastTripsOf(plan: Plan): number {
  const { loop, initials } = plan.recurrences;
  const { ahead, perRound } = depthOf(plan);
  // The last value of a counter is found by stepping back, which after a single trip would not bring back a start of -0.
  const looksBack = loop.phis.some((phi) => stepOf(phi.args[1]));
  return Math.max(ahead + perRound, looksBack ? 2 : 1, ...Array.from(initials.values(), ({ length }) => length));
}

/** Which runs of a loop the guard lets into its fast path. */
export interface Admission {
  readonly leastTrips: number;
  /** Of the innermost loop, over all runs so far, this one included. */
  readonly leastWork: number;
}

/** With `trustsArrays`, as in C, the arrays are of their declared types, long enough, and apart; nothing tests that. */
export function completeGuard(plan: Plan, { leastTrips, leastWork }: Admission, trustsArrays: boolean): void {
  const { routine, loop } = plan.recurrences;
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  editor.atLeast(loop.control, leastTrips);
  if (leastWork > 0) {
    const work = plan.rows ? editor.float("mul", [plan.rows, loop.control]) : loop.control;
    editor.repays(work, leastWork);
  }

  // An index may have become linear only by scalar replacement, and the plan relies on it all the same.
  for (const { index } of plan.accesses)
    if (index) for (const part of [index.start, index.stride]) evolution.demand(part);

  const instructions = instructionsIn(routine.body);
  if (trustsArrays) {
    const asksOfArrays = (check: Value): boolean => [...sliceOf([check])].some(({ op }) => isInquiry(op));
    for (const check of instructions) {
      if (check.op === "check" && asksOfArrays(check)) editor.replace(check, editor.constant(true));
      // A `long` holds whatever an index can be.
      if (check.op === "integer" && check.args[0].type === "integer") editor.replace(check, check.args[0]);
    }
  } else {
    // A store that throws would leave the variables unwritten; and an array, unlike an object, keeps its keys in order.
    for (const { op, args } of instructions) {
      const object = op === "store" && evolution.invariant(args[0], loop);
      if (object) editor.check(editor.float(args[1].op === "field" ? "extensible" : "writable", [object]));
    }
    if (routine.exposed.reads || routine.exposed.writes) keepOffVariables(evolution);
    // The other orders keep that of the program within each lane.
    const stores = plan.accesses.filter(({ isStore }) => isStore);
    if (plan.layout.order === "cycle") new AliasChecks(evolution, stores).separate(stores, plan.accesses);
  }
  editor.finish();
  refuseLateChecks(routine);
}

/** A variable that is also a property could be reached by a key that is no index. An array has no such property. */
function keepOffVariables(evolution: ScalarEvolution): void {
  const { editor } = evolution;
  const { body, exposed } = editor.routine;
  for (const { instruction, isStore, base, field, index } of accessesIn(evolution, body)) {
    if (field !== undefined || index || !(exposed.writes || isStore)) continue;
    if (!base)
      throw new Refusal(
        "a computed key may name one of its top-level variables",
        instruction.origin.span,
        "use local variables",
      );
    editor.check(editor.float("either", [editor.float("isView", [base]), editor.float("isArray", [base])]));
  }
}

function refuseLateChecks({ body }: Routine): void {
  const late = lateCheck(body);
  if (!late) return;
  const cause = "what its guard must check is not known when an outer iteration starts";
  throw new Refusal(cause, late.origin.span, "give each outer iteration its own variables");
}

const VERSIONS: readonly ElementType[] = ["float64", "float32"];

/**
 * In general the result of a store has to be read back, since the array converts it, or loses it if it is out of bounds.
 * For a known element type it is a conversion. Each version is a loop of its own, since a branch inside the kernel that
 * is never taken would stop V8 from hoisting its checks. The general one comes last, and finds nothing left to do if
 * another has run.
 */
export function specializeElementTypes(plan: Plan, kernel: Loop): void {
  const { routine, operations, loop } = plan.recurrences;
  const read = new Set([...operations, ...loop.phis].flatMap(inputsOf));
  const stores = plan.accesses.filter(({ isStore, index, instruction }) => isStore && index && read.has(instruction));
  if (stores.length === 0) return;

  const editor = new Editor(routine);
  const checks = new AliasChecks(new ScalarEvolution(editor), stores);
  const arrays = stores.map(({ instruction }) => instruction.args[0]);
  const inside = checks.all(stores.map((store, k) => checks.inside(store, arrays[k])));
  const rounding = new Set(stores.map(({ instruction }) => instruction));

  const code: Statement[] = [];
  for (const type of VERSIONS) {
    const version = new Copier(routine).loop(kernel, kernel.loop);
    version.when = checks.all([inside, ...arrays.map((array) => editor.float("holds", [array], type))]);
    convertStoredValues(
      routine,
      version,
      type,
      ({ slot }) => slot !== undefined && rounding.has(operations[slot.operation]),
    );
    const finals = version.phis.map((phi) => finalOf(routine, phi));
    kernel.phis.forEach((phi, k) => (phi.args[0] = finals[k]));
    code.push(version, ...finals);
  }
  const around = kernel.loop?.body ?? routine.body;
  around.splice(around.indexOf(kernel), 0, ...code);
  editor.finish();
  refuseLateChecks(routine);
}

/** Whatever reads the result of one of the stores reads a conversion of the stored value in its place. */
function convertStoredValues(routine: Routine, loop: Loop, type: ElementType, rounds: (store: Value) => boolean): void {
  const conversions = new Map<Value, Value>();
  const convert = (value: Value): Value => conversions.get(value) ?? value;
  const body: Value[] = [];
  for (const value of loop.body.filter(isInstruction)) {
    value.args = value.args.map(convert);
    value.when &&= convert(value.when);
    body.push(value);
    if (value.op !== "store" || !rounds(value)) continue;
    const conversion = routine.create("convert", [value.args[2]], value.origin);
    conversion.literal = type;
    conversion.name = value.args[0].name;
    conversion.slot = value.slot;
    conversions.set(value, conversion);
    body.push(conversion);
  }
  for (const phi of loop.phis) phi.args[1] = convert(phi.args[1]);
  loop.body = body;
}
