/** Plans for V8, where the aim is time and not the II: for a loop alone, and for several of its outer iterations at once. */
import { arraysOf, cyclesAsWritten, guardCycles } from "../../passes/v8/cost.js";
import { type Technique, tune, type Tuning } from "../../passes/v8/tune.js";
import { type Body, Refusal } from "../../src/loop/value.js";
import { lowerNest } from "../../src/read/javascript/lower.js";
import type { LoopSite } from "../../src/read/javascript/program.js";
import { V8 } from "../../src/schedule/presets.js";
import { createProblem } from "../../src/schedule/problem.js";
import type { CodeInput } from "../input.js";
import { analysisOf, attempt, bodyOf, type Plan, REUSE } from "./plan.js";

/** The model is rough, so a plan must promise this much. */
const WORTH_REWRITING = 1.2;
/** A guard may cost this share of what the shortest loop that it admits would gain. */
const GUARD_SHARE = 0.6;
/** Below this, the loop's own start and end outweigh anything in its body. */
const LEAST_TRIPS = { alone: 20, interleaved: 8 };
/** A lane of a longer body would not find registers. */
const LONGEST_LANE = 32;
/** With no recurrence to hide, interleaving only shares loads and the guard, which matters to a short body alone. */
const SHORT_LANE = 10;
const SHORT_SUM = 4;
/** The length of a row, for weighing a guard that runs once for each. */
const TYPICAL_TRIPS = 64;

/** In the order in which they run: the widest nest, a narrower one for the outer iterations left over, the loop alone. */
export function planForV8(
  input: CodeInput,
  site: LoopSite,
  force: boolean,
  without: readonly Technique[] = [],
): Plan[] {
  const reuse = without.includes("reuse") ? { loadLocals: 0, storeDistance: 0 } : REUSE;
  let before: number | undefined;

  /** `rival` is what an iteration costs if this plan is left out. */
  function plan(at: LoopSite, body: Body, rival?: number): Plan & Tuning {
    const analysis = analysisOf(input, at, body, reuse);
    const { loop, graph } = analysis;
    const tuning = tune(loop, createProblem(graph, V8), without);
    before ??= cyclesAsWritten(body, loop, tuning.timing);
    rival ??= before;
    const payback = guardCycles(loop) / (GUARD_SHARE * (rival - tuning.estimate) * loop.lanes);
    const trips = Math.ceil(Math.max(payback, loop.lanes > 1 ? LEAST_TRIPS.interleaved : LEAST_TRIPS.alone));
    const gains =
      rival >= WORTH_REWRITING * tuning.estimate &&
      !(loop.trips.op === "constant" && (loop.trips.literal as number) < trips);
    const cycles = { before, after: tuning.estimate };
    return Object.assign(tuning, analysis, {
      site: at,
      machine: V8,
      cycles,
      worthwhileTrips: gains ? trips : Infinity,
    });
  }

  const alone = plan(site, bodyOf(input, site));
  const { outer } = site;
  const { operations } = alone.loop;
  if (!outer || outer.pragma === "off" || without.includes("interleaving") || operations.length > LONGEST_LANE)
    return [alone];
  if (alone.timing.recurrence === 0 && operations.length > SHORT_LANE && !force) return [alone];

  const rival =
    alone.worthwhileTrips < Infinity
      ? alone.cycles.after + guardCycles(alone.loop) / TYPICAL_TRIPS
      : alone.cycles.before;
  const nest = (lanes: number): Plan | Refusal =>
    attempt(outer, () => plan(outer, lowerNest(input.scopes, site, lanes), rival));
  const four = nest(4);
  if (four instanceof Refusal) return [alone];

  // Eight short sums fit the registers if they share their arrays and indices. A signal often has just two channels.
  const stores = operations.some(({ op }) => op === "store");
  const shares = four.loop.counters.length <= alone.loop.counters.length && arraysOf(four.loop) <= arraysOf(alone.loop);
  let nests: (Plan | Refusal)[] = [four];
  if (!stores && shares && operations.length <= SHORT_SUM) nests = [nest(8)];
  else if (stores && alone.timing.recurrence > 0 && (force || four.worthwhileTrips < Infinity)) nests = [four, nest(2)];
  return [...nests.filter((each): each is Plan => !(each instanceof Refusal)), alone];
}
