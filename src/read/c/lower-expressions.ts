/** Lowers the expressions of C. Each conversion that changes a value becomes an op. */
import type { Span } from "../../diagnostic.js";
import type { Value } from "../../ir/ir.js";
import type { ArithmeticOp } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { isComparison, isFloat } from "../../ir/scalars.js";
import { evaluate } from "./constants.js";
import { resultOf } from "./expressions.js";
import { inlineCall } from "./lower-statements.js";
import {
  inMemory,
  isPointer,
  type Lowering,
  nativeOfElement,
  type Operand,
  type Pointer,
  scalarOf,
  unsupported,
} from "./lowering.js";
import { orderMatters } from "./sequencing.js";
import { LIBRARY } from "./standard-library.js";
import { type Expression, nodesIn, type Variable } from "./syntax.js";
import { commonType, type CType, decay, elementOf, INT, isAlike, promote, scalarType } from "./types.js";

/** What an lvalue stands for: a variable that is not in memory, or a member of an element. */
type Place = { readonly variable: Variable } | { readonly pointer: Pointer; readonly member: string };

interface Typed {
  readonly operand: Operand;
  readonly type: CType;
}

export function lowerExpression(lowering: Lowering, expression: Expression): Operand {
  const { builder } = lowering;
  const { span, type } = expression;
  if (orderMatters(expression))
    throw new Refusal(
      "its result depends on the order of its calls, which is the compiler's choice",
      span,
      "make each call a statement",
    );
  switch (expression.kind) {
    case "opaque":
      throw new Refusal(expression.cause, span, expression.fix);
    case "constant":
      return builder.constant(expression.value);
    case "variable":
    case "dereference":
    case "member": {
      const known = evaluate(expression);
      return known === undefined ? load(lowering, placeOf(lowering, expression), type, span) : builder.constant(known);
    }
    case "address":
      return pointerTo(lowering, placeOf(lowering, expression.operand), expression.operand.type, span);
    case "cast":
      if (type.kind !== "void") return lowerAs(lowering, expression.operand, type);
      lowerExpression(lowering, expression.operand);
      return builder.constant(0);
    case "unary": {
      const operand = numberOf(lowerAs(lowering, expression.operand, type), span);
      return lowering.compute(expression.op, arithmeticType(expression.op, type, span), [operand], span);
    }
    case "binary":
      return lowerBinary(
        lowering,
        expression.op,
        typed(lowering, expression.left),
        typed(lowering, expression.right),
        span,
      );
    case "choice": {
      const { test, left, right } = expression;
      const arms = [left, right].map((arm) => () => lowerAs(lowering, arm, type));
      const condition = lowerCondition(lowering, test);
      const [a, b] = builder.branch(condition, span, [arms[0], arms[1]]);
      const merge = (x: Value, y: Value): Value => builder.emit("gamma", [condition, x, y], span);
      if (isPointer(a) && isPointer(b)) return { base: merge(a.base, b.base), offset: merge(a.offset, b.offset) };
      return merge(numberOf(a, span), numberOf(b, span));
    }
    case "comma":
      lowerExpression(lowering, expression.left);
      return lowerExpression(lowering, expression.right);
    case "assignment":
      return lowerAssignment(lowering, expression);
    case "call":
      return lowerCall(lowering, expression);
  }
}

/** The value, converted as by an assignment. */
export function lowerAs(lowering: Lowering, expression: Expression, type: CType): Operand {
  return convert(lowering, typed(lowering, expression), type, expression.span);
}

/** A number that is 0 if the condition is false. With `isTest`, it ends a loop, so two pointers in it go through one array. */
export function lowerCondition(lowering: Lowering, expression: Expression, isTest = false): Value {
  const { span } = expression;
  if (expression.kind === "binary" && isTest) {
    const [left, right] = [typed(lowering, expression.left), typed(lowering, expression.right)];
    return numberOf(lowerBinary(lowering, expression.op, left, right, span, true), span);
  }
  const own = typed(lowering, expression);
  if (own.type.kind === "scalar" && !isFloat(own.type.scalar)) return numberOf(own.operand, span);
  return numberOf(lowerBinary(lowering, "ne", own, { operand: lowering.builder.constant(0), type: INT }, span), span);
}

function typed(lowering: Lowering, expression: Expression): Typed {
  return { operand: lowerExpression(lowering, expression), type: decay(expression.type) };
}

function numberOf(operand: Operand, span: Span): Value {
  if (isPointer(operand)) throw new Refusal("it makes a number of a pointer", span, "count with an index");
  return operand;
}

function convert(lowering: Lowering, { operand, type: from }: Typed, to: CType, span: Span): Operand {
  if (to.kind !== "pointer") return lowering.convert(operand, from, to, span);
  const zero = lowering.builder.constant(0);
  if (isPointer(operand) ? operand.base === zero : operand === zero) return { base: zero, offset: zero };
  const keepsType = from.kind === "pointer" && isAlike(elementOf(from.target), elementOf(to.target));
  if (keepsType && (elementOf(to.target).isConst || !elementOf(from.target).isConst)) return operand;
  throw new Refusal("it casts a pointer to another type", span, "do that before the loop");
}

function arithmeticType(op: ArithmeticOp, type: CType, span: Span): ReturnType<typeof scalarOf> {
  const scalar = scalarOf(type, span);
  if (isFloat(scalar.scalar) && /^(and|or|xor|shl|sar|rem|invert)$/.test(op))
    throw new Refusal("it has an operator for integers on a float", span, "convert that to an integer");
  return scalar;
}

function lowerBinary(
  lowering: Lowering,
  op: ArithmeticOp,
  left: Typed,
  right: Typed,
  span: Span,
  isTest = false,
): Operand {
  const [a, b] = [left.operand, right.operand];
  if (!isPointer(a) && !isPointer(b)) {
    const isShift = op === "shl" || op === "sar";
    const type = arithmeticType(op, isShift ? promote(left.type) : commonType(left.type, right.type), span);
    const second = isShift ? b : lowering.convert(b, right.type, type, span);
    return lowering.compute(op, type, [lowering.convert(a, left.type, type, span), second], span);
  }
  const [pointer, other] = isPointer(a) ? [left, right] : [right, left];
  if ((op === "eq" || op === "ne") && !(isTest && isPointer(a) && isPointer(b))) {
    const [x, y] = [left, right].map(({ operand, type }) =>
      isPointer(operand) ? lowering.addressOf(operand, type, span) : operand,
    );
    const same = lowering.builder.emit(op === "eq" ? "is" : "isnt", [x, y], span);
    return lowering.builder.emit("select", [same, lowering.builder.constant(1), lowering.builder.constant(0)], span);
  }
  const whole = (op: ArithmeticOp, ...args: Value[]): Value => lowering.compute(op, "int64", args, span);
  const size = pointer.type.kind === "pointer" ? elementsIn(lowering, pointer.type.target, span) : undefined;
  if (isPointer(a) && isPointer(b) && (isComparison(op) || (op === "sub" && !size))) {
    const isOne = a.base === b.base || (a.of !== undefined && a.of === b.of);
    return whole(
      op,
      a.offset,
      isOne ? b.offset : whole("add", lowering.builder.emit("distance", [b.base, a.base], span), b.offset),
    );
  }
  if (
    !isPointer(pointer.operand) ||
    isPointer(other.operand) ||
    (op !== "add" && op !== "sub") ||
    isFloat(scalarOf(other.type, span).scalar)
  )
    throw new Refusal("it computes with pointers in a way that is not followed", span, "count with an index");
  const count = lowering.convert(
    other.operand,
    other.type,
    scalarType(scalarOf(other.type, span).scalar === "uint64" ? "uint64" : "int64"),
    span,
  );
  return { ...pointer.operand, offset: whole(op, pointer.operand.offset, size ? whole("mul", count, size) : count) };
}

/** How many elements an array has, in all its dimensions. Undefined for any other type. */
function elementsIn(lowering: Lowering, type: CType, span: Span): Value | undefined {
  if (type.kind !== "array") return undefined;
  // The length was computed when the array was declared.
  const isSteady = (length: Expression): boolean =>
    nodesIn(length).every((node) =>
      node.kind === "variable"
        ? node.variable.value !== undefined || !(node.variable.isAssigned || inMemory(node.variable))
        : /^(constant|unary|binary|cast|choice)$/.test(node.kind) || node.kind === "opaque",
    );
  if (!type.length || !isSteady(type.length))
    throw new Refusal(
      "the length of an array's rows may have changed",
      span,
      "keep that in a variable that is not assigned",
    );
  const length = numberOf(lowerAs(lowering, type.length, scalarType("int64")), span);
  const each = elementsIn(lowering, type.target, span);
  return each ? lowering.compute("mul", "int64", [length, each], span) : length;
}

function placeOf(lowering: Lowering, expression: Expression): Place {
  const { builder } = lowering;
  const { span } = expression;
  if (expression.kind === "opaque") throw new Refusal(expression.cause, span, expression.fix);
  if (expression.kind === "variable") {
    const { variable } = expression;
    if (!inMemory(variable)) return { variable };
    return { pointer: { base: builder.read(variable, span), offset: builder.constant(0) }, member: "" };
  }
  if (expression.kind === "member") {
    const place = placeOf(lowering, expression.operand);
    if (expression.operand.type.kind !== "struct" || "variable" in place)
      throw unsupported(expression.operand.type, span);
    return { ...place, member: `${place.member}.${expression.name}` };
  }
  const pointer = expression.kind === "dereference" ? lowerExpression(lowering, expression.operand) : undefined;
  if (pointer && isPointer(pointer)) return { pointer, member: "" };
  throw new Refusal(
    "it assigns or points to what is no variable or element",
    span,
    "use variables and arrays of plain numbers",
  );
}

/** A pointer to a place, or to the first element of an array that is there. */
function pointerTo(lowering: Lowering, place: Place, type: CType, span: Span): Pointer {
  if ("variable" in place) throw new Error("the address of a variable has been overlooked");
  if (!place.member) return place.pointer;
  const member = type.kind === "array" ? `${place.member}[0]` : place.member;
  const target = type.kind === "array" ? type.target : type;
  const base = lowering.addressOf(place.pointer, { kind: "pointer", target }, span, member);
  return { base, offset: lowering.builder.constant(0) };
}

function load(lowering: Lowering, place: Place, type: CType, span: Span): Operand {
  if ("variable" in place) return lowering.read(place.variable, span);
  if (type.kind === "array") return pointerTo(lowering, place, type, span);
  const value = access(lowering, place, type, span);
  return type.kind === "pointer" ? { base: value, offset: lowering.builder.constant(0) } : value;
}

/** A load; or, with a value, a store. */
function access(
  lowering: Lowering,
  { pointer, member }: Exclude<Place, { variable: Variable }>,
  type: CType,
  span: Span,
  stored?: Value,
): Value {
  const native = { ...nativeOfElement(type, span), member: member || undefined };
  const address = [pointer.base, pointer.offset];
  const value = stored
    ? lowering.builder.emit("store", [...address, stored], span)
    : lowering.builder.emit("load", address, span);
  value.native = native;
  return value;
}

function lowerAssignment(
  lowering: Lowering,
  { op, left, right, givesOld, span }: Extract<Expression, { kind: "assignment" }>,
): Operand {
  const { type } = left;
  const place = placeOf(lowering, left);
  const second = typed(lowering, right);
  const old = op && { operand: load(lowering, place, type, left.span), type };
  const result =
    op && old
      ? { operand: lowerBinary(lowering, op, old, second, span), type: resultOf(op, type, second.type) }
      : second;
  const value = convert(lowering, result, type, span);
  if ("variable" in place) lowering.write(place.variable, value, span);
  else access(lowering, place, type, span, isPointer(value) ? lowering.addressOf(value, type, span) : value);
  return old && givesOld ? old.operand : value;
}

function lowerCall(lowering: Lowering, call: Extract<Expression, { kind: "call" }>): Operand {
  const { name, callee, args, span } = call;
  if (callee?.definition) return inlineCall(lowering, callee, args, span);
  const known = LIBRARY.get(name);
  if (known?.arity !== args.length)
    throw new Refusal(
      `calls ${name}(), which may have side effects`,
      span,
      "move the call out of the loop, or call only math.h and small static functions",
    );
  const operands = args.map((arg) => numberOf(lowerAs(lowering, arg, scalarType(known.scalar)), span));
  return lowering.compute(known.op, known.scalar, operands, span);
}
