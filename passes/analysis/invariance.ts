/**
 * Invariance: which values are the same in every iteration of a loop, and can be had in front of it; and which of those are equal.
 * That is how `this.data` here and there become one array.
 *
 * The analysis is optimistic. It takes a load to be invariant if its operands are, since the addresses of the stores are often known only
 * then. A load that a store turns out to reach is *pinned*, and the analysis starts again.
 */
import { Editor } from "../../src/ir/editor.js";
import {
  inputsOf,
  isImmediate,
  isInside,
  isInstruction,
  isLength,
  isPrivate,
  type Loop,
  loopsIn,
  type Routine,
  sideExitsOf,
  sliceOf,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isPure, isTotal } from "../../src/ir/ops.js";
import { type Access, accessesIn, describeAccess, overlap } from "./accesses.js";
import { ScalarEvolution } from "./scalar-evolution.js";

/**
 * Why an instruction may be evaluated early: the source `surely` evaluates it; or it only `perhaps` does, so the instruction must be one
 * that cannot throw; or the guard will have `checked` that its operands are numbers, and its objects are there.
 */
export type Evaluation = "surely" | "perhaps" | "checked";

/** An invariant instruction that is the first of its kind, with the operands that it has in front of the loop. */
export interface Invariant {
  readonly value: Value;
  readonly args: Value[];
  readonly isSpeculative: boolean;
}

export class Invariance {
  /** Each invariant value inside the loop, with the first equal one. */
  readonly leaders = new Map<Value, Value>();
  readonly invariants: Invariant[] = [];
  /** What the invariant loads read. */
  readonly loads: Access[] = [];
  /** The side exits whose conditions are invariant. */
  readonly assumptions: Value[] = [];
  /** It sees each invariant as its leader. Its editor gathers the checks that the indices rely on. */
  readonly evolution: ScalarEvolution;
  /** The conditions of side exits, and what they are computed from. */
  readonly #assumed: ReadonlySet<Value>;
  readonly #byMeaning = new Map<string, Value>();

  /** `isGiven` says which values are there already in front of the loop. The guard stands in front of `root`. */
  constructor(
    routine: Routine,
    readonly loop: Loop,
    root: Loop,
    private readonly isGiven = (value: Value): boolean => !isInside(value, loop),
  ) {
    this.#assumed = sliceOf(sideExitsOf(loop));
    this.evolution = new ScalarEvolution(new Editor(routine), root, this.leaders);
  }

  readonly has = (value: Value): boolean => isImmediate(value) || this.leaders.has(value) || this.isGiven(value);

  readonly leaderOf = (value: Value): Value => this.leaders.get(value) ?? value;

  /** Notes an instruction as invariant, if it is. Its operands must have been considered. If its predicate varies, it only `perhaps` runs. */
  consider(value: Value, evaluation: Evaluation): void {
    const { op, args, when } = value;
    const isSpeculative =
      !value.floats && evaluation !== "checked" && (evaluation === "perhaps" || (!!when && !this.has(when)));
    if (op === "load" && evaluation !== "checked") this.#considerLoad(value, isSpeculative);
    else if (op === "read") this.#add(value, [], isSpeculative || !value.traps, value.name);
    else if (op === "phi" && args[1] === value && this.has(args[0])) this.leaders.set(value, this.leaderOf(args[0]));
    else if (!args.every(this.has)) return;
    else if (op === "assume") this.#assume(value);
    else if (isSpeculative && !(isTotal(op) && this.#assumed.has(value))) return;
    else if (value.floats) this.leaders.set(value, value);
    else if (op === "copy") this.leaders.set(value, this.leaderOf(args[0]));
    else if (op === "load" || op === "gamma" || isPure(op))
      this.#add(value, args.map(this.leaderOf), isSpeculative || evaluation === "checked");
  }

  #assume(exit: Value): void {
    this.assumptions.push(exit);
    this.leaders.set(exit, exit);
  }

  /** An ordinary load can be speculated, behind a test for null. Not so that of a private field, nor one in a language that declares its arrays. */
  #considerLoad(load: Value, isSpeculative: boolean): void {
    const { evolution } = this;
    const [object, key] = load.args;
    if (!this.has(object) || (isSpeculative && (isPrivate(load) || evolution.editor.routine.elementTypes))) return;

    // An index is computed anew, in integers, so that `m[j + 1 - 1]` is `m[j]`, and has no predicate.
    const isIndex = key.op !== "field" && evolution.polynomial(key).everyAtom(this.has);
    const keyCanMove = isImmediate(key) || (!isSpeculative && this.has(key));
    if (!isIndex && !keyCanMove) return;
    const access = describeAccess(evolution, load, undefined);
    if (!access.index && !keyCanMove) return;

    const address = access.index ? evolution.evaluate(access.index.start) : this.leaderOf(key);
    this.loads.push(access);
    this.#add(load, [this.leaderOf(object), address], isSpeculative, load.native?.member);
  }

  #add(value: Value, args: Value[], isSpeculative: boolean, detail = ""): void {
    const { op, operator } = value;
    let meaning = `${op === "read" || Object.keys(operator).length === 1 ? op : JSON.stringify(operator)} ${detail}`;
    for (const { id } of args) meaning += ` ${id}`;
    const when = isSpeculative ? undefined : value.when;
    const predicated = when ? `${meaning} when ${this.leaderOf(when).id}` : meaning;
    const leader = this.#byMeaning.get(meaning) ?? this.#byMeaning.get(predicated);
    this.leaders.set(value, leader ?? value);
    if (leader) return;
    this.#byMeaning.set(predicated, value);
    this.invariants.push({ value, args, isSpeculative });
  }
}

/**
 * The invariants in the body of a loop that no store reaches; and those stores. The source surely evaluates an instruction if the loop makes a
 * trip, but in an outer loop only up to the first point at which an iteration can be abandoned, or can change memory.
 * `innerBounds` are the values that decide whether the loops inside make a trip.
 */
export function invarianceOf(
  routine: Routine,
  loop: Loop,
  root: Loop,
  innerBounds: readonly Value[] = [],
): { invariance: Invariance; stores: Access[] } {
  const isOuter = loopsIn(loop.body).length > 0;
  for (const pinned = new Set<Value>(); ;) {
    const invariance = new Invariance(routine, loop, root);
    /** A length that follows a store, and what is computed from it. The check that the array stays as long may come later. */
    const doubtful = new Set<Value>();
    let surelyRuns = !loop.phis.some((phi) => innerBounds.includes(phi));
    let hasStored = false;
    for (const statement of loop.body) {
      if (!isInstruction(statement) || statement.op === "store") {
        hasStored = true;
        continue;
      }
      const isDoubtful = doubtful.size > 0 && inputsOf(statement).some((input) => doubtful.has(input));
      if (isDoubtful || (hasStored && isLength(statement))) doubtful.add(statement);
      const isSure = surelyRuns && !isDoubtful && !(isOuter && hasStored);
      if (!pinned.has(statement)) invariance.consider(statement, isSure ? "surely" : "perhaps");
      // What follows is past a side exit, or was hoisted from an inner loop that, in some iterations, may make no trip.
      const mayStop = innerBounds.includes(statement) || statement.op === "assume" || isAssumed(statement);
      if (mayStop && !invariance.has(statement)) surelyRuns = false;
    }

    const stores = accessesIn(invariance.evolution, loop.body, "store");
    const reached = invariance.loads.filter((load) => stores.some((store) => overlap(store, load) !== "never"));
    if (reached.length === 0) return { invariance, stores };
    for (const { instruction } of reached) pinned.add(instruction);
  }
}

/** Whether a statement is a check that stands for a side exit, and so protects the code after it. */
export function isAssumed(statement: Statement): boolean {
  return isInstruction(statement) && statement.as("check")?.purpose === "assumed";
}
