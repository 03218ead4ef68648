/** What the text around a loop means for code that is put in front of it. */
import type * as ES from "estree";
import { firstFrom, memoized } from "../../collections.js";
import type { Span } from "../../diagnostic.js";
import type { Surroundings } from "../../surroundings.js";
import { operandOf } from "./disguises.js";
import type { Script } from "./lower.js";
import { type LoopSite, type Program, spanOf, startOf } from "./program.js";
import type { Scopes } from "./scopes.js";
import { usesEvolvingArray } from "./typescript.js";
import { wrapperFor } from "./wrapping.js";

/** What may be a string of several lines: a template, a line that ends in a backslash, or an attribute in JSX. */
const LONG_STRING = /`|\\[\r\n]|=\s*("[^"]*|'[^']*)[\r\n]/;

export function surroundingsOf(script: Script, site: LoopSite): Surroundings {
  const { scopes } = script;
  const { source, directives, typescript, syntax } = scopes.program;
  const { node, start, span } = site;
  const { text } = source;
  const form =
    node.type === "CallExpression" ? "call" : site.members || node.type === "ForOfStatement" ? "statements" : "resumes";
  const init = form === "resumes" && node.type === "ForStatement" ? node.init : undefined;
  const initializer = init ? spanOf(init) : undefined;
  const operand = operandOf(site);
  const previous = statementBefore(site);
  const lineOf = (offset: number): number => source.position(offset).line;
  const covered = linesCovered(scopes.program);
  const firstCovering = (line: number): number => firstFrom(covered, line, (each) => each);
  const covering = (first: number, last: number): Span[] =>
    directives.slice(firstCovering(lineOf(first)), firstCovering(lineOf(last) + 1));
  return {
    form,
    wrapper: form === "call" ? wrapperFor(node, scopes.program) : undefined,
    operand: operand && {
      span: spanOf(operand),
      name: script.operandName(site),
      keyword: syntax.hasBlockScope ? "const" : "var",
    },
    keepsLines: LONG_STRING.test(text.slice(start, span.end)),
    loop: { start, end: span.end },
    initializer,
    counters: init ? countersOf(scopes, site, init) : [],
    needsParentheses:
      initializer !== undefined &&
      /^(\{|function\b|class\b|async\b)/.test(text.slice(initializer.start, initializer.start + 9)),
    needsSemicolon: previous !== undefined && !isClosed(previous, text),
    needsBackEdge: typescript && form !== "call" && usesEvolvingArray(scopes, site),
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

/** The line that each directive covers. */
const linesCovered = memoized(({ source, directives }: Program) =>
  directives.map(({ end }) => source.position(nextCode(source.text, end)).line),
);

/** A directive covers the next line that has more than blanks and `//` comments. */
function nextCode(text: string, from: number): number {
  const skipped = /[^\r\n]*(?:\s|\/\/[^\r\n]*)*/y;
  skipped.lastIndex = from;
  skipped.test(text);
  return skipped.lastIndex;
}

/**
 * The statement that ends just before a site. There is none if a keyword, a label or an operator stands in between.
 */
export function statementBefore({ node, start, ancestors }: LoopSite): ES.Node | undefined {
  const path = [...ancestors, node];
  const depth = path.findIndex(
    (each) => each.type !== "Program" && spanOf(each).start === start && /Statement$/.test(each.type),
  );
  const parent = depth > 0 ? path[depth - 1] : undefined;
  const siblings: unknown =
    parent?.type === "SwitchCase" ? parent.consequent : parent && "body" in parent && parent.body;
  return Array.isArray(siblings) ? siblings[firstFrom(siblings, start, startOf) - 1] : undefined;
}

/** Whether no text that follows could go on with a statement: it ends in a semicolon, or in a brace that closes no expression. */
function isClosed(statement: ES.Node, text: string): boolean {
  if (text[spanOf(statement).end - 1] === ";") return true;
  switch (statement.type) {
    case "BlockStatement":
    case "FunctionDeclaration":
    case "ClassDeclaration":
    case "SwitchStatement":
    case "TryStatement":
      return true;
    case "IfStatement":
      return isClosed(statement.alternate ?? statement.consequent, text);
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
    case "WhileStatement":
    case "LabeledStatement":
      return isClosed(statement.body, text);
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return !!statement.declaration && isClosed(statement.declaration as ES.Node, text);
    default:
      return false;
  }
}
