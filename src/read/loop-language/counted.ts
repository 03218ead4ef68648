/** Makes a `for` loop of one that moves its counter itself: a `while` loop, or one that ends with a branch to its top. */
import type { Source, Span } from "../../diagnostic.js";
import type { ArithmeticOp } from "../../ir/ops.js";
import {
  apply,
  assignedIn,
  type Expression,
  expressionsOf,
  type ForStatement,
  isSteady,
  type Place,
  reads,
  type KernelStatement,
  statementsIn,
} from "../../kernel.js";
import { constant } from "./expressions.js";
import type { Names } from "./names.js";

export interface OpenLoop {
  readonly condition: Expression;
  readonly body: readonly KernelStatement[];
  /** Whether the test follows the body, which then runs at least once. */
  readonly testsLast: boolean;
  readonly pragma: "on" | "off" | undefined;
  readonly span: Span;
}

const MIRRORED: Partial<Record<ArithmeticOp, ArithmeticOp>> = { lt: "gt", le: "ge", gt: "lt", ge: "le", ne: "ne" };
const NEGATED: Partial<Record<ArithmeticOp, ArithmeticOp>> = { lt: "ge", le: "gt", gt: "le", ge: "lt", eq: "ne" };
const COUNTED_FORM =
  'only a counted loop is read: "while i < n", with a bound that stays the same, and one "i = i + 1" outside any "if"';

/**
 * Adds the loop to `block`, the statements before it. `isUsedOutside` says whether other code may read a counter, which then gets
 * its last value.
 */
export function addCountedLoop(
  block: KernelStatement[],
  { condition, body, testsLast, pragma, span }: OpenLoop,
  context: { source: Source; names: Names; isUsedOutside(counter: string, since: number): boolean },
): void {
  const { source, names } = context;
  const found = countOf(condition, body);
  if (!found) throw source.error(COUNTED_FORM, condition.span.start);
  const { counter, op, bound, place, step, downward } = found;
  const variable: Place = { kind: "scalar", name: counter, span };
  const forward = downward ? "sub" : "add";

  const setting = settingOf(counter, block);
  const isShared = context.isUsedOutside(counter, setting?.statement.span.start ?? span.start);
  if (setting) block.splice(block.indexOf(setting.statement), 1);
  const first = setting ? constant(setting.value, variable) : names.keep(`${counter}_0`, variable, block);

  const isExclusive = op !== "le" && op !== "ge";
  const once = isExclusive ? apply(forward, [first, step], span) : first;
  const last = testsLast ? apply(downward ? "min" : "max", [bound, once], { ...bound.span }) : bound;
  const moved = apply(forward, [variable, step], span);
  const rest = body.slice(place + 1).map((statement) => substituted(statement, counter, moved));
  const loop = { counter, first, last, step, downward, isExclusive, endsOnBound: op === "ne", testsLast, pragma, span };
  const kept = [...body.slice(0, place), ...rest];
  const assign = (target: Place, value: Expression): KernelStatement => ({
    kind: "assign",
    target,
    value,
    span: { ...span },
  });
  let final = apply(forward, [first, apply("mul", [step, tripsOf(loop)], span)], span);
  // Steps of a fraction round one by one, so that a product would give another value.
  if (isShared && !(step.kind === "number" && Number.isInteger(step.value))) {
    const next = names.keep(`${counter}_next`, first, block);
    kept.push(assign(next, moved));
    final = next;
  }
  block.push({ kind: "for", ...loop, body: kept });

  if (isShared) block.push(assign(variable, final));
  else if (setting) names.scalars.delete(counter);
  else names.internal.add(counter);
}

/** The test on which a loop goes on, from that on which it is left. */
export function negated(condition: Expression): Expression {
  if (condition.kind === "apply" && condition.op === "not") return condition.args[0];
  const op = condition.kind === "apply" && NEGATED[condition.op];
  return op ? { ...condition, op } : apply("not", [condition]);
}

interface Count extends Pick<ForStatement, "counter" | "step" | "downward"> {
  /** With the counter on its left. */
  readonly op: ArithmeticOp;
  readonly bound: Expression;
  /** Of the statement that moves the counter. */
  readonly place: number;
}

function countOf(condition: Expression, body: readonly KernelStatement[]): Count | undefined {
  const mirrored = condition.kind === "apply" && MIRRORED[condition.op];
  if (!mirrored) return undefined;
  const assigned = assignedIn(body);
  const changing = new Set(assigned);
  const [left, right] = condition.args;
  const [side, op, bound] = isSteady(right, changing) ? [left, condition.op, right] : [right, mirrored, left];
  if (side.kind !== "scalar" || !isSteady(bound, changing)) return undefined;

  const counter = side.name;
  const place = body.findIndex((each) => each.kind === "assign" && assignedIn([each])[0] === counter);
  const move = place < 0 ? undefined : moveOf(body[place], counter);
  if (!move || !isSteady(move.step, changing) || assigned.filter((name) => name === counter).length > 1)
    return undefined;
  const hides = statementsIn(body).some((each) => each.kind === "for" && each.counter === counter);
  const goesAway = op !== "ne" && move.downward !== op.startsWith("g");
  return hides || goesAway ? undefined : { counter, op, bound, place, ...move };
}

function moveOf(statement: KernelStatement, counter: string): Pick<Count, "step" | "downward"> | undefined {
  const value = statement.kind === "assign" ? statement.value : undefined;
  if (value?.kind !== "apply" || (value.op !== "add" && value.op !== "sub")) return undefined;
  const isCounter = (part: Expression): boolean => part.kind === "scalar" && part.name === counter;
  const [a, b] = value.args;
  const step = isCounter(a) ? b : value.op === "add" && isCounter(b) ? a : undefined;
  if (!step || (step.kind === "number" && step.value === 0)) return undefined;
  const isNegative = step.kind === "number" && step.value < 0;
  return { step: isNegative ? constant(-step.value, step) : step, downward: isNegative !== (value.op === "sub") };
}

/** The `i = 0` before a loop, if nothing between the two knows of `i`. */
function settingOf(
  counter: string,
  block: readonly KernelStatement[],
): { statement: KernelStatement; value: number } | undefined {
  const knows = (statement: KernelStatement): boolean =>
    statementsIn([statement]).some((each) => expressionsOf(each).some((expression) => reads(expression, counter)));
  const statement = block.findLast(knows);
  if (statement?.kind !== "assign" || statement.target.kind !== "scalar" || statement.value.kind !== "number")
    return undefined;
  return { statement, value: statement.value.value };
}

function tripsOf({ first, last, step, downward, isExclusive, span }: Omit<ForStatement, "kind" | "body">): Expression {
  const quotient = apply("div", [apply("sub", downward ? [first, last] : [last, first], span), step], span);
  const trips = isExclusive
    ? apply("ceil", [quotient], span)
    : apply("add", [apply("floor", [quotient], span), constant(1, first)], span);
  return apply("max", [trips, constant(0, first)], span);
}

function substituted(statement: KernelStatement, counter: string, value: Expression): KernelStatement {
  function replace<E extends Expression>(expression: E): E {
    if (expression.kind === "scalar") return expression.name === counter ? (value as E) : expression;
    if (expression.kind === "element") return { ...expression, indices: expression.indices.map(replace) };
    return expression.kind === "apply" ? { ...expression, args: expression.args.map(replace) } : expression;
  }
  const each = (block: readonly KernelStatement[]): KernelStatement[] =>
    block.map((inner) => substituted(inner, counter, value));
  switch (statement.kind) {
    case "assign":
      return { ...statement, target: replace(statement.target), value: replace(statement.value) };
    case "if": {
      const { condition, consequent, alternate } = statement;
      return { ...statement, condition: replace(condition), consequent: each(consequent), alternate: each(alternate) };
    }
    case "for": {
      const [first, last, step] = [statement.first, statement.last, statement.step].map(replace);
      return { ...statement, first, last, step, body: each(statement.body) };
    }
  }
}
