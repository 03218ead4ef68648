/** The instructions of a listing. Each is an op of the IR, and most go by its name. */
import type { Literal } from "../../src/ir/ir.js";
import { type ArithmeticOp, type ElementType, isArithmetic, isElementType, type Op } from "../../src/ir/ops.js";

const ABBREVIATIONS: readonly (readonly [ArithmeticOp, string])[] = [
  ["increment", "inc"],
  ["decrement", "dec"],
  ["negate", "neg"],
  ["numeric", "num"],
  ["copy", "mov"],
  ["invert", "inv"],
];

export function mnemonicOf(op: Op, literal: Literal): string {
  return op === "convert" ? `to.${literal}` : (ABBREVIATIONS.find(([long]) => long === op)?.[1] ?? op);
}

export type Decoded = { op: ArithmeticOp | "load" | "store" } | { op: "convert"; type: ElementType };

export function decode(mnemonic: string): Decoded {
  const op = ABBREVIATIONS.find(([, short]) => short === mnemonic)?.[0] ?? mnemonic;
  if (op === "load" || op === "store" || isArithmetic(op)) return { op };
  const type = mnemonic.replace("to.", "");
  if (isElementType(type)) return { op: "convert", type };
  throw new Error(`unknown instruction ${mnemonic}`);
}
