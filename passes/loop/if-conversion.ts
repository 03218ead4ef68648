/**
 * If-conversion (Allen, Kennedy, Porterfield and Warren): control dependence becomes data dependence. The instructions
 * of each arm get a predicate, and each γ becomes a select. Afterwards the body of a loop is straight code.
 */
import { Editor } from "../../src/ir/editor.js";
import type { Branch, Origin, Routine, Statement, Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";

export function convertBranches(routine: Routine): void {
  function flatten(block: readonly Statement[], when: Value | undefined, flat: Statement[]): Statement[] {
    for (const statement of block) {
      if (statement.op === "if") {
        flattenBranch(statement, when, flat);
        continue;
      }
      if (statement.op !== "loop") {
        if (statement.op === "gamma") statement.op = "select";
        statement.when = when;
      } else if (when) {
        const cause = "its inner loop does not run exactly once in each iteration";
        throw new Refusal(cause, statement.origin.span, "move it out of the condition");
      } else statement.body = flatten(statement.body, undefined, []);
      flat.push(statement);
    }
    return flat;
  }

  function flattenBranch({ condition, arms, origin }: Branch, when: Value | undefined, flat: Statement[]): void {
    const negation = routine.create("not", [condition], origin);
    negation.when = when;
    flat.push(negation);
    [condition, negation].forEach((holds, k) => {
      const here: Origin = { span: origin.span, statement: flat[flat.length - 1].origin.statement };
      const predicate = when ? routine.create("both", [when, holds], here) : holds;
      if (when) flat.push(predicate);
      flatten(arms[k], predicate, flat);
    });
  }

  routine.body = flatten(routine.body, undefined, []);
  new Editor(routine).finish();
}
