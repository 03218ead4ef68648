/** Parses the expressions of the loop language, by precedence climbing. */
import { type Span, unknownName } from "../../diagnostic.js";
import { type ArithmeticOp, isMath, type MathOp } from "../../ir/ops.js";
import { apply, type Expression, isCondition, type Place } from "../../kernel.js";
import { LIMITS } from "../../limits.js";
import { KEYWORDS, type Token, type Tokens } from "./tokens.js";

/** From the loosest to the tightest. Comparisons bind looser than bit operators, as in Python and unlike in C. */
const LEVELS: readonly Readonly<Record<string, ArithmeticOp>>[] = [
  { or: "either" },
  { and: "both" },
  { "==": "eq", "=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge" },
  { "|": "or" },
  { xor: "xor" },
  { "&": "and" },
  { "<<": "shl", ">>": "sar", ">>>": "shr" },
  { "+": "add", "-": "sub" },
  { "*": "mul", "/": "div", "%": "rem", mod: "rem", "//": "div", div: "div" },
];
const SYMBOLS = LEVELS.map((level) => Object.keys(level));
const COMPARISON = 2;

/** Each function, with the number of its arguments. */
const FUNCTIONS: Partial<Record<MathOp, number>> = {
  abs: 1,
  sqrt: 1,
  floor: 1,
  ceil: 1,
  trunc: 1,
  fround: 1,
  exp: 1,
  log: 1,
  log2: 1,
  log10: 1,
  sin: 1,
  cos: 1,
  tan: 1,
  tanh: 1,
  atan: 1,
  atan2: 2,
  pow: 2,
  imul: 2,
  min: 2,
  max: 2,
};

/** What other languages call them. */
const SYNONYMS: Record<string, string> = {
  fabs: "abs",
  dabs: "abs",
  dsqrt: "sqrt",
  fmin: "min",
  fmax: "max",
  ln: "log",
};
/** The length of an array is one more input. */
const LENGTH = /^(len|length|numel|size)$/;

/** Told of each use of a name, with its number of indices. Returns the name to use. */
export type NoteUse = (token: Token, dimensions: number) => string;

export class ExpressionParser {
  #depth = 0;
  /** Whether an index or a bound is being read. */
  #isWhole = false;
  /** Whether the file writes an element as `a[i]` anywhere. If not, `a(i)` is one. */
  readonly #hasBrackets: boolean;

  constructor(
    private readonly tokens: Tokens,
    private readonly use: NoteUse,
  ) {
    this.#hasBrackets = tokens.all.some(({ text }) => text === "[");
  }

  /** An index or a bound. */
  whole(): Expression {
    const before = this.#isWhole;
    this.#isWhole = true;
    const value = this.number();
    this.#isWhole = before;
    return value;
  }

  number(): Expression {
    return asNumber(this.#conditional());
  }

  condition(): Expression {
    return asCondition(this.#conditional());
  }

  /** A scalar or an element. */
  place(): Place {
    const { tokens } = this;
    if (tokens.peek().kind !== "name" || KEYWORDS.has(tokens.peek().text.toLowerCase()))
      throw tokens.unexpected("a name or a number");
    const token = tokens.take();
    const indices: Expression[] = [];
    if (!this.#hasBrackets && tokens.accept("(")) indices.push(...this.#list(")", () => this.whole()));
    while (tokens.accept("[")) indices.push(...this.#list("]", () => this.whole()));
    const name = this.use(token, indices.length);
    const span = this.#since(token);
    return indices.length === 0 ? { kind: "scalar", name, span } : { kind: "element", array: name, indices, span };
  }

  /** Runs `parse` one level deeper. */
  nested<T>(parse: () => T): T {
    if (++this.#depth > LIMITS.nesting) throw this.tokens.tooDeep(this.tokens.peek().start);
    const result = parse();
    this.#depth--;
    return result;
  }

  /** From the start of a token to the end of the last one that has been read. */
  #since({ start }: Token): Span {
    return { start, end: this.tokens.previous.end };
  }

  #conditional(): Expression {
    return this.nested(() => {
      const first = this.tokens.peek();
      const test = this.#binary(0);
      if (!this.tokens.accept("?")) return test;
      this.tokens.skipLineEnds();
      const ifTrue = this.number();
      this.tokens.expect(":");
      this.tokens.skipLineEnds();
      return apply("select", [asCondition(test), ifTrue, this.number()], this.#since(first));
    });
  }

  #binary(level: number): Expression {
    const { tokens } = this;
    if (level === LEVELS.length) return this.#unary();
    const first = tokens.peek();
    if (level === COMPARISON && tokens.accept("not"))
      return apply("not", [asCondition(this.nested(() => this.#binary(level)))], this.#since(first));
    const as = level < COMPARISON ? asCondition : asNumber;
    let left = this.#binary(level + 1);
    for (let count = 0, operator; (operator = this.#operator(level)); count++) {
      const refuse = (message: string): Error => tokens.source.error(message, tokens.previous.start);
      if (level === COMPARISON && count > 0) throw refuse('comparisons do not chain; join them with "and"');
      if (count > 5 * LIMITS.nesting)
        throw refuse(`more than ${5 * LIMITS.nesting} operators in a row; use a temporary`);
      tokens.skipLineEnds();
      left = this.#operation(operator, LEVELS[level][operator], [as(left), as(this.#binary(level + 1))], first);
    }
    return left;
  }

  /** `div` is a name like any other, outside Pascal. */
  #operator(level: number): string | undefined {
    const { tokens } = this;
    return tokens.sees("div") && tokens.peek().kind === "name" ? undefined : tokens.accept(...SYMBOLS[level]);
  }

  /** With the meaning that the notation gives to quotients and remainders. */
  #operation(operator: string, op: ArithmeticOp, [a, b]: readonly Expression[], first: Token): Expression {
    const { dividesIntegers, floorsRemainders } = this.tokens.notation;
    const of = (inner: ArithmeticOp, ...args: Expression[]): Expression => apply(inner, args, this.#since(first));
    if (op === "rem" && floorsRemainders) return of("rem", of("add", of("rem", a, b), b), b);
    if (operator === "//") return of("floor", of(op, a, b));
    const truncates = operator === "div" || (op === "div" && dividesIntegers && this.#isWhole);
    return truncates ? of("trunc", of(op, a, b)) : of(op, a, b);
  }

  #unary(): Expression {
    const { tokens } = this;
    const operand = (): Expression => asNumber(this.nested(() => this.#unary()));
    const first = tokens.peek();
    const sign = tokens.accept("-", "+", "~");
    if (sign) {
      const value = operand();
      if (sign === "-" && value.kind === "number")
        return { kind: "number", value: -value.value, span: this.#since(first) };
      return sign === "+" ? value : apply(sign === "-" ? "negate" : "invert", [value], this.#since(first));
    }
    const base = this.#primary();
    const next = tokens.peek();
    const isFactor =
      next.text === "(" || (next.kind === "name" && !KEYWORDS.has(next.text.toLowerCase()) && next.text !== "by");
    // A coefficient, as in `2i`.
    if (first.kind === "number" && isFactor && next.start === first.end)
      return apply("mul", [base, operand()], this.#since(first));
    if (tokens.sees("^"))
      throw tokens.source.error('"^" could mean two things; write "**" for a power, or "xor"', tokens.peek().start);
    if (!tokens.accept("**")) return base;
    tokens.skipLineEnds();
    return apply("power", [asNumber(base), operand()], this.#since(first));
  }

  #primary(): Expression {
    const { tokens } = this;
    const token = tokens.peek();
    if (token.kind === "number") return { kind: "number", value: Number(tokens.take().text), span: token };
    if (tokens.accept("(")) {
      const inner = this.#conditional();
      tokens.expect(")");
      return inner;
    }
    if (token.kind !== "name" || tokens.peek(1).text !== "(") return this.place();

    const written = token.text.toLowerCase();
    if (LENGTH.test(written) && tokens.peek(2).kind === "name" && tokens.peek(3).text === ")" && this.#isWhole) {
      const [, , array] = [tokens.take(), tokens.take(), tokens.take(), tokens.take()];
      const text = `${written}_${array.text}`;
      return { kind: "scalar", name: this.use({ ...token, text }, 0), span: this.#since(token) };
    }
    const name = Object.hasOwn(SYNONYMS, written) ? SYNONYMS[written] : written;
    if (!isMath(name) && name !== "mod" && !this.#hasBrackets) return this.place();
    if (name !== "mod" && (!isMath(name) || !FUNCTIONS[name])) {
      throw tokens.source.error(
        `${unknownName("function", token.text, Object.keys(FUNCTIONS))} (an element is written ${token.text}[…])`,
        token.start,
      );
    }
    tokens.take();
    tokens.take();
    const args = this.#list(")", () => this.number());
    const span = this.#since(token);
    if (name === "mod") {
      if (args.length !== 2) throw tokens.source.error("mod takes two arguments", token.start);
      return this.#operation(name, "rem", args, token);
    }
    if ((name === "min" || name === "max") && args.length > 2) return args.reduce((a, b) => apply(name, [a, b], span));
    if (args.length !== FUNCTIONS[name])
      throw tokens.source.error(
        `${name} takes ${FUNCTIONS[name] === 1 ? "one argument" : "two arguments"}`,
        token.start,
      );
    return apply(name, args, span);
  }

  #list(closer: string, item: () => Expression): Expression[] {
    const items = [item()];
    while (this.tokens.expect(closer, ",") === ",") items.push(item());
    return items;
  }
}

/** A number that the text does not spell out, and that stands where an expression does. */
export function constant(value: number, { span }: Expression): Expression {
  return { kind: "number", value, span };
}

function asNumber(expression: Expression): Expression {
  return isCondition(expression)
    ? apply("select", [expression, constant(1, expression), constant(0, expression)])
    : expression;
}

function asCondition(expression: Expression): Expression {
  return isCondition(expression) ? expression : apply("ne", [expression, constant(0, expression)]);
}
