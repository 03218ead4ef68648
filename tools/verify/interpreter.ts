/** Runs a routine of the IR, as src/ir/ir.ts defines it. It shares only the meanings of arithmetic with the compiler. */
import { literalOf, type Loop, type Routine, type Statement, type Value } from "../../src/ir/ir.js";
import { ARITHMETIC, type InquiryOp, isArithmetic, isVector, type Literal, type VectorOp } from "../../src/ir/ops.js";
import { compute, scalarOf } from "../../src/ir/scalars.js";

/** The ops whose meaning depends on a world. A new op is one of these, or needs a case below. */
type WorldOp =
  | InquiryOp
  | VectorOp
  | "convert"
  | "address"
  | "distance"
  | "read"
  | "write"
  | "load"
  | "store"
  | "create"
  | "reserve"
  | "release"
  | "finish"
  | "call"
  | "parameter"
  | "return"
  | "handOver"
  | "record";

/** What a routine runs in: the variables and the memory of a language. */
export interface World {
  /** An instruction on vectors, or one that needs the world. For a store, it tells `undo` how to take that back. */
  evaluate(instruction: Value, operands: readonly unknown[], undo: (action: () => void) => void): unknown;
  /** Before each iteration. It may throw, to stop a loop that does not end. */
  step?(): void;
}

class FailedCheck extends Error {}

/** Returns how many iterations of the root it has finished. */
export function interpret(routine: Routine, world: World): number {
  const values = new Map<Value, unknown>();
  const valueOf = (value: Value): unknown =>
    value.op === "constant" ? literalOf(value) : value.op === "field" ? value.name : values.get(value);
  /** What undoes the stores of the iterations that may yet be abandoned. */
  const undo: (() => void)[] = [];
  let iterations = 0;

  function require(condition: unknown): void {
    if (!condition) throw new FailedCheck();
  }

  function evaluate(value: Value): unknown {
    const { op, args } = value;
    const operands = args.map(valueOf);
    const [a, b, c] = operands;
    const inWorld = (): unknown => world.evaluate(value, operands, (action) => undo.push(action));
    if (isVector(value.type) && op !== "final") return inWorld();
    const scalar = scalarOf(value);
    if (scalar) return compute(op, scalar, operands as Literal[]);
    if (isArithmetic(op)) return ARITHMETIC[op].meaning(...(operands as number[]));
    switch (op) {
      case "gamma":
        return a ? b : c;
      case "final":
      case "stored":
        return a;
      case "check":
      case "assume":
        return require(a);
      case "exists":
      case "linked":
      case "repays":
        return require(inWorld());
      case "atLeast":
        return require(Number(a) >= Number(value.as("atLeast")?.least));
      case "integer":
        require(typeof a === "number" && (a | 0) === a);
        return a;
      case "mark":
        return undefined;
      case "constant":
      case "field":
      case "phi":
        throw new Error(`${op} stands in a block`);
      default:
        op satisfies WorldOp;
        return inWorld();
    }
  }

  /** An iteration ends as soon as its test is known to fail. */
  function run(block: readonly Statement[], test?: Value): boolean {
    for (const statement of block) {
      if (statement.op === "loop") runLoop(statement);
      else if (statement.op === "if") run(statement.arms[valueOf(statement.condition) ? 0 : 1]);
      else values.set(statement, !statement.when || valueOf(statement.when) ? evaluate(statement) : 0);
      if (statement === test && !valueOf(test)) return false;
    }
    return true;
  }

  function iterate(loop: Loop): boolean {
    const start = undo.length;
    world.step?.();
    try {
      const test = loop.counted ? undefined : loop.control;
      if ((!test || loop.body.includes(test) || valueOf(test)) && run(loop.body, test)) return true;
    } catch (error) {
      if (loop.loop || routine.finishes || !(error instanceof FailedCheck)) throw error;
    }
    for (const action of undo.splice(start).reverse()) action();
    return false;
  }

  function runLoop(loop: Loop): void {
    const assign = (side: number): void =>
      loop.phis.map(({ args }) => valueOf(args[side])).forEach((value, k) => values.set(loop.phis[k], value));
    assign(0);
    if (loop.when && !valueOf(loop.when)) return;
    for (let trips = 0; (!loop.counted || trips < Number(valueOf(loop.control))) && iterate(loop); trips++) {
      assign(1);
      if (!loop.loop) iterations++;
    }
  }

  try {
    run(routine.body);
  } catch (error) {
    if (!(error instanceof FailedCheck)) throw error;
    // A routine that finishes does everything, or nothing.
    for (const action of routine.finishes ? undo.reverse() : []) action();
  }
  return iterations;
}
