/**
 * The body of the innermost loop as a scheduler sees it: operations, whose operands are the results of operations so many
 * iterations ago. A φ is no operation, so reusing a variable causes no dependence; a counter or an index is none either.
 */
import {
  inputsOf,
  isImmediate,
  isInstruction,
  type Loop,
  numberOf,
  type Routine,
  sideExitsOf,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";

/** The result of an operation, given by its place in `operations`, `distance` iterations ago. */
export interface Producer {
  readonly operation: number;
  readonly distance: number;
}

export class Recurrences {
  /** In the order of the program. */
  readonly operations: readonly Value[];
  readonly counters: readonly Value[];
  /** For each operation: the φs that hold its result of 1, 2 and more iterations ago. */
  readonly delays = new Map<number, Value[]>();
  readonly #sources = new Map<Value, Producer>();

  /** Copy insertion must have run. */
  constructor(
    readonly routine: Routine,
    readonly loop: Loop,
  ) {
    this.operations = this.loop.body.filter(isInstruction).filter(({ floats }) => !floats);
    this.counters = this.loop.phis.filter(stepOf);
    const delayOf = new Map(carriedPhis(this.loop).map((phi) => [phi.args[1], phi]));
    for (const [operation, value] of this.operations.entries()) {
      this.#sources.set(value, { operation, distance: 0 });
      const delays: Value[] = [];
      for (let phi = delayOf.get(value); phi; phi = delayOf.get(phi)) {
        this.#sources.set(phi, { operation, distance: delays.push(phi) });
      }
      if (delays.length > 0) this.delays.set(operation, delays);
    }
  }

  /** Undefined for a counter, an index or an invariant. */
  sourceOf(value: Value): Producer | undefined {
    return this.#sources.get(value);
  }

  /** The registers that are taken for as long as the loop runs: one for each counter and each invariant. */
  get fixedRegisters(): number {
    const operands = this.operations.flatMap(inputsOf);
    const steps = this.counters.flatMap((counter) => stepOf(counter) ?? []);
    const invariants = new Set(
      [...operands, ...steps].filter((value) => value.loop !== this.loop && takesRegister(value)),
    );
    return this.counters.length + invariants.size;
  }
}

/** A finite number or the name of a field is part of an instruction. */
function takesRegister(value: Value): boolean {
  return !isImmediate(value) || (value.op === "constant" && !Number.isFinite(numberOf(value)));
}

/** The φs, other than counters, that the loop itself reads. Any other only keeps a value for after the loop. A loop that may end before a whole trip needs them all. */
export function carriedPhis(loop: Loop): Value[] {
  const read = new Set([...loop.body.filter(isInstruction).flatMap(inputsOf), ...loop.phis.map(({ args }) => args[1])]);
  const mayExit = loop.mayBeEmpty || sideExitsOf(loop).length > 0;
  return loop.phis.filter((phi) => (mayExit || read.has(phi)) && !stepOf(phi));
}

/** A wave equation takes turns with three arrays. */
const LONGEST_ROTATION = 3;

/** After how many iterations the variables that a loop lets change places are back where they were. 1, if it has none. */
export function rotationOf({ phis }: Loop): number {
  const periodOf = (phi: Value): number => {
    let next = phi.args[1];
    for (let period = 1; period <= LONGEST_ROTATION && phis.includes(next); period++, next = next.args[1]) {
      if (next === phi) return period;
    }
    return 1;
  };
  return Math.max(1, ...phis.map(periodOf));
}
