/**
 * Side exits. An `assume` stands for a `break`, a `return` or a `throw`, or for what inlining takes for granted. Where it
 * fails, the original loop takes over, and runs that iteration again. So it must come before any effect of the iteration.
 */
import type { Loop, Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";

/** Throws a `Refusal` unless the original `canTakeOver` from the loop, and can do so at each of these exits. */
export function refuseLateExits(loop: Loop, exits: readonly Value[], canTakeOver: boolean): void {
  const last = exits.at(-1);
  if (!last) return;
  if (!canTakeOver) throw earlyExit(last, loop);
  if (!loop.body.slice(0, loop.body.indexOf(last)).some(({ op }) => op === "store")) return;
  const keyword = last.as("assume")?.keyword;
  if (!keyword) throw earlyExit(last, loop);
  throw new Refusal(
    `it may exit early after a store, by \`${keyword}\``,
    last.origin.span,
    "test for that before the store",
  );
}

/** For an assumption that a loop cannot test as it goes. */
export function earlyExit(exit: Value, { driver }: Loop): Refusal {
  const { origin } = exit;
  const keyword = exit.as("assume")?.keyword;
  const fix = driver
    ? "count with an index"
    : "find where it ends in a loop of its own, or record the case in a variable";
  if (keyword) return new Refusal(`it may exit early, by \`${keyword}\``, origin.span, fix);
  const cause = "each iteration would have to test what it calls or runs";
  return new Refusal(cause, origin.span, driver ? fix : "write that call out, or move it out of the loop");
}
