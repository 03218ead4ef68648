/**
 * Old code declares `var i, sum` once, and uses them in loop after loop. A read that surely follows an assignment cannot see what another loop has left
 * there. This finds the stretch of code that each assignment dominates: the rest of its block, and for the head of a `for`, that loop.
 */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { memoized } from "../../collections.js";
import type { Span } from "../../diagnostic.js";
import { isFunction, spanOf } from "./program.js";

/** By the identifier that is assigned, in the code of one function. */
export const dominatedSpans = memoized((owner: ES.Node) => {
  const spans = new Map<ES.Node, Span[]>();
  const note = (node: ES.Node | null | undefined, end: number): void => {
    if (node?.type === "SequenceExpression") for (const each of node.expressions) note(each, end);
    if (node?.type === "VariableDeclaration") for (const each of node.declarations) note(each, end);
    const [target, value] =
      node?.type === "VariableDeclarator"
        ? [node.id, node.init]
        : node?.type === "AssignmentExpression" && node.operator === "="
          ? [node.left, node.right]
          : [];
    if (target?.type !== "Identifier" || !value) return;
    spans.set(target, [{ start: spanOf(value).end, end }, ...(spans.get(target) ?? [])]);
    note(value, end);
  };
  walk(owner, {
    enter(node) {
      if (node !== owner && isFunction(node)) return this.skip();
      if (node.type === "ForStatement") note(node.init, spanOf(node).end);
      for (const statement of node.type === "BlockStatement" ? node.body : []) {
        const first =
          statement.type === "ExpressionStatement"
            ? statement.expression
            : statement.type === "ForStatement"
              ? statement.init
              : statement;
        note(first, spanOf(node).end);
      }
    },
  });
  return spans;
});
