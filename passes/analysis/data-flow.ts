/**
 * What a vector kernel has to compute: the values that are stored, and all that these depend on, apart from addresses.
 *
 * In a lane every value is a double. That is exact for a boolean, `null` or `undefined` too, as long as it is only used in
 * arithmetic, in an ordering or as a condition, since JavaScript then makes a number of it as well.
 */
import { instructionsIn, isImmediate, literalOf, type Loop, numberOf, type Value } from "../../src/ir/ir.js";
import type { Op } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import type { Preheader } from "./preheader.js";
import type { IterationSpace } from "./iteration-space.js";

export interface DataFlow {
  /** In the order of the program. */
  readonly accesses: readonly Value[];
  readonly values: ReadonlySet<Value>;
  /** The counters whose value follows from the iteration number, with their steps. Any other φ is a recurrence. */
  readonly steps: ReadonlyMap<Value, number>;
  /** Those that must really be numbers: they are stored, or tested for equality. */
  readonly strict: ReadonlySet<Value>;
}

const EQUALITIES = new Set<Op>(["eq", "ne", "is", "isnt", "isNumber"]);
const PASSES_ON = new Set<Op>(["phi", "final", "copy", "both", "either"]);

export function findDataFlow(root: Loop, space: IterationSpace, invariants: Preheader): DataFlow {
  const instructions = instructionsIn([root]);
  const stores = instructions.filter(({ op }) => op === "store");
  const values = new Set(stores.flatMap(({ args, when }) => (when ? [args[2], when] : [args[2]])));
  const steps = new Map<Value, number>();
  const isLeaf = (value: Value): boolean => value.op === "load" || invariants.isScalarInput(value);

  for (const value of values) {
    if (typeof literalOf(value) === "string") throw notNumeric(root);
    if (isImmediate(value) || isLeaf(value)) continue;
    if (value.op === "typeof" || value.op === "charCodeAt") throw notNumeric(root, value);
    const step = space.counters.has(value) ? plainStep(value) : undefined;
    if (step !== undefined) steps.set(value, step);
    for (const arg of step === undefined ? value.args : [value.args[0]]) values.add(arg);
  }

  const tests = [...values].filter((value) => EQUALITIES.has(value.op) && !isLeaf(value));
  const strict = new Set([...stores.map(({ args }) => args[2]), ...tests.flatMap(({ args }) => args)]);
  for (const value of strict) {
    const { op, args, type } = value;
    if (isLeaf(value)) continue;
    if (op === "constant" ? numberOf(value) === undefined : type === "boolean") throw notNumeric(root, value);
    for (const arg of op === "select" ? args.slice(1) : PASSES_ON.has(op) ? args : []) strict.add(arg);
  }

  const isData = (value: Value): boolean =>
    value.op === "store" || (value.op === "load" && values.has(value) && !invariants.isScalarInput(value));
  return { accesses: instructions.filter(isData), values, steps, strict };
}

/** The step of a counter such as `i++` or `i -= 2`. */
function plainStep(phi: Value): number | undefined {
  const { op, args } = phi.args[1];
  if (args[0] !== phi) return undefined;
  if (op === "increment" || op === "decrement") return op === "increment" ? 1 : -1;
  const size = op === "add" || op === "sub" ? numberOf(args[1]) : undefined;
  return size !== undefined && op === "sub" ? -size : size;
}

function notNumeric(root: Loop, value?: Value): Refusal {
  const { span } = (value && !isImmediate(value) ? value : root).origin;
  return new Refusal("it stores or compares what is not a number", span, "make a number of it, as with `c ? 1 : 0`");
}

/** The φs of a loop that carry data from one iteration to the next. */
export function recurrencesOf({ phis }: Loop, { values, steps }: DataFlow, invariants: Preheader): Value[] {
  return phis.filter((phi) => values.has(phi) && !steps.has(phi) && !invariants.has(phi));
}
