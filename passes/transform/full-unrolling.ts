/**
 * Full unrolling: an inner loop with a few constant trips, over the channels of a pixel or a 3 × 3 window, becomes straight
 * code. The loop around it is then innermost, and is pipelined in its place.
 */
import { copyIteration } from "../../src/ir/copy.js";
import { Editor } from "../../src/ir/editor.js";
import { allLoopsIn, isInstruction, type Loop, loopsIn, type Routine, type Statement } from "../../src/ir/ir.js";
import { attempt, Refusal } from "../../src/ir/refusal.js";
import { MOST_UNROLLED_TRIPS } from "../plan/plan.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";

/** Instructions that one loop may become, with its indices. */
const LARGEST = 400;

/** Until no more than `depth` loops are around each other. Throws a `Refusal` if that cannot be had. Returns the most trips that have become one iteration. */
export function unrollShortLoops(routine: Routine, depth: number): number {
  const isTooDeep = (loop: Loop, levels: number): boolean =>
    levels === 0 || (!!loop.loop && isTooDeep(loop.loop, levels - 1));
  const within = new Map<Loop | undefined, number>();
  for (const loop of allLoopsIn(routine.body).reverse()) {
    if (!isTooDeep(loop, depth)) continue;
    const trips = unroll(routine, loop) * (1 + (within.get(loop) ?? 0));
    within.set(loop.loop, trips + (within.get(loop.loop) ?? 0));
  }
  return Math.max(0, ...within.values());
}

function unroll(routine: Routine, loop: Loop): number {
  const { loop: around, origin } = loop;
  // No check that this editor is asked for is needed: a constant has no atoms.
  const evolution = new ScalarEvolution(new Editor(routine));
  const exit = attempt(origin.span, () => evolution.exit(loop));
  const isKnown = !(exit instanceof Refusal) && exit.gap.terms.length + exit.rate.terms.length === 0;
  const quotient = isKnown ? exit.gap.constantTerm / exit.rate.constantTerm : NaN;
  const trips = isKnown && exit.exact && !Number.isInteger(quotient) ? NaN : Math.ceil(quotient);
  const isShort = trips >= 1 && trips <= MOST_UNROLLED_TRIPS && trips * loop.body.length <= LARGEST;
  if (!around || !isShort || loopsIn(loop.body).length > 0)
    throw new Refusal("its inner loop is too long to unroll", origin.span, "give it a few constant trips");

  const editor = new Editor(routine);
  const code: Statement[] = [];
  let state = loop.phis.map(({ args }) => args[0]);
  for (let k = 0; k < trips; k++) {
    const iteration = copyIteration(routine, loop, state, around);
    code.push(...iteration.code);
    state = iteration.state;
  }
  for (const final of around.body.filter(isInstruction)) {
    if (final.op === "final" && final.args[0].loop === loop)
      editor.replace(final, state[loop.phis.indexOf(final.args[0])]);
  }
  around.body = around.body.flatMap((statement) => (statement === loop ? code : statement));
  editor.finish();
  return trips;
}
