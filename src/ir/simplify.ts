/** Type inference and constant folding, one instruction at a time. */
import { INT32, literalOf, numberOf, type Range, type Routine, type Value } from "./ir.js";
import { ARITHMETIC, inquiryType, isArithmetic, isInquiry, isMath, type Literal, type Type } from "./ops.js";
import { BITS, compute, isComparison, isFloat, isWithin, rangeOf, type Scalar, scalarOf } from "./scalars.js";

export function isNumber({ type }: Value): boolean {
  return type === "number" || type === "integer";
}

/** Narrows the type of an instruction by those of its operands. A type that a reader or a pass has given stays. */
export function inferType(value: Value): void {
  if (value.type !== "unknown") return;
  const { op, args } = value;
  const scalar = scalarOf(value) ?? value.native?.scalar;
  if (scalar === "pointer") return;
  if (scalar) setScalar(value, isComparison(op) ? "uint8" : scalar);
  else if (isInquiry(op)) value.type = inquiryType(op);
  else if (op === "convert") value.type = "number";
  else if (op === "final") value.type = args[0].type;
  else if (op === "integer") setInt32(value, args[0].range);
  else if (isArithmetic(op)) {
    const { result } = ARITHMETIC[op];
    if (result === "sum") value.type = args.every(isNumber) ? "number" : "unknown";
    else if (result === "numeric") value.type = args.some(isNumber) ? "number" : "unknown";
    else if (result === "operand") value.type = commonType(op === "select" ? args.slice(1) : args);
    else if (result !== "bits") value.type = result;
    else if (args.some(isNumber)) setInt32(value);
  }
}

function setScalar(value: Value, scalar: Scalar): void {
  const isSmall = !isFloat(scalar) && BITS[scalar] <= 32;
  value.type = isSmall ? "integer" : "number";
  if (isSmall) value.range = rangeOf(scalar);
}

function setInt32(value: Value, [least, most] = INT32): void {
  value.type = "integer";
  value.range = [Math.max(least, INT32[0]), Math.min(most, INT32[1])];
}

function commonType(values: readonly Value[]): Type {
  if (values.every(isNumber)) return "number";
  return values.every(({ type }) => type === "boolean") ? "boolean" : "unknown";
}

export function fitsInt32(range: Range | undefined): boolean {
  return isWithin(range, INT32);
}

/** A value that exists already and equals the instruction, or else the instruction, perhaps rewritten in a plainer way. */
export function simplify(routine: Routine, value: Value): Value {
  if (value.when?.op === "constant") {
    if (!literalOf(value.when)) return routine.constant(0);
    value.when = undefined;
  }
  const { op, args } = value;
  if (op === "integer") return fitsInt32(args[0].range) ? args[0] : value;
  if (op === "convert") return value.as("convert")?.element === "float64" && isNumber(args[0]) ? args[0] : value;
  const isNew = args.some((arg) => arg.op === "create");
  if (isNew && (op === "writable" || (op === "apart" && args[0] !== args[1]))) return routine.constant(true);
  if (!isArithmetic(op)) return value;
  const scalar = scalarOf(value);
  // A C compiler warns of a comparison that the types decide.
  const decided = routine.isNative && isComparison(op) ? decideByRanges(value) : undefined;
  if (decided !== undefined) return routine.constant(Number(decided));
  if (scalar) return simplifyTyped(routine, value, scalar);
  // Engines differ in the last bits of powers and of the functions of Math, so those are left to the one that runs them.
  if (args.every(isConstant) && op !== "power" && op !== "charCodeAt" && !isMath(op)) {
    const literals = args.map(literalOf) as number[];
    return routine.constant(ARITHMETIC[op].meaning(...literals) as Literal);
  }

  const [a, b] = args;
  switch (op) {
    case "select":
      return isConstant(a) ? args[literalOf(a) ? 1 : 2] : value;
    case "both":
      return isConstant(a) ? (literalOf(a) ? b : a) : isConstant(b) ? (literalOf(b) ? a : b) : value;
    case "either":
      return isConstant(a) ? (literalOf(a) ? a : b) : isConstant(b) ? (literalOf(b) ? b : a) : value;
    case "is":
    case "isnt":
      return a === b && value.floats ? routine.constant(op === "is") : value;
    case "numeric":
      return isNumber(a) ? a : value;
    case "increment":
    case "decrement":
      if (!isNumber(a)) return value;
      value.become(op === "increment" ? "add" : "sub", [a, routine.constant(1)]);
      return value;
    case "int.add":
    case "int.mul":
      return reassociate(routine, value);
    default:
      return value;
  }
}

function decideByRanges(value: Value): boolean | undefined {
  const { op, args } = value;
  const [a, b] = args.map(({ range }) => range);
  const type = scalarOf(value) ?? "float64";
  if (!a || !b || (!isFloat(type) && ![a, b].every((range) => isWithin(range, rangeOf(type))))) return undefined;
  if (op === "eq" || op === "ne") return a[1] < b[0] || b[1] < a[0] ? op === "ne" : undefined;
  const [first, second] = [compute(op, "float64", [a[0], b[1]]), compute(op, "float64", [a[1], b[0]])];
  return first === second ? first === 1 : undefined;
}

function simplifyTyped(routine: Routine, value: Value, scalar: Scalar): Value {
  const { op, args } = value;
  const [a, b] = args.map(numberOf);
  const isWhole = !isFloat(scalar);
  const dividesByZero = isWhole && (op === "div" || op === "rem") && b === 0;
  const shiftsOut = (op === "shl" || op === "sar") && b !== undefined && (b < 0 || b >= BITS[scalar]);
  // Its predicate must be false here, and a C compiler would warn of it.
  if (value.when && (dividesByZero || shiftsOut)) return routine.constant(0);
  if (args.every(isConstant) && !isMath(op) && !dividesByZero) {
    const result = compute(op, scalar, args.map(literalOf));
    // C has no way to write a NaN with its sign.
    const dependsOnSize = value.native?.requires && !(result >= 0 && result <= INT32[1]);
    if (!Number.isNaN(result) && !dependsOnSize) return routine.constant(result);
  }
  if (op === "wrap" && !value.native && BITS[scalar] <= 32 && isWithin(args[0].range, rangeOf(scalar))) return args[0];
  // The offset of a pointer starts at 0.
  const isNeutral = (number: number | undefined): boolean => number === (op === "add" ? 0 : 1);
  if (scalar === "int64" && (op === "add" || op === "mul"))
    return isNeutral(a) ? args[1] : isNeutral(b) ? args[0] : value;
  return value;
}

function isConstant({ op }: Value): boolean {
  return op === "constant";
}

/** Gathers the constants of an integer sum or product on its right, and drops a term of 0 or a factor of 1. */
function reassociate(routine: Routine, value: Value): Value {
  const isSum = value.op === "int.add";
  if (isConstant(value.args[0])) value.args.reverse();
  const [left, right] = value.args;
  const outer = numberOf(right);
  if (outer === undefined) return value;
  const inner = left.op === value.op ? numberOf(left.args[1]) : undefined;
  if (inner !== undefined) value.args = [left.args[0], routine.constant(isSum ? inner + outer : inner * outer)];
  return numberOf(value.args[1]) === (isSum ? 0 : 1) ? value.args[0] : value;
}
