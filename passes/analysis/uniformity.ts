/**
 * Uniformity: the loops of a nest along which each of its values varies. A value that is uniform along a loop is the same in all the lanes
 * or rows that this loop is spread over, so a tile computes it once; and a kernel computes it outside the loop, whatever their order.
 */
import { instructionsIn, type Loop, loopsAround, type Value } from "../../src/ir/ir.js";
import type { Nest } from "./nest.js";
import { isStoredInside } from "./panels.js";

export class Uniformity {
  /** The stores of the nest and the values that they need, in the order of the program. */
  readonly computed: readonly Value[];
  /** A bit for each loop. */
  readonly #varies = new Map<Value, number>();

  constructor(private readonly nest: Nest) {
    const { root, data, invariants } = nest;
    this.computed = instructionsIn([root]).filter(
      (value) => value.op === "store" || (data.values.has(value) && !invariants.isScalarInput(value)),
    );
    for (const value of this.computed) this.#varies.set(value, this.#find(value));
  }

  varies(value: Value, loop: Loop | undefined): boolean {
    return !!loop && ((this.#varies.get(value) ?? 0) & (1 << this.nest.space.loops.indexOf(loop))) !== 0;
  }

  #find(value: Value): number {
    const { nest } = this;
    const { op, args } = value;
    const of = (values: readonly Value[]): number =>
      values.reduce((bits, each) => bits | (this.#varies.get(each) ?? 0), 0);
    if (nest.isAccess(value)) {
      const { panel, access } = nest.accessOf(value);
      return this.#bitsOf([...access.movesIn, ...loopsAround(value).filter((loop) => isStoredInside(panel, loop))]);
    }
    if (nest.data.steps.has(value)) return this.#bitsOf([value.loop]) | of([args[0]]);
    return op === "phi" || op === "final" ? this.#bitsOf(loopsAround(value)) : of(args);
  }

  #bitsOf(loops: readonly (Loop | undefined)[]): number {
    return this.nest.space.loops.reduce((bits, loop, k) => (loops.includes(loop) ? bits | (1 << k) : bits), 0);
  }
}
