/**
 * Drops the dead code of a gang kernel, and moves each pure value down to its first use in its block. Widening writes an operation for all vectors
 * before the next. An engine keeps loads in that order, and would run out of registers. After this, one vector is finished before the next is begun.
 */
import { gammasAfter, instructionsIn, type Routine, type Statement, testsIn, type Value } from "../../../src/ir/ir.js";
import { traitsOf } from "../../../src/ir/ops.js";

export function sinkValues(routine: Routine, pure: ReadonlySet<Value>): void {
  const needed = new Set([
    ...instructionsIn(routine.body).filter(({ op }) => traitsOf(op).acts),
    ...routine.body.flatMap(testsIn),
  ]);
  for (const { args } of needed) for (const arg of args) needed.add(arg);
  const usesIn = (statements: readonly Statement[]): Value[] => [
    ...statements.flatMap(testsIn),
    ...instructionsIn(statements).flatMap((value) => (needed.has(value) ? value.args : [])),
  ];

  function sunk(block: readonly Statement[], test?: Value): Statement[] {
    const waiting = new Set(
      block.filter((statement) => pure.has(statement as Value) && needed.has(statement as Value)),
    );
    const result: Statement[] = [];
    const place = (value: Value): void => {
      if (!waiting.delete(value)) return;
      value.args.forEach(place);
      result.push(value);
    };
    if (test) place(test);
    block.forEach((statement, k) => {
      if (statement.op === "if") {
        usesIn([statement, ...gammasAfter(block, k)]).forEach(place);
        result.push({ ...statement, arms: [sunk(statement.arms[0]), sunk(statement.arms[1])] });
      } else if (statement.op === "loop") {
        usesIn([statement]).forEach(place);
        statement.phis = statement.phis.filter((phi) => needed.has(phi));
        statement.body = sunk(statement.body, statement.control);
        result.push(statement);
      } else if (needed.has(statement) && !pure.has(statement)) {
        statement.args.forEach(place);
        result.push(statement);
      }
    });
    for (const value of waiting) place(value as Value);
    return result;
  }
  routine.body = sunk(routine.body);
}
