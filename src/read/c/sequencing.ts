/** C leaves open in which order operands and arguments are evaluated. With calls among them, that may decide the result. */
import { inMemory } from "./lowering.js";
import { childrenOf, type Expression, type Node, nodesIn, type Routine, type Variable } from "./syntax.js";

/** A variable that outlives a call, or whatever a pointer leads to. */
type Location = Variable | "memory";

export function orderMatters(expression: Expression): boolean {
  const operands = unsequencedIn(expression);
  const called = operands.map((operand) => bodiesCalledBy(operand));
  return called.some((bodies, k) => {
    const written = bodies.flatMap((node) => (node.kind === "assignment" ? (locationOf(node.left) ?? []) : []));
    if (written.length === 0) return false;
    const others = operands.flatMap((operand, other) => (other === k ? [] : [...nodesIn(operand), ...called[other]]));
    return others.map(locationOf).some((used) => used && written.some((each) => mayMeet(each, used)));
  });
}

/** An assignment stores after all else, but may work out where at any time. */
function unsequencedIn(expression: Expression): Node[] {
  if (expression.kind === "assignment") return [...pointerIn(expression.left), expression.right];
  return expression.kind === "binary" || expression.kind === "call" ? childrenOf(expression) : [];
}

function pointerIn(target: Expression): Expression[] {
  return target.kind === "member" ? pointerIn(target.operand) : target.kind === "dereference" ? [target.operand] : [];
}

/** The nodes of the functions that an expression calls, directly or not. */
export function bodiesCalledBy(root: Node, seen = new Set<Routine>()): Node[] {
  return nodesIn(root).flatMap((node) => {
    if (node.kind !== "call" || !node.callee?.definition || seen.has(node.callee)) return [];
    const { body } = node.callee.definition;
    return [...nodesIn(body), ...bodiesCalledBy(body, seen.add(node.callee))];
  });
}

function locationOf(node: Node): Location | undefined {
  if (node.kind === "member") return locationOf(node.operand);
  if (node.kind === "variable")
    return inMemory(node.variable) || node.variable.storage === "static" ? node.variable : undefined;
  return node.kind === "dereference" ? "memory" : undefined;
}

/** No pointer leads to a scalar whose address this file does not take, unless another file does. */
function mayMeet(a: Location, b: Location): boolean {
  const isPointedTo = (location: Location): boolean => location === "memory" || !!location.isAddressed;
  return a === b || (isPointedTo(a) && isPointedTo(b));
}
