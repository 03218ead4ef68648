/** Runs a loop as written and as rewritten on generated inputs, and compares what they leave behind. */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Site } from "../../src/site.js";
import type { Script } from "../../src/read/javascript/lower.js";
import type { KernelFile } from "../../src/read/loop-language/lower.js";
import { buildHarness, type Harness, type Hooks, type Versions } from "./harness.js";
import { difference, generateInputs, type Trial } from "./inputs.js";
import { SimulationError } from "./instruction.js";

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

/** Undefined if the original throws on these inputs, or does not end. */
export type TryOnce = (trial: Trial) => { entered: boolean; difference?: string } | undefined;

/** Tests of loops, past which a run is taken not to end. */
export const MOST_STEPS = 200_000;

/** `leastTrips` is the shortest loop that every one of the fast paths runs. Loops of `usual` trips are tried in any case. */
export function trialsFor(leastTrips: number, { trials = 200, seed = 1 }: TrialOptions, usual = 48): Trial[] {
  const longest = Math.max(usual, 2 * leastTrips);
  return Array.from({ length: trials }, (_, k) => ({
    seed: seed * 1_000_003 + k,
    size: Math.round(longest * (1 - (k % 25) / 24) ** 2),
    awkward: k % 2 === 1,
  }));
}

/** Stops at the first difference. */
export function tryInputs<Input>(
  tryOnce: (input: Input) => ReturnType<TryOnce>,
  inputs: readonly Input[],
): TrialOutcome {
  let [trials, pipelinedTrials] = [0, 0];
  for (const input of inputs) {
    const outcome = tryOnce(input);
    if (!outcome) continue;
    trials++;
    if (outcome.entered) pipelinedTrials++;
    if (outcome.difference) return { status: "different", trials, pipelinedTrials, difference: outcome.difference };
  }
  return { status: pipelinedTrials > 0 ? "identical" : "untested", trials, pipelinedTrials };
}

/** Of the outcomes of a nest and of its inner loop, the one that says most. */
export function mostTelling(outcomes: readonly TrialOutcome[]): TrialOutcome {
  return (
    outcomes.find(({ difference }) => difference) ??
    outcomes.find(({ status }) => status === "identical") ??
    outcomes[0]
  );
}

export function javascriptTrial(
  code: Script | KernelFile,
  site: Site,
  versions: Versions,
  simulate?: Hooks["simulate"],
): TryOnce {
  try {
    const harness = buildHarness(code, site, versions);
    const types = code.language === "loop" ? code.elementTypes : undefined;
    return (trial) => compare(harness, { ...trial, types }, simulate);
  } catch (error) {
    // A loop whose initialiser uses `await`, `super`, `import.meta` or the like cannot stand alone.
    if (!(error instanceof LoopshiftError || error instanceof SyntaxError)) throw error;
    return () => undefined;
  }
}

export function failure(error: unknown): string {
  return `${error instanceof SimulationError ? "the listing" : "the pipelined loop"} fails: ${(error as Error).message}`;
}

function compare(harness: Harness, trial: Trial, simulate: Hooks["simulate"]): ReturnType<TryOnce> {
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
    return { entered, difference: failure(error) };
  }
}
