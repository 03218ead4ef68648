/** The instructions of a listing. Each is an op of the IR, and most go by its name. A type follows it after a dot. */
import type { Value } from "../../src/ir/ir.js";
import { type ArithmeticOp, isArithmetic } from "../../src/ir/ops.js";
import { isScalar, type Scalar, scalarOf } from "../../src/ir/scalars.js";

type Listed = ArithmeticOp | "load" | "store" | "convert" | "address" | "distance";

const ABBREVIATIONS: readonly (readonly [Listed, string])[] = [
  ["increment", "inc"],
  ["decrement", "dec"],
  ["negate", "neg"],
  ["numeric", "num"],
  ["copy", "mov"],
  ["invert", "inv"],
  ["convert", "to"],
  ["address", "lea"],
];

export function mnemonicOf(value: Value): string {
  const { op, operator, native } = value;
  const name = ABBREVIATIONS.find(([long]) => long === op)?.[1] ?? op;
  if (operator.op === "address") return name + (operator.member ?? "");
  const type = operator.op === "convert" ? operator.element : (scalarOf(value) ?? native?.scalar);
  return type ? `${name}.${type}` : name;
}

export interface Decoded {
  readonly op: Listed;
  readonly type?: Scalar | "pointer";
  /** Of an `address`. */
  readonly member?: string;
}

export function decode(mnemonic: string): Decoded {
  const [name, type] = mnemonic.split(".");
  const op = ABBREVIATIONS.find(([, short]) => short === name)?.[0] ?? name;
  if (op === "address") return { op, member: mnemonic.slice(name.length) };
  const isKnown = op === "load" || op === "store" || op === "convert" || op === "distance" || isArithmetic(op);
  if (isKnown && (type === undefined || type === "pointer" || isScalar(type))) return { op, type };
  throw new Error(`unknown instruction ${mnemonic}`);
}
