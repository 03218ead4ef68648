/** Runs a loop as written and as rewritten on generated inputs, and compares what they leave behind. */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Site } from "../../src/read/code.js";
import type { CodeInput } from "../../src/read/input.js";
import { KernelFile } from "../../src/read/loop-language/lower.js";
import { buildHarness, type Harness, type Hooks, type Versions } from "./harness.js";
import { difference, generateInputs, type Trial } from "./inputs.js";
import { SimulationError } from "./simulate.js";

export interface TrialOptions {
  /** Inputs to try on each loop; 200 by default. */
  readonly trials?: number;
  readonly seed?: number;
}

export interface TrialOutcome {
  /** `untested`: no generated input got past the guard, so nothing was learnt. */
  readonly status: "identical" | "different" | "untested";
  /** The inputs on which the original ran to its end, and those of them that took the pipelined path. */
  readonly trials: number;
  readonly pipelinedTrials: number;
  readonly difference?: string;
}

export interface Comparison {
  readonly code: CodeInput;
  readonly site: Site;
  readonly versions: Versions;
  /** The shortest loop that every one of its fast paths runs. */
  readonly leastTrips: number;
  readonly simulate?: Hooks["simulate"];
}

/** Tests of loops, past which a run is taken not to end. */
const MOST_STEPS = 200_000;

export function tryInputs(
  { code, site, versions, leastTrips, simulate }: Comparison,
  options: TrialOptions,
): TrialOutcome {
  const { trials: wanted = 200, seed = 1 } = options;
  let harness: Harness;
  try {
    harness = buildHarness(code, site, versions);
  } catch (error) {
    // A loop whose initialiser uses `await`, `super`, `import.meta` or the like cannot stand alone.
    if (!(error instanceof LoopshiftError || error instanceof SyntaxError)) throw error;
    return { status: "untested", trials: 0, pipelinedTrials: 0 };
  }

  const longest = Math.max(48, 2 * leastTrips);
  const types = code instanceof KernelFile ? code.elementTypes : undefined;
  let [trials, pipelinedTrials] = [0, 0];
  for (let k = 0; k < wanted; k++) {
    const size = Math.round(longest * (1 - (k % 25) / 24) ** 2);
    const outcome = compare(harness, { seed: seed * 1_000_003 + k, size, awkward: k % 2 === 1, types }, simulate);
    if (!outcome) continue;
    trials++;
    if (outcome.entered) pipelinedTrials++;
    if (outcome.difference) return { status: "different", trials, pipelinedTrials, difference: outcome.difference };
  }
  return { status: pipelinedTrials > 0 ? "identical" : "untested", trials, pipelinedTrials };
}

/** Undefined if the original throws on these inputs, or does not end. */
function compare(
  harness: Harness,
  trial: Trial,
  simulate: Hooks["simulate"],
): { entered: boolean; difference?: string } | undefined {
  let entered = false;
  const run = (code: Harness["original"], steps: number): object => {
    const inputs = generateInputs(harness.shapes, trial);
    const step = (): void => {
      if (--steps < 0) throw new Error("it does not end");
    };
    return { inputs, variables: code(inputs, { step, simulate, entered: () => (entered = true) }) };
  };

  let expected: object;
  try {
    expected = run(harness.original, MOST_STEPS);
  } catch {
    return undefined;
  }
  try {
    const found = difference(expected, run(harness.pipelined, 2 * MOST_STEPS))?.replace(/^\w+\./, "");
    // An initialiser that reads the clock, say, makes the original differ from itself.
    if (found && difference(expected, run(harness.original, MOST_STEPS))) return undefined;
    return { entered, difference: found && simulate ? `in the simulator, ${found}` : found };
  } catch (error) {
    return {
      entered,
      difference: `${error instanceof SimulationError ? "the listing" : "the pipelined loop"} fails: ${(error as Error).message}`,
    };
  }
}
