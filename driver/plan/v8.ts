/** Plans for V8, where the aim is time and not the II: for a loop alone, and for several of its outer iterations at once. */
import { cyclesAsWritten, guardCycles } from "../../passes/v8/cost.js";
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
  if (alone.timing.recurrence === 0 && !force) return [alone];

  // A sum has only its accumulator to keep, so more of them fit. A signal often has just two channels.
  const stores = operations.some(({ op }) => op === "store");
  const rival = alone.worthwhileTrips < Infinity ? alone.cycles.after : alone.cycles.before;
  const nests: Plan[] = [];
  for (const lanes of stores ? [4, 2] : operations.length <= 4 ? [8] : [4]) {
    const nest = attempt(outer, () => plan(outer, lowerNest(input.scopes, site, lanes), rival));
    if (nest instanceof Refusal) break;
    nests.push(nest);
  }
  return [...nests, alone];
}
