/** `verify`: runs each loop as written and as pipelined on generated inputs, and compares what they leave behind. */
import { LoopshiftError } from "../../src/diagnostic.js";
import { readCode, type Rewrite, rewriteLoops } from "../compile.js";
import type { CodeInput } from "../input.js";
import type { ScheduleOptions } from "../options.js";
import { placeOf, type SkippedLoop } from "../report.js";
import { buildHarness, type Harness } from "./harness.js";
import { difference, generateInputs, type Trial } from "./inputs.js";

export interface VerifyOptions extends ScheduleOptions {
  /** Inputs to try on each loop; 200 by default. */
  readonly trials?: number;
  readonly seed?: number;
}

export interface VerifiedLoop {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** `untested`: no generated input got past the guard, so nothing was learnt. */
  readonly status: "identical" | "different" | "untested";
  /** The inputs on which the original ran to its end, and those of them that took the pipelined path. */
  readonly trials: number;
  readonly pipelinedTrials: number;
  readonly difference?: string;
}

export interface VerifyReport {
  readonly version: 1;
  /** False if any loop differs. */
  readonly ok: boolean;
  readonly loops: readonly (VerifiedLoop | SkippedLoop)[];
}

/** Tests of loops, past which a run is taken not to end. */
const MOST_STEPS = 200_000;

/** Runs the code of the loops, and of the functions that they call, but nothing else in the file. */
export function verify(text: string, options: VerifyOptions = {}): VerifyReport {
  const input = readCode(text, options);
  const { rewrites, loops } = rewriteLoops(input, { ...options, force: true });
  const groups: Rewrite[][] = [];
  for (const rewrite of rewrites) {
    if (rewrite.loop.start < (groups.at(-1)?.[0].loop.end ?? 0)) groups.at(-1)!.push(rewrite);
    else groups.push([rewrite]);
  }
  const results = loops.map((loop) => (loop.status === "skipped" ? loop : verifyLoop(input, groups.shift()!, options)));
  return { version: 1, ok: results.every(({ status }) => status !== "different"), loops: results };
}

function verifyLoop(
  input: CodeInput,
  rewrites: Rewrite[],
  { trials: wanted = 200, seed = 1 }: VerifyOptions,
): VerifiedLoop {
  const place = placeOf(input, rewrites.at(-1)!.loop);
  let harness: Harness;
  try {
    harness = buildHarness(input, rewrites);
  } catch (error) {
    // A loop whose initialiser uses `await`, `yield` or `super` cannot stand alone.
    if (!(error instanceof LoopshiftError || error instanceof SyntaxError)) throw error;
    return { ...place, status: "untested", trials: 0, pipelinedTrials: 0 };
  }

  const longest = Math.max(24, ...rewrites.map(({ leastTrips }) => 2 * leastTrips));
  let [trials, pipelinedTrials] = [0, 0];
  for (let k = 0; k < wanted; k++) {
    const trial = {
      seed: seed * 1_000_003 + k,
      size: Math.round(((k % 25) * longest) / 24),
      awkward: k % 2 === 1,
      types: input.types,
    };
    const outcome = compare(harness, trial);
    if (!outcome) continue;
    trials++;
    if (outcome.entered) pipelinedTrials++;
    if (outcome.difference)
      return { ...place, status: "different", trials, pipelinedTrials, difference: outcome.difference };
  }
  return { ...place, status: pipelinedTrials > 0 ? "identical" : "untested", trials, pipelinedTrials };
}

/** Undefined if the original throws on these inputs, or does not end. */
function compare(
  { shapes, original, pipelined }: Harness,
  trial: Trial,
): { entered: boolean; difference?: string } | undefined {
  let [steps, entered] = [0, false];
  const run = (code: Harness["original"], most: number): object => {
    const inputs = generateInputs(shapes, trial);
    steps = 0;
    const step = (): void => {
      if (++steps > most) throw new Error("it does not end");
    };
    return { inputs, variables: code(inputs, step, () => (entered = true)) };
  };

  let expected: object;
  try {
    expected = run(original, MOST_STEPS);
  } catch {
    return undefined;
  }
  try {
    const found = difference(expected, run(pipelined, 2 * MOST_STEPS));
    return { entered, difference: found?.replace(/^\w+\./, "") };
  } catch (error) {
    return { entered, difference: `the pipelined loop fails: ${(error as Error).message}` };
  }
}
