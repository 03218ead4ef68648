/** The head of a `for` loop, in each notation. */
import { LoopshiftError } from "../../diagnostic.js";
import { apply, type Expression, type ForStatement, reads } from "../../kernel.js";
import { constant, type ExpressionParser } from "./expressions.js";
import { LOOP_FORM } from "./notations.js";
import type { Token, Tokens } from "./tokens.js";

export interface Head extends Pick<ForStatement, "first" | "last" | "step" | "downward" | "isExclusive"> {
  readonly counter: Token;
  /** In Fortran: the label of its last statement. */
  readonly until?: string;
}

/** After its keyword. */
export function parseHead(tokens: Tokens, expressions: ExpressionParser): Head {
  try {
    return readHead(tokens, expressions);
  } catch (error) {
    if (error instanceof LoopshiftError && error.message.startsWith("syntax error")) error.message += `; ${LOOP_FORM}`;
    throw error;
  }
}

function readHead(tokens: Tokens, expressions: ExpressionParser): Head {
  const { name: notation } = tokens.notation;
  const until = notation === "Fortran" && tokens.peek().kind === "number" ? tokens.take().text : undefined;
  if (until) tokens.accept(",");
  const isLikeC = notation === "C" && tokens.accept("(");
  if (isLikeC) tokens.skipTypeWords();
  const counter = tokens.name();

  function bound(): Expression {
    const { start } = tokens.peek();
    const value = expressions.inBound(() => expressions.number());
    if (!reads(value, counter.text)) return value;
    throw tokens.source.error(`the bounds of a loop cannot use its own counter, ${counter.text}`, start);
  }

  function head(first: Expression, last: Expression, step = constant(1, last), downward = false): Head {
    if (step.kind === "number" && step.value === 0)
      throw tokens.source.error("the step must not be 0", step.span.start);
    if (step.kind === "number" && step.value < 0) return head(first, last, constant(-step.value, step), true);
    if (step.kind === "apply" && step.op === "negate")
      return { counter, until, first, last, step: step.args[0], downward: true };
    return { counter, until, first, last, step, downward };
  }

  function expectCounter(): void {
    if (tokens.peek().text !== counter.text) throw tokens.unexpected(`"${counter.text}"`);
    tokens.take();
  }

  /** `i++`, `--i`, `i += 2` or `i = i + 2`. */
  function update(last: Expression): Expression {
    const prefix = tokens.acceptDoubled();
    expectCounter();
    const doubled = prefix ?? tokens.acceptDoubled();
    if (doubled) return constant(doubled === "+" ? 1 : -1, last);
    let sign = tokens.expect("+=", "-=", "=");
    if (sign === "=") {
      expectCounter();
      sign = tokens.expect("+", "-");
    }
    const { start } = tokens.peek();
    const step = bound();
    const isSum = step.kind === "apply" && /^(add|sub)$/.test(step.op) && step.span.start === start;
    if (sign === "-" && isSum) throw tokens.source.error(`write the step as "${counter.text} -= …"`, start);
    if (sign.startsWith("+")) return step;
    return step.kind === "number" ? constant(-step.value, step) : apply("negate", [step]);
  }

  if (notation === "Python" && tokens.accept("in")) {
    tokens.expect("range");
    tokens.expect("(");
    const args = [bound()];
    while (args.length < 3 && tokens.accept(",")) args.push(bound());
    tokens.expect(")");
    const [first, last, step] = args.length === 1 ? [constant(0, args[0]), ...args] : args;
    return { ...head(first, last, step), isExclusive: true };
  }

  if (!tokens.accept("in", "from")) tokens.expect("=");
  const first = bound();
  if (isLikeC) {
    tokens.expect(";");
    expectCounter();
    const { start } = tokens.peek();
    const test = tokens.expect("<", "<=", ">", ">=", "!=");
    const last = bound();
    tokens.expect(";");
    const found = head(first, last, update(last));
    tokens.expect(")");
    if (test !== "!=" && found.downward !== test.startsWith(">"))
      throw tokens.source.error(`${counter.text} moves away from this bound`, start);
    return { ...found, isExclusive: test !== "<=" && test !== ">=" };
  }
  if (notation === "MATLAB" && tokens.accept(":")) {
    const second = bound();
    return tokens.accept(":") ? head(first, bound(), second) : head(first, second);
  }
  let step = tokens.accept("by") ? bound() : undefined;
  const direction = tokens.acceptAll("down", "to")
    ? "downto"
    : (tokens.accept(",", "below", "above") ?? tokens.expect("to", "downto", ".."));
  const last = bound();
  if (!step && (direction === "," ? tokens.accept(",") : tokens.accept("step", "by"))) step = bound();
  const found = head(first, last, step, direction === "downto" || direction === "above");
  return { ...found, isExclusive: direction === "below" || direction === "above" };
}
