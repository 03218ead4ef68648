/** The children of a node, in the order in which the parser has attached them. This is the inner loop of the walk over a whole file. */
import type * as ES from "estree";

type Visit = (child: ES.Node) => void;

/** For any node, with whatever a plugin of the parser has added to it. */
export function forEachChild(node: ES.Node, visit: Visit): void {
  for (const key in node) {
    const value: unknown = node[key as keyof ES.Node];
    if (Array.isArray(value)) {
      for (const item of value) if (isNode(item)) visit(item);
    } else if (isNode(value)) visit(value);
  }
}

function isNode(value: unknown): value is ES.Node {
  return typeof value === "object" && value !== null && typeof (value as ES.Node).type === "string";
}

/** The same for plain JavaScript, whose nodes have no types and no decorators. It knows the fields of the commonest nodes. */
export function forEachPlainChild(node: ES.Node, visit: Visit): void {
  switch (node.type) {
    case "Literal":
    case "ThisExpression":
      return;
    case "MemberExpression":
      visit(node.object);
      return visit(node.property);
    case "CallExpression":
      visit(node.callee);
      return visitAll(node.arguments, visit);
    case "BinaryExpression":
    case "LogicalExpression":
    case "AssignmentExpression":
      visit(node.left);
      return visit(node.right);
    case "ExpressionStatement":
      return visit(node.expression);
    case "BlockStatement":
      return visitAll(node.body, visit);
    case "VariableDeclaration":
      return visitAll(node.declarations, visit);
    case "VariableDeclarator":
      visit(node.id);
      if (node.init) visit(node.init);
      return;
    case "IfStatement":
    case "ConditionalExpression":
      visit(node.test);
      visit(node.consequent);
      if (node.alternate) visit(node.alternate);
      return;
    case "ReturnStatement":
    case "UnaryExpression":
      if (node.argument) visit(node.argument);
      return;
    case "Property":
      visit(node.key);
      return visit(node.value);
    default:
      return forEachChild(node, visit);
  }
}

function visitAll(nodes: readonly ES.Node[], visit: Visit): void {
  for (let k = 0; k < nodes.length; k++) visit(nodes[k]);
}
