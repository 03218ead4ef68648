/** A *record* stands for an object that never comes to exist, while a routine is being built. Its fields are variables of the builder. */
import type { Span } from "../diagnostic.js";
import { instructionsIn, type Routine, testsIn, type Value } from "./ir.js";
import { Refusal } from "./refusal.js";

export interface Fields {
  readonly variables: ReadonlyMap<Value, symbol>;
  /** Whether it has been merged from the records of two arms. Another variable may hold the same object, so neither can be written. */
  readonly isMerged: boolean;
}

/** The ops that only pass a value on. */
export function passesOn({ op }: Value): boolean {
  return op === "phi" || op === "gamma" || op === "final" || op === "copy";
}

/** Takes the records out of a finished routine. They may have reached a φ or a γ, but nothing may use that. */
export function eraseRecords(routine: Routine): void {
  const instructions = instructionsIn(routine.body);
  const used = new Set([
    ...routine.body.flatMap(testsIn),
    ...instructions.flatMap((value) => (passesOn(value) ? [] : value.args)),
  ]);
  for (const value of used) {
    if (value.op === "record") throw escaping(value.origin.span);
    if (passesOn(value)) for (const arg of value.args) used.add(arg);
  }
  const nothing = routine.constant(undefined);
  for (const value of instructions) value.args = value.args.map((arg) => (arg.op === "record" ? nothing : arg));
}

export function escaping(made: Span): Refusal {
  const cause = "it makes an object or an array that is kept, or is used other than by fixed keys";
  return new Refusal(cause, made, "move that out of the loop, or use a variable for each field");
}
