/** JavaScript's arithmetic on doubles, bit for bit, in the operations that vectors have. None of these is fused or relaxed. */
import type { Routine, Value } from "../../../src/ir/ir.js";
import {
  ARITHMETIC,
  type ArithmeticOp,
  bytesOf,
  type IrregularOp,
  isBinary,
  isMath,
  type OperatorOrOp,
  unhandled,
} from "../../../src/ir/ops.js";
import { type Conversion, IN_VECTORS } from "../../targets/vector.js";

/** Makes vectors of doubles. */
export interface DoubleBuilder {
  readonly routine: Routine;
  pure(operator: OperatorOrOp, args: Value[]): Value;
  /** A constant in all lanes. */
  number(literal: number): Value;
}

/** A whole number below 2⁵¹ that is added to this ends up in the lowest bits of the sum, in two's complement. */
const MAGIC = 1.5 * 2 ** 52;

export class LaneArithmetic {
  constructor(private readonly builder: DoubleBuilder) {}

  /** An operation on numbers that gives a number. */
  apply(op: ArithmeticOp, args: Value[]): Value {
    const [x] = args;
    if (op === "min" || op === "max") return args.reduce((a, b) => this.#op(op, a, b));
    if (IN_VECTORS.has(op)) return this.#op(op, ...args.slice(0, ARITHMETIC[op].meaning.length));
    switch (op) {
      case "round": {
        // Adding 0.5 would be inexact, and would lose -0.
        const above = this.#op("ceil", x);
        return this.select(this.#op("gt", this.#op("sub", above, 0.5), x), this.#op("sub", above, 1), above);
      }
      case "sign":
        return this.select(
          this.#op("gt", x, 0),
          this.builder.number(1),
          this.#op("select", this.#op("lt", x, 0), -1, x),
        );
      default:
        return isMath(op) || isBinary(op)
          ? this.builder.pure({ op: "host", computes: op }, args)
          : this.#irregular(op, x);
    }
  }

  #irregular(op: IrregularOp, x: Value): Value {
    switch (op) {
      case "copy":
      case "plus":
      case "numeric":
        return x;
      case "increment":
      case "decrement":
        return this.#op(op === "increment" ? "add" : "sub", x, 1);
      // LaneValues makes the first four as they are, as masks or as words. No nest that gets a kernel has the others.
      case "negate":
      case "not":
      case "invert":
      case "select":
      case "typeof":
      case "charCodeAt":
      case "cast":
      case "wrap":
      case "mul16":
      case "mac":
      case "mac16":
      case "int.add":
      case "int.sub":
      case "int.mul":
      case "int.divide":
        throw new Error(`${op} is not applied to lanes`);
      default:
        return unhandled(op);
    }
  }

  select(mask: Value, a: Value, b: Value): Value {
    return this.#op("select", mask, a, b);
  }

  /** 0 and NaN are false. */
  truth(x: Value): Value {
    return this.#op("gt", this.#op("abs", x), 0);
  }

  fromMask(mask: Value): Value {
    return this.#op("and", mask, 1);
  }

  /** ToInt32. Scaling by a power of two is exact, and so is the difference. What is not finite becomes NaN, and then 0. */
  toWord(x: Value): Value {
    const whole = this.#op("trunc", x);
    const turns = this.#op("nearest", this.#op("mul", whole, 2 ** -32));
    const rest = this.#op("sub", whole, this.#op("mul", turns, 2 ** 32));
    return this.#op("and", this.smallToWord(rest), this.#op("is", rest, rest));
  }

  /** The same for a whole number below 2⁵¹. */
  smallToWord(x: Value): Value {
    return this.#op("add", x, MAGIC);
  }

  constantWord(number: number): Value {
    return this.builder.number(MAGIC + (number | 0));
  }

  fromWord(word: Value, isUnsigned: boolean): Value {
    return this.builder.pure({ op: "fromWord", isUnsigned }, [word]);
  }

  shift(op: ArithmeticOp, word: Value, count: number): Value {
    return (count & 31) === 0 ? word : this.builder.pure(op, [word, this.builder.routine.constant(count & 31)]);
  }

  /** A number as an array of that type would hold it. */
  convert(x: Value, type: Conversion): Value {
    if (type === "any") return this.builder.pure({ op: "host", computes: "convert" }, [x]);
    if (type === "float64") return x;
    if (type === "float32") return this.#op("fround", x);
    const spare = 32 - 8 * bytesOf(type);
    const isUnsigned = type.startsWith("u");
    const word = this.shift(isUnsigned ? "shr" : "sar", this.shift("shl", this.toWord(x), spare), spare);
    return this.fromWord(word, isUnsigned);
  }

  #op(op: ArithmeticOp | "nearest", ...args: (Value | number)[]): Value {
    const { builder } = this;
    return builder.pure(
      op,
      args.map((arg) => (typeof arg === "number" ? builder.number(arg) : arg)),
    );
  }
}
