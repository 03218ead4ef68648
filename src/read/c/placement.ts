/** Where a fast path goes in the text of a C file, and what else must change there for it to be right. */
import { firstFrom } from "../../collections.js";
import { Source, type Span } from "../../diagnostic.js";
import { instructionsIn, type Routine } from "../../ir/ir.js";
import { Refusal } from "../../ir/refusal.js";
import type { Patch, Surroundings } from "../../surroundings.js";
import { type Assumption, testOf, witnessOf } from "./assumptions.js";
import { macrosIn } from "./conditions.js";
import { type Unset, unsetAtLoops } from "./definite-assignment.js";
import type { CSite } from "./file.js";
import type { Loop } from "./syntax.js";
import { linesOf, spell, type Token } from "./tokens.js";
import type { Definition, TranslationUnit } from "./translation-unit.js";

export interface Placement {
  readonly surroundings: Surroundings;
  /** The macros that must be defined for the fast path to be right, and those of them that must be true as expressions. */
  readonly witnesses: readonly string[];
  readonly expressions: readonly string[];
  /** The directives that define some of those, just before the fast path. The `patches` define the others. */
  readonly tests: readonly string[];
  readonly patches: readonly Patch[];
}

/** Any other pragma before a loop is meant for that loop. */
const UNATTACHED = /^(scop|endscop|STDC|once|message|GCC diagnostic|clang diagnostic)\b/;

const PREPROCESS = "preprocess the file";

/** The index of the first token at or after an offset. The tokens of a macro or a header stand where that is used. */
function tokenFrom(tokens: readonly Token[], offset: number): number {
  return firstFrom(tokens, offset, ({ start }) => start);
}

/** Where the first of some directives after an offset is, or infinity. */
function directiveAfter(directives: TranslationUnit["directives"], offset: number): number {
  return directives.at(firstFrom(directives, offset + 1, ({ at }) => at))?.at ?? Infinity;
}

export class Placer {
  /** By the offset of a token: the pragmas just before it. */
  readonly #pragmas = new Map<number, Token[]>();
  /** Those offsets, in rising order. */
  readonly #afterPragmas: readonly number[];
  readonly #includes: TranslationUnit["directives"];
  readonly #unset = new Map<Definition, Map<Loop, Unset>>();
  readonly #newline: string;

  constructor(
    private readonly source: Source,
    private readonly unit: TranslationUnit,
  ) {
    this.#newline = /\r\n?|\n/.exec(source.text)?.[0] ?? "\n";
    let pragmas: Token[] = [];
    for (const token of unit.tokens) {
      if (token.kind === "pragma" && !UNATTACHED.test(token.text)) pragmas.push(token);
      else if (token.text === "_Pragma") this.#pragmas.set(token.start, [token]);
      else if (pragmas.length > 0) [pragmas] = [[], this.#pragmas.set(token.start, pragmas)];
    }
    this.#afterPragmas = [...this.#pragmas.keys()];
    this.#includes = unit.directives.filter(({ isInclude }) => isInclude);
  }

  /** Of a loop with its pragmas. */
  startOf({ start }: Span): number {
    return this.#pragmas.get(start)?.[0].start ?? start;
  }

  place(site: CSite, fastPath: Routine | undefined): Placement {
    const surroundings = this.#surroundings(site);
    const assumptions = this.#assumptions(site);
    const isLater = ({ at }: Assumption): boolean => at > site.span.start;
    const patchFor = (each: Assumption): Patch => ({ at: each.at, text: [...testOf(each), ""].join(this.#newline) });
    return {
      surroundings,
      witnesses: [...new Set(assumptions.map(witnessOf))],
      expressions: assumptions.filter(({ expression }) => expression).map(witnessOf),
      tests: assumptions.filter(isLater).flatMap(testOf),
      patches: [
        ...assumptions.filter((each) => !isLater(each)).map(patchFor),
        ...(fastPath ? this.#initializers(site, fastPath) : []),
      ],
    };
  }

  #surroundings(site: CSite): Surroundings {
    const { span, loop, definition } = site;
    const { tokens } = definition;
    const first = tokenFrom(tokens, span.start);
    const last = tokenFrom(tokens, span.end) - 1;
    const initialized = loop?.initializer?.span.end ?? span.start;
    let semicolon = first;
    while (semicolon < last && (tokens[semicolon].text !== ";" || tokens[semicolon].end < initialized)) semicolon++;
    const head = loop?.initializer ? [tokens[first], tokens[first + 1], tokens[semicolon]] : [tokens[first]];
    const closes = tokens.slice(first, last + 1).filter(({ text }) => text === "}").length;
    const opens = tokens.slice(first, last + 1).filter(({ text }) => text === "{").length;
    if (
      head.some(({ from }) => from) ||
      closes !== opens ||
      (tokens[last].from && tokens[last] !== loop?.last) ||
      (tokens[last].from && tokens[last].text !== ";" && tokens[last].text !== "}")
    )
      throw new Refusal("a macro makes it", span, `write the loop out, or ${PREPROCESS}`);
    if (directiveAfter(this.unit.directives, span.start) < span.end)
      throw new Refusal("it has a directive inside", span, `move that out of the loop, or ${PREPROCESS}`);
    this.#refuseBoundPragmas(site, tokens[first - 1], tokens[first]);

    const start = this.startOf(span);
    const initializer = loop?.initializer && { start: tokens[first + 2].start, end: tokens[semicolon - 1].end };
    return {
      form: "resumes",
      loop: { start, end: span.end },
      initializer,
      keepsLines: /\\\r?\n/.test(this.source.text.slice(start, span.end)),
    };
  }

  /** A pragma must stay just before its loop, also where only other macros than ours would make it count. */
  #refuseBoundPragmas(site: CSite, previous: Token, first: Token): void {
    const { span } = site;
    for (let around: CSite | undefined = site; around; around = around.outer) {
      const owns = around === site ? /^(omp|acc)\b/ : /\b(collapse|tile|ordered)\b/;
      if (this.#pragmas.get(around.span.start)?.some((pragma) => owns.test(pragma.text)))
        throw new Refusal("it belongs to a parallel pragma", around.span, "remove that pragma");
    }
    const gap = this.source.text.slice(previous.end, span.start);
    const marked = this.#afterPragmas.at(firstFrom(this.#afterPragmas, previous.end, (at) => at)) ?? Infinity;
    if (/_Pragma/.test(gap) || marked < span.start)
      throw new Refusal("it follows a _Pragma", span, "write that as #pragma");

    const lines = [...linesOf(new Source(gap))];
    const isPragma = ([hash, word, ...rest]: Token[]): boolean =>
      hash.text === "#" && word?.text === "pragma" && !UNATTACHED.test(spell(rest));
    const pragma = lines.findIndex(isPragma);
    const isConditional = ([hash, word]: Token[]): boolean =>
      hash.text === "#" && /^(if|el|endif)/.test(word?.text ?? "");
    const directives = lines.slice(lines.findLastIndex(([{ text }]) => text !== "#") + 1);
    const isTaken = this.startOf(span) < span.start;
    if (pragma >= 0 && (isTaken || directives.some(isPragma)) && lines.slice(pragma).some(isConditional))
      throw new Refusal("it has a pragma that depends on an #if", span, `remove that #if, or ${PREPROCESS}`);
    const vanished = lines.at(-1)?.[0];
    if (
      vanished?.kind === "name" &&
      first.assumptions &&
      this.unit.macros.hasBeen(vanished.text) &&
      this.unit.names.has("_Pragma")
    )
      throw new Refusal(`it follows ${vanished.text}, which may be a _Pragma`, span, "write that as #pragma");
  }

  /**
   * The rest of the function decides which variables are live, so an `#if` after the loop counts too. That is tested ahead of
   * its place, which gives the same outcome unless a header comes in between.
   */
  #assumptions({ definition, span }: CSite): Assumption[] {
    const open = this.unit.openAt(span.start);
    const needed = [...(definition.assumptions ?? [])].filter((assumption) => !open?.has(assumption));
    const header = directiveAfter(this.#includes, span.start);
    const { macros } = this.unit;
    // An expression is expanded at the loop, so its macro must still be the one that it was made for.
    const isOutdated = ({ at, condition }: Assumption): boolean =>
      at > span.start || macrosIn(condition).some((name) => macros.getAt(name, at) !== macros.getAt(name, span.start));
    const untestable = needed.find(
      (each) => each.isUntestable || (each.expression ? isOutdated(each) : each.at > header),
    );
    if (untestable)
      throw new Refusal(
        `it depends on \`${untestable.condition}\`, which cannot be tested where it stands`,
        span,
        PREPROCESS,
      );
    return needed;
  }

  /**
   * Gives a first value to each variable that may have none, and that the fast path reads. One that it only writes gets one too, if it
   * can: with two loops that set it, a C compiler no longer sees that it is set before it is used, and warns.
   */
  #initializers({ definition, loop, span }: CSite, fastPath: Routine): Patch[] {
    const { body, tokens } = definition;
    if (!body || !loop) return [];
    if (!this.#unset.has(definition)) this.#unset.set(definition, unsetAtLoops(body));
    const instructions = instructionsIn(fastPath.body).filter(({ native }) => native?.provenance !== "object");
    const [read, written] = ["read", "write"].map(
      (kind) => new Set(instructions.filter(({ op }) => op === kind).map(({ name }) => loop.lookUp(String(name)))),
    );
    return [...(this.#unset.get(definition)?.get(loop) ?? [])].flatMap(([variable, declaration]) => {
      if (!read.has(variable) && !written.has(variable)) return [];
      const last = declaration?.last;
      const next = last && tokens[tokens.indexOf(last, tokenFrom(tokens, last.start)) + 1];
      // An attribute, or a macro that may be one, would have to come before the value.
      if (last && next && !last.from && !next.from && !/[A-Za-z_]/.test(this.source.text.slice(last.end, next.start)))
        return { at: last.end, text: " = 0" };
      if (!read.has(variable)) return [];
      const { name } = variable;
      throw new Refusal(`${name} may have no value when it starts`, span, `assign ${name} just before the loop`);
    });
  }
}
