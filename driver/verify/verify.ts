/** `verify`: runs each loop as written and as pipelined on generated inputs, and compares what they leave behind. */
import { printCall } from "../../codegen/vliw/host.js";
import { loadListing, SimulationError } from "../../codegen/vliw/simulate.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import { Refusal } from "../../src/loop/value.js";
import { V8 } from "../../src/schedule/presets.js";
import { readCode, targetMachine } from "../compile.js";
import type { CodeInput } from "../input.js";
import type { ScheduleOptions } from "../options.js";
import { attempt, type Plan } from "../plan/plan.js";
import type { SkippedLoop } from "../report.js";
import { assemblePlan, javascriptAt, printPlans, type Rewrite, rewriteAt, rewriteLoops } from "../rewrite.js";
import { buildHarness, type Harness, type Hooks, SIMULATE, withPublicFields } from "./harness.js";
import { difference, generateInputs, type Trial } from "./inputs.js";

export interface VerifyOptions extends ScheduleOptions {
  /** On any machine but `v8`, the VLIW listing is simulated too. `js` leaves that out; `vliw` makes `vliw4` the default. */
  readonly emit?: "js" | "vliw";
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
  /** The longest run of the VLIW listing, and the same iterations in a schedule that overlaps none. */
  readonly simulated?: { readonly iterations: number; readonly cycles: number; readonly unpipelinedCycles: number };
}

export interface VerifyReport {
  readonly version: 1;
  /** False if any loop differs. */
  readonly ok: boolean;
  readonly loops: readonly (VerifiedLoop | SkippedLoop)[];
}

type Outcome = Omit<VerifiedLoop, "file" | "line" | "column">;

/** Tests of loops, past which a run is taken not to end. */
const MOST_STEPS = 200_000;

/** Runs the code of the loops, and of the functions that they call, but nothing else in the file. */
export function verify(text: string, options: VerifyOptions = {}): VerifyReport {
  const input = readCode(text, options);
  const machine = targetMachine(options);
  const simulates =
    options.emit === "vliw" || (options.emit === undefined && machine !== V8 && options.grain !== "statement");
  const { printed, loops } = rewriteLoops(input, machine, { ...options, force: true }, (plans) => {
    const plan = plans.at(-1)!;
    const outcome = tryInputs(input, printPlans(input, plans, true), options);
    const simulation =
      simulates && outcome.status !== "different"
        ? attempt(plan.site, () => simulate(input, plan, options))
        : undefined;
    if (simulation instanceof Refusal && options.emit === "vliw") throw simulation;
    return {
      plan,
      output: !simulation || simulation instanceof Refusal || simulation.status === "untested" ? outcome : simulation,
    };
  });
  const results = loops.map((loop) => {
    if (loop.status === "skipped") return loop;
    return { file: loop.file, line: loop.line, column: loop.column, ...printed.shift()! };
  });
  return { version: 1, ok: results.every(({ status }) => status !== "different"), loops: results };
}

/** The same test, with the simulator running the iterations. */
function simulate(input: CodeInput, first: Plan, options: VerifyOptions): Outcome {
  const { plan, assembly } = assemblePlan(input, first, options);
  const { ahead, perRound, leastTrips } = assembly.pipeline;
  const frame = {
    dialect: javascriptAt(input, plan.site),
    taken: (name: string) => input.program.names.has(name),
    leastTrips,
  };
  const rewrite = rewriteAt(plan.site, printCall(assembly, SIMULATE, frame), leastTrips);

  let run: ReturnType<typeof loadListing> | undefined;
  let simulated: Outcome["simulated"];
  const outcome = tryInputs(input, [rewrite], options, (trips, registers) => {
    const rounds = Math.floor((trips - ahead) / perRound);
    const iterations = ahead + rounds * perRound;
    const cycles = (run ??= loadListing(withPublicFields(assembly.listing), plan.machine))(rounds, registers);
    if (iterations > (simulated?.iterations ?? 0))
      simulated = { iterations, cycles, unpipelinedCycles: iterations * plan.cycles.before };
    return registers;
  });
  return { ...outcome, simulated };
}

/** `rewrites` are those of one loop and of the loops inside it. */
function tryInputs(
  input: CodeInput,
  rewrites: Rewrite[],
  options: VerifyOptions,
  simulate?: Hooks["simulate"],
): Outcome {
  const { trials: wanted = 200, seed = 1 } = options;
  let harness: Harness;
  try {
    harness = buildHarness(input, rewrites);
  } catch (error) {
    // A loop whose initialiser uses `await`, `super`, `import.meta` or the like cannot stand alone.
    if (!(error instanceof LoopshiftError || error instanceof SyntaxError)) throw error;
    return { status: "untested", trials: 0, pipelinedTrials: 0 };
  }

  const longest = Math.max(48, ...rewrites.map(({ leastTrips }) => 2 * leastTrips));
  let [trials, pipelinedTrials] = [0, 0];
  for (let k = 0; k < wanted; k++) {
    const size = Math.round(longest * (1 - (k % 25) / 24) ** 2);
    const outcome = compare(
      harness,
      { seed: seed * 1_000_003 + k, size, awkward: k % 2 === 1, types: input.types },
      simulate,
    );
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
