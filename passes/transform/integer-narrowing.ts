/**
 * Integer operations for a `.loop` kernel, whose numbers are all doubles. A bit operator, or a store to an integer array, takes
 * only the low 32 bits of its operand. If that is a sum of products of integers, and stays below 2⁵³, the doubles hold it exactly,
 * and 32-bit arithmetic gives the same bits.
 *
 * Elements of integer arrays have the range of their type. A scalar that goes into a bit operator is taken for a fixed-point
 * coefficient, and the guard checks that it is one.
 */
import { Editor } from "../../src/ir/editor.js";
import {
  INT32,
  isInstruction,
  literalOf,
  type Loop,
  numberOf,
  type Range,
  type Routine,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { type ArithmeticOp, type ElementType, isArithmetic, type Op } from "../../src/ir/ops.js";
import { isFloat, isWithin, rangeOf, type Scalar, scalarOf } from "../../src/ir/scalars.js";
import type { Machine } from "../../src/schedule/machine.js";
import { hasNarrowMultiplier } from "./instruction-selection.js";
import { AliasChecks } from "./alias-checks.js";
import { accessesIn, type Access } from "../analysis/accesses.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

const EXACT: Range = [-(2 ** 53), 2 ** 53];
const BITWISE = new Set<Op>(["and", "or", "xor", "invert", "shl", "sar", "shr", "imul"]);

const RANGES: Partial<Record<Op, (a: Range, b: Range) => number[]>> = {
  add: (a, b) => [a[0] + b[0], a[1] + b[1]],
  sub: (a, b) => [a[0] - b[1], a[1] - b[0]],
  mul: (a, b) => a.flatMap((x) => b.map((y) => x * y)),
  negate: (a) => [-a[0], -a[1]],
};

/** The range that scalars are taken to have, unless the machine multiplies only 16 bits. Its product with a 32-bit integer is still exact in a double. */
const COEFFICIENTS: Range = [-(2 ** 20), 2 ** 20];

export function narrowToIntegers(routine: Routine, machine: Machine): void {
  const coefficients = hasNarrowMultiplier(machine) ? rangeOf("int16") : COEFFICIENTS;
  const loop = routine.innermost;
  const narrowing = new Narrowing(routine, loop, coefficients);
  for (const value of loop.body.filter(isInstruction)) narrowing.visit(value);
  narrowing.finish();
}

class Narrowing {
  readonly #editor: Editor;
  readonly #checks: AliasChecks;
  readonly #accesses: Map<Value, Access>;
  readonly #body: Value[] = [];
  /** For each value: an integer with the same low 32 bits. */
  readonly #narrowed = new Map<Value, Value>();
  readonly #ranges = [new Map<Value, Range | undefined>(), new Map<Value, Range | undefined>()];

  constructor(
    private readonly routine: Routine,
    private readonly loop: Loop,
    private readonly coefficients: Range,
  ) {
    this.#editor = new Editor(routine);
    const evolution = new ScalarEvolution(this.#editor);
    this.#accesses = new Map(accessesIn(evolution, loop.body).map((access) => [access.instruction, access]));
    this.#checks = new AliasChecks(evolution, []);
  }

  visit(value: Value): void {
    const { op, args } = value;
    const converted = value.as("convert")?.element;
    const stored = op === "store" ? this.#elementsOf(value) : undefined;
    if (isArithmetic(op) && BITWISE.has(op) && !value.floats && args.every((arg) => this.#rangeOf(arg, true)))
      this.#narrowBitwise(value, op);
    else if (converted && !isFloat(converted) && this.#rangeOf(args[0], false))
      this.#become(value, "wrap", converted, [this.#narrow(args[0], false)]);
    else if (stored && this.#rangeOf(args[2], false)) {
      this.#editor.check(this.#editor.float({ op: "holds", element: stored }, [args[0]]));
      args[2] = this.#narrow(args[2], false);
    }
    this.#body.push(value);
  }

  finish(): void {
    this.loop.body = this.#body;
    this.#editor.finish();
  }

  #narrowBitwise(value: Value, op: ArithmeticOp): void {
    const isShift = op === "shl" || op === "sar" || op === "shr";
    const count = numberOf(value.args[value.args.length - 1]);
    if (isShift && count === undefined) return;
    const args = value.args.map((arg) => this.#narrow(arg, true));
    if (isShift) args[1] = this.#editor.constant(Number(count) & 31);
    if (op === "shr") this.#become(value, "sar", "uint32", args);
    else if (op !== "shl" && op !== "imul") this.#become(value, op, "int32", args);
    else this.#become(value, "wrap", "int32", [this.#emit(op === "imul" ? "mul" : op, "uint32", args, value)]);
  }

  #become(value: Value, op: ArithmeticOp, scalar: Scalar, args: Value[]): void {
    value.become({ op, scalar }, args);
    [value.type, value.range] = ["integer", rangeOf(scalar)];
  }

  #emit(op: ArithmeticOp, scalar: Scalar, args: Value[], like: Value): Value {
    const value = this.routine.create({ op, scalar }, args, like.origin, like.name);
    value.when = like.when;
    this.#body.push(value);
    return value;
  }

  /** The element type of the integer array that an access goes to, if the guard can check all its indices. */
  #elementsOf(value: Value): ElementType | undefined {
    const [array] = value.args;
    const type = array.op === "read" ? this.routine.elementTypes?.get(String(array.name)) : undefined;
    return type && !isFloat(type) && !value.when && this.#accesses.get(value)?.index ? type : undefined;
  }

  /** Undefined unless the value is surely an integer that a double holds exactly. With `guesses`, the guard may be asked. */
  #rangeOf(value: Value, guesses: boolean): Range | undefined {
    const known = this.#ranges[Number(guesses)];
    if (!known.has(value)) known.set(value, this.#findRange(value, guesses));
    return known.get(value);
  }

  #findRange(value: Value, guesses: boolean): Range | undefined {
    const { op, args, range } = value;
    if (op === "constant" || stepOf(value) || (range && value.type === "integer")) return range;
    if (value.loop !== this.loop) return guesses ? this.coefficients : undefined;
    if (op === "phi") {
      let next = value;
      for (let left = this.loop.phis.length; next.op === "phi" && left > 0; left--) next = next.args[1];
      return next.loop === this.loop ? this.#rangeOfResult(next) : undefined;
    }
    const combine = scalarOf(value) ? undefined : RANGES[op];
    if (!combine) return this.#rangeOfResult(value);
    const [a, b = a] = args.map((arg) => this.#rangeOf(arg, guesses));
    const ends =
      a && b && args.every((arg) => this.#rangeOf(arg, guesses)) ? [...combine(a, b), ...(value.when ? [0] : [])] : [];
    const result: Range = [Math.min(...ends), Math.max(...ends)];
    return ends.length > 0 && isWithin(result, EXACT) ? result : undefined;
  }

  /** What an instruction gives whatever its operands are. */
  #rangeOfResult(value: Value): Range | undefined {
    const { op } = value;
    const type = op === "load" ? this.#elementsOf(value) : (value.as("convert")?.element ?? scalarOf(value));
    if (type) return isFloat(type) ? undefined : rangeOf(type);
    return op === "shr" ? rangeOf("uint32") : BITWISE.has(op) ? INT32 : undefined;
  }

  /** For a value that has a range. */
  #narrow(value: Value, guesses: boolean): Value {
    const known = this.#narrowed.get(value);
    if (known) return known;
    const { op, args } = value;
    const range = this.#rangeOf(value, guesses) ?? INT32;
    let narrowed = value;
    if (op === "constant") narrowed = this.#editor.constant(Number(literalOf(value)) | 0);
    else if (value.loop !== this.loop) narrowed = this.#checked(value, range);
    else if (op === "phi" && !stepOf(value)) this.#checkStart(value, range, guesses);
    else if (op === "load") this.#checkLoad(value, range);
    else if (isArithmetic(op) && op in RANGES && !scalarOf(value)) {
      const fits = [value, ...args].every((each) => isWithin(this.#rangeOf(each, guesses), INT32));
      narrowed = this.#emit(
        op,
        fits ? "int32" : "uint32",
        args.map((arg) => this.#narrow(arg, guesses)),
        value,
      );
    }
    this.#narrowed.set(value, narrowed);
    return narrowed;
  }

  #checkLoad(load: Value, range: Range): void {
    const editor = this.#editor;
    const [array] = load.args;
    editor.check(editor.float({ op: "holds", element: this.#elementsOf(load) }, [array]));
    editor.check(this.#checks.inside(this.#accesses.get(load) ?? { index: undefined, loop: undefined }, array));
    [load.type, load.range] = ["integer", range];
  }

  /** The φ keeps its first value, which may be -0; only its uses under a bit operator take that for an integer. */
  #checkStart(phi: Value, range: Range, guesses: boolean): void {
    const [initial, next] = phi.args;
    this.#checked(initial, range);
    if (next.op === "phi" || next.op === "load") this.#narrow(next, guesses);
    phi.range = range;
  }

  /** An invariant, once the guard has seen that it is an integer in the range. */
  #checked(value: Value, range: Range): Value {
    const editor = this.#editor;
    if (isWithin(value.range, range)) return value;
    const whole = editor.integer(value);
    // An element of an unsigned array needs no test of its sign, and a C compiler would warn of one.
    const type = value.op === "load" ? this.routine.elementTypes?.get(String(value.args[0].name)) : undefined;
    if (type === "uint32") editor.check(editor.float({ op: "holds", element: type }, [value.args[0]]));
    if (range[0] > (type === "uint32" ? 0 : INT32[0]))
      editor.check(editor.float("ge", [whole, editor.constant(range[0])]));
    if (range[1] < INT32[1]) editor.check(editor.float("le", [whole, editor.constant(range[1])]));
    if (whole !== value && isWithin(range, INT32)) whole.range = range;
    return whole;
  }
}
