/**
 * Widening: writes the kernel of a nest, with its loops as they have been arranged. Inside a tile each statement is written
 * once for each place, and each place is a vector of neighbouring iterations. Outside, both lanes do the same.
 */
import { isInstruction, type Loop, type Routine, sliceOf, type Value } from "../../../src/ir/ir.js";
import { Use } from "../../../src/launch.js";
import { type Conversion, DOUBLES } from "../../targets/vector.js";
import { Polynomial, ZERO } from "../../analysis/polynomial.js";
import { type Arrangement, extentOf, type Tile } from "../../plan/arrangement.js";
import type { VectorPlan } from "../../plan/plan.js";
import { KernelBuilder, type Sweep } from "./kernel-builder.js";
import { LaneArithmetic } from "./lane-arithmetic.js";
import { LaneValues, type Sources } from "./lane-values.js";
import type { Packings } from "../../plan/packing.js";
import type { Nest } from "../../analysis/nest.js";
import { type Cell, PanelMemory, type Walk } from "./panel-memory.js";
import { accessesInside, isSameElement, isStoredInside } from "../../analysis/panels.js";

export function widen({ nest, packings, arrangements }: VectorPlan, conversion: Conversion): Routine {
  const widening = new Widening(nest, packings, conversion);
  for (const arrangement of arrangements) widening.band(arrangement);
  widening.builder.editor.finish();
  return widening.builder.routine;
}

class Widening implements Walk, Sources {
  readonly builder: KernelBuilder;
  readonly open: Loop[] = [];
  readonly #arithmetic: LaneArithmetic;
  readonly #values: LaneValues;
  readonly #memory: PanelMemory;
  #tile: Tile | undefined;
  #isMasked = false;
  /** Stores to a cell whose predicate is applied once, after their loop. */
  readonly #waived = new Set<Value>();

  constructor(
    private readonly nest: Nest,
    private readonly packings: Packings,
    private readonly conversion: Conversion,
  ) {
    this.builder = new KernelBuilder(nest.routine, DOUBLES);
    this.#arithmetic = new LaneArithmetic(this.builder);
    this.#values = new LaneValues(nest, packings, this.builder, this.#arithmetic, this);
    this.#memory = new PanelMemory(nest, packings, this.builder, this);
  }

  get places(): number {
    return this.#tile ? this.#tile.vectors * this.#tile.rows : 1;
  }

  at(polynomial: Polynomial, place: number): { first: Polynomial; gap: Polynomial } {
    const { space } = this.nest;
    if (!this.#tile) return { first: polynomial, gap: ZERO };
    const { type, across, down, vectors } = this.#tile;
    const gap = polynomial.along(space.number(across)).stride;
    const pitch = down ? polynomial.along(space.number(down)).stride : ZERO;
    return {
      first: polynomial.plus(gap, type.lanes * (place % vectors)).plus(pitch, Math.floor(place / vectors)),
      gap,
    };
  }

  inUse(place: number): Value | undefined {
    if (!this.#tile || !this.#isMasked) return undefined;
    const { across } = this.#tile;
    const number = this.#spread(Polynomial.atom(this.nest.space.number(across)), place);
    return this.builder.pure("lt", [number, this.builder.spread(this.#count(across))]);
  }

  load(instruction: Value, place: number): Value {
    const { panel, access } = this.nest.accessOf(instruction);
    return this.#memory.load(panel, access, place);
  }

  iteration({ loop = this.nest.root }: Value, place: number): Value {
    const { nest, packings, builder } = this;
    const inBlock = Polynomial.atom(nest.space.number(loop));
    if (!nest.splits.has(loop)) return this.#spread(inBlock, place);
    const start = builder.integerSetting(packings.settingOfLoop(loop) + 1, "start");
    return this.#spread(inBlock.plus(Polynomial.atom(start)), place);
  }

  trips({ loop = this.nest.root }: Value): Value {
    return this.builder.spread(this.#count(loop));
  }

  /** Writes a band, from its loop number `k` inwards. */
  band(arrangement: Arrangement, k = 0): void {
    const { order, body, tile, inner } = arrangement;
    const loop = order.at(k);
    const inside = (): void => this.band(arrangement, k + 1);
    if (!loop) this.#statements(body, inner);
    else if (tile && (loop === tile.across || loop === tile.down)) this.#tiles(loop, tile, inside);
    else this.#plainLoop(loop, inside);
  }

  #statements(loop: Loop, inner?: Arrangement["inner"]): void {
    const { nest } = this;
    for (const statement of loop.body) {
      if (statement.op === "loop") {
        if (nest.isIdle(statement)) continue;
        for (const part of inner?.get(statement) ?? [{ order: [statement], body: statement }]) this.band(part);
      } else if (isInstruction(statement) && nest.isAccess(statement)) {
        this.builder.origin = statement.origin;
        if (statement.op === "store") this.#store(statement);
        // Any other load waits until it is needed, which keeps few vectors live.
        else if (isStoredInside(nest.accessOf(statement).panel, loop))
          this.#values.bind(
            statement,
            this.#atEachPlace((place) => this.load(statement, place)),
          );
      }
    }
  }

  #store(instruction: Value): void {
    const { panel, access } = this.nest.accessOf(instruction);
    const conversion = this.nest.useOf(panel) & Use.ReadsBack ? this.conversion : "float64";
    this.#memory.store(panel, access, (place) => {
      this.builder.strand = place;
      const vector = this.#arithmetic.convert(this.#values.number(instruction.args[2], place), conversion);
      if (!instruction.when || this.#waived.has(instruction)) return vector;
      const old = this.#memory.load(panel, access, place);
      return this.#arithmetic.select(this.#values.mask(instruction.when, place), vector, old);
    });
  }

  /** A loop that goes through its iterations one by one, and may carry values from each to the next. */
  #plainLoop(loop: Loop, inside: () => void): void {
    const { builder, nest } = this;
    const values = this.#values;
    const recurrences = nest.recurrences(loop);
    const initials = recurrences.map(({ args }) => this.#atEachPlace((place) => values.number(args[0], place)));
    this.#memory.promoting(loop, (cells) => {
      const waivers = cells.flatMap((cell) => this.#waiverFor(cell, loop) ?? []);
      for (const { stores } of waivers) for (const store of stores) this.#waived.add(store);
      let phis: Value[][] = [];
      this.#loop(loop, { trips: this.#count(loop), step: 1 }, () => {
        phis = [...initials, ...cells.map(({ vectors }) => vectors)].map((vectors, k) =>
          this.#atEachPlace((place) => builder.carry(vectors[place], recurrences[k]?.name)),
        );
        recurrences.forEach((phi, k) => values.bind(phi, phis[k]));
        cells.forEach((cell, k) => (cell.vectors = phis[recurrences.length + k]));
        inside();
        const nextAt = (place: number): Value[] => [
          ...recurrences.map(({ args }) => values.number(args[1], place)),
          ...cells.map(({ vectors }) => vectors[place]),
        ];
        this.#atEachPlace((place) => nextAt(place).forEach((next, k) => phis[k][place].args.push(next)));
      });
      const finals = phis.map((vectors) => vectors.map((phi) => builder.final(phi)));
      cells.forEach((cell, k) => (cell.vectors = finals[recurrences.length + k]));
      for (const { cell, stores, when, before } of waivers) {
        for (const store of stores) this.#waived.delete(store);
        cell.vectors = this.#atEachPlace((place) =>
          this.#arithmetic.select(values.mask(when, place), cell.vectors[place], before[place]),
        );
      }
      for (const final of (loop.loop?.body ?? []).filter(isInstruction)) {
        const k = final.op === "final" ? recurrences.indexOf(final.args[0]) : -1;
        if (k >= 0) values.bind(final, finals[k]);
      }
    });
  }

  /** If all that a loop does to a cell is under one condition that stays the same, it can as well be undone afterwards. */
  #waiverFor(
    cell: Cell,
    loop: Loop,
  ): { cell: Cell; stores: Value[]; when: Value; before: readonly Value[] } | undefined {
    const accesses = accessesInside(cell.panel, loop).filter((access) => isSameElement(access, cell.access));
    const instructions = accesses.map(({ instruction }) => instruction);
    const [{ when }] = instructions;
    if (!when || instructions.some((each) => each.when !== when || this.#waived.has(each))) return undefined;
    const mayChange = (value: Value): boolean =>
      value.op === "phi" || value.op === "final"
        ? value.op === "final" || !this.open.some((open) => open === value.loop)
        : this.nest.isAccess(value) && this.nest.accessOf(value).panel.isWritten;
    if ([...sliceOf([when])].some(mayChange)) return undefined;
    return { cell, stores: instructions.filter(({ op }) => op === "store"), when, before: cell.vectors };
  }

  /** A parallel loop, which goes from one tile to the next. */
  #tiles(loop: Loop, tile: Tile, inside: () => void): void {
    const { editor } = this.builder;
    const around = this.#tile;
    const step = extentOf(tile, loop);
    const count = this.#count(loop);
    const tilesIn = (iterations: Value): Value => editor.float("int.divide", [iterations, editor.constant(step)]);
    this.#tile = tile;
    if (loop !== tile.across || !tile.masksLast) this.#loop(loop, { trips: tilesIn(count), step }, inside);
    else {
      const whole = tilesIn(editor.advance(count, 1 - step));
      this.#loop(loop, { trips: whole, step }, inside);
      this.#isMasked = true;
      const start = editor.float("int.mul", [whole, editor.constant(step)]);
      this.#loop(loop, { trips: editor.float("int.sub", [tilesIn(count), whole]), start, step }, inside);
      this.#isMasked = false;
    }
    this.#tile = around;
  }

  #loop(source: Loop, range: Omit<Sweep, "atom">, inside: () => void): void {
    const loop = this.builder.open({ ...range, atom: this.nest.space.number(source) }, source.origin);
    loop.mayBeEmpty = this.nest.space.slopes.has(source);
    loop.isOverTiles = range.step > 1;
    this.open.push(source);
    this.#memory.forget(source);
    this.#values.scoped(inside);
    this.#memory.forget(source);
    this.open.pop();
    this.builder.close();
  }

  /** The iterations of a loop, or of its current block. */
  #count(loop: Loop): Value {
    const { nest, builder, packings } = this;
    const most = (each: Loop): Polynomial => {
      const known = nest.splits.has(each) ? undefined : nest.space.trips(each).constant;
      return known ? ZERO.plus(known) : Polynomial.atom(builder.integerSetting(packings.settingOfLoop(each), "count"));
    };
    return builder.integer(nest.space.tripsNow(loop, most));
  }

  /** A polynomial in iteration numbers, as a vector of numbers. The places share one conversion. */
  #spread(polynomial: Polynomial, place: number): Value {
    const { builder } = this;
    const { first, gap } = this.at(polynomial, place);
    const { constantTerm } = first;
    const base = builder.spread(builder.integer(first.plus(-constantTerm)), gap.constantTerm);
    return constantTerm === 0 ? base : builder.pure("add", [base, builder.number(constantTerm)]);
  }

  #atEachPlace<T>(make: (place: number) => T): T[] {
    return Array.from({ length: this.places }, (_, place) => {
      this.builder.strand = place;
      return make(place);
    });
  }
}
