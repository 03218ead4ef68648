/** The variables that TypeScript lets a loop use, but would not simply let its fast path copy. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import type { Span } from "../../diagnostic.js";
import { Refusal } from "../../ir/refusal.js";
import { type LoopSite, spanOf } from "./program.js";
import type { Binding, Scopes, Variable } from "./scopes.js";

export function refuseIfDeclaredLater(scopes: Scopes, site: LoopSite, variable: Variable, at: Span): void {
  const { name, defs } = variable;
  const [definition] = defs;
  if (!definition || !scopes.isLocal(site, variable)) return;

  // Only an inlined function can have used it.
  const isBlockScoped =
    definition.type === "ClassName" || (definition.type === "Variable" && definition.parent.kind !== "var");
  if (isBlockScoped && spanOf(definition.name).start > site.span.end) {
    throw new Refusal(`it needs ${name}, which is declared after it`, at, `declare ${name} before the loop`);
  }
}

/** TypeScript infers the type of `[]` from what is put into it, and until then forbids almost any other use. */
export function usesEvolvingArray(scopes: Scopes, { node }: LoopSite): boolean {
  let found = false;
  walk(node, {
    enter: (inner) => void (found ||= inner.type === "Identifier" && isEvolvingArray(scopes.binding(inner))),
  });
  return found;
}

function isEvolvingArray(binding: Binding): boolean {
  const definition = typeof binding === "string" ? undefined : binding.defs[0];
  if (typeof binding === "string" || definition?.type !== "Variable") return false;
  const { id, init } = definition.node;
  if ("typeAnnotation" in id) return false;
  if (init && !isNothing(init)) return isEmptyArray(init);
  return binding.references.some(({ writeExpr }) => writeExpr && isEmptyArray(writeExpr));
}

function isEmptyArray(wrapped: ES.Node): boolean {
  const node = withoutParentheses(wrapped);
  return node.type === "ArrayExpression" && node.elements.length === 0;
}

function isNothing(wrapped: ES.Node): boolean {
  const node = withoutParentheses(wrapped);
  return (node.type === "Literal" && node.value === null) || (node.type === "Identifier" && node.name === "undefined");
}

function withoutParentheses(node: ES.Node): ES.Node {
  const isWrapped = (node.type as string) === "ParenthesizedExpression";
  return isWrapped ? withoutParentheses((node as ES.ExpressionStatement).expression) : node;
}
