/** Lowers the statements of C, and inlines its small functions. */
import type { Span } from "../../diagnostic.js";
import { Refusal } from "../../ir/refusal.js";
import { lowerAs, lowerCondition, lowerExpression } from "./lower-expressions.js";
import { inMemory, type Lowering, type Operand } from "./lowering.js";
import { type Expression, type Loop, nodesIn, type Routine, type CStatement, type Variable } from "./syntax.js";

/** The most values that one inlined call may add. */
const SMALL = 600;

export function lowerIterations(lowering: Lowering, { test, step, body, testsLast, span }: Loop): void {
  const { builder } = lowering;
  if (!test) throw new Refusal("it has no test", span, "compare a counter with a bound");
  builder.loop(span, () => {
    builder.startStatement(test.span);
    const first = testsLast ? undefined : lowerCondition(lowering, test, true);
    lowerStatements(lowering, [body]);
    builder.startStatement((step ?? test).span);
    if (step) lowerExpression(lowering, step);
    return first ?? lowerCondition(lowering, test, true);
  });
}

/** A `continue`, or the `return` of an inlined function, ends the list. So what follows an `if` that has one goes into its arms. */
function lowerStatements(lowering: Lowering, statements: readonly CStatement[]): void {
  const { builder, calls } = lowering;
  const pending = statements.toReversed();
  for (let statement; (statement = pending.pop());) {
    const { span } = statement;
    if (statement.kind !== "block" && calls.length === 0) builder.startStatement(span);
    switch (statement.kind) {
      case "block":
        pending.push(...statement.body.toReversed());
        break;
      case "expression":
        lowerExpression(lowering, statement.expression);
        break;
      case "declaration":
        declare(
          lowering,
          statement.variable,
          statement.value && lowerAs(lowering, statement.value, statement.variable.type),
          span,
        );
        break;
      case "if": {
        const rest = nodesIn(statement).some(({ kind }) => kind === "continue" || kind === "return")
          ? pending.splice(0).reverse()
          : [];
        const [first, second] = statement.arms.map((arm) => () => lowerStatements(lowering, [arm, ...rest]));
        const merging = (): void => (calls.length === 0 ? builder.startStatement(span) : undefined);
        builder.branch(lowerCondition(lowering, statement.test), span, [first, second], merging);
        break;
      }
      case "loop":
        lowerInnerLoop(lowering, statement);
        break;
      case "continue":
        return;
      case "return":
      case "break":
      case "goto": {
        const result = calls.at(-1);
        if (!result || statement.kind !== "return")
          throw new Refusal(
            `it may exit early, by \`${statement.kind}\``,
            span,
            "find where it ends in a loop of its own, or record the case in a variable",
          );
        if (statement.value) lowering.write(result, lowerAs(lowering, statement.value, result.type), span, true);
        return;
      }
      case "switch":
        throw new Refusal(`it contains ${statement.test ? "`switch`" : "a label"}`, span, "use `if` or `?:`");
      case "opaque":
        throw new Refusal(statement.cause, span, statement.fix);
    }
  }
}

function lowerInnerLoop(lowering: Lowering, loop: Loop): void {
  const { initializer, test, testsLast, span } = loop;
  if (lowering.calls.length > 0)
    throw new Refusal("it has a loop", span, "unroll the function's loop, or write its body in the loop");
  // The test that fails is not lowered, so it must have no effect.
  if (testsLast || (test && nodesIn(test).some(({ kind }) => kind === "assignment" || kind === "call")))
    throw new Refusal("its inner loop tests at its end, or changes a variable in its test", span, "use a plain `for`");
  if (initializer) lowerStatements(lowering, [initializer]);
  lowerIterations(lowering, loop);
}

function declare(lowering: Lowering, variable: Variable, value: Operand | undefined, span: Span): void {
  if (variable.value !== undefined) return;
  if (inMemory(variable) || variable.storage === "static")
    throw new Refusal(`it declares ${variable.name}, which lives in memory`, span, "declare that before the loop");
  const zero = lowering.builder.constant(0);
  lowering.write(
    variable,
    value ?? (variable.type.kind === "pointer" ? { base: zero, offset: zero } : zero),
    span,
    true,
  );
}

export function inlineCall(lowering: Lowering, callee: Routine, args: readonly Expression[], span: Span): Operand {
  const { builder, calls } = lowering;
  const { name, type, definition } = callee;
  const refuse = (cause: string, fix = "write its body in the loop"): Refusal =>
    new Refusal(`calls ${name}(), which cannot be inlined: ${cause}`, span, fix);
  if (!callee.isLocal) throw refuse("another file may replace it", "make it `static`");
  if (calls.some((result) => result.name === name)) throw refuse("it is recursive");
  if (definition?.parameters.length !== args.length || type.kind !== "function")
    throw refuse("it takes other arguments");
  const { parameters, body } = definition;
  // What it names, and what the preprocessor has decided for it, may not be known yet where the loop stands.
  if (body.span.start > builder.routine.origin.span.start)
    throw refuse("it is defined after the loop", "define it earlier");
  const operands = args.map((arg, k) => lowerAs(lowering, arg, parameters[k].type));

  const result: Variable = { kind: "variable", name, type: type.target, storage: "local" };
  const [first, { standIn }] = [builder.routine.size, builder];
  calls.push(result);
  builder.standIn ??= span;
  try {
    parameters.forEach((parameter, k) => declare(lowering, parameter, operands[k], span));
    lowerStatements(lowering, [body]);
  } catch (error) {
    throw error instanceof Refusal && calls.length === 1 ? refuse(error.message, error.fix) : error;
  } finally {
    calls.pop();
    builder.standIn = standIn;
  }
  if (builder.routine.size - first > SMALL) throw refuse("it is too long");
  for (const node of nodesIn(body)) if (node.kind === "declaration") lowering.release(node.variable);
  for (const parameter of parameters) lowering.release(parameter);
  const value = lowering.release(result);
  if (!value && result.type.kind !== "void") throw refuse("it may end without a result");
  return value ?? builder.constant(0);
}
