/** What the text around a loop means for code that is put in front of it. */
import type * as ES from "estree";
import type { Span } from "../../diagnostic.js";
import type { Surroundings } from "../../surroundings.js";
import { operandOf } from "./disguises.js";
import type { Script } from "./lower.js";
import { type LoopSite, spanOf } from "./program.js";
import type { Scopes } from "./scopes.js";
import { usesEvolvingArray } from "./typescript.js";

export function surroundingsOf(script: Script, site: LoopSite): Surroundings {
  const { scopes } = script;
  const { source, directives, typescript } = scopes.program;
  const { node, start, span, ancestors } = site;
  const { text } = source;
  const form =
    node.type === "CallExpression" ? "call" : site.members || node.type === "ForOfStatement" ? "statements" : "resumes";
  const init = form === "resumes" && node.type === "ForStatement" ? node.init : undefined;
  const initializer = init ? spanOf(init) : undefined;
  const operand = operandOf(site);
  // An expression can be taken for a part of the statement before only if it starts its own.
  const statement =
    form === "call" ? ancestors.findLastIndex(({ type }) => type === "ExpressionStatement") : ancestors.length;
  const startsStatement = statement >= 0 && (form !== "call" || spanOf(ancestors[statement]).start === start);
  const lineOf = (offset: number): number => source.position(offset).line;
  const covering = (first: number, last: number): Span[] =>
    directives.filter(({ end }) => {
      const covered = lineOf(nextCode(text, end));
      return covered >= lineOf(first) && covered <= lineOf(last);
    });
  return {
    form,
    operand: operand && { span: spanOf(operand), name: script.operandName(site) },
    keepsLines: /`|\\\r?\n/.test(text.slice(start, span.end)),
    loop: { start, end: span.end },
    initializer,
    counters: init ? countersOf(scopes, site, init) : [],
    needsParentheses:
      initializer !== undefined &&
      /^(\{|function\b|class\b|async\b)/.test(text.slice(initializer.start, initializer.start + 9)),
    needsSemicolon: startsStatement && isOpenEnded(previousStatement(ancestors.slice(0, statement), start), text),
    needsBackEdge: typescript && form === "resumes" && usesEvolvingArray(scopes, site),
    directives: covering(start, initializer?.end ?? start),
    endsCovered: covering(span.end, span.end).length > 0,
  };
}

function countersOf(scopes: Scopes, site: LoopSite, initializer: ES.VariableDeclaration | ES.Expression): string[] {
  const parts = initializer.type === "SequenceExpression" ? initializer.expressions : [initializer];
  const targets = parts.flatMap((part): ES.Node[] => {
    if (part.type === "AssignmentExpression") return [part.left];
    if (part.type !== "VariableDeclaration" || part.kind === "const") return [];
    return part.declarations.filter(({ init }) => init).map(({ id }) => id);
  });
  const loop = { start: spanOf(initializer).end, end: site.span.end };
  return targets
    .filter((target) => target.type === "Identifier")
    .filter((target) => scopes.isAssignedIn(scopes.binding(target), loop))
    .map(({ name }) => name);
}

/** A directive covers the next line that has more than blanks and `//` comments. */
function nextCode(text: string, from: number): number {
  const skipped = /[^\r\n]*(?:\s|\/\/[^\r\n]*)*/y;
  skipped.lastIndex = from;
  skipped.test(text);
  return skipped.lastIndex;
}

function previousStatement(ancestors: readonly ES.Node[], start: number): ES.Node | undefined {
  const parent = ancestors.findLast(({ type }) => type !== "LabeledStatement");
  const siblings: unknown =
    parent?.type === "SwitchCase" ? parent.consequent : parent && "body" in parent && parent.body;
  return Array.isArray(siblings) ? siblings.findLast((statement) => spanOf(statement).end <= start) : undefined;
}

/** To TypeScript, `(a)` before a brace starts an arrow function, and a declaration without a body gets one. */
function isOpenEnded(statement: ES.Node | undefined, text: string): boolean {
  if (!statement) return false;
  const declared = (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
  const last = text[spanOf(statement).end - 1];
  return last !== ";" && (last !== "}" || declared.type.startsWith("TS"));
}
