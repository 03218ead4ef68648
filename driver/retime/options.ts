/** The options of `retime`. */
import { type Algorithm, ALGORITHMS } from "../../passes/retime/period.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Grain } from "../../src/loop/loop.js";
import type { InputOptions } from "../input.js";
import { checkChoice, GRAINS } from "../options.js";

export const GOALS = ["period", "zero-edges", "registers", "locality", "none"] as const;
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
}

export interface RetimeOptions extends SubjectOptions {
  /** `period` by default. `none` leaves every lag at 0. */
  readonly goal?: Goal;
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
  const { goal, period, cutset, allowNegative } = options;
  checkChoice("goal", goal, GOALS);
  checkChoice("algorithm", options.algorithm, ALGORITHMS);
  checkChoice("grain", options.grain, GRAINS);
  const refuse = (wrong: unknown, message: string): void => {
    if (wrong) throw new LoopshiftError(message);
  };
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
