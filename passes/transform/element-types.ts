/**
 * Versioning by element type. In general the result of a store has to be read back, since the array converts it, or
 * loses it if it is out of bounds. For a known element type it is a conversion, which is much quicker.
 *
 * Where a declaration gives the type, there is one version, whose guard checks it. Elsewhere there is one for each float
 * type, and last the general one. Each becomes a function of its own: an engine then compiles only those that run, and
 * sees a single type of array in each.
 */
import { Copier } from "../../src/ir/copy.js";
import { Editor } from "../../src/ir/editor.js";
import {
  finalOf,
  inputsOf,
  instructionsIn,
  isInstruction,
  type Loop,
  Routine,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { type ArrayHint, type ElementType, isElementType } from "../../src/ir/ops.js";
import { AliasChecks } from "./alias-checks.js";
import type { Access } from "../analysis/accesses.js";
import type { ScheduledLoop } from "../plan/scheduling.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";
import { constantStep } from "./test-replacement.js";
import { refuseLateChecks } from "./versioning.js";

/** The stores to elements whose results the loop uses. */
function forwardedStores({ recurrences, accesses }: ScheduledLoop): Access[] {
  const read = new Set([...recurrences.operations, ...recurrences.loop.phis].flatMap(inputsOf));
  return accesses.filter(({ isStore, index, instruction }) => isStore && index && read.has(instruction));
}

/**
 * Has the kernel convert what it stores, in place of reading it back. For an array whose type is not declared, that is done
 * only if it `hasVersions`, and the type is left open: `versionOf` fills it in.
 */
export function forwardStores(scheduled: ScheduledLoop, kernel: Loop, hasVersions: boolean): void {
  const { routine, operations } = scheduled.recurrences;
  const declaredFor = ({ base }: Access): ArrayHint["elements"] | undefined => base?.as("read")?.array?.elements;
  const elementOf = (store: Access): ElementType | undefined => [declaredFor(store)].find(isElementType);
  const stores = forwardedStores(scheduled).filter((store) => elementOf(store) || (hasVersions && !declaredFor(store)));
  // The bounds of a row are checked as it starts, which is too late for a routine that must finish.
  if (stores.length === 0 || (routine.finishes && kernel.loop)) return;
  const editor = new Editor(routine);
  const checks = new AliasChecks(new ScalarEvolution(editor), stores);
  for (const store of stores) {
    const [array] = store.instruction.args;
    const element = elementOf(store);
    editor.check(editor.float({ op: "holds", element }, [array]));
    // The general version does without this check, so that it can serve an array that grows.
    editor.check(checks.inside(store, array), element ? undefined : "if converted");
  }

  const accessOf = new Map(stores.map((store) => [store.instruction, store]));
  const results = new Map<Value, Value>();
  const resultOf = (value: Value): Value => results.get(value) ?? value;
  const body: Value[] = [];
  for (const value of kernel.body.filter(isInstruction)) {
    value.args = value.args.map(resultOf);
    value.when &&= resultOf(value.when);
    body.push(value);
    const store = value.op === "store" && value.slot && accessOf.get(operations[value.slot.operation]);
    if (!store) continue;
    const element = elementOf(store);
    const conversion = element
      ? routine.create({ op: "convert", element }, [value.args[2]], value.origin)
      : routine.create("stored", [value], value.origin);
    conversion.name = value.args[0].name;
    conversion.slot = value.slot;
    results.set(value, conversion);
    body.push(conversion);
  }
  for (const phi of kernel.phis) phi.args[1] = resultOf(phi.args[1]);
  kernel.body = body;
  editor.finish();
  refuseLateChecks(routine);
}

/** The element types that a routine needs a version for. Undefined is the general one. */
export function versionsNeeded({ body }: Routine): (ElementType | undefined)[] {
  return instructionsIn(body).some(isOpen) ? ["float64", "float32", undefined] : [undefined];
}

function isOpen({ operator }: Value): boolean {
  if (operator.op === "holds") return !operator.element;
  return operator.op === "stored" || (operator.op === "check" && operator.purpose === "if converted");
}

/** Fills in the element type of a routine. */
export function specialize(routine: Routine, type: ElementType | undefined): void {
  const open = instructionsIn(routine.body).filter(isOpen);
  if (open.length === 0) return;
  const editor = new Editor(routine);
  for (const value of open) {
    const [operand] = value.args;
    if (!type && value.op === "stored" && operand.args[1].loop !== operand.loop) {
      // A sum that is kept in one element of a plain array need not wait for that to be read back.
      value.become("select", [editor.float("isArray", [operand.args[0]]), operand.args[2], operand]);
    } else if (!type) editor.replace(value, value.op === "stored" ? operand : editor.constant(true));
    else if (value.op === "stored") value.become({ op: "convert", element: type }, [operand.args[2]]);
    else value.become(value.op === "check" ? "check" : { op: "holds", element: type });
  }
  editor.finish();
}

/** A copy of an outlined routine for one element type. It hands arrays of any other over to the function `next`. */
export function versionOf(general: Routine, type: ElementType, next: string): Routine {
  const routine = new Routine(general.origin);
  routine.body = new Copier(routine).block(general.body, undefined);
  const tests = instructionsIn(routine.body).filter((value) => value.op === "holds" && isOpen(value));
  specialize(routine, type);

  const parameters = routine.body.filter(isInstruction).filter(({ op }) => op === "parameter");
  const handOver = (condition: Value): Value =>
    routine.create("handOver", [condition, ...parameters], routine.origin, next);
  const early = new Set<Statement>(tests.filter(({ args }) => args[0].op === "parameter"));
  const isEarly = (statement: Statement): boolean =>
    early.has(statement.op === "check" ? statement.args[0] : statement);
  const rest = routine.body.filter((statement) => statement.op !== "parameter" && !isEarly(statement));
  for (const [place, statement] of rest.entries()) {
    const test = statement.op === "check" && tests.includes(statement.args[0]) && statement.args[0];
    if (test) rest[place] = handOver(test);
  }
  // The rows of a nest are seen only in its first iteration, which then has had no effect.
  const { root } = routine;
  const counter = tests.some(({ loop }) => loop) ? root.phis.find((phi) => constantStep(phi) !== 0) : undefined;
  if (counter) {
    const final = finalOf(routine, counter);
    const hasMoved = routine.create("isnt", [final, counter.args[0]]);
    rest.splice(rest.indexOf(root) + 1, 0, final, hasMoved, handOver(hasMoved));
  }
  routine.body = [
    ...parameters,
    ...tests.filter((test) => early.has(test)).flatMap((test) => [test, handOver(test)]),
    ...rest,
  ];
  return routine;
}
