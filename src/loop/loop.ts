/**
 * The Loop: a counted loop, ready to be scheduled.
 *
 * Its body is a list of operations. Scalars are gone: an operand names the operation that produces it, and how many
 * iterations ago, so reusing a variable causes no dependence. What does not change is computed outside, as Values.
 */
import type { EdgeKind } from "../graph/graph.js";
import type { ElementType, Result, Span, Value } from "./value.js";

export interface Loop {
  /** In the order of the program. */
  readonly operations: readonly Operation[];
  /** The orders that memory imposes. */
  readonly dependences: readonly Dependence[];
  readonly counters: readonly Counter[];
  readonly trips: Value;
  /** Whether there is a first iteration. It is given if `trips` makes a read that might throw when there is none. */
  readonly starts?: Value;
  /** With fewer trips, the initial values would read elements that the original never touches. */
  readonly leastTrips: number;
  /** Variables that must be seen to exist before anything reads them. */
  readonly uncertain: readonly string[];
  /** The tests of the outer loop, in a nest. */
  readonly entryTests: readonly Value[];
  /** What the analysis assumed and could not prove. Unless all are truthy, the original loop must run. */
  readonly guard: readonly Value[];
  /** The loads and stores that must keep their order before the first iteration, and after the last. */
  readonly before: readonly Value[];
  readonly after: readonly Value[];
  /** What each `final` value is, as an operand of the last iteration. */
  readonly finals: ReadonlyMap<Value, Operand>;
  readonly results: readonly Result[];
  /**
   * 64 or 32 if, on this run, the result of each store that `rounds` is just its value rounded to so many bits. If it is
   * 0, the result has to be read back.
   */
  readonly precision?: Value;
  /** How many iterations of an outer loop are interleaved; 1 for a single loop. */
  readonly lanes: number;
  /** The iterations by which each lane trails the one before, so that no dependence leads backwards. */
  readonly skew: number;
  readonly statements: readonly Span[];
  /** Whether a value that went through memory from one iteration to a later one now stays in a local. */
  readonly forwardsStores: boolean;
}

export interface Operation {
  /** Its place in `operations`. */
  index: number;
  /** As for a Value, but never `constant`, `variable`, `carry` or `final`. */
  readonly op: string;
  readonly operands: Operand[];
  when?: Operand;
  /** Its results in iterations -1, -2 and so on, which the first iterations read. */
  readonly initial: Value[];
  /** For `convert`: the element type. */
  readonly type?: ElementType;
  /**
   * A store has a result too: the element as memory now holds it. This says that the loop's `precision` applies to it.
   */
  rounds: boolean;
  /** The value of the program that it computes, for its name, lane, statement and position. */
  readonly origin: Value;
}

export type Operand =
  | { readonly kind: "result"; readonly operation: Operation; readonly distance: number }
  | { readonly kind: "counter"; readonly counter: Counter; readonly distance: number; readonly offset: number }
  | { readonly kind: "invariant"; readonly value: Value };

/** A whole number that moves by a fixed step: an induction variable, or an index. It needs no operation. */
export interface Counter {
  readonly name: string;
  readonly start: Value;
  readonly step: Value;
}

/** `to` must follow the `from` of `distance` iterations earlier. Between lanes, the distance may be negative. */
export interface Dependence {
  readonly from: Operation;
  readonly to: Operation;
  readonly distance: number;
  readonly kind: EdgeKind;
}

export type Grain = "statement" | "operation";

/** The operands of an operation, its condition included. */
export function inputsOf(operation: Operation): readonly Operand[] {
  return operation.when ? [...operation.operands, operation.when] : operation.operands;
}

/** The outside values that the iterations read. */
export function invariantsOf({ operations, counters, finals }: Loop): Value[] {
  const values = new Set(counters.map(({ step }) => step));
  const note = (operand: Operand): unknown => operand.kind === "invariant" && values.add(operand.value);
  for (const operation of operations) inputsOf(operation).forEach(note);
  finals.forEach(note);
  return [...values];
}

/** A number or the name of a field is part of an instruction. Any other invariant needs a register. */
export function isImmediate({ op, literal }: Value): boolean {
  return op === "field" || (op === "constant" && Number.isFinite(literal));
}

/** The registers that are taken for as long as the loop runs. */
export function fixedRegisters(loop: Loop): number {
  return loop.counters.length + invariantsOf(loop).filter((value) => !isImmediate(value)).length;
}
