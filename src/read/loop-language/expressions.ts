/** Parses the expressions of the loop language, by precedence climbing. */
import { type Span, unknownName } from "../../diagnostic.js";
import type { ArithmeticOp } from "../../ir/ops.js";
import { apply, type Expression, isCondition, KEYWORDS, partsOf, type Place } from "../../kernel.js";
import { LIMITS } from "../../limits.js";
import { type Callee, calleeNamed, FUNCTIONS, isUnreadFunction } from "./functions.js";
import type { Names } from "./names.js";
import type { Token, Tokens } from "./tokens.js";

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

/** The length of an array is one more input. */
const LENGTH = /^(len|length|numel|size)$/;

type Role = "index" | "bound" | "value";

export class ExpressionParser {
  #depth = 0;
  /** What is being read. It tells whether a quotient is one of integers. */
  #role: Role = "value";
  /** What a cast or a function has made real. */
  readonly #reals = new WeakSet<Expression>();
  readonly #bracketed = new WeakSet<Expression>();
  /** Whether the file writes an element as `a[i]` anywhere. If not, `a(i)` is one. */
  readonly #hasBrackets: boolean;

  constructor(
    private readonly tokens: Tokens,
    private readonly names: Names,
  ) {
    this.#hasBrackets = tokens.all.some(({ text }) => text === "[");
  }

  inBound<T>(parse: () => T): T {
    return this.#as("bound", parse);
  }

  number(): Expression {
    const value = this.#conditional();
    if (this.tokens.notation.name === "Python" && value.kind === "apply" && /^(both|either)$/.test(value.op))
      throw this.tokens.source.error('"and" and "or" are read only in a condition; write an "if"', value.span.start);
    return asNumber(value);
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
    if (!this.#hasBrackets && tokens.accept("(")) indices.push(...this.#list(")", () => this.#index()));
    while (tokens.accept("[")) indices.push(...this.#list("]", () => this.#index()));
    const name = this.names.use(token, indices.length);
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

  #as<T>(role: Role, parse: () => T): T {
    const before = this.#role;
    this.#role = role;
    const result = parse();
    this.#role = before;
    return result;
  }

  #index(): Expression {
    const { tokens } = this;
    const index = this.#as("index", () => this.number());
    if (tokens.notation.name === "Python" && index.kind === "number" && index.value < 0)
      throw tokens.source.error("an index does not count from the end; write it as in a[n - 1]", index.span.start);
    return index;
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
    if (level === COMPARISON && !this.#hasTightNegation && tokens.accept("not"))
      return apply("not", [asCondition(this.nested(() => this.#binary(level)))], this.#since(first));
    const as = level < COMPARISON ? asCondition : asNumber;
    let left = this.#binary(level + 1);
    for (let count = 0, operator; (operator = this.#operator(level)); count++) {
      const refuse = (message: string): Error => tokens.source.error(message, tokens.previous.start);
      if (level === COMPARISON && count > 0) throw refuse('comparisons do not chain; join them with "and"');
      if (count > 5 * LIMITS.nesting)
        throw refuse(`more than ${5 * LIMITS.nesting} operators in a row; use a temporary`);
      tokens.skipLineEnds();
      const operands = [left, this.#binary(level + 1)];
      if (level === COMPARISON) this.#refuseBareBits(operands);
      left = this.#operation(operator, LEVELS[level][operator], operands.map(as), first);
    }
    return left;
  }

  get #hasTightNegation(): boolean {
    return /^(C|MATLAB)$/.test(this.tokens.notation.name);
  }

  /** C takes `a & 1 == 0` for `a & (1 == 0)`, which its author seldom does. */
  #refuseBareBits(operands: readonly Expression[]): void {
    const { notation, source } = this.tokens;
    const isBare = (part: Expression): boolean =>
      part.kind === "apply" && /^(and|or|xor)$/.test(part.op) && !this.#bracketed.has(part);
    const bare = notation.name === "C" && operands.find(isBare);
    if (bare) throw source.error("put brackets around a bit operation that is compared", bare.span.start);
  }

  /** `++` and `--` change a variable only in a statement of their own. */
  #doubtDoubled(): void {
    const { tokens } = this;
    const sign = tokens.seesDoubled();
    if (sign && tokens.previous.text !== sign)
      tokens.doubt(`"${sign}${sign}" changes a variable only as a statement of its own`, tokens.peek().start);
  }

  /** `div` is a name like any other, outside Pascal. */
  #operator(level: number): string | undefined {
    const { tokens } = this;
    if (SYMBOLS[level].includes("+")) this.#doubtDoubled();
    return tokens.sees("div") && tokens.peek().kind === "name" ? undefined : tokens.accept(...SYMBOLS[level]);
  }

  /** With the meaning that the notation gives to quotients and remainders. */
  #operation(operator: string, op: ArithmeticOp, [a, b]: readonly Expression[], first: Token): Expression {
    const of = (inner: ArithmeticOp, ...args: Expression[]): Expression => apply(inner, args, this.#since(first));
    const floors = operator === "modulo" || (operator !== "rem" && this.tokens.notation.floorsRemainders);
    if (op === "rem" && floors) return of("rem", of("add", of("rem", a, b), b), b);
    const result = of(op, a, b);
    if (operator === "//") return of("floor", result);
    return operator === "div" || (op === "div" && this.#dividesIntegers(result)) ? of("trunc", result) : result;
  }

  /** In Fortran and C that depends on types, which are not known. An index has to be whole, and a bound most often is. */
  #dividesIntegers(quotient: Expression): boolean {
    const { notation, source, note } = this.tokens;
    if (!notation.dividesIntegers) return false;
    if (this.#role === "index") return true;
    const parts = partsOf(quotient);
    const isReal = (part: Expression): boolean =>
      part.kind === "number"
        ? /^[^x]*[.ed]/i.test(source.text.slice(part.span.start, part.span.end))
        : part.kind === "element" || this.#reals.has(part) || (part.kind === "apply" && part.op in FUNCTIONS);
    if (parts.some(isReal)) return false;
    const hasUnknown = parts.some((part) => part.kind === "scalar" && !this.names.counters.includes(part.name));
    if (hasUnknown && this.#role === "value") return false;
    if (hasUnknown && notation.name === "C")
      note('this "/" is taken to divide integers; write a point, as in 2.0, to keep the fraction', quotient.span.start);
    return true;
  }

  #unary(): Expression {
    const { tokens } = this;
    const operand = (): Expression => asNumber(this.nested(() => this.#unary()));
    const first = tokens.peek();
    this.#doubtDoubled();
    if (this.#hasTightNegation && tokens.accept("not"))
      return apply("not", [asCondition(this.nested(() => this.#unary()))], this.#since(first));
    const type = tokens.acceptCast();
    if (type) return this.#call(/float|double/.test(type) ? "real" : "trunc", [this.#as("value", operand)], first);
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
    if (first.kind === "number" && isFactor && next.start === first.end) {
      if (/^(MATLAB|Python)$/.test(tokens.notation.name) && /^[ij]$/.test(next.text) && this.#role !== "index")
        throw tokens.source.error('imaginary numbers are not read; write "*" for a product', first.start);
      return apply("mul", [base, operand()], this.#since(first));
    }
    if (tokens.sees("^"))
      throw tokens.source.error('"^" could mean two things; write "**" for a power, or "xor"', tokens.peek().start);
    if (!tokens.accept("**")) return base;
    tokens.skipLineEnds();
    const exponent = operand();
    const isTower = exponent.kind === "apply" && exponent.op === "power" && !this.#bracketed.has(exponent);
    if (isTower && tokens.notation.name === "MATLAB")
      throw tokens.source.error("put brackets in a power of a power", first.start);
    return apply("power", [asNumber(base), exponent], this.#since(first));
  }

  #primary(): Expression {
    const { tokens } = this;
    const token = tokens.peek();
    if (token.kind === "number") return { kind: "number", value: Number(tokens.take().text), span: token };
    if (tokens.accept("(")) {
      const inner = this.#conditional();
      tokens.expect(")");
      this.#bracketed.add(inner);
      return inner;
    }
    if (token.kind !== "name" || tokens.peek(1).text !== "(") return this.place();

    const written = token.text.toLowerCase();
    if (
      LENGTH.test(written) &&
      tokens.peek(2).kind === "name" &&
      tokens.peek(3).text === ")" &&
      this.#namesArray(tokens.peek(2))
    ) {
      const [, , array] = [tokens.take(), tokens.take(), tokens.take(), tokens.take()];
      const text = `${written}_${array.text}`;
      return { kind: "scalar", name: this.names.use({ ...token, text }, 0), span: this.#since(token) };
    }
    const isArray = !this.#hasBrackets && this.names.arrays.has(token.text);
    const callee = isArray ? undefined : calleeNamed(written);
    if (!callee) {
      const known = Object.keys(FUNCTIONS);
      if (!isArray && isUnreadFunction(written))
        throw tokens.source.error(
          `the function ${token.text} is not read; these are: ${known.join(", ")}`,
          token.start,
        );
      if (!this.#hasBrackets) return this.place();
      const unknown = unknownName("function", token.text, known);
      throw tokens.source.error(`${unknown} (an element is written ${token.text}[…])`, token.start);
    }
    tokens.take();
    tokens.take();
    const keepsWhole = /^(min|max|abs|mod|modulo)$/.test(callee);
    const args = this.#as(keepsWhole ? this.#role : "value", () => this.#list(")", () => this.number()));
    return this.#call(callee, args, token);
  }

  /** In `size(i)`, a counter is an index. */
  #namesArray({ text }: Token): boolean {
    return !this.names.counters.includes(text) && !this.names.scalars.has(text);
  }

  #call(callee: Callee, args: readonly Expression[], first: Token): Expression {
    const span = this.#since(first);
    if ((callee === "min" || callee === "max") && args.length > 2)
      return args.reduce((a, b) => apply(callee, [a, b], span));
    const isRemainder = callee === "mod" || callee === "rem" || callee === "modulo";
    const count = callee === "real" ? 1 : isRemainder ? 2 : FUNCTIONS[callee];
    if (args.length !== count)
      throw this.tokens.source.error(`${callee} takes ${count === 1 ? "one argument" : "two arguments"}`, first.start);
    if (isRemainder) return this.#operation(callee, "rem", args, first);
    if (callee !== "real") return apply(callee, args, span);
    this.#reals.add(args[0]);
    return args[0];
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

export function asNumber(expression: Expression): Expression {
  return isCondition(expression)
    ? apply("select", [expression, constant(1, expression), constant(0, expression)])
    : expression;
}

function asCondition(expression: Expression): Expression {
  return isCondition(expression) ? expression : apply("ne", [expression, constant(0, expression)]);
}
