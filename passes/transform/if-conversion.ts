/**
 * If-conversion (Allen, Kennedy, Porterfield and Warren): control dependence becomes data dependence. The instructions
 * of each arm get a predicate, and each γ becomes a select. Afterwards the body of a loop is straight code.
 *
 * An inner loop under a condition is a matter of choice. A vector kernel runs it always, with its predicate on each instruction.
 * Any other fast path assumes the condition, and leaves it to the original where that does not hold.
 */
import { Editor } from "../../src/ir/editor.js";
import type { Branch, Origin, Routine, Statement, Value } from "../../src/ir/ir.js";
import { isMath } from "../../src/ir/ops.js";
import { isComparison, isFloat, isUnsigned, scalarOf } from "../../src/ir/scalars.js";
import { Refusal } from "../../src/ir/refusal.js";

/** Whether an operation of C is defined for all operands, and cheap. It then runs whatever the condition, and a select picks the result. */
function isHarmless(value: Value): boolean {
  const { op } = value;
  const type = scalarOf(value);
  if (!type) return op === "select" || op === "not";
  if (isComparison(op) || /^(wrap|and|or|xor|invert|min|max)$/.test(op)) return true;
  const isSlow = op === "div" || op === "rem" || (isMath(op) && op !== "abs");
  return !isSlow && (isFloat(type) || (isUnsigned(type) && /^(add|sub|mul|negate)$/.test(op)));
}

export function convertBranches(routine: Routine, predicatesLoops = false): void {
  let assumed: Value | undefined;
  const predicateOf = (value: Value, when: Value | undefined): Value | undefined =>
    routine.isNative && isHarmless(value) ? undefined : when;

  function flatten(block: readonly Statement[], when: Value | undefined, flat: Statement[]): Statement[] {
    for (const statement of block) {
      if (statement.op === "if") {
        flattenBranch(statement, when, flat);
        continue;
      }
      if (statement.op !== "loop") {
        if (statement.op === "gamma") statement.become("select");
        statement.when = predicateOf(statement, when);
      } else {
        if (when && !predicatesLoops) flat.push(assume(when, statement));
        statement.body = flatten(statement.body, predicatesLoops ? when : undefined, []);
      }
      flat.push(statement);
    }
    return flat;
  }

  function assume(condition: Value, { origin }: Statement): Value {
    if ((assumed ??= condition) !== condition)
      throw new Refusal(
        "its inner loops are under different conditions",
        origin.span,
        "move them out of the conditions",
      );
    return routine.create("assume", [condition], origin);
  }

  function flattenBranch({ condition, arms, origin }: Branch, when: Value | undefined, flat: Statement[]): void {
    const negation = routine.create("not", [condition], origin);
    negation.when = predicateOf(negation, when);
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
