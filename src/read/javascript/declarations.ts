/** What the declaration of a variable says of its value. */
import type * as ES from "estree";
import { ARITHMETIC, type ArrayHint, binaryOp, type ElementType, TYPED_ARRAYS } from "../../ir/ops.js";
import { unwrap } from "./program.js";
import type { Binding, Scopes, Variable } from "./scopes.js";
import { isEmptyArray } from "./typescript.js";

/** Constants that are defined by constants, so many levels deep at most. That also stops at a cycle. */
const DEEPEST = 6;

const ELEMENT_TYPES = new Map(Object.entries(TYPED_ARRAYS).map(([type, { name }]) => [name, type as ElementType]));

/** The number that a `const` is, once it has been initialised. */
export function constantOf(scopes: Scopes, binding: Binding, depth = 0): number | undefined {
  const definition = typeof binding === "string" ? undefined : binding.defs[0];
  if (definition?.type !== "Variable" || definition.parent.kind !== "const" || depth > DEEPEST) return undefined;
  const { id, init } = definition.node;
  return id.type === "Identifier" && init && scopes.definition(binding) ? evaluate(scopes, init, depth + 1) : undefined;
}

/** The number that an expression of literals and constants is. */
export function evaluate(scopes: Scopes, wrapped: ES.Node, depth = 0): number | undefined {
  const node = unwrap(wrapped);
  if (node.type === "Literal") return typeof node.value === "number" ? node.value : undefined;
  if (node.type === "Identifier") return constantOf(scopes, scopes.binding(node), depth);
  if (node.type === "UnaryExpression" && node.operator === "-") {
    const operand = evaluate(scopes, node.argument, depth);
    return operand === undefined ? undefined : -operand;
  }
  // Engines differ in the last bits of a power.
  const op = node.type === "BinaryExpression" && node.operator !== "**" ? binaryOp(node.operator) : undefined;
  if (!op || node.type !== "BinaryExpression") return undefined;
  const left = evaluate(scopes, node.left, depth);
  const right = left === undefined ? undefined : evaluate(scopes, node.right, depth);
  const result = left === undefined || right === undefined ? undefined : ARITHMETIC[op].meaning(left, right);
  return typeof result === "number" ? result : undefined;
}

/** The array that a variable holds, by its annotation, or by the `new` that it is initialised with and keeps. */
export function arrayOf(scopes: Scopes, binding: Binding): ArrayHint | undefined {
  if (typeof binding === "string") return undefined;
  if (startsEmpty(scopes, binding)) return { elements: "any", startsEmpty: true };
  const made = scopes.definition(binding);
  if (made?.type === "ArrayExpression") return { elements: "any" };
  if (made?.type === "NewExpression" && made.callee.type === "Identifier") {
    const elements = made.callee.name === "Array" ? "any" : ELEMENT_TYPES.get(made.callee.name);
    const isFixed = elements !== "any" && made.arguments.length === 1;
    return elements && { elements, length: isFixed ? evaluate(scopes, made.arguments[0], 0) : undefined };
  }
  const annotation = (binding.identifiers.at(0) as Annotated | undefined)?.typeAnnotation?.typeAnnotation;
  const elements = annotation?.type === "TSArrayType" ? "any" : ELEMENT_TYPES.get(annotation?.typeName?.name ?? "");
  return elements && { elements };
}

function startsEmpty(scopes: Scopes, variable: Variable): boolean {
  const assigned = scopes.writesOf(variable);
  return (
    variable.defs.every(({ type }) => type === "Variable") &&
    assigned.length > 0 &&
    assigned.every(({ writeExpr }) => writeExpr && isEmptyArray(unwrap(writeExpr)))
  );
}

interface Annotated {
  readonly typeAnnotation?: {
    readonly typeAnnotation: { readonly type: string; readonly typeName?: { readonly name?: string } };
  };
}
