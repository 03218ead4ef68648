/**
 * Loop versioning: the fast path is one version of the loop and the original another, and a guard chooses between them.
 * The earlier passes have each added the checks that they need. This one adds those that the plan needs.
 */
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, isLength, type Routine, sliceOf, stepOf, type Value } from "../../src/ir/ir.js";
import { isAmong, isArithmetic, isInquiry, isPure } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { lateCheck } from "../../src/ir/verify.js";
import { AliasChecks } from "./alias-checks.js";
import { accessesIn, isLeftToGuard } from "../analysis/accesses.js";
import { isGrowing } from "./fusion.js";
import type { Admission } from "../plan/plan.js";
import { leastTripsOf, type ScheduledLoop } from "../plan/scheduling.js";
import type { Recurrences } from "../analysis/recurrences.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

/** A shorter ring wraps too often to repay starting each segment. */
const LEAST_RING = 24;
/** The iterations that win back getting the buffer of one row. */
const WORK_FOR_A_ROW = 32;

/** With `trustsArrays`, as for a `.loop` kernel in C, the arrays are of their declared types, long enough, and apart; nothing tests that. */
export function completeGuard(
  scheduled: ScheduledLoop,
  { leastTrips, leastInNest, leastWork, leastIfPlain, leastForPlainRows = leastTrips }: Admission,
  trustsArrays: boolean,
): void {
  const { routine, loop } = scheduled.recurrences;
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  // A segment, or the first row of a triangle, may be as short as it likes: what fills no round is run by the remainder.
  // The number of rows then stands for the length of a typical one.
  const count =
    scheduled.segments?.total ??
    (scheduled.outerTrips && isGrowing(scheduled.skew, scheduled.rows) ? scheduled.outerTrips : loop.control);
  const row = leastForPlainRows < leastTrips ? firstRowCompared(editor) : undefined;
  const least = row ? Math.max(leastForPlainRows, leastTripsOf(scheduled)) : leastTrips;
  editor.atLeast(count, least);
  if (leastIfPlain) keepOutShortPlainArrays(editor, count, leastIfPlain);
  if (count === scheduled.outerTrips && loop.phis.some((phi) => stepOf(phi.args[1]))) editor.atLeast(loop.control, 2);
  if (leastWork > 0) for (const size of scheduled.segments?.sizes ?? []) editor.atLeast(size, LEAST_RING);
  if (leastInNest > 0 || leastWork > 0) {
    // Where each row has a length of its own, the first speaks for all. A nest of short rows then fails before it starts.
    const trips = inFirstIteration(editor, count) ?? count;
    const rows = scheduled.outerTrips ?? (scheduled.members > 1 ? loop.loop?.control : undefined);
    const work = rows ? editor.float("int.mul", [rows, trips]) : trips;
    editor.atLeast(trips, least);
    if (row) requireTrips(editor, editor.float("isView", [row]), trips, leastTrips);
    if (leastInNest > least * scheduled.rows) editor.atLeast(work, leastInNest);
    if (leastWork > 0) editor.repays(work, leastWork);
    limitSearches(editor, work);
  }

  // An index may have become linear only by scalar replacement, and the plan relies on it all the same.
  for (const { index } of scheduled.accesses)
    if (index) for (const part of [index.start, index.stride]) evolution.demand(part);

  const instructions = instructionsIn(routine.body);
  const stores = scheduled.accesses.filter(({ isStore }) => isStore);
  if (routine.isNative) {
    const accesses = accessesIn(evolution, routine.body);
    const checks = new AliasChecks(evolution, stores);
    for (const store of accesses.filter(({ isStore }) => isStore)) {
      if (
        !checks.reorder(
          [store],
          accesses.filter((other) => isLeftToGuard(store, other)),
        )
      )
        throw new Error("a gap cannot be checked");
    }
    checks.separate(stores, scheduled.accesses);
    checks.separateRanges(accesses);
    for (const condition of requirementsOf(instructions))
      editor.check(editor.float({ op: "builtWith", condition }, [editor.constant(0)]));
  } else if (trustsArrays) {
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
    if (!scheduled.target.issuesInOrder) typeAccumulators(editor, scheduled.recurrences);
    // The other orders keep that of the program within each strand.
    if (scheduled.layout.order === "cycle") new AliasChecks(evolution, stores).separate(stores, scheduled.accesses);
  }
  editor.finish();
  deferBuffers(routine);
  refuseLateChecks(routine);
}

/** The buffer of a row is slow to get. If only one test needs it, that test gets it itself, and only if nothing quicker can tell. */
function deferBuffers(routine: Routine): void {
  const tests = instructionsIn(routine.body).filter(({ op }) => op === "apart");
  const buffers = tests.flatMap(({ args }) => args.slice(2));
  const canWait = (buffer: Value): boolean => !!buffer.loop && buffers.indexOf(buffer) === buffers.lastIndexOf(buffer);
  const deferring = tests.filter(({ args }) => args.slice(2).some(canWait));
  for (const test of deferring) {
    const [a, b, p, q] = test.args;
    test.args = canWait(q) ? [a, b, p] : [b, a, q];
  }
  if (deferring.length > 0) new Editor(routine).finish();
}

/** Comparing a typed array with each row of a table must be repaid by the work of the nest. That of one round of rows never repays it. */
function limitSearches(editor: Editor, work: Value): void {
  const most = editor.float("div", [work, editor.constant(WORK_FOR_A_ROW)]);
  for (const search of instructionsIn(editor.routine.body).filter(({ op }) => op === "apartFromRows"))
    search.args[2] = search.loop || work.loop ? editor.constant(0) : most;
}

function keepOutShortPlainArrays(editor: Editor, trips: Value, least: number): void {
  const stock = instructionsIn(editor.routine.body).find(
    ({ operator }) => operator.op === "isStock" && operator.method !== "values",
  );
  if (!stock) return;
  requireTrips(editor, editor.float("not", [editor.float("isView", stock.args)]), trips, least);
}

/** Asks for so many trips if a condition holds. As a check of the trip count, it comes before the call of the fast path. */
function requireTrips(editor: Editor, condition: Value, trips: Value, least: number): void {
  editor.atLeast(editor.integer(editor.float("select", [condition, trips, editor.constant(least)])), least);
}

/** The first of the rows whose buffers the guard compares. It stands for them all, as to whether they are typed. */
function firstRowCompared(editor: Editor): Value | undefined {
  const buffer = instructionsIn(editor.routine.root.body).find(({ op }) => op === "buffer");
  return buffer && inFirstIteration(editor, buffer.args[0]);
}

/** What the code takes for granted of `long` and `char`. Only to copy a `long`, its size does not matter. */
function requirementsOf(instructions: readonly Value[]): Set<string> {
  const matters = (value: Value): boolean => isArithmetic(value.op) || value.native?.scalar === "int8";
  return new Set(instructions.filter(matters).flatMap(({ native }) => native?.requires ?? []));
}

/** A guess at a value in the first iteration of the root, made in front of it by code that cannot throw. */
function inFirstIteration(editor: Editor, value: Value): Value | undefined {
  const { routine } = editor;
  const { op, args, operator, floats, loop } = value;
  if (!loop) return value;
  if (op === "phi") return loop === routine.root ? args[0] : undefined;
  const operands = args.flatMap((arg) => inFirstIteration(editor, arg) ?? []);
  if (operands.length < args.length) return undefined;
  if (op === "integer") return editor.integer(operands[0]);
  if (floats && isAmong(operator, isPure)) return editor.float(operator, operands);
  if (!isLength(value) && !(op === "load" && operands[1].type === "integer")) return undefined;
  const load = routine.create("load", operands, value.origin);
  load.name = value.name;
  routine.body.splice(routine.body.indexOf(routine.root), 0, load);
  return load;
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

export function refuseLateChecks({ body }: Routine): void {
  const late = lateCheck(body);
  if (!late) return;
  const cause = "what its guard must check is not known when an outer iteration starts";
  throw new Refusal(cause, late.origin.span, "give each outer iteration its own variables");
}

/**
 * A sum that starts at a variable's value gets a check that this is a number, and starts at `+value`. SpiderMonkey would
 * otherwise keep it boxed for the whole loop, and so would V8 if it is added to under a condition.
 */
function typeAccumulators(editor: Editor, { loop, operations }: Recurrences): void {
  const computes = ({ op }: Value): boolean => op === "add" || op === "sub" || op === "mul";
  const operands = new Set(operations.filter(computes).flatMap(({ args }) => args));
  for (const phi of loop.phis) {
    const [initial] = phi.args;
    if (initial.op !== "read" || !operands.has(phi)) continue;
    editor.check(editor.float("isNumber", [initial]));
    phi.args[0] = editor.float("plus", [initial]);
  }
}
