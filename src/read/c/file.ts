/** A C file as code for the compiler: finds its loops, and lowers each, with those inside it, to a routine. */
import type { Source, Span } from "../../diagnostic.js";
import type { Grain } from "../../ir/builder.js";
import { instructionsIn, type Routine, type Value } from "../../ir/ir.js";
import { isMath } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { convertTo, type Numeric } from "../../ir/scalars.js";
import type { Patch, Surroundings } from "../../surroundings.js";
import { Code, pragmaBefore, type Site } from "../code.js";
import { patchFor, witnessOf } from "./assumptions.js";
import { evaluate } from "./constants.js";
import { DECLARE_IT } from "./expressions.js";
import { liveAtLoops, loopsIn } from "./liveness.js";
import { lowerIterations } from "./lower-statements.js";
import { inMemory, Lowering } from "./lowering.js";
import type { PreprocessOptions } from "./preprocess.js";
import { LIBRARY } from "./standard-library.js";
import { type Loop, type Node, nodesIn, type Variable } from "./syntax.js";
import type { Token } from "./tokens.js";
import { type Definition, readTranslationUnit, type TranslationUnit } from "./translation-unit.js";

export interface CSite extends Site {
  /** Undefined in a function that has a syntax error. */
  readonly loop: Loop | undefined;
  readonly definition: Definition;
  readonly live: ReadonlySet<Variable>;
  readonly outer?: CSite;
  readonly inner: CSite[];
}

/** Any other pragma before a loop is meant for that loop. */
const UNATTACHED = /^(scop|endscop|STDC|once|message|GCC diagnostic|clang diagnostic)\b/;

const OUR_HEADING = /\/\/ loopshift: |#if defined\(LOOPSHIFT_/;

export class CFile extends Code<CSite> {
  readonly language = "c";
  readonly sites: CSite[] = [];
  readonly #unit: TranslationUnit;
  /** By the offset of a token: the pragmas just before it. */
  readonly #pragmas = new Map<number, Token[]>();

  constructor(
    readonly source: Source,
    options: PreprocessOptions,
  ) {
    super();
    this.#unit = readTranslationUnit(source, options);
    let pragmas: Token[] = [];
    for (const token of this.#unit.tokens) {
      if (token.kind === "pragma" && !UNATTACHED.test(token.text)) pragmas.push(token);
      else if (token.text === "_Pragma") this.#pragmas.set(token.start, [token]);
      else if (pragmas.length > 0) [pragmas] = [[], this.#pragmas.set(token.start, pragmas)];
    }
    for (const definition of this.#unit.definitions) this.#survey(definition);
  }

  uses(name: string): boolean {
    return this.#unit.names.has(name);
  }

  annotation(): object {
    return {};
  }

  siblingsOf(site: CSite): CSite[] {
    return [site];
  }

  lower(site: CSite, grain: Grain, comesFirst: boolean): Routine {
    const { loop, definition, live, span } = site;
    if (!loop)
      throw new Refusal(
        "its function has syntax that is not understood",
        definition.error ?? span,
        `mend that; or, if it is a macro, ${DECLARE_IT}`,
      );
    const pragma = this.#unit.bindingPragmaIn(span);
    if (pragma) throw new Refusal(`it has #pragma ${pragma.text} inside`, pragma, "remove that pragma");
    const lowering = new Lowering(loop, live, grain);
    const { builder } = lowering;
    for (const [variable, value] of comesFirst ? initialValues(loop) : [])
      builder.write(variable, builder.constant(value), span);
    lowering.withPointers(movedPointers(loop), () => lowerIterations(lowering, loop));
    const routine = builder.finish();
    for (const value of instructionsIn(routine.body)) this.#refuseIfMisread(value, loop);
    return routine;
  }

  /** What we print for a value must mean the same where the fast path stands. */
  #refuseIfMisread({ op, name, literal, native }: Value, loop: Loop): void {
    const wordsOf = (...texts: unknown[]): string[] => texts.join(" ").match(/[A-Za-z_]\w*/g) ?? [];
    const isMember = op === "address" && !!literal;
    const types = wordsOf(native?.spelling?.replace(/\b(struct|union) \w+/, ""));
    const functions =
      isMath(op) || op === "rem" ? [...LIBRARY].filter(([, known]) => known.op === op && known.scalar === literal) : [];
    const names = wordsOf(op === "read" || op === "write" ? name : "", native?.member, isMember ? literal : "");
    const misread =
      [...names, ...types].find((word) => this.#unit.isMacro(word)) ??
      types.find((word) => this.#unit.isRedeclaredType(word)) ??
      functions.find(([word]) => (loop.lookUp(word)?.kind ?? "function") !== "function")?.[0];
    if (misread)
      throw new Refusal(`the name ${misread} has two meanings in this file`, loop.span, "rename one of them");
    if (isMember && this.#unit.isPacked)
      throw new Refusal(
        "it points into a structure that may be packed",
        loop.span,
        "copy that member to an array first",
      );
  }

  /** The variables that the initialiser of a loop sets to constants. */
  initialValues({ loop }: CSite): Map<string, Numeric> {
    return new Map(Array.from(loop ? initialValues(loop) : [], ([{ name }, value]) => [name, value]));
  }

  /** Throws a `Refusal` if no fast path can be put in front of the loop. */
  surroundings(site: CSite): Surroundings {
    const { span, loop, definition } = site;
    const { text } = this.source;
    const { tokens } = definition;
    const first = tokens.findIndex(({ start }) => start === span.start);
    const last = tokens.findLastIndex(({ start }) => start < span.end);
    const initialized = loop?.initializer?.span.end ?? span.start;
    const semicolon = tokens.findIndex(
      (token) => token.text === ";" && token.end >= initialized && token.start >= span.start,
    );
    const head = loop?.initializer ? [tokens[first], tokens[first + 1], tokens[semicolon]] : [tokens[first]];
    const closes = tokens.slice(first, last + 1).filter(({ text }) => text === "}").length;
    const opens = tokens.slice(first, last + 1).filter(({ text }) => text === "{").length;
    if (
      head.some(({ from }) => from) ||
      closes !== opens ||
      (tokens[last].from && tokens[last] !== loop?.last) ||
      (tokens[last].from && tokens[last].text !== ";" && tokens[last].text !== "}")
    )
      throw new Refusal("a macro makes it", span, "write the loop out, or preprocess the file");
    if (this.#unit.directives.some(({ at }) => span.start < at && at < span.end))
      throw new Refusal("it has a directive inside", span, "move that out of the loop, or preprocess the file");
    for (let around: CSite | undefined = site; around; around = around.outer) {
      const owns = around === site ? /^(omp|acc)\b/ : /\b(collapse|tile|ordered)\b/;
      if (this.#pragmas.get(around.span.start)?.some((pragma) => owns.test(pragma.text)))
        throw new Refusal("it belongs to a parallel pragma", around.span, "remove that pragma");
    }
    const before = tokens[first - 1];
    if (
      /_Pragma/.test(text.slice(before.end, span.start)) ||
      [...this.#pragmas.keys()].some((at) => before.end <= at && at < span.start)
    )
      throw new Refusal("it follows a _Pragma", span, "write that as #pragma");

    const start = this.#pragmas.get(span.start)?.[0].start ?? span.start;
    const initializer = loop?.initializer && { start: tokens[first + 2].start, end: tokens[semicolon - 1].end };
    return {
      form: "resumes",
      loop: { start, end: span.end },
      initializer,
      keepsLines: /\\\r?\n/.test(text.slice(start, span.end)),
    };
  }

  /** The macros that must be defined for a fast path of the loop to be right, and the directives that define them. */
  witnesses({ definition, span }: CSite, newline: string): { name: string; patch: Patch; isExpression: boolean }[] {
    const open = this.#unit.openAt(span.start);
    const needed = [...(definition.assumptions ?? [])].filter((assumption) => !open?.has(assumption));
    return needed.map((each) => ({
      name: witnessOf(each),
      patch: patchFor(each, newline),
      isExpression: !!each.spelling,
    }));
  }

  #survey(definition: Definition): void {
    const { body, tokens } = definition;
    const live = body && liveAtLoops(body);
    const ours = blocksWithFastPaths(this.source.text, tokens);
    const add = (span: Span, loop?: Loop, outer?: CSite): void => {
      const isDone = ours.some(({ start, end }) => start < span.start && span.start < end);
      const pragma = isDone
        ? "done"
        : (pragmaBefore(this.source, this.#pragmas.get(span.start)?.[0].start ?? span.start) ?? outer?.pragma);
      const site: CSite = {
        span,
        loop,
        definition,
        outer,
        inner: [],
        pragma,
        live: (loop && live?.get(loop)) ?? new Set(),
      };
      outer?.inner.push(site);
      this.sites.push(site);
      for (const inner of loop ? loopsIn(loop) : []) add(inner.span, inner, site);
    };
    if (body) for (const loop of loopsIn(body)) add(loop.span, loop);
    else add(tokens.find(({ text }) => text === "for" || text === "while") ?? tokens[0]);
  }
}

/** The blocks that we have written. Each has the comment that heads a fast path. */
function blocksWithFastPaths(text: string, tokens: readonly Token[]): Span[] {
  const open: { start: number; isOurs: boolean }[] = [];
  const blocks: Span[] = [];
  for (const [k, token] of tokens.entries()) {
    const innermost = open.at(-1);
    if (innermost && OUR_HEADING.test(text.slice(tokens[k - 1].end, token.start))) innermost.isOurs = true;
    if (token.text === "{") open.push({ start: token.start, isOurs: false });
    else if (token.text === "}" && innermost && open.pop()?.isOurs)
      blocks.push({ start: innermost.start, end: token.end });
  }
  return blocks;
}

function isInRegister(variable: Variable): boolean {
  return !inMemory(variable) && variable.value === undefined;
}

function initialValues({ initializer }: Loop): Map<Variable, Numeric> {
  const parts = (node: Node): Node[] => {
    if (node.kind === "block") return node.body.flatMap(parts);
    if (node.kind === "expression") return parts(node.expression);
    return node.kind === "comma" ? [...parts(node.left), ...parts(node.right)] : [node];
  };
  const values = new Map<Variable, Numeric>();
  for (const node of initializer ? parts(initializer) : []) {
    const isPlain = node.kind === "assignment" && !node.op && node.left.kind === "variable";
    const [variable, given] = isPlain
      ? [node.left.variable, node.right]
      : node.kind === "declaration"
        ? [node.variable, node.value]
        : [];
    const value = given && evaluate(given);
    // What is not a constant may change any of those before it.
    if (value === undefined && nodesIn(given ?? node).some(({ kind }) => /^(assignment|call|opaque)$/.test(kind)))
      values.clear();
    if (variable) values.delete(variable);
    if (variable?.type.kind === "scalar" && !variable.type.isBool && isInRegister(variable) && value !== undefined)
      values.set(variable, convertTo(variable.type.scalar, value));
  }
  return values;
}

/** The pointer variables from before its first test that a loop sets. */
function movedPointers({ test, step, body }: Loop): Variable[] {
  const nodes = [test, step, body].flatMap((part) => (part ? nodesIn(part) : []));
  const assigned = new Set(
    nodes.flatMap((node) => (node.kind === "assignment" && node.left.kind === "variable" ? node.left.variable : [])),
  );
  for (const node of nodes) if (node.kind === "declaration") assigned.delete(node.variable);
  return [...assigned].filter((variable) => variable.type.kind === "pointer" && isInRegister(variable));
}
