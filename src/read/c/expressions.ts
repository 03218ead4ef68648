/** From the syntax of an expression to a tree with types. */
import { type ArithmeticOp, binaryOp } from "../../ir/ops.js";
import { isComparison } from "../../ir/scalars.js";
import { type Constant, parseCharacter, parseNumber, sizeOf } from "./constants.js";
import { readTypeName, variableLengthsOf } from "./declarations.js";
import { childOf, type SyntaxNode } from "./parser.js";
import { type Scope, spanOf } from "./scope.js";
import { LIBRARY } from "./standard-library.js";
import { type Expression, nodesIn } from "./syntax.js";
import {
  asConst,
  commonType,
  type CType,
  decay,
  INT,
  LONG_IS_WIDE,
  pointerTo,
  promote,
  scalarType,
  unknownType,
} from "./types.js";

export const DECLARE_IT = "name its header's folder with -I, define it with -D, or preprocess the file";

const SIZE: CType = { ...scalarType("uint64"), requires: LONG_IS_WIDE };
const SYNTAX: Record<string, string> = {
  compound_literal_expression: "a compound literal",
  concatenated_string: "a string",
  initializer_list: "a list of initialisers",
  string_literal: "a string",
};

/** In an `#if`, integers are `wide`. */
export function readExpression(node: SyntaxNode, scope: Scope, wide = false): Expression {
  const span = spanOf(node);
  const opaque = (cause: string, fix?: string): Expression => ({
    ...scope.opaque(node, cause, fix),
    type: unknownType("what is not understood"),
  });
  const read = (child: SyntaxNode | undefined): Expression =>
    child ? readExpression(child, scope, wide) : opaque("it contains an extension of C");
  const part = (field: string): Expression => read(childOf(node, field));
  const constant = (known: Constant | undefined): Expression =>
    known
      ? { kind: "constant", ...known, span }
      : opaque(`it contains the constant ${node.first.text}`, "write it as a double");
  const whole = (value: number): Expression => constant({ value, type: INT });
  const operator = childOf(node, "operator")?.first.text ?? "";

  function binary(op: ArithmeticOp, left: Expression, right: Expression): Expression {
    return { kind: "binary", op, left, right, type: resultOf(op, decay(left.type), decay(right.type)), span };
  }

  function dereference(operand: Expression): Expression {
    const pointer = decay(operand.type);
    return { kind: "dereference", operand, type: pointer.kind === "pointer" ? pointer.target : unknown(pointer), span };
  }

  function assignment(
    left: Expression,
    op: ArithmeticOp | undefined,
    right: Expression,
    givesOld?: boolean,
  ): Expression {
    const staysBased =
      op &&
      !nodesIn(right).some(
        (each) => each.kind === "binary" && each.op === "sub" && decay(each.right.type).kind === "pointer",
      );
    if (left.kind === "variable")
      Object.assign(left.variable, { isAssigned: true }, staysBased ? {} : { isRedirected: true });
    return { kind: "assignment", op, left, right, givesOld, type: left.type, span };
  }

  switch (node.type) {
    case "identifier":
    case "number_literal": {
      const { kind, text } = node.first;
      if (kind !== "name") return constant(kind === "number" ? parseNumber(text, wide) : parseCharacter(text));
      const entity = scope.lookUp(text);
      if (entity?.kind === "variable") return { kind: "variable", variable: entity, type: entity.type, span };
      if (entity?.kind === "enumerator" && entity.value !== undefined) return whole(Number(entity.value));
      return entity
        ? opaque(`it uses ${text} as a value`)
        : opaque(`it uses ${text}, which is not declared`, DECLARE_IT);
    }
    case "parenthesized_expression":
      return read(node.children[0]);
    case "comma_expression": {
      const [left, right] = [part("left"), part("right")];
      return { kind: "comma", left, right, type: decay(right.type), span };
    }
    case "binary_expression": {
      const [left, right] = [part("left"), part("right")];
      if (operator !== "&&" && operator !== "||") return binary(binaryOp(operator) ?? "add", left, right);
      const truth = right.kind === "binary" && isComparison(right.op) ? right : binary("ne", right, whole(0));
      const arms = operator === "&&" ? { left: truth, right: whole(0) } : { left: whole(1), right: truth };
      return { kind: "choice", test: left, ...arms, type: INT, span };
    }
    case "unary_expression": {
      const operand = part("argument");
      const type = promote(operand.type);
      if (operator === "!") return binary("eq", operand, whole(0));
      if (operator === "+") return { kind: "cast", operand, type, span };
      return { kind: "unary", op: operator === "-" ? "negate" : "invert", operand, type, span };
    }
    case "conditional_expression": {
      const [test, left, right] = ["condition", "consequence", "alternative"].map(part);
      return { kind: "choice", test, left, right, type: commonType(decay(left.type), decay(right.type)), span };
    }
    case "assignment_expression":
      return assignment(part("left"), binaryOp(operator.slice(0, -1)), part("right"));
    case "update_expression":
      return assignment(part("argument"), binaryOp(operator[0]), whole(1), node.children[0].field === "argument");
    case "subscript_expression":
      return dereference(binary("add", part("argument"), part("index")));
    case "pointer_expression": {
      const operand = part("argument");
      if (operator === "*") return dereference(operand);
      if (operand.kind === "variable") operand.variable.isAddressed = true;
      return { kind: "address", operand, type: pointerTo(operand.type), span };
    }
    case "field_expression": {
      const operand = operator === "->" ? dereference(part("argument")) : part("argument");
      const name = node.last.text;
      const { type } = operand;
      const own = type.kind === "struct" ? (type.fields.get(name) ?? unknownType(`the member ${name}`)) : unknown(type);
      return { kind: "member", operand, name, type: type.isConst ? asConst(own) : own, span };
    }
    case "cast_expression": {
      const type = readTypeName(childOf(node, "type") ?? node, scope);
      const cast: Expression = { kind: "cast", type, operand: part("value"), span };
      return variableLengthsOf(type).reduce((right, left) => ({ kind: "comma", left, right, type, span }), cast);
    }
    case "sizeof_expression": {
      const named = childOf(node, "type");
      const value = sizeOf(named ? readTypeName(named, scope) : part("value").type);
      return value === undefined
        ? opaque("it takes a size that is the compiler's choice")
        : constant({ value, type: SIZE });
    }
    case "call_expression": {
      const called = childOf(node, "function") ?? node;
      const entity = scope.lookUp(called.first.text);
      if (called.first !== called.last || (entity && entity.kind !== "function"))
        return opaque("it calls through a pointer", "call the function by its name");
      const name = called.first.text.replace(/^__builtin_/, "");
      const args = (childOf(node, "arguments")?.children ?? []).map(read);
      const known = LIBRARY.get(name);
      const declared = entity?.type.kind === "function" ? entity.type.target : known && scalarType(known.scalar);
      return { kind: "call", name, callee: entity, args, type: declared ?? unknownType(`${name}()`), span };
    }
    default:
      return opaque(`it contains ${SYNTAX[node.type] ?? "an extension of C"}`);
  }
}

function unknown(type: CType): CType {
  return type.kind === "unknown" ? type : unknownType("a value in a way that its type does not allow");
}

export function resultOf(op: ArithmeticOp, left: CType, right: CType): CType {
  if (isComparison(op)) return INT;
  if (left.kind === "pointer" && right.kind === "pointer") return { ...scalarType("int64"), requires: LONG_IS_WIDE };
  if (left.kind === "pointer" || right.kind === "pointer") return left.kind === "pointer" ? left : right;
  return op === "shl" || op === "sar" ? promote(left) : commonType(left, right);
}
