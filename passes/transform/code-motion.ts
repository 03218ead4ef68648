/**
 * What the passes that move instructions upwards have in common. They are optimistic: they first take every load to be
 * movable, since the addresses of the stores are often known only then. A load that a store turns out to reach is
 * pinned, and the pass starts again. So a motion changes nothing until it is applied.
 */
import { Editor } from "../../src/ir/editor.js";
import {
  isImmediate,
  isPrivate,
  type Loop,
  type Routine,
  sideExitsOf,
  sliceOf,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { isPure, isTotal } from "../../src/ir/ops.js";
import { type Access, describeAccess } from "../analysis/dependences.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";
import { checkAssumption } from "./side-exits.js";

export class Motion {
  readonly editor: Editor;
  readonly evolution: ScalarEvolution;
  /** What the loads that move will read. */
  readonly loads: Access[] = [];
  /** The conditions of side exits, and what they are computed from. */
  private readonly assumed: ReadonlySet<Value>;
  /** Each value that moves, with the first equal one. That is how `this.data` here and there become one array. */
  readonly #leaders = new Map<Value, Value>();
  readonly #moves: { value: Value; args: Value[]; isSpeculative: boolean }[] = [];
  readonly #assumptions: { value: Value; when: Value | undefined }[] = [];
  readonly #byMeaning = new Map<string, Value>();

  /** Values move out of the body of `loop`. `exists` says which others are there already, in the place that they go to. */
  constructor(
    private readonly routine: Routine,
    private readonly loop: Loop,
    private readonly exists: (value: Value) => boolean,
  ) {
    this.assumed = sliceOf(sideExitsOf(loop));
    this.editor = new Editor(routine);
    this.evolution = new ScalarEvolution(this.editor, this.#leaders);
  }

  isAvailable(value: Value): boolean {
    return isImmediate(value) || this.#leaders.has(value) || this.exists(value);
  }

  /**
   * Moves an instruction if it can. Unless it `surelyRuns`, or if its predicate stays behind, moving it is speculation,
   * which only what cannot throw is fit for.
   */
  tryToMove(value: Value, surelyRuns: boolean): void {
    const { op, args, when } = value;
    const isSpeculative = !value.floats && (!surelyRuns || (when !== undefined && !this.isAvailable(when)));
    if (op === "load") this.#tryLoad(value, isSpeculative);
    else if (op === "read") this.#move(value, [], isSpeculative || !value.traps, value.name);
    else if (!args.every((arg) => this.isAvailable(arg))) return;
    else if (op === "assume") this.#assume(value);
    else if (isSpeculative && !(isTotal(op) && this.assumed.has(value))) return;
    else if (value.floats) this.#leaders.set(value, value);
    else if (op === "copy") this.#leaders.set(value, this.#leaderOf(args[0]));
    else if (isPure(op)) this.#move(value, args.map(this.#leaderOf), isSpeculative, JSON.stringify(value.operator));
  }

  /** Returns the instructions that move, in order, and takes them out of the loop's body. */
  apply(): Statement[] {
    const { editor, loop } = this;
    for (const [value, leader] of this.#leaders) editor.replace(value, leader);
    for (const { value, when } of this.#assumptions) checkAssumption(editor, value, when);
    for (const { value, args, isSpeculative } of this.#moves) {
      value.args = args;
      if (!isSpeculative) continue;
      if (value.op === "read" && value.traps) editor.ensureExists(value);
      value.when = undefined;
      value.traps = false;
    }
    const moved = new Set<Statement>(this.#moves.map(({ value }) => value));
    loop.body = loop.body.filter((statement) => !moved.has(statement));
    return [...moved];
  }

  /** If its predicate stays behind, the guard asks for more than it must. */
  #assume(value: Value): void {
    const { when } = value;
    this.#assumptions.push({ value, when: when && this.isAvailable(when) ? when : undefined });
    this.#leaders.set(value, value);
  }

  readonly #leaderOf = (value: Value): Value => this.#leaders.get(value) ?? value;

  /** An ordinary load can be speculated, behind a test for null. Not so that of a private field, nor one in a language that declares its arrays. */
  #tryLoad(load: Value, isSpeculative: boolean): void {
    const { evolution } = this;
    const [object, key] = load.args;
    if (!this.isAvailable(object) || (isSpeculative && (isPrivate(load) || this.routine.elementTypes))) return;

    // An index is computed anew, in integers, so that `m[j + 1 - 1]` is `m[j]`, and has no predicate.
    const isIndex = key.op !== "field" && evolution.polynomial(key).everyAtom((atom) => this.isAvailable(atom));
    const keyCanMove = isImmediate(key) || (!isSpeculative && this.isAvailable(key));
    if (!isIndex && !keyCanMove) return;
    const access = describeAccess(evolution, load, undefined);
    if (!access.index && !keyCanMove) return;

    const address = access.index ? evolution.evaluate(access.index.start) : this.#leaderOf(key);
    this.loads.push(access);
    this.#move(load, [this.#leaderOf(object), address], isSpeculative, load.native?.member);
  }

  #move(value: Value, args: Value[], isSpeculative: boolean, detail?: string): void {
    let meaning = `${value.op} ${detail}`;
    for (const { id } of args) meaning += ` ${id}`;
    const when = isSpeculative ? undefined : value.when;
    const predicated = when ? `${meaning} when ${this.#leaderOf(when).id}` : meaning;
    const leader = this.#byMeaning.get(meaning) ?? this.#byMeaning.get(predicated);
    this.#leaders.set(value, leader ?? value);
    if (leader) return;
    this.#byMeaning.set(predicated, value);
    this.#moves.push({ value, args, isSpeculative });
  }
}
