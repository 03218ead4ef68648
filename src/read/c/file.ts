/** A C file as code for the compiler: finds its loops, and lowers each, with those inside it, to a routine. */
import type { Source, Span } from "../../diagnostic.js";
import type { Grain } from "../../ir/builder.js";
import { instructionsIn, type Routine } from "../../ir/ir.js";
import { Refusal } from "../../ir/refusal.js";
import type { Numeric } from "../../ir/scalars.js";
import { Code, pragmaBefore } from "../code.js";
import type { Site } from "../../site.js";
import { evaluateAs } from "./constants.js";
import { DECLARE_IT } from "./expressions.js";
import { liveAtLoops, loopsIn } from "./liveness.js";
import { lowerIterations } from "./lower-statements.js";
import { inMemory, Lowering } from "./lowering.js";
import { refuseIfMisread } from "./names.js";
import { type Placement, Placer } from "./placement.js";
import type { PreprocessOptions } from "./preprocess.js";
import { type Loop, type Node, nodesIn, type Variable } from "./syntax.js";
import { spell, type Token } from "./tokens.js";
import { type Definition, readTranslationUnit, type TranslationUnit } from "./translation-unit.js";

export interface CSite extends Site {
  /** Undefined in a function that has a syntax error. */
  readonly loop: Loop | undefined;
  readonly definition: Definition;
  readonly live: ReadonlySet<Variable>;
  readonly outer?: CSite;
  readonly inner: CSite[];
}

const OUR_HEADING = /\/\/ loopshift: |#if defined\(LOOPSHIFT_/;

export class CFile extends Code<CSite> {
  readonly language = "c";
  readonly sites: CSite[] = [];
  readonly #unit: TranslationUnit;
  readonly #placer: Placer;

  constructor(
    readonly source: Source,
    options: PreprocessOptions,
  ) {
    super();
    this.#unit = readTranslationUnit(source, options);
    this.#placer = new Placer(source, this.#unit);
    for (const definition of this.#unit.definitions) this.#survey(definition);
  }

  uses(name: string): boolean {
    return this.#unit.names.has(name) || this.isMacro(name);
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
    for (const value of instructionsIn(routine.body)) refuseIfMisread(this.#unit, value, loop);
    return routine;
  }

  /** The variables that the initialiser of a loop sets to constants. */
  initialValues({ loop }: CSite): Map<string, Numeric> {
    return new Map(Array.from(loop ? initialValues(loop) : [], ([{ name }, value]) => [name, value]));
  }

  /** How a fast path is put in front of a loop. Throws a `Refusal` if it cannot be. */
  placement(site: CSite, fastPath?: Routine): Placement {
    return this.#placer.place(site, fastPath);
  }

  /** Whether a name is a macro, anywhere in the file or on the command line. */
  isMacro(name: string): boolean {
    return this.#unit.macros.hasBeen(name);
  }

  /** The macros that the rest of its function changes. Each has what follows its `#define` at the loop, if it has one. */
  macrosChangedAfter({ span, definition: { tokens } }: CSite): { name: string; definition: string | undefined }[] {
    const { macros } = this.#unit;
    return macros.changedIn({ start: span.start, end: tokens[tokens.length - 1].end }).map((name) => {
      const macro = macros.getAt(name, span.start);
      return { name, definition: macro && spell(macro.line) };
    });
  }

  /** Whether some block gives the name of a type another meaning. A tag goes by `struct name`. */
  isRedeclaredType(name: string): boolean {
    return this.#unit.isRedeclaredType(name);
  }

  #survey(definition: Definition): void {
    const { body, tokens } = definition;
    const live = body && liveAtLoops(body);
    const ours = blocksWithFastPaths(this.source.text, tokens);
    const add = (span: Span, loop?: Loop, outer?: CSite): void => {
      const isDone = ours.some(({ start, end }) => start < span.start && span.start < end);
      const pragma = isDone ? "done" : (pragmaBefore(this.source, this.#placer.startOf(span)) ?? outer?.pragma);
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
    const value = variable && given && evaluateAs(variable.type, given);
    // What is not a constant may change any of those before it.
    if (value === undefined && nodesIn(given ?? node).some(({ kind }) => /^(assignment|call|opaque)$/.test(kind)))
      values.clear();
    if (variable) values.delete(variable);
    if (variable && isInRegister(variable) && value !== undefined) values.set(variable, value);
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
