/** The options of everything that schedules. */
import type { Technique } from "../passes/plan/plan.js";
import { SCHEDULERS, type SchedulerName } from "../passes/schedule/scheduler.js";
import { LoopshiftError, unknownName } from "../src/diagnostic.js";
import type { Grain } from "../src/ir/builder.js";
import { identicalUnits, type Machine } from "../src/schedule/machine.js";
import { presetNamed } from "../src/schedule/presets.js";
import type { InputOptions } from "../src/read/input.js";

export const GRAINS = ["statement", "operation"] as const;

export const LOOP_GOALS = ["period", "locality"] as const;

export interface ScheduleOptions extends InputOptions {
  /** A preset's name, or a machine. By default `v8` for code, and unlimited units for a graph. */
  readonly machine?: string | Machine;
  /** The papers' machine: so many identical units, each busy for the whole delay of a node. */
  readonly units?: number;
  /** What a node of a loop's graph is. By default, an operation. */
  readonly grain?: Grain;
  /** By default `auto`. Before `exact`, call `await loadSolvers()`. */
  readonly scheduler?: SchedulerName;
  /** `locality` retimes for the most zero-weight edges, and not for speed. Call `await loadSolvers()` first. */
  readonly goal?: (typeof LOOP_GOALS)[number];
  /** False leaves out the second step of Calland–Darte–Robert. */
  readonly zeroEdges?: boolean;
  /** Iterations in the kernel; `auto` takes the number with the fewest cycles for each. By default 1. */
  readonly unroll?: number | "auto";
  /** Seconds that `exact` may take for each loop. Without it, its effort is bounded in steps. */
  readonly timeLimit?: number;
}

/** The options of everything that rewrites a loop. */
export interface RewriteOptions extends ScheduleOptions {
  /** Rewrite every loop that is legal, whether or not it gains, and run the pipeline on the shortest trips too. */
  readonly force?: boolean;
  /** Techniques to leave out, to see what each is worth. */
  readonly without?: readonly Technique[];
  /** Is given the IR after each pass, as text whose form may change in any release. The IR is then verified too. */
  readonly dumpIr?: (text: string) => void;
}

export function checkChoice(what: string, value: string | undefined, known: readonly string[]): void {
  if (value !== undefined && !known.includes(value)) throw new LoopshiftError(unknownName(what, String(value), known));
}

/** The machine that the options name, if they name one. Checks the other options on the way. */
export function chosenMachine({ machine, units, grain, scheduler, goal }: ScheduleOptions): Machine | undefined {
  checkChoice("goal", goal, LOOP_GOALS);
  checkChoice("grain", grain, GRAINS);
  checkChoice("scheduler", scheduler, SCHEDULERS);
  if (machine !== undefined && units !== undefined)
    throw new LoopshiftError("give a machine or a number of units, not both");
  if (units !== undefined) return identicalUnits(units);
  return typeof machine === "string" ? presetNamed(machine) : machine;
}
