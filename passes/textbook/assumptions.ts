/** A pipeline in the loop language has no guard, so it states what a guard would test. */
import { isInstruction, sliceOf, type Value } from "../../src/ir/ir.js";
import { isInquiry } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { apply, type Expression, type Pipeline } from "../../src/kernel.js";
import type { ScheduledLoop } from "../plan/scheduling.js";
import type { LoopContext } from "./loop-context.js";

/** With `loadsAhead`, it starts by loading what its first iterations read. */
export function assumptionsOf(
  { recurrences: { routine, loop }, accesses }: ScheduledLoop,
  around: LoopContext,
  ahead: number,
  loadsAhead: boolean,
): Pick<Pipeline, "leastTrips" | "conditions" | "whole" | "distinctRows"> {
  const { affine } = around;
  const checks = routine.body.filter(isInstruction);
  const trips = affine.of(around.trips);
  const conditions: Expression[] = [];
  let leastTrips = Math.max(1, ahead);
  for (const check of checks.filter(({ op }) => op === "atLeast")) {
    const surplus = affine.of(around.before(check.args[0])).minus(trips).constant;
    const least = Number(check.as("atLeast")?.least);
    if (surplus !== undefined) leastTrips = Math.max(leastTrips, loadsAhead ? least - surplus : 1);
    else if (least > 1) conditions.push(apply("ge", [around.before(check.args[0]), around.number(least)]));
  }

  /** What is asked of arrays holds for those of the declared types, if they are apart and long enough. */
  const isOnNumbers = (check: Value): boolean => ![...sliceOf([check])].some(({ op }) => isInquiry(op));
  for (const check of checks)
    if (check.op === "check" && isOnNumbers(check)) conditions.push(around.before(check.args[0]));

  // `N ≥ 3` says more to a reader than `N - 2 ≥ 1` does.
  const bound = affine.write(trips.plus(-trips.constantTerm));
  if (trips.constant === undefined)
    conditions.unshift(apply("ge", [bound, around.number(leastTrips - trips.constantTerm)]));
  if ((trips.constant ?? Infinity) < leastTrips)
    throw new Refusal(
      `it makes fewer than the ${leastTrips} iterations that fill its pipeline`,
      loop.origin.span,
      "make it longer",
    );

  const whole = checks
    .filter(({ op, args }) => op === "integer" && args[0].type !== "integer")
    .map((check) => around.before(check));
  if (around.endsOnBound && trips.constant === undefined) whole.push(around.trips);
  const rows = [...new Set(accesses.flatMap(({ base }) => (base?.op === "load" ? base : [])))];
  const isWritten = (row: Value): boolean => accesses.some(({ base, isStore }) => isStore && base === row);
  const distinctRows = rows.flatMap((first, k) =>
    rows.slice(k + 1).flatMap((second): [Expression, Expression][] => {
      const [a, b] = [first, second].map((row) => around.before(row));
      if (
        a.kind !== "element" ||
        b.kind !== "element" ||
        a.array !== b.array ||
        !(isWritten(first) || isWritten(second))
      )
        return [];
      return a.indices.some((index, d) => affine.of(index).minus(affine.of(b.indices[d])).constant) ? [] : [[a, b]];
    }),
  );
  return { leastTrips, conditions, whole, distinctRows };
}
