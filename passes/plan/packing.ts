/** Where a kernel finds things: how each panel is packed, and the number of each setting. src/launch.ts has their order. */
import { allLoopsIn, isInside, type Loop, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import { Scratch } from "../../src/launch.js";
import { type Arrangement, tilesOf } from "./arrangement.js";
import { extremesOf } from "../analysis/extents.js";
import type { Nest } from "../analysis/nest.js";
import type { Panel } from "../analysis/panels.js";

export interface Packing {
  /** The dimensions, in the order in which the launcher goes through them when it copies. The last is a run. */
  readonly order: readonly number[];
  /** The one whose elements are neighbours in the kernel's memory: that of the lanes, if there is one. */
  readonly contiguous: number;
  /** The setting with its address. Those with the pitches follow, in `order`. */
  readonly setting: number;
}

/** An invariant that the kernel is given: as a number, or as 1 or 0 for its truth. */
export interface ScalarInput {
  readonly value: Value;
  readonly isCondition: boolean;
}

/** A run of so few elements, such as the channels of a pixel, is not worth a call of its own. */
const SHORT = 4;

export class Packings {
  readonly scalars: ScalarInput[] = [];
  readonly #packings = new Map<Panel, Packing>();

  constructor(
    private readonly nest: Nest,
    arrangements: readonly Arrangement[],
  ) {
    const depth = ({ body }: { body: Loop }): number =>
      allLoopsIn([body]).length + nest.space.loops.filter((loop) => isInside(body, loop)).length;
    const tiles = tilesOf(arrangements).sort((a, b) => depth(b) - depth(a));
    let setting = Scratch.FirstLoop + 2 * nest.space.loops.length;
    for (const panel of nest.panels) {
      const laned = tiles.map(({ across }) => dimensionOf(nest, panel, across)).find((k) => k >= 0);
      const order = copyOrder(nest, panel, laned);
      this.#packings.set(panel, { order, contiguous: laned ?? order[order.length - 1], setting });
      setting += 1 + order.length;
    }
    if (setting > Scratch.FirstScalar) throw this.#tooMany("arrays");
  }

  of(panel: Panel): Packing {
    const packing = this.#packings.get(panel);
    if (!packing) throw new Error("the panel is not of this nest");
    return packing;
  }

  /** The setting with the length of a loop's block. The next has its start. */
  settingOfLoop(loop: Loop): number {
    return Scratch.FirstLoop + 2 * this.nest.space.loops.indexOf(loop);
  }

  settingOfScalar(value: Value, isCondition: boolean): number {
    const known = this.#placeOf(value, isCondition);
    const setting = Scratch.FirstScalar + (known < 0 ? this.scalars.push({ value, isCondition }) - 1 : known);
    if (setting >= Scratch.Settings) throw this.#tooMany("variables");
    return setting;
  }

  /** The setting that the kernel has for a scalar, in either form. Its number also tells its truth. */
  knownSettingOf(value: Value, isCondition: boolean): number | undefined {
    const known = [isCondition, !isCondition].map((form) => this.#placeOf(value, form)).find((place) => place >= 0);
    return known === undefined ? undefined : Scratch.FirstScalar + known;
  }

  #placeOf(value: Value, isCondition: boolean): number {
    const { leaderOf } = this.nest.invariants;
    return this.scalars.findIndex(
      (each) => each.isCondition === isCondition && leaderOf(each.value) === leaderOf(value),
    );
  }

  #tooMany(what: string): Refusal {
    return new Refusal(`it uses too many ${what}`, this.nest.root.origin.span, "split it into smaller nests");
  }
}

/** The dimension along which a loop moves, or -1. */
function dimensionOf({ space }: Nest, { dimensions, accesses }: Panel, loop: Loop): number {
  return dimensions.findLastIndex((_, k) =>
    accesses.some(({ subscripts }) => subscripts[k].coefficientOf(space.number(loop)) !== 0),
  );
}

/** Rows come first, and the least stride last. Of strides that are unknown, that of the lanes is taken to be the least. */
function copyOrder({ space }: Nest, { dimensions, accesses }: Panel, laned: number | undefined): number[] {
  const isShort = (k: number): boolean =>
    accesses.every(({ subscripts }) => {
      const [low, high] = extremesOf(space, subscripts[k]).map((extreme) => space.atEnd(extreme));
      return (high.minus(low).constant ?? Infinity) < SHORT;
    });
  const rank = (k: number): number => {
    const { constant } = dimensions[k].stride;
    if (constant === undefined) return k === laned ? 2 : 1;
    return isShort(k) ? -Math.abs(constant) : 3 + 1 / Math.abs(constant);
  };
  return [...dimensions.keys()].sort((a, b) => dimensions[a].level - dimensions[b].level || rank(a) - rank(b));
}
