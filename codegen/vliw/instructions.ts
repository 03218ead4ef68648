/** The instructions of a listing. Registers hold JavaScript's values, and each instruction means what its op does there. */
import type { ElementType } from "../../src/loop/value.js";
import { TYPED_ARRAYS } from "../javascript.js";

type Meaning = (a: number, b: number, c: number) => unknown;

/** By mnemonic: the op of the Loop, and what it computes. A function of `Math` goes by its own name. */
const INSTRUCTIONS: Record<string, readonly [string, Meaning]> = {
  add: ["+", (a, b) => a + b],
  sub: ["-", (a, b) => a - b],
  mul: ["*", (a, b) => a * b],
  div: ["/", (a, b) => a / b],
  rem: ["%", (a, b) => a % b],
  power: ["**", (a, b) => a ** b],
  inc: ["increment", (a) => a - -1],
  dec: ["decrement", (a) => a - 1],
  neg: ["negate", (a) => -a],
  plus: ["plus", (a) => +a],
  num: ["numeric", (a) => -(-a)],
  mov: ["copy", (a) => a],
  and: ["&", (a, b) => a & b],
  or: ["|", (a, b) => a | b],
  xor: ["^", (a, b) => a ^ b],
  inv: ["~", (a) => ~a],
  shl: ["<<", (a, b) => a << b],
  sar: [">>", (a, b) => a >> b],
  shr: [">>>", (a, b) => a >>> b],
  lt: ["<", (a, b) => a < b],
  le: ["<=", (a, b) => a <= b],
  gt: [">", (a, b) => a > b],
  ge: [">=", (a, b) => a >= b],
  eq: ["==", (a, b) => a == b],
  ne: ["!=", (a, b) => a != b],
  is: ["===", (a, b) => a === b],
  isnt: ["!==", (a, b) => a !== b],
  not: ["!", (a) => !a],
  both: ["&&", (a, b) => a && b],
  select: ["select", (a, b, c) => (a ? b : c)],
};
const MNEMONICS = new Map(Object.entries(INSTRUCTIONS).map(([mnemonic, [op]]) => [op, mnemonic]));

export function mnemonicOf(op: string, type?: ElementType): string {
  return op === "convert" ? `to.${type}` : (MNEMONICS.get(op) ?? op.replace("Math.", ""));
}

/** The op of a mnemonic, and what it computes, unless it is `load` or `store`. */
export function decode(mnemonic: string): readonly [string, Meaning?] {
  if (mnemonic === "load" || mnemonic === "store") return [mnemonic];
  if (Object.hasOwn(INSTRUCTIONS, mnemonic)) return INSTRUCTIONS[mnemonic];
  if (mnemonic.startsWith("to.")) {
    const elements = Reflect.get(globalThis, TYPED_ARRAYS[mnemonic.slice(3) as ElementType]) as typeof Float64Array;
    return ["convert", (a) => elements.of(a)[0]];
  }
  if (typeof Reflect.get(Math, mnemonic) !== "function") throw new Error(`unknown instruction ${mnemonic}`);
  return [`Math.${mnemonic}`, Reflect.get(Math, mnemonic) as Meaning];
}
