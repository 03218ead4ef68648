/** The options of `retime`. */
import { type Algorithm, ALGORITHMS } from "../../passes/retime/period.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Wires } from "../../src/graph/wires.js";
import type { Grain } from "../../src/ir/builder.js";
import type { InputOptions } from "../../src/read/input.js";
import { checkChoice, GRAINS } from "../options.js";

export const GOALS = ["period", "zero-edges", "registers", "locality", "latches", "power", "none"] as const;
export const MODELS = ["plain", "wire", "general"] as const;
export type Goal = (typeof GOALS)[number];

/** What to retime: the input, and the changes that are made to it first. */
export interface SubjectOptions extends InputOptions {
  readonly grain?: Grain;
  /** Makes this node the host, where paths stop. */
  readonly host?: string;
  /** Lets paths run through the host, as in the lectures. */
  readonly throughHost?: boolean;
  /** Multiplies every weight. */
  readonly slow?: number;
  /** Adds so many registers at the inputs. */
  readonly stages?: number;
  /** Delays for the edges, in place of their own. */
  readonly wires?: Wires;
}

export interface RetimeOptions extends SubjectOptions {
  /** `period` by default. `none` leaves every lag at 0. */
  readonly goal?: Goal;
  /** What the delay of an edge means. By default `plain`: it counts only while the edge has no register. */
  readonly model?: (typeof MODELS)[number];
  /** For `power`: search by the probabilistic estimate alone, and not by simulation too. */
  readonly estimate?: boolean;
  /** For the general model: told before each integer program how many are done, and of the best period so far. */
  readonly onProgress?: (programs: number, period: number) => void;
  /** The clock period to keep, in place of the minimum (or of none, for the goals that keep none). */
  readonly period?: number;
  readonly algorithm?: Algorithm;
  /** In place of a goal: moves `by` registers (1 by default) from the edges out of these nodes to those into them. */
  readonly cutset?: readonly string[];
  readonly by?: number;
  /** For `locality`: alignment, in which weights may become negative. */
  readonly allowNegative?: boolean;
  /** Also report W, D and the inequalities. */
  readonly matrices?: boolean;
  /** Seconds, for the goals that take an integer program. */
  readonly timeLimit?: number;
}

export function checkRetimeOptions(options: RetimeOptions): void {
  const { goal, period, cutset, allowNegative, model = "plain" } = options;
  checkChoice("model", model, MODELS);
  checkChoice("goal", goal, GOALS);
  checkChoice("algorithm", options.algorithm, ALGORITHMS);
  checkChoice("grain", options.grain, GRAINS);
  const refuse = (wrong: unknown, message: string): void => {
    if (wrong) throw new LoopshiftError(message);
  };
  refuse(
    model !== "plain" &&
      (cutset || options.algorithm || options.matrices || !["period", "none", undefined].includes(goal)),
    `the ${model} model has only the period goal, and its own algorithm`,
  );
  refuse(options.matrices && goal === "latches", "W and D count registers, so they do not go with the latches goal");
  refuse(options.estimate && goal !== "power", "the estimate is only for the power goal");
  refuse(options.by !== undefined && !cutset, "--by says how far a cutset moves, so it needs --cutset");
  refuse(goal === "none" && period !== undefined, "the goal none moves nothing, so it takes no period");
  refuse(period !== undefined && !(period >= 0), "the period must be a number, 0 or more");
  refuse(
    cutset && (goal !== undefined || period !== undefined),
    "a cutset says what to move, so it takes no goal or period",
  );
  refuse(
    allowNegative && (goal !== "locality" || period !== undefined),
    "negative weights are only for the locality goal, without a period",
  );
  for (const [name, least] of [
    ["slow", 1],
    ["stages", 0],
  ] as const) {
    const value = options[name];
    refuse(
      value !== undefined && !(Number.isInteger(value) && value >= least && value <= 1000),
      `${name} must be a whole number from ${least} to 1000`,
    );
  }
}
