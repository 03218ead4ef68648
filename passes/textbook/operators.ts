/** An op of the IR as an expression of the loop language, in which every number is a double. */
import type { Value } from "../../src/ir/ir.js";
import { type ArithmeticOp, type IrregularOp, isArithmetic } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { BITS, isFloat, isUnsigned, type Scalar, scalarOf } from "../../src/ir/scalars.js";
import { apply, type Expression } from "../../src/kernel.js";

/** The op that the loop language writes in place of another. `null` is for one that it has as it is, or that `expressionOf` takes apart. */
const SAME: Partial<Record<Value["op"], ArithmeticOp | null>> & Record<IrregularOp, ArithmeticOp | null> = {
  negate: null,
  plus: null,
  not: null,
  invert: null,
  increment: null,
  decrement: null,
  numeric: null,
  select: null,
  copy: null,
  typeof: null,
  charCodeAt: null,
  cast: null,
  wrap: null,
  mul16: null,
  mac: null,
  mac16: null,
  "int.divide": null,
  "int.add": "add",
  "int.sub": "sub",
  "int.mul": "mul",
  is: "eq",
  isnt: "ne",
};

export function expressionOf(value: Value, args: readonly Expression[]): Expression {
  const { op } = value;
  const { span } = value.origin;
  const number = (value: number): Expression => ({ kind: "number", value, span });
  const of = (inner: ArithmeticOp, ...operands: Expression[]): Expression => apply(inner, operands, span);

  function converted(value: Expression, type: Scalar): Expression {
    if (isFloat(type)) return type === "float32" ? of("fround", value) : value;
    const spare = 32 - BITS[type];
    if (isUnsigned(type))
      return spare === 0 ? of("shr", value, number(0)) : of("and", value, number(2 ** BITS[type] - 1));
    return spare === 0 ? of("or", value, number(0)) : of("sar", of("shl", value, number(spare)), number(spare));
  }

  /** Narrowing gives a signed type only to what fits it. An unsigned product may be too long for a double. */
  function typed(inner: ArithmeticOp, type: Scalar, operands: readonly Expression[]): Expression {
    if (!isUnsigned(type)) return of(inner, ...operands);
    return inner === "sar"
      ? of("shr", ...operands)
      : converted(of(inner === "mul" ? "imul" : inner, ...operands), type);
  }

  const [a, b, c] = args;
  if (op === "copy" || op === "integer" || op === "plus") return a;
  if (op === "int.divide") return of("ceil", of("div", a, b));
  const scalar = value.as("convert")?.element ?? scalarOf(value);
  if (scalar) {
    if (op === "convert" || op === "wrap" || op === "cast") return converted(a, scalar);
    const short = (value: Expression): Expression => converted(value, "int16");
    const product = (x: Expression, y: Expression): Expression =>
      typed("mul", scalar, op.endsWith("16") ? [x, y].map(short) : [x, y]);
    if (op === "mul16") return product(a, b);
    if (op === "mac" || op === "mac16") return typed("add", scalar, [a, product(b, c)]);
    if (isArithmetic(op)) return typed(op, scalar, args);
  }
  const plain = SAME[op] ?? op;
  if (isArithmetic(plain)) return of(plain, ...args);
  throw new Refusal(`the loop language has no ${op}`, span, "emit JavaScript or C");
}
