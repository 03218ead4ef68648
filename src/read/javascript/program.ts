/** A parsed file of JavaScript or TypeScript, with its loops. */
import type * as ES from "estree";
import { walk } from "estree-walker";
import { LoopshiftError, Source, type Span } from "../../diagnostic.js";
import type { Site } from "../../site.js";
import { forEachChild, forEachPlainChild } from "./children.js";
import { type Comment, type Dialect, parse, parseLeniently } from "./parser.js";

export type { Dialect };

export type LoopNode =
  ES.ForStatement | ES.WhileStatement | ES.DoWhileStatement | ES.ForInStatement | ES.ForOfStatement;

export interface LoopSite extends Site {
  /** A loop; a call with a callback; or the first of its `members`. */
  readonly node: LoopNode | ES.SimpleCallExpression;
  /** Where the statement starts: at its first label, if it has any. */
  readonly start: number;
  readonly labels: readonly string[];
  /** From the root down to the loop's parent. */
  readonly ancestors: readonly ES.Node[];
  readonly outer?: LoopSite;
  readonly inner: LoopSite[];
  readonly members?: readonly LoopSite[];
  /** Whether it calls anything but `Math`, outside the loops inside it. */
  hasCalls?: boolean;
  /** If it has been inlined: where the calls end that lead to it. */
  readonly path?: string;
}

/** The syntax after ES5 that a file has. What we add to the file uses no other. */
export interface Syntax {
  /** `let` or `const`. */
  readonly hasBlockScope: boolean;
  /** Arrow functions. Whatever takes classes or TypeScript takes them too. */
  readonly hasArrows: boolean;
  /** The operator `**`. */
  readonly hasPower: boolean;
}

export interface Program {
  readonly source: Source;
  readonly ast: ES.Program;
  readonly dialect: Dialect;
  readonly typescript: boolean;
  /** Whether it imports or exports. */
  readonly isModule: boolean;
  readonly syntax: Syntax;
  /** Every loop, outer ones before those inside them. */
  readonly loops: readonly LoopSite[];
  /** The calls of methods that have the name of one that loops. */
  readonly callbacks: readonly LoopSite[];
  /**
   * The bodies of its functions and classes, and its object and array literals, in the order of the text. Those inside `callbacks` are
   * left out, because a wrapper changes whether they may use `await`, `super` or `arguments`. No fast path changes that for the others.
   */
  readonly bracketed: readonly Span[];
  /** Every identifier in the file, with the offsets at which it stands. */
  readonly names: ReadonlyMap<string, readonly number[]>;
  /** How often the file says `new` of each name. */
  readonly made: ReadonlyMap<string, number>;
  /** Whether it has a call `eval(…)`. */
  readonly callsEval: boolean;
  /** Names that are assigned somewhere, or bound in ways that scope analysis does not follow. */
  readonly rebound: ReadonlySet<string>;
  /** Names of functions, enums and namespaces, which may be visible outside the block that declares them. */
  readonly hoistable: ReadonlySet<string>;
  /** The members of a `const enum` exist only at compile time. */
  readonly constEnums: ReadonlySet<string>;
  /** Names that stand in a decorator, where scope analysis does not look. */
  readonly inDecorators: ReadonlySet<string>;
  /** The comments that tell TypeScript to expect or to ignore an error on the next line. */
  readonly directives: readonly Span[];
}

export function spanOf(node: ES.BaseNode): Span {
  return node as unknown as Span;
}

export function startOf(node: ES.BaseNode): number {
  return spanOf(node).start;
}

/** Parentheses, and the TypeScript syntax that leaves a value as it is. */
const WRAPPERS = new Set([
  "ParenthesizedExpression",
  "TSAsExpression",
  "TSSatisfiesExpression",
  "TSNonNullExpression",
  "TSTypeAssertion",
]);

export function unwrap<T extends ES.Node>(node: T): T {
  while (WRAPPERS.has(node.type)) node = (node as unknown as { expression: T }).expression;
  return node;
}

/** The `name` of `object.name`. */
export function propertyName(node: ES.Node): string | undefined {
  return node.type === "MemberExpression" && !node.computed && node.property.type === "Identifier"
    ? node.property.name
    : undefined;
}

export function parseProgram(source: Source, given: Dialect): Program {
  return source.shallow(() => {
    const { ast, comments, dialect } = parseLeniently(source, given);
    const typescript = dialect.startsWith("ts");
    const isModule = ast.body.some(({ type }) => /^(Import|Export)/.test(type));
    return { source, ast, dialect, typescript, isModule, ...survey(source, ast, comments, dialect) };
  });
}

/** Undefined if it is no valid program. */
export function tryParseProgram(source: Source, dialect: Dialect): Program | undefined {
  try {
    return parseProgram(source, dialect);
  } catch (error) {
    if (error instanceof LoopshiftError) return undefined;
    throw error;
  }
}

/** The text that a program has been rewritten to. */
interface Rewritten {
  /** The text, with nothing between the brackets of those `blocks` of the source that it has copied unchanged. */
  abridged(blocks: readonly Span[]): string;
}

/** Why a rewritten program does not parse, if it does not. What is in brackets and unchanged is not parsed again. */
export function syntaxErrorIn(
  output: Rewritten,
  { source, dialect, ast, bracketed }: Program,
): LoopshiftError | undefined {
  const rewritten = new Source(output.abridged(bracketed), source.file);
  try {
    rewritten.shallow(() => parse(rewritten, dialect, [ast.sourceType]));
    return undefined;
  } catch (error) {
    if (error instanceof LoopshiftError) return error;
    throw error;
  }
}

/** The one walk over the whole file. */
function survey(
  source: Source,
  ast: ES.Program,
  comments: Comment[],
  dialect: Dialect,
): Omit<Program, "source" | "ast" | "dialect" | "typescript" | "isModule"> {
  const syntax = { hasBlockScope: false, hasArrows: dialect.startsWith("ts"), hasPower: false };
  const pragmas = findPragmas(source.text, comments);
  const [loops, callbacks]: LoopSite[][] = [[], []];
  const [rebound, hoistable, constEnums, inDecorators] = Array.from({ length: 4 }, () => new Set<string>());
  const names = new Map<string, number[]>();
  const made = new Map<string, number>();
  const bracketed: Span[] = [];
  let callsEval = false;
  const visitChildren = dialect === "js" ? forEachPlainChild : forEachChild;
  const ancestors: ES.Node[] = [];
  /** The innermost loop being walked through, in the current function. */
  let outer: LoopSite | undefined;
  /** Whether the walk is inside code that we have written. */
  let isOurs = false;
  /** Whether the walk is inside one of the `callbacks`. */
  let inCallback = false;

  function visit(node: ES.Node): void {
    const { type } = node;
    if (type === "Identifier") {
      if (!names.get(node.name)?.push(startOf(node))) names.set(node.name, [startOf(node)]);
      if (dialect === "js") return;
    }
    const outerBefore = outer;
    const wasOurs = isOurs;
    const wasInCallback = inCallback;
    note(node);
    ancestors.push(node);
    visitChildren(node, visit);
    ancestors.pop();
    outer = outerBefore;
    isOurs = wasOurs;
    inCallback = wasInCallback;
  }

  function note(node: ES.Node): void {
    switch (node.type) {
      case "MemberExpression":
      case "Literal":
        return;
      case "CallExpression":
        callsEval ||= node.callee.type === "Identifier" && node.callee.name === "eval";
        if (outer && !source.text.startsWith("Math.", startOf(node))) outer.hasCalls = true;
        if (mayLoop(node, ancestors)) addCallback(node);
        return;
      case "BlockStatement":
        isOurs ||= node.body.some(isFastPath);
        return;
      case "BinaryExpression":
        syntax.hasPower ||= node.operator === "**";
        return;
      case "AssignmentExpression":
        syntax.hasPower ||= node.operator === "**=";
        return noteTargets(node.left, rebound);
      case "UpdateExpression":
        return noteTargets(node.argument, rebound);
      case "VariableDeclaration":
        syntax.hasBlockScope ||= node.kind !== "var";
        if (dialect !== "js" && isUnscoped(node, ancestors))
          for (const { id } of node.declarations) noteNames(id, rebound);
        return;
      case "FunctionDeclaration":
        isOurs ||= /^loopshift_.*\d$/.test(node.id?.name ?? "");
        noteHoistable(node);
        return enterFunction(node);
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return enterFunction(node);
      case "ClassBody":
        syntax.hasArrows = true;
        return noteBracketed(node);
      case "ObjectExpression":
      case "ArrayExpression":
        return noteBracketed(node);
      case "NewExpression":
        if (node.callee.type === "Identifier") made.set(node.callee.name, (made.get(node.callee.name) ?? 0) + 1);
        return;
      case "ForInStatement":
      case "ForOfStatement":
        noteTargets(node.left, rebound);
        return enterLoop(node);
      case "ForStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return enterLoop(node);
    }
    switch (node.type as string) {
      case "Decorator":
        return noteNames(node, inDecorators);
      case "TSEnumDeclaration":
      case "TSModuleDeclaration":
      case "TSImportEqualsDeclaration":
        return noteHoistable(node);
      // Scope analysis does not know the members of an enum as variables.
      case "TSEnumMember":
        return noteNames((node as unknown as { id: ES.Node }).id, rebound);
    }
  }

  function noteHoistable(node: ES.Node): void {
    const { id, const: isConst } = node as unknown as { id: ES.Identifier | null; const?: boolean };
    if (id) (hoistable.has(id.name) ? rebound : hoistable).add(id.name);
    if (id && isConst) constEnums.add(id.name);
  }

  function enterFunction({ type, body }: ES.Function): void {
    outer = undefined;
    if (type === "ArrowFunctionExpression") syntax.hasArrows = true;
    if (body?.type === "BlockStatement") noteBracketed(body);
  }

  function noteBracketed(node: ES.Node): void {
    if (!inCallback) bracketed.push(spanOf(node));
  }

  function enterLoop(node: LoopNode): void {
    const labelled = ancestors.slice(ancestors.findLastIndex(({ type }) => type !== "LabeledStatement") + 1);
    const start = startOf(labelled[0] ?? node);
    const site: LoopSite = {
      node,
      span: spanOf(node),
      start,
      labels: labelled.map((statement) => (statement as ES.LabeledStatement).label.name),
      ancestors: [...ancestors],
      outer,
      inner: [],
      pragma: isOurs ? "done" : (pragmas.get(start) ?? pragmas.get(startOf(node)) ?? outer?.pragma),
    };
    outer?.inner.push(site);
    loops.push(site);
    outer = site;
  }

  function addCallback(node: ES.SimpleCallExpression): void {
    const statement = ancestors.findLast(({ type }) => /(Statement|Declaration)$/.test(type)) ?? node;
    const pragma = pragmas.get(startOf(node)) ?? pragmas.get(startOf(statement)) ?? outer?.pragma;
    inCallback = true;
    callbacks.push({
      node,
      span: spanOf(node),
      start: startOf(node),
      labels: [],
      ancestors: [...ancestors],
      inner: [],
      pragma: isOurs ? "done" : pragma,
      isCallback: true,
    });
  }

  visit(ast);
  bracketed.sort((a, b) => a.start - b.start);
  const directives = comments.filter(({ value }) => /^[\s/*]*@ts-(expect-error|ignore)/m.test(value));
  const ofNames = { names, made, rebound, hoistable, constEnums, inDecorators };
  return { syntax, loops, callbacks, bracketed, callsEval, directives, ...ofNames };
}

/** The block around it holds the fast path and its original. */
export function isFastPath(statement: ES.Statement): boolean {
  return (
    statement.type === "LabeledStatement" &&
    statement.body.type === "BlockStatement" &&
    /^pipelined(_\d+)?$/.test(statement.label.name)
  );
}

const LOOPING_METHODS = new Set(["forEach", "map", "reduce", "from"]);

/** A part of `a?.b.map(f).c` cannot be taken out of it. */
function mayLoop({ callee }: ES.CallExpression, ancestors: readonly ES.Node[]): boolean {
  const name = callee.type === "MemberExpression" && callee.property.type === "Identifier" ? callee.property.name : "";
  if (!LOOPING_METHODS.has(name)) return false;
  const chain = ancestors.findLast(({ type }) => !/^(Member|Call|TSNonNull)Expression$/.test(type));
  return chain?.type !== "ChainExpression" && (chain?.type as string) !== "Decorator";
}

/** Whether evaluating an expression may do more than give a value. */
export function hasEffects(root: ES.Node): boolean {
  let found = false;
  walk(root, { enter: ({ type }) => void (found ||= EFFECTS.test(type)) });
  return found;
}

const EFFECTS = /^(Assignment|Update|Call|New|Yield|Await|TaggedTemplate)Expression$/;

/** Whether scope analysis gets a declaration wrong: one of the members of a namespace, or one that TypeScript erases. */
function isUnscoped(node: ES.VariableDeclaration, ancestors: readonly ES.Node[]): boolean {
  const home = ancestors.findLast(({ type }) => type !== "ExportNamedDeclaration");
  return (home?.type as string) === "TSModuleBlock" || ("declare" in node && node.declare === true);
}

/** The directives at the start of a file or a function, such as `use strict`. */
export function directivesOf(node: ES.Node): string[] {
  const statements =
    node.type === "Program"
      ? node.body
      : isFunction(node) && node.body?.type === "BlockStatement"
        ? node.body.body
        : [];
  const count = statements.findIndex((statement) => !("directive" in statement && statement.directive !== undefined));
  return statements.slice(0, count < 0 ? undefined : count).map((statement) => (statement as ES.Directive).directive);
}

export function isFunction(node: ES.Node): node is ES.Function {
  return (
    node.type === "FunctionDeclaration" || node.type === "FunctionExpression" || node.type === "ArrowFunctionExpression"
  );
}

export function hasDecorators(node: ES.Node): boolean {
  return "decorators" in node && Array.isArray(node.decorators) && node.decorators.length > 0;
}

function noteTargets(target: ES.Node, rebound: Set<string>): void {
  const node = unwrap(target);
  if (node.type === "Identifier") rebound.add(node.name);
  else if (node.type === "MemberExpression") {
    // `Math.sqrt = …` changes what a call means just as `Math = …` does.
    const object = unwrap(node.object);
    if (object.type === "Identifier" && object.name === "Math") {
      rebound.add(!node.computed && node.property.type === "Identifier" ? `Math.${node.property.name}` : "Math");
    }
  } else if (node.type.endsWith("Pattern")) noteNames(node, rebound);
}

function noteNames(root: ES.Node, names: Set<string>): void {
  walk(root, {
    enter: (node) => void (/^(JSX)?Identifier$/.test(node.type) && names.add((node as ES.Identifier).name)),
  });
}

/** The pragmas, by the offset of the code that follows them and any other comments. */
function findPragmas(text: string, comments: Comment[]): Map<number, "on" | "off"> {
  const pragmas = new Map<number, "on" | "off">();
  const blank = /\s*/y;
  for (const { value, start, end } of comments) {
    const match = /^[\s*]*@pipeline(?![\w-])(\s+off\b)?/i.exec(value);
    const pragma = match ? (match[1] ? "off" : "on") : pragmas.get(start);
    if (!pragma) continue;
    blank.lastIndex = end;
    pragmas.set(end + blank.exec(text)![0].length, pragma);
  }
  return pragmas;
}
