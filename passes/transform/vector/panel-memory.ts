/**
 * The loads and stores of a kernel. A load is made once for as long as nothing is stored to its panel, and moves out of the
 * loops that store nothing there. Elements that a loop keeps coming back to are promoted: they stay in registers until it ends.
 */
import type { Loop, Value } from "../../../src/ir/ir.js";
import { bytesOf } from "../../../src/ir/ops.js";
import { Polynomial } from "../../analysis/polynomial.js";
import { nameOfPanel } from "../../plan/vector-description.js";
import type { KernelBuilder } from "./kernel-builder.js";
import type { Packings } from "../../plan/packing.js";
import type { Nest } from "../../analysis/nest.js";
import { accessesInside, isSameElement, isStoredInside, type Panel, type PanelAccess } from "../../analysis/panels.js";

/** What the walk over the loops knows of where it is. */
export interface Walk {
  /** The loops of the source that are open, outermost first. */
  readonly open: readonly Loop[];
  /** How many places the tile has; 1 outside any. */
  readonly places: number;
  /** A polynomial in iteration numbers at a place, and by how much it grows from one lane to the next. */
  at(polynomial: Polynomial, place: number): { first: Polynomial; gap: Polynomial };
  /** In a last tile that is masked: the lanes that are in use. */
  inUse(place: number): Value | undefined;
}

/** A promoted element, with its vector for each place. */
export interface Cell {
  readonly panel: Panel;
  readonly access: PanelAccess;
  vectors: readonly Value[];
}

export class PanelMemory {
  readonly #available = new Map<Panel, Map<string, Value>>();
  #cells: Cell[] = [];

  constructor(
    private readonly nest: Nest,
    private readonly packings: Packings,
    private readonly builder: KernelBuilder,
    private readonly walk: Walk,
  ) {}

  load(panel: Panel, access: PanelAccess, place: number): Value {
    const cell = this.#cellOf(panel, access);
    if (cell) return cell.vectors[place] ?? cell.vectors[0];
    const [object, address, gap] = this.#operands(panel, access, place);
    const available = this.#available.get(panel) ?? new Map<string, Value>();
    this.#available.set(panel, available);
    const key = `${address.id} ${gap.id}`;
    const floor = this.walk.open.findLastIndex((loop) => isStoredInside(panel, loop)) + 1;
    const vector = available.get(key) ?? this.builder.place("load", [object, address, gap], floor);
    available.set(key, vector);
    return vector;
  }

  /** `vectorAt` gives what to store at a place. It may load what is there. */
  store(panel: Panel, access: PanelAccess, vectorAt: (place: number) => Value): void {
    const { builder, walk } = this;
    const places = Array.from({ length: walk.places }, (_, place) => place);
    const cell = this.#cellOf(panel, access);
    if (cell) {
      cell.vectors = places.map(vectorAt);
      return;
    }
    for (const place of places) {
      const [vector, inUse] = [vectorAt(place), walk.inUse(place)];
      const masked = inUse ? builder.pure("select", [inUse, vector, this.load(panel, access, place)]) : vector;
      const [object, address, gap] = this.#operands(panel, access, place);
      builder.strand = place;
      builder.place("store", [object, address, masked, gap], builder.depth);
    }
    this.#available.delete(panel);
  }

  /** To be called as a loop is opened, and as it is closed. */
  forget(loop: Loop): void {
    for (const panel of this.nest.panels) if (isStoredInside(panel, loop)) this.#available.delete(panel);
  }

  /** Runs `action`, which writes a loop, with the cells that this loop stores to. */
  promoting(loop: Loop, action: (cells: readonly Cell[]) => void): void {
    const around = this.#cells;
    const places = Array.from({ length: this.walk.places }, (_, place) => place);
    for (const panel of this.nest.panels.filter((each) => this.#staysPut(each, loop))) {
      for (const access of accessesInside(panel, loop)) {
        if (!access.isStore || this.#cellOf(panel, access)) continue;
        const vectors = places.map((place) => this.load(panel, access, place));
        this.#cells = [...this.#cells, { panel, access, vectors }];
      }
    }
    const isStored = ({ panel, access }: Cell): boolean =>
      accessesInside(panel, loop).some((other) => other.isStore && isSameElement(access, other));
    action(this.#cells.filter(isStored));

    const promoted = this.#cells.slice(around.length);
    this.#cells = around;
    for (const { panel, access, vectors } of promoted) this.store(panel, access, (place) => vectors[place]);
  }

  /** Whether a loop that is about to be opened touches only fixed elements of a panel, which differ by constants. */
  #staysPut(panel: Panel, loop: Loop): boolean {
    const { space } = this.nest;
    const accesses = accessesInside(panel, loop);
    const isOpen = (atom: Value): boolean => this.walk.open.some((each) => space.number(each) === atom);
    const isFixed = (subscript: Polynomial, k: number): boolean =>
      subscript.everyAtom(isOpen) && subscript.shape === accesses[0].subscripts[k].shape;
    return accesses.every(({ subscripts }) => subscripts.every(isFixed));
  }

  #cellOf(panel: Panel, access: PanelAccess): Cell | undefined {
    return this.#cells.find((cell) => cell.panel === panel && isSameElement(cell.access, access));
  }

  #operands(panel: Panel, { subscripts }: PanelAccess, place: number): Value[] {
    const { builder, nest } = this;
    const { order, contiguous, setting } = this.packings.of(panel);
    const name = nameOfPanel(panel);
    let address = Polynomial.atom(builder.integerSetting(setting, name));
    order.forEach((k, rank) => {
      const pitch =
        k === contiguous
          ? bytesOf(builder.type.element)
          : Polynomial.atom(builder.integerSetting(setting + 1 + rank, "pitch"));
      address = address.plus(subscripts[k].times(pitch));
    });
    const { first, gap } = this.walk.at(address, place);
    const object = builder.routine.field(`${name}${nest.panels.indexOf(panel)}`);
    return [object, builder.integer(first), builder.integer(gap)];
  }
}
