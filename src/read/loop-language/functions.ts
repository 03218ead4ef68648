/** The functions of the loop language, and what other languages call them. */
import { isMath, type MathOp } from "../../ir/ops.js";

/** Each with the number of its arguments. */
export const FUNCTIONS: Partial<Record<MathOp, number>> = {
  abs: 1,
  sqrt: 1,
  floor: 1,
  ceil: 1,
  trunc: 1,
  fround: 1,
  exp: 1,
  log: 1,
  log2: 1,
  log10: 1,
  sin: 1,
  cos: 1,
  tan: 1,
  tanh: 1,
  atan: 1,
  atan2: 2,
  pow: 2,
  imul: 2,
  min: 2,
  max: 2,
};

/** `mod` has the sign that the notation gives to a remainder, `rem` that of the dividend, and `modulo` that of the divisor. */
export type Callee = MathOp | "mod" | "rem" | "modulo" | "real";

const SYNONYMS: Partial<Record<Callee, string>> = {
  abs: "fabs dabs iabs",
  sqrt: "dsqrt",
  ceil: "ceiling",
  trunc: "int ifix fix aint",
  exp: "dexp",
  log: "ln alog dlog",
  log10: "alog10 dlog10",
  sin: "dsin",
  cos: "dcos",
  tan: "dtan",
  atan: "datan arctan",
  min: "fmin amin1 dmin1 min0",
  max: "fmax amax1 dmax1 max0",
  mod: "mod",
  rem: "rem fmod amod dmod",
  modulo: "modulo",
  real: "real float dble double",
};

const CALLEES = new Map(
  Object.entries(SYNONYMS).flatMap(([callee, names]) => names.split(" ").map((name) => [name, callee as Callee])),
);

/** Functions elsewhere, which must not be taken for arrays where an element is written `a(i)`. */
const UNREAD = new Set(
  "round nint sign sum prod mean norm dot dot_product zeros ones rand randn asin acos sinh cosh conj".split(" "),
);

export function calleeNamed(name: string): Callee | undefined {
  return isMath(name) && FUNCTIONS[name] ? name : CALLEES.get(name);
}

export function isUnreadFunction(name: string): boolean {
  return UNREAD.has(name) || isMath(name);
}
