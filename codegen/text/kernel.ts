/** Prints the statements of a `.loop` kernel as they were written, with each fast path in front of its loop. */
import type { ArithmeticOp } from "../../src/ir/ops.js";
import { type Expression, type ForStatement, safeName, type KernelStatement, testOf } from "../../src/kernel.js";
import { atom, type Code, type Dialect, type Line, number } from "./dialect.js";

export interface KernelStyle {
  /** The dialect inside loops whose counters with these names are integers. */
  dialectAt(counters: readonly string[]): Dialect;
  /** The initialiser of a loop that follows its fast paths. */
  resume?(counter: string): string;
  /** The fast paths of a loop; none, if it is left as it is. */
  fastPathOf(loop: ForStatement, dialect: Dialect): readonly Line[];
}

const IN_INTEGERS: Partial<Record<ArithmeticOp, ArithmeticOp>> = { add: "int.add", sub: "int.sub", mul: "int.mul" };

/** Whether arithmetic on integers stays in integers, in an index or a bound, where the language has them. */
export function keepsIntegers(op: ArithmeticOp): boolean {
  return op === "negate" || op in IN_INTEGERS;
}

/** `counts` says that the expression is an index or a bound. */
function printExpression(expression: Expression, dialect: Dialect, counts = false): Code {
  switch (expression.kind) {
    case "number":
      return dialect.literal(expression.value);
    case "scalar":
      return dialect.variable(safeName(expression.name));
    case "element":
      return expression.indices.reduce(
        (array, index) => dialect.load(array, printExpression(index, dialect, true)),
        atom(safeName(expression.array)),
      );
    case "apply": {
      const { op } = expression;
      const isWhole = counts && keepsIntegers(op);
      const args = expression.args.map((arg) => printExpression(arg, dialect, isWhole));
      const hasIntegers = isWhole && dialect.hasIntegers;
      if (!hasIntegers || args.some(({ type }) => type !== "integer")) return dialect.apply({ op }, args);
      return dialect.apply({ op: IN_INTEGERS[op] ?? "int.sub" }, op === "negate" ? [number(0), ...args] : args);
    }
  }
}

export function printStatements(
  statements: readonly KernelStatement[],
  style: KernelStyle,
  depth: number,
  counters: readonly string[] = [],
): Line[] {
  const dialect = style.dialectAt(counters);
  const print = (expression: Expression, counts?: boolean): Code => printExpression(expression, dialect, counts);

  function printStatement(statement: KernelStatement): Line[] {
    const line = (text: string): Line => ({ text, depth, span: statement.span });
    if (statement.kind === "for") return printLoop(statement);
    if (statement.kind === "if") {
      const [consequent, alternate] = [statement.consequent, statement.alternate].map((arm) =>
        printStatements(arm, style, depth + 1, counters),
      );
      const otherwise = alternate.length > 0 ? [line("} else {"), ...alternate] : [];
      return [line(`if (${print(statement.condition).text}) {`), ...consequent, ...otherwise, line("}")];
    }
    const { target, value } = statement;
    if (target.kind === "scalar") return [line(dialect.assign(safeName(target.name), print(value)))];
    const row = print({ ...target, indices: target.indices.slice(0, -1) });
    return [line(dialect.store(row, print(target.indices[target.indices.length - 1], true), print(value)))];
  }

  function printLoop(loop: ForStatement): Line[] {
    const { counter, first, last, step, downward, body, pragma, span } = loop;
    const name = safeName(counter);
    const [start, stride] = [print(first, true), print(step, true)];
    // A counter is an integer only if it is sure to be.
    const isWhole = start.type === "integer" && stride.type === "integer";
    const inside = isWhole ? [...counters, counter] : counters;
    const type = isWhole ? "integer" : "number";
    const declaration = dialect.declare(atom(name, type), start, true);
    const test = dialect.apply({ op: testOf(loop) }, [atom(name, type), print(last, true)]);
    const sign = downward ? "-" : "+";
    const update = stride.number === 1 ? name + sign + sign : `${name} ${sign}= ${stride.text}`;

    const fastPath = style.fastPathOf(loop, style.dialectAt(inside));
    const level = fastPath.length > 0 ? depth + 1 : depth;
    const plain: Line[] = [
      {
        text: `for (${fastPath.length > 0 ? `${style.resume?.(name) ?? ""};` : declaration} ${test.text}; ${update}) {`,
        depth: level,
        span,
      },
      ...printStatements(body, style, level + 1, inside),
      { text: "}", depth: level, span },
    ];
    if (fastPath.length === 0)
      return pragma ? [{ text: `// @pipeline${pragma === "off" ? " off" : ""}`, depth, span }, ...plain] : plain;
    return [
      { text: "{", depth, span },
      { text: declaration, depth: level, span },
      ...fastPath.map((each) => ({ ...each, depth: each.depth + level, span: each.span ?? span })),
      ...plain,
      { text: "}", depth, span },
    ];
  }
  return statements.flatMap(printStatement);
}
