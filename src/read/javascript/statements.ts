/** Lowers statements. An `if` becomes conditions on values and stores (if-conversion), so the body has no branches. */
import type * as ES from "estree";
import type { Value } from "../../loop/value.js";
import { lowerExpression, lowerKey, place } from "./expressions.js";
import { type Lowering, refusal, RETURNED, unsupported } from "./lowering.js";
import { LOOPS, unwrap } from "./program.js";

/** Lowers statements up to the end of the list, or to a `continue` of this loop, or the `return` of an inlined call. */
export function lowerStatements(
  lowering: Lowering,
  statements: readonly ES.Statement[],
  labels: readonly string[] = [],
): void {
  const pending = statements.toReversed();
  for (let node; (node = pending.pop());) {
    if (node.type === "BlockStatement") pending.push(...node.body.toReversed());
    else if (node.type === "IfStatement") {
      // After an `if` that may jump, the rest belongs to each branch that does not.
      const rest = jumps(node) ? pending.splice(0).reverse() : [];
      const { test, consequent, alternate } = node;
      lowering.startStatement(test);
      lowering.branch(
        lowerExpression(lowering, test),
        test,
        () => lowerStatements(lowering, [consequent, ...rest], labels),
        () => lowerStatements(lowering, alternate ? [alternate, ...rest] : rest, labels),
        () => lowering.startStatement(test),
      );
    } else if (node.type === "ContinueStatement" && (!node.label || labels.includes(node.label.name))) return;
    else if (node.type === "ReturnStatement" && lowering.calls.length > 0) {
      if (node.argument) lowering.declare(RETURNED, lowerExpression(lowering, node.argument), node);
      return;
    } else lowerSimple(lowering, node);
  }
}

export function jumps(node: ES.Statement | null | undefined): boolean {
  if (node?.type === "BlockStatement") return node.body.some(jumps);
  if (node?.type === "IfStatement") return jumps(node.consequent) || jumps(node.alternate);
  return node?.type === "ContinueStatement" || node?.type === "ReturnStatement";
}

function lowerSimple(lowering: Lowering, node: ES.Statement): void {
  switch (node.type) {
    case "EmptyStatement":
      return;
    case "ExpressionStatement":
      return lowerEffect(lowering, node.expression);
    case "VariableDeclaration":
      return lowerEffect(lowering, node);
    case "BreakStatement":
    case "ContinueStatement":
    case "ReturnStatement":
    case "ThrowStatement": {
      const keyword = node.type.replace("Statement", "").toLowerCase();
      throw refusal(
        `it may exit early, by \`${keyword}\``,
        node,
        "find where it ends in a loop of its own, or record the case in a variable",
      );
    }
    case "SwitchStatement":
      throw unsupported(node, "use `if` or `?:`");
    default:
      if (!LOOPS.has(node.type)) throw unsupported(node);
      throw refusal("it has a loop", node, "unroll the function's loop, or make the calls in a loop of their own");
  }
}

/** An expression or declaration whose value nothing uses: a statement, or a part of the head of a `for`. */
export function lowerEffect(lowering: Lowering, wrapped: ES.Expression | ES.VariableDeclaration): void {
  const node = unwrap(wrapped);
  if (node.type === "VariableDeclaration") {
    if (node.kind.endsWith("using")) throw unsupported(node, undefined, "`using`");
    for (const declarator of node.declarations) {
      const { id, init } = declarator;
      lowering.startStatement(declarator);
      if (init) destructure(lowering, id, init, node.kind);
      else if (node.kind !== "var") bindPattern(lowering, id, lowering.constant(undefined, id), node.kind);
    }
    return;
  }
  lowering.startStatement(node);
  const isPattern = node.type === "AssignmentExpression" && node.left.type.endsWith("Pattern");
  if (isPattern) destructure(lowering, node.left, node.right, "var");
  else lowerExpression(lowering, node);
}

/** `target = source`, where the two may be lists of the same length, as in a swap. */
function destructure(lowering: Lowering, target: ES.Pattern, source: ES.Expression, kind: string): void {
  const list = unwrap(source);
  if (target.type !== "ArrayPattern" || list.type !== "ArrayExpression") {
    return bindPattern(lowering, target, lowerExpression(lowering, source), kind);
  }
  if (target.elements.length !== list.elements.length || [...target.elements, ...list.elements].includes(null)) {
    throw unsupported(target, "assign the variables one by one");
  }
  const values = list.elements.map((element) => lowerExpression(lowering, element!));
  target.elements.forEach((element, k) => bindPattern(lowering, element!, values[k], kind));
}

/** Puts a value in a variable, an element, or the variables of `{ x, y }`. Any `kind` but `var` declares them. */
export function bindPattern(lowering: Lowering, target: ES.Pattern, value: Value, kind: string): void {
  if (target.type === "ObjectPattern") {
    for (const property of target.properties) {
      if (property.type === "RestElement") throw unsupported(property);
      if (unwrap(property.value).type === "MemberExpression")
        throw unsupported(target, "assign the properties one by one");
      const key = lowerKey(lowering, property.key, property.computed);
      bindPattern(lowering, property.value, lowering.emit("load", [value, key], property), kind);
    }
  } else if (target.type === "Identifier" && kind !== "var")
    lowering.declare(lowering.scopes.binding(target), value, target);
  else if (target.type === "AssignmentPattern") throw unsupported(target, "apply the default with `?:` or `??`");
  else if (target.type === "RestElement") throw unsupported(target, "name the values one by one");
  else place(lowering, target).write(value, target);
}
