/** From the syntax of a statement or a function to a tree whose names are resolved. */
import { applyDeclarator, baseTypeOf, declareFunction, declareParameters, readDeclaration } from "./declarations.js";
import { readExpression } from "./expressions.js";
import { childOf, type SyntaxNode } from "./parser.js";
import { Scope, spanOf } from "./scope.js";
import type { Expression, Routine, CStatement } from "./syntax.js";

export function readFunction(node: SyntaxNode, scope: Scope): Routine | undefined {
  const { name, type, parameters: list } = applyDeclarator(childOf(node, "declarator"), baseTypeOf(node, scope), scope);
  if (!name) return undefined;
  const routine = declareFunction(node, name, type, scope);
  const inner = new Scope(scope);
  const parameters = declareParameters(list, inner);
  // The old style declares its parameters after their list.
  for (const child of node.children) if (child.type === "declaration") readDeclaration(child, inner);
  routine.definition = { parameters, body: readStatement(childOf(node, "body"), inner, node) };
  return routine;
}

/** A statement that is absent is an empty one, at its `parent`. */
export function readStatement(node: SyntaxNode | undefined, scope: Scope, parent: SyntaxNode): CStatement {
  const span = spanOf(node ?? parent);
  const block = (body: CStatement[]): CStatement => ({ kind: "block", body, span });
  if (!node) return block([]);
  const part = (field: string, inner = scope): CStatement => readStatement(childOf(node, field), inner, node);
  const expression = (child: SyntaxNode | undefined, inner = scope): Expression | undefined =>
    child && readExpression(child, inner);
  const rest = (inner: Scope): CStatement =>
    block(node.children.filter(({ field }) => !field).map((child) => readStatement(child, inner, node)));

  switch (node.type) {
    case "compound_statement":
      return rest(new Scope(scope));
    case "declaration":
    case "type_definition":
      return block(readDeclaration(node, scope));
    case "struct_specifier":
    case "union_specifier":
    case "enum_specifier":
      baseTypeOf({ ...node, children: [{ ...node, field: "type" }] }, scope);
      return block([]);
    case "expression_statement":
    case "else_clause":
      return readStatement(node.children[0], scope, node);
    case "if_statement": {
      const test = readExpression(childOf(node, "condition") ?? node, scope);
      return { kind: "if", test, arms: [part("consequence"), part("alternative")], span };
    }
    case "for_statement":
    case "while_statement":
    case "do_statement": {
      const inner = new Scope(scope);
      const initializer = childOf(node, "initializer") && part("initializer", inner);
      const [test, step] = ["condition", "update"].map((field) => expression(childOf(node, field), inner));
      const [testsLast, body] = [node.type === "do_statement", part("body", inner)];
      // That is how a macro makes one statement of several.
      const isOnce = testsLast && test?.kind === "constant" && !test.value && !node.tokens().some(isJump);
      return isOnce
        ? body
        : {
            kind: "loop",
            initializer,
            test,
            step,
            body,
            testsLast,
            span,
            last: node.last,
            lookUp: (name) => inner.lookUp(name),
          };
    }
    case "return_statement":
      return { kind: "return", value: expression(node.children[0]), span };
    case "break_statement":
    case "continue_statement":
    case "goto_statement":
      return { kind: node.first.text as "break" | "continue" | "goto", span };
    case "switch_statement":
      return { kind: "switch", test: expression(childOf(node, "condition")), body: part("body"), span };
    case "case_statement":
    case "labeled_statement":
      return { kind: "switch", body: rest(scope), span, isCase: node.type === "case_statement" };
    case "ERROR":
    case "function_definition":
      return scope.opaque(node, "it contains an extension of C");
    default:
      return { kind: "expression", expression: readExpression(node, scope), span };
  }
}

function isJump({ text }: { text: string }): boolean {
  return text === "break" || text === "continue";
}
