/**
 * What loops share when they run as one: the inner loops of several outer iterations, or loops that follow each other. Each of them is a
 * *strand* of the fused loop. Arrays, counters and loads are compared by keys, which are equal just if they are the same in both strands.
 */
import { instructionsIn, type Loop, predicateOf, type Routine, type Value } from "../../src/ir/ir.js";
import type { Access } from "./accesses.js";
import { Invariance } from "./invariance.js";
import type { LoopFacts } from "./loop-facts.js";
import { Polynomial } from "./polynomial.js";
import { type Workload, workOf } from "./workload.js";

export interface Strand {
  readonly facts: LoopFacts;
  /** How many outer iterations it is after the first strand. */
  readonly row: number;
}

export class Sharing {
  readonly #invariance: Invariance | undefined;

  /** Without a loop `around` them, there is only one strand. */
  constructor(
    routine: Routine,
    private readonly around: Loop | undefined,
  ) {
    this.#invariance = around && new Invariance(routine, around, around);
    for (const value of around ? instructionsIn([around]) : []) this.#invariance?.consider(value, "checked");
  }

  /** One iteration of each strand. A load goes if an earlier strand touches its row. */
  workloadOf(strands: readonly Strand[]): Workload {
    const [arrays, counters, touched] = [new Set<string>(), new Set<string>(), new Set<string>()];
    const operations = strands.flatMap(({ facts, row }) => {
      const elements = facts.accesses.filter(({ field }) => field === undefined);
      const shared = new Set(
        elements
          .filter((access) => !access.isStore && access.index && touched.has(this.#rowOf(access, row)))
          .map(({ instruction }) => instruction),
      );
      for (const access of elements.filter(({ instruction }) => !shared.has(instruction))) {
        const { index, base, instruction } = access;
        arrays.add(this.#keyOf(base ?? instruction.args[0], row));
        if (index && index.stride.constant !== 0) counters.add(this.#shapeOf(access, row));
        if (index && instruction.when === predicateOf(facts.loop)) touched.add(this.#rowOf(access, row));
      }
      return workOf(
        facts.operations.filter((value) => !shared.has(value)),
        facts.loop,
      );
    });
    return { operations, arrays: arrays.size, counters: Math.max(1, counters.size) };
  }

  /** How many more trips the second strand makes than the first, if that is a constant. */
  surplus(first: Strand, second: Strand): number | undefined {
    return this.#inRow(second.facts.trips, second.row).minus(this.#inRow(first.facts.trips, first.row)).constant;
  }

  /** Whether an outer iteration touches a row that the one before or after it writes. */
  crossesRows({ accesses }: LoopFacts): boolean {
    const indexed = accesses.filter(({ index }) => index);
    return indexed.some((a) =>
      indexed.some((b) => (a.isStore || b.isStore) && this.#rowOf(a, 0) === this.#rowOf(b, 1)),
    );
  }

  /** Whether an outer iteration may skip the loop, or take a side exit. */
  mayStop({ loop }: LoopFacts): boolean {
    const exits = instructionsIn(this.around ? [this.around] : []).filter(({ op }) => op === "assume");
    const conditions = [predicateOf(loop), ...exits.map(({ args }) => args[0])];
    return conditions.some((condition) => condition && !this.#invariance?.has(condition));
  }

  /** Two accesses with the same key go through the same elements, one ahead of the other. */
  #rowOf(access: Access, row: number): string {
    const { index, base, instruction } = access;
    const [offset, stride] = [
      index ? this.#inRow(index.start, row).constantTerm : 0,
      Math.abs(index?.stride.constant ?? 0),
    ];
    const phase = stride > 0 ? ((offset % stride) + stride) % stride : offset;
    return `${this.#keyOf(base ?? instruction.args[0], row)} ${this.#shapeOf(access, row)} at ${phase}`;
  }

  #shapeOf({ index }: Access, row: number): string {
    return index ? `${this.#inRow(index.start, row).shape} by ${this.#textOf(index.stride, row)}` : "";
  }

  #keyOf(value: Value, row: number): string {
    const invariance = this.#invariance;
    if (!invariance || invariance.has(value)) return String((invariance?.leaderOf(value) ?? value).id);
    if (value.op !== "load") return `${value.id} in ${row}`;
    return `${this.#keyOf(value.args[0], row)}[${this.#textOf(invariance.evolution.polynomial(value.args[1]), row)}]`;
  }

  #textOf(polynomial: Polynomial, row: number): string {
    const { shape, constantTerm } = this.#inRow(polynomial, row);
    return `${shape} + ${constantTerm}`;
  }

  /** A polynomial so many outer iterations later. A value that changes in some other way than by counting becomes a multiple of itself. */
  #inRow(polynomial: Polynomial, row: number): Polynomial {
    const invariance = this.#invariance;
    if (!invariance) return polynomial;
    return polynomial.substitute((atom) => {
      if (invariance.has(atom)) return Polynomial.atom(invariance.leaderOf(atom));
      const stride =
        atom.op === "phi" && atom.loop === this.around ? invariance.evolution.induction(atom)?.stride : undefined;
      return Polynomial.atom(atom).plus(stride ?? Polynomial.atom(atom), row);
    });
  }
}
