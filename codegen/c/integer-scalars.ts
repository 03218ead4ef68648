/** Which input scalars of a `.loop` kernel are a `long` in C: those that stand in an index, or bound a loop that counts in integers. */
import type { Expression, ForStatement, Kernel, KernelStatement } from "../../src/kernel.js";
import { keepsIntegers } from "../text/kernel.js";

export function integerScalars({ body, scalars }: Kernel): Set<string> {
  const integers = new Set<string>();

  /** Adds to `counted` the names that are used as integers. */
  function visit(expression: Expression, counts: boolean, counted: Set<string>): void {
    if (expression.kind === "scalar" && counts) counted.add(expression.name);
    if (expression.kind === "element") for (const index of expression.indices) visit(index, true, counted);
    if (expression.kind === "apply")
      for (const arg of expression.args) visit(arg, counts && keepsIntegers(expression.op), counted);
  }

  /** A counter that is no index may well be a time, with a step of 0.25. Only its last bound is then whole, if its steps are. */
  function visitLoop({ counter, first, last, step, body }: ForStatement, counted: Set<string>): void {
    const inside = new Set<string>();
    for (const statement of body) visitStatement(statement, inside);
    const isIndex = inside.delete(counter);
    for (const name of inside) counted.add(name);
    const stepsAreWhole = [first, step].every((each) => each.kind === "number" && Number.isInteger(each.value));
    for (const bound of [first, step]) visit(bound, isIndex, counted);
    visit(last, isIndex || stepsAreWhole, counted);
  }

  function visitStatement(statement: KernelStatement, counted: Set<string>): void {
    if (statement.kind === "for") visitLoop(statement, counted);
    else if (statement.kind === "assign")
      for (const side of [statement.target, statement.value]) visit(side, false, counted);
    else {
      visit(statement.condition, false, counted);
      for (const each of [...statement.consequent, ...statement.alternate]) visitStatement(each, counted);
    }
  }

  for (const statement of body) visitStatement(statement, integers);
  return new Set([...integers].filter((name) => scalars.get(name)?.assigned === false));
}
