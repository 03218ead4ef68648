/** Parses JavaScript or TypeScript, and finds its loops. */
import { tsPlugin } from "@sveltejs/acorn-typescript";
import { type Options, Parser } from "acorn";
import type * as ES from "estree";
import { walk } from "estree-walker";
import { LoopshiftError, Source, type Span } from "../../diagnostic.js";
import type { Site } from "../../site.js";

export type Dialect = "js" | "jsx" | "ts" | "tsx";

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
  /** Every identifier in the file. */
  readonly names: ReadonlySet<string>;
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

const LOOPS = new Set(["ForStatement", "WhileStatement", "DoWhileStatement", "ForInStatement", "ForOfStatement"]);
const parsers: Partial<Record<Dialect, typeof Parser>> = { js: Parser };

export function parseProgram(source: Source, given: Dialect): Program {
  return source.shallow(() => {
    const { ast, comments, dialect } = parseLeniently(source, given);
    const typescript = dialect.startsWith("ts");
    const isModule = ast.body.some(({ type }) => /^(Import|Export)/.test(type));
    return { source, ast, dialect, typescript, isModule, ...survey(source, ast, comments, typescript) };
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

/** Why the text that a program has been rewritten to does not parse, if it does not. */
export function syntaxErrorIn(text: string, { source, dialect, ast }: Program): LoopshiftError | undefined {
  const rewritten = new Source(text, source.file);
  try {
    rewritten.shallow(() => parse(rewritten, dialect, [ast.sourceType]));
    return undefined;
  } catch (error) {
    if (error instanceof LoopshiftError) return error;
    throw error;
  }
}

interface Comment extends Span {
  readonly value: string;
}

/** Bundlers take JSX and decorators in any JavaScript file, and only the parser for JSX reads those. */
function parseLeniently(source: Source, dialect: Dialect): ReturnType<typeof parse> & { dialect: Dialect } {
  try {
    return { ...parse(source, dialect), dialect };
  } catch (error) {
    const stop =
      error instanceof LoopshiftError && dialect === "js"
        ? source.text.slice(source.lineStarts[(error.line ?? 1) - 1])
        : "";
    if (!/^.*([<@]|\baccessor\b)/.test(stop)) throw error;
    return { ...parse(source, "jsx"), dialect: "jsx" };
  }
}

/** As a module, or failing that as a script. Of two errors, the one that came later in the file is reported. */
function parse(
  source: Source,
  dialect: Dialect,
  sourceTypes: readonly ES.Program["sourceType"][] = ["module", "script"],
): { ast: ES.Program; comments: Comment[] } {
  const parser = (parsers[dialect] ??= Parser.extend(tsPlugin({ jsx: dialect.endsWith("x") })));
  let furthest = { message: "", pos: -1 };
  for (const sourceType of sourceTypes) {
    const comments: Comment[] = [];
    const options: Options = {
      ecmaVersion: "latest",
      sourceType,
      ranges: true,
      locations: dialect !== "js",
      preserveParens: true,
      allowReturnOutsideFunction: true,
      onComment: (_block, value, start, end) => comments.push({ value, start, end }),
    };
    try {
      return { ast: parser.parse(source.text, options) as ES.Program, comments };
    } catch (error) {
      if (!(error instanceof SyntaxError && "pos" in error && typeof error.pos === "number")) throw error;
      if (error.pos > furthest.pos) furthest = { message: error.message, pos: error.pos };
    }
  }
  throw source.error(`syntax error: ${furthest.message.replace(/ \(\d+:\d+\)$/, "")}`, furthest.pos);
}

function survey(
  source: Source,
  ast: ES.Program,
  comments: Comment[],
  typescript: boolean,
): Omit<Program, "source" | "ast" | "dialect" | "typescript" | "isModule"> {
  const syntax = { hasBlockScope: false, hasArrows: typescript, hasPower: false };
  const pragmas = findPragmas(source.text, comments);
  const [loops, callbacks]: LoopSite[][] = [[], []];
  const [names, rebound, hoistable, constEnums, inDecorators] = Array.from({ length: 5 }, () => new Set<string>());
  const ancestors: ES.Node[] = [];
  /** The loops being walked through; undefined at the start of each function. */
  const open: (LoopSite | undefined)[] = [];

  /** The outermost node being walked through that we have written. */
  let ours: ES.Node | undefined;

  walk(ast, {
    enter(node) {
      const type: string = node.type;
      if (!ours && isOurOutput(node)) ours = node;
      if (node.type === "Identifier") names.add(node.name);
      else if (type === "Decorator") noteNames(node, inDecorators);
      else if (node.type === "AssignmentExpression") noteTargets(node.left, rebound);
      else if (node.type === "UpdateExpression") noteTargets(node.argument, rebound);
      else if (node.type === "ForInStatement" || node.type === "ForOfStatement") noteTargets(node.left, rebound);
      else if (/^(Function|TSEnum|TSModule|TSImportEquals)Declaration$/.test(type)) {
        const { id, const: isConst } = node as unknown as { id: ES.Identifier | null; const?: boolean };
        if (id) (hoistable.has(id.name) ? rebound : hoistable).add(id.name);
        if (id && isConst) constEnums.add(id.name);
      }
      syntax.hasBlockScope ||= node.type === "VariableDeclaration" && node.kind !== "var";
      syntax.hasArrows ||= type === "ArrowFunctionExpression" || type === "ClassBody";
      syntax.hasPower ||= "operator" in node && node.operator.startsWith("**");
      for (const id of unscopedNames(node, ancestors)) noteNames(id, rebound);

      if (LOOPS.has(type)) {
        const labelled = ancestors.slice(ancestors.findLastIndex(({ type }) => type !== "LabeledStatement") + 1);
        const { start } = spanOf(labelled[0] ?? node);
        const outer = open.at(-1);
        const site: LoopSite = {
          node: node as LoopNode,
          span: spanOf(node),
          start,
          labels: labelled.map((statement) => (statement as ES.LabeledStatement).label.name),
          ancestors: [...ancestors],
          outer,
          inner: [],
          pragma: ours ? "done" : (pragmas.get(start) ?? pragmas.get(spanOf(node).start) ?? outer?.pragma),
        };
        outer?.inner.push(site);
        loops.push(site);
        open.push(site);
      } else if (isFunction(node)) open.push(undefined);
      else if (node.type === "CallExpression" && mayLoop(node, ancestors)) {
        const { start } = spanOf(ancestors.findLast(({ type }) => /(Statement|Declaration)$/.test(type)) ?? node);
        const pragma = pragmas.get(spanOf(node).start) ?? pragmas.get(start) ?? open.at(-1)?.pragma;
        const span = spanOf(node);
        callbacks.push({
          node,
          span,
          start: span.start,
          labels: [],
          ancestors: [...ancestors],
          inner: [],
          pragma: ours ? "done" : pragma,
          isCallback: true,
        });
      }
      ancestors.push(node);
    },
    leave(node) {
      ancestors.pop();
      if (node === ours) ours = undefined;
      if (LOOPS.has(node.type) || isFunction(node)) open.pop();
    },
  });
  const directives = comments.filter(({ value }) => /^[\s/*]*@ts-(expect-error|ignore)/m.test(value));
  return { syntax, loops, callbacks, names, rebound, hoistable, constEnums, inDecorators, directives };
}

/** A function that we have added, or the block that holds a fast path and its original. */
function isOurOutput(node: ES.Node): boolean {
  if (node.type === "FunctionDeclaration") return /^loopshift_.*\d$/.test(node.id?.name ?? "");
  const isFastPath = (statement: ES.Statement): boolean =>
    statement.type === "LabeledStatement" &&
    statement.body.type === "BlockStatement" &&
    /^pipelined(_\d+)?$/.test(statement.label.name);
  return node.type === "BlockStatement" && node.body.some(isFastPath);
}

/** A part of `a?.b.map(f).c` cannot be taken out of it. */
function mayLoop({ callee }: ES.CallExpression, ancestors: readonly ES.Node[]): boolean {
  const name = callee.type === "MemberExpression" && callee.property.type === "Identifier" ? callee.property.name : "";
  const chain = ancestors.findLast(({ type }) => !/^(Member|Call|TSNonNull)Expression$/.test(type));
  return (
    /^(forEach|map|reduce|from)$/.test(name) &&
    chain?.type !== "ChainExpression" &&
    (chain?.type as string) !== "Decorator"
  );
}

/** Whether evaluating an expression may do more than give a value. */
export function hasEffects(root: ES.Node): boolean {
  let found = false;
  walk(root, { enter: ({ type }) => void (found ||= EFFECTS.test(type)) });
  return found;
}

const EFFECTS = /^(Assignment|Update|Call|New|Yield|Await|TaggedTemplate)Expression$/;

/** The variables that scope analysis gets wrong: members of enums and namespaces, and those that TypeScript erases. */
function unscopedNames(node: ES.Node, ancestors: readonly ES.Node[]): ES.Node[] {
  if ((node.type as string) === "TSEnumMember") return [(node as unknown as { id: ES.Node }).id];
  if (node.type !== "VariableDeclaration") return [];
  const home = ancestors.findLast(({ type }) => type !== "ExportNamedDeclaration");
  const isUnscoped = (home?.type as string) === "TSModuleBlock" || ("declare" in node && node.declare === true);
  return isUnscoped ? node.declarations.map(({ id }) => id) : [];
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
