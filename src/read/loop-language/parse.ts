/** Parses a `.loop` file, and checks that each name is used in one way. */
import { type Source, unknownName } from "../../diagnostic.js";
import { type ArithmeticOp, type ElementType, isElementType, TYPED_ARRAYS } from "../../ir/ops.js";
import { apply, type Expression, type Kernel, type Scalar, type Statement } from "../../kernel.js";
import { pragmaBefore } from "../code.js";
import { constant, ExpressionParser, KEYWORDS } from "./expressions.js";
import { type Token, Tokens } from "./tokens.js";

const TYPES = Object.keys(TYPED_ARRAYS);
const COMPOUND: Record<string, ArithmeticOp> = { "+=": "add", "-=": "sub", "*=": "mul", "/=": "div" };
const ENDS = ["end", "endfor", "endif", "enddo", "done"];

export function parseKernel(source: Source): Kernel {
  return new KernelParser(source).parse();
}

class KernelParser {
  readonly #tokens: Tokens;
  readonly #expressions: ExpressionParser;
  readonly #types = new Map<string, { type: ElementType; token: Token }>();
  readonly #arrays = new Map<string, { type: ElementType; dimensions: number }>();
  readonly #scalars = new Map<string, Scalar>();
  readonly #labels = new Set<string>();
  /** The counters of the loops that are open. */
  readonly #counters: string[] = [];
  /** How many `if` statements are open. */
  #conditions = 0;

  constructor(private readonly source: Source) {
    this.#tokens = new Tokens(source);
    this.#expressions = new ExpressionParser(this.#tokens, (token, dimensions) => this.#use(token, dimensions));
  }

  parse(): Kernel {
    const tokens = this.#tokens;
    let name = /([^\\/.]*)[^\\/]*$/
      .exec(this.source.file)![1]
      .replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    if (!/^[A-Za-z]\w*$/.test(name)) name = "kernel";
    for (tokens.skipLineEnds(); tokens.peek(1).kind === "name"; this.#endLine()) {
      const word = tokens.accept("kernel", ...TYPES);
      if (!word) break;
      if (!isElementType(word)) name = this.#name().text;
      else for (const token of this.#names()) this.#types.set(token.text, { type: word, token });
    }

    const body = this.#block();
    const listed = tokens.accept("return") ? this.#names() : undefined;
    tokens.skipLineEnds();
    if (tokens.peek().kind !== "end of file") throw tokens.unexpected(listed ? "the end of the file" : "a statement");
    if (!tokens.all.some(({ text }) => text.toLowerCase() === "for"))
      throw this.source.error('there is no loop here; one starts with "for i = 1 to n"');

    for (const { token } of this.#types.values()) {
      if (this.#scalars.has(token.text))
        throw this.source.error(`${token.text} is a scalar, and only arrays have types`, token.start);
      this.#known("array", token, this.#arrays);
    }
    const array = listed?.find(({ text }) => this.#arrays.has(text));
    if (array)
      throw this.source.error(
        `${array.text} is an array, which changes in place; only scalars are returned`,
        array.start,
      );
    const assigned = [...this.#scalars].flatMap(([scalar, { assigned }]) => (assigned ? scalar : []));
    const results = listed
      ? [...new Set(listed.map((token) => this.#known("scalar", token, this.#scalars)))]
      : assigned;
    return { name, arrays: this.#arrays, scalars: this.#scalars, results, body };
  }

  #block(): Statement[] {
    const tokens = this.#tokens;
    const statements: Statement[] = [];
    for (
      tokens.skipLineEnds();
      tokens.peek().kind !== "end of file" && !tokens.sees(...ENDS, "else", "return");
      this.#endLine()
    ) {
      statements.push(
        this.#expressions.nested(() =>
          tokens.sees("for") ? this.#for() : tokens.sees("if") ? this.#if() : this.#assignment(),
        ),
      );
    }
    return statements;
  }

  #for(): Statement {
    const tokens = this.#tokens;
    const keyword = tokens.take();
    const pragma = pragmaBefore(this.source, keyword.start);
    const counter = this.#name();
    if (this.#counters.includes(counter.text) || this.#arrays.has(counter.text)) {
      throw this.source.error(`${counter.text} is already in use; give this loop another counter`, counter.start);
    }
    tokens.expect("=");
    const first = this.#bound(counter);
    const direction = tokens.expect("to", "downto", "..");
    const last = this.#bound(counter);
    let step: Expression = tokens.accept("step", "by") ? this.#bound(counter) : constant(1, last);
    if (step.kind === "number" && step.value === 0)
      throw this.source.error("the step must not be 0", tokens.previous.start);
    let downward = direction === "downto";
    if (step.kind === "number" && step.value < 0) [step, downward] = [constant(-step.value, step), true];
    else if (step.kind === "apply" && step.op === "negate") [step, downward] = [step.args[0], true];
    const span = { start: keyword.start, end: tokens.previous.end };

    tokens.skipLineEnds();
    tokens.accept("do");
    this.#counters.push(counter.text);
    const body = this.#block();
    this.#counters.pop();
    this.#end(keyword);
    return { kind: "for", counter: counter.text, first, last, step, downward, body, pragma, span };
  }

  #bound(counter: Token): Expression {
    const start = this.#tokens.peek().start;
    const bound = this.#expressions.number();
    if (reads(bound, counter.text)) {
      throw this.source.error(`the bounds of a loop cannot use its own counter, ${counter.text}`, start);
    }
    return bound;
  }

  #if(): Statement {
    const tokens = this.#tokens;
    const keyword = tokens.take();
    const condition = this.#expressions.condition();
    const span = { start: keyword.start, end: tokens.previous.end };
    tokens.accept("then");
    this.#conditions++;
    const consequent = this.#block();
    const chained = tokens.accept("else") && tokens.sees("if");
    const alternate = chained ? [this.#expressions.nested(() => this.#if())] : this.#block();
    this.#conditions--;
    if (!chained) this.#end(keyword);
    return { kind: "if", condition, consequent, alternate, span };
  }

  #assignment(): Statement {
    const tokens = this.#tokens;
    const label = tokens.peek(1).text === ":" ? this.#label() : undefined;
    const { start, kind, text } = tokens.peek();
    if (kind !== "name") throw tokens.unexpected("a statement");
    if (tokens.peek(1).kind === "name" && tokens.sees("kernel", ...TYPES))
      throw this.source.error("declarations must come before the first statement", start);
    if (KEYWORDS.has(text.toLowerCase())) throw tokens.unexpected("a statement");
    if (tokens.peek(1).kind === "name")
      throw this.source.error(`syntax error: ${unknownName("keyword", text, [...KEYWORDS, ...TYPES])}`, start);
    const isNew = !this.#scalars.has(text) && this.#conditions === 0;
    const target = this.#expressions.place();
    if (target.kind === "scalar" && this.#counters.includes(text)) {
      throw this.source.error(`${text} counts a loop, so it cannot be assigned`, start);
    }
    const operator = tokens.accept(...Object.keys(COMPOUND)) ?? tokens.expect("=");
    tokens.skipLineEnds();
    const right = this.#expressions.number();
    if (target.kind === "scalar") {
      const startsHere = isNew && operator === "=" && !reads(right, text);
      this.#scalars.set(text, { input: this.#scalars.get(text)!.input && !startsHere, assigned: true });
    }
    const span = { start, end: tokens.previous.end };
    let delay: number | undefined;
    if (tokens.accept("@")) {
      if (tokens.peek().kind !== "number") throw tokens.unexpected("a delay");
      delay = Number(tokens.take().text);
    }
    return {
      kind: "assign",
      target,
      value: operator === "=" ? right : apply(COMPOUND[operator], [target, right], span),
      label,
      delay,
      span,
    };
  }

  #label(): string {
    const { text, start } = this.#name();
    if (this.#labels.has(text)) throw this.source.error(`two statements have the label ${text}`, start);
    this.#labels.add(text);
    this.#tokens.take();
    return text;
  }

  #end(keyword: Token): void {
    const word = keyword.text.toLowerCase();
    const closer = this.#tokens.accept(...ENDS);
    if (!closer)
      throw this.#tokens.unexpected(`"end" for the "${word}" of line ${this.source.position(keyword.start).line}`);
    if (closer === "end") this.#tokens.accept(word, "do");
  }

  #endLine(): void {
    const tokens = this.#tokens;
    if (!tokens.peek().kind.startsWith("end") && !tokens.sees(...ENDS, "else"))
      throw tokens.unexpected("the end of the line");
    tokens.skipLineEnds();
  }

  #name(): Token {
    const { kind, text } = this.#tokens.peek();
    if (kind !== "name" || KEYWORDS.has(text.toLowerCase())) throw this.#tokens.unexpected("a name");
    return this.#tokens.take();
  }

  #names(): Token[] {
    const names = [this.#name()];
    while (this.#tokens.accept(",")) names.push(this.#name());
    return names;
  }

  #known(what: string, { text, start }: Token, known: ReadonlyMap<string, unknown>): string {
    if (!known.has(text)) throw this.source.error(unknownName(what, text, known.keys()), start);
    return text;
  }

  #use({ text, start }: Token, dimensions: number): string {
    const isCounter = this.#counters.includes(text);
    const before = isCounter || this.#scalars.has(text) ? 0 : this.#arrays.get(text)?.dimensions;
    if (before !== undefined && before !== dimensions) {
      const use = (count: number): string =>
        count === 0 ? "no index" : count === 1 ? "one index" : `${count} indices`;
      throw this.source.error(`${text} has ${use(dimensions)} here, but ${use(before)} elsewhere`, start);
    }
    if (dimensions > 0) this.#arrays.set(text, { type: this.#types.get(text)?.type ?? "float64", dimensions });
    else if (before === undefined) this.#scalars.set(text, { input: true, assigned: false });
    return text;
  }
}

function reads(expression: Expression, scalar: string): boolean {
  if (expression.kind === "scalar") return expression.name === scalar;
  const parts = expression.kind === "element" ? expression.indices : expression.kind === "apply" ? expression.args : [];
  return parts.some((part) => reads(part, scalar));
}
