/** The variables that TypeScript lets a loop use, but would not simply let its fast path copy. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { memoized } from "../../collections.js";
import type { Span } from "../../diagnostic.js";
import { Refusal } from "../../ir/refusal.js";
import { isFunction, type LoopSite, spanOf, unwrap } from "./program.js";
import type { Binding, Scopes, Variable } from "./scopes.js";

export function refuseIfDeclaredLater(site: LoopSite, variable: Variable, at: Span): void {
  const { name, defs } = variable;
  const [definition] = defs;
  if (!definition || !runsAtOnce(site, variable)) return;

  // Only an inlined function can have used it.
  const isBlockScoped =
    definition.type === "ClassName" || (definition.type === "Variable" && definition.parent.kind !== "var");
  if (isBlockScoped && spanOf(definition.name).start > site.span.end) {
    throw new Refusal(`it needs ${name}, which is declared after it`, at, `declare ${name} before the loop`);
  }
}

/** Whether every function between a variable's scope and a loop is called just where it is written. */
function runsAtOnce({ ancestors }: LoopSite, { scope }: Variable): boolean {
  const between = ancestors.slice(ancestors.indexOf(scope.block as ES.Node) + 1);
  const called = between.flatMap((node) =>
    node.type === "CallExpression" || node.type === "NewExpression" ? unwrap(node.callee as ES.Node) : [],
  );
  return between.filter(isFunction).every((node) => called.includes(node));
}

/** A call leaves what TypeScript knows of `state.p` as it is. An assignment to `state` in the fast path would not. */
export function refuseIfNarrowed(scopes: Scopes, variable: Variable, at: Span): void {
  if (hasMembersUsed(scopes)(variable))
    throw new Refusal(`it assigns the object ${variable.name}`, at, "do that in the loop itself");
}

const hasMembersUsed = memoized((scopes: Scopes) =>
  memoized((variable: Variable): boolean => {
    const member = /\s*[!?]?\s*[.[]/y;
    return scopes.referencesTo(variable).some(({ identifier }) => {
      member.lastIndex = spanOf(identifier).end;
      return member.test(scopes.program.source.text);
    });
  }),
);

/** TypeScript infers the type of `[]` from what is put into it, and until then forbids almost any other use. */
export function usesEvolvingArray(scopes: Scopes, site: LoopSite): boolean {
  let found = false;
  for (const { node } of site.members ?? [site]) {
    walk(node, {
      enter: (inner) => void (found ||= inner.type === "Identifier" && isEvolvingArray(scopes, scopes.binding(inner))),
    });
  }
  return found;
}

/** TypeScript learns nothing from what a function puts into such an array, so the fast path could not read the variable. */
export function refuseIfEvolving(scopes: Scopes, variable: Variable, at: Span): void {
  if (isEvolvingArray(scopes, variable))
    throw new Refusal(`TypeScript does not know the type of ${variable.name} here`, at, "declare its type");
}

function isEvolvingArray(scopes: Scopes, binding: Binding): boolean {
  const definition = typeof binding === "string" ? undefined : binding.defs[0];
  if (typeof binding === "string" || definition?.type !== "Variable") return false;
  const { id, init } = definition.node;
  if ("typeAnnotation" in id) return false;
  if (init && !isNothing(init)) return isEmptyArray(init);
  return isGivenEmptyArray(scopes)(binding);
}

const isGivenEmptyArray = memoized((scopes: Scopes) =>
  memoized((variable: Variable): boolean =>
    scopes.referencesTo(variable).some(({ writeExpr }) => writeExpr && isEmptyArray(writeExpr)),
  ),
);

export function isEmptyArray(wrapped: ES.Node): boolean {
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
