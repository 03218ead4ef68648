/** What the kernel of an arrangement will cost, from the facts of its nest alone: how many vectors each value is, and in which loop. */
import { type Loop, loopsIn, type Value } from "../../src/ir/ir.js";
import { Use } from "../../src/launch.js";
import type { Nest } from "../analysis/nest.js";
import { accessesInside, isStoredInside, type Panel, type PanelAccess } from "../analysis/panels.js";
import { type Conversion, cyclesOf, opsOf, opsToConvert, type VectorLoop } from "../targets/vector.js";
import { type Arrangement, extentOf, type Tile } from "./arrangement.js";
import type { Packings } from "./packing.js";
import { type CostTerm, shareOf } from "./vector-costs.js";

/** A loop of the kernel, with the loops around it. */
interface PricedLoop extends VectorLoop {
  readonly source: Loop;
  readonly extents: ReadonlyMap<Loop, number>;
  /** The vectors of memory that it touches, and the rows that these are in. Each row needs a counter. */
  readonly touched: Set<string>;
  readonly rows: Set<string>;
}

export interface KernelCosts {
  readonly terms: readonly CostTerm[];
  /** In vector ops. */
  readonly size: number;
}

export function kernelCosts(
  nest: Nest,
  packings: Packings,
  arrangements: readonly Arrangement[],
  conversion: Conversion,
): KernelCosts {
  const { uniformity } = nest;
  const all: PricedLoop[] = [];
  let size = 0;

  function visit(
    { order, body, tile: own, inner }: Arrangement,
    around: readonly PricedLoop[],
    outerTile?: Tile,
  ): void {
    const tile = own ?? outerTile;
    const loops = [...around];
    for (const source of order) {
      const parent = loops.at(-1);
      if (parent) parent.innerLoops++;
      const extents = new Map(parent?.extents).set(source, tile ? extentOf(tile, source) : 1);
      const priced = {
        source,
        extents,
        work: [],
        carried: new Set<Value>(),
        touched: new Set<string>(),
        rows: new Set<string>(),
        innerLoops: 0,
        counters: 0,
      };
      loops.push(priced);
      all.push(priced);
    }
    for (const value of uniformity.computed) if (value.loop && order.includes(value.loop)) place(value, loops, tile);
    for (const loop of loopsIn(body.body).filter((each) => !nest.isIdle(each)))
      for (const part of inner?.get(loop) ?? [{ order: [loop], body: loop }]) visit(part, loops, tile);
  }

  function place(value: Value, loops: readonly PricedLoop[], tile: Tile | undefined): void {
    const along = (loop: Loop | undefined, count: number): number => (uniformity.varies(value, loop) ? count : 1);
    const copies = tile ? along(tile.across, tile.vectors) * along(tile.down, tile.rows) : 1;
    const priced = loops.findLast(({ source }) => uniformity.varies(value, source));
    const add = (home: PricedLoop | undefined, ops: VectorLoop["work"][number]["ops"], count: number): void => {
      home?.work.push({ value, ops, copies: count });
      size += ops.length * count * (tile?.masksLast ? 2 : 1);
    };
    if (!nest.isAccess(value)) {
      if (value.op === "phi" && !nest.data.steps.has(value)) priced?.carried.add(value);
      return add(priced, opsOf(value, nest.data.steps.has(value)), copies);
    }
    // An element that the inner loops keep coming back to stays in a register, and is carried through them.
    const { panel, access } = nest.accessOf(value);
    const home = loops.findLast(({ source }) => access.movesIn.includes(source) || isDisturbedIn(panel, source));
    if (home !== priced && !access.isStore) priced?.carried.add(value);
    if (access.isStore) add(priced, opsToConvert(nest.useOf(panel) & Use.ReadsBack ? conversion : "float64"), copies);
    else if (home !== priced) add(priced, [], copies);
    // A store under a condition selects between the old element and the new one, as far out as the condition allows.
    const { when } = value;
    if (access.isStore && when)
      add(
        loops.findLast((each) => each === home || uniformity.varies(when, each.source)),
        ["select"],
        copies,
      );
    const isDense = !tile || isAdjacent(panel, access, tile);
    add(home, isDense ? [value.op] : [value.op, value.op, value.op], touch(loops, home, panel, access, tile));
  }

  /** Whether a loop stores to a panel, and does not keep to fixed elements of it. */
  function isDisturbedIn(panel: Panel, loop: Loop): boolean {
    return isStoredInside(panel, loop) && accessesInside(panel, loop).some(({ movesIn }) => movesIn.includes(loop));
  }

  /** Whether the lanes of an access are neighbours in memory, or all in one place. */
  function isAdjacent(panel: Panel, { subscripts }: PanelAccess, { across }: Tile): boolean {
    const { contiguous } = packings.of(panel);
    return subscripts.every((subscript, k) =>
      [0, Number(k === contiguous)].includes(subscript.coefficientOf(nest.space.number(across))),
    );
  }

  /** How many vectors an access touches that no earlier one of its kind has. */
  function touch(
    loops: readonly PricedLoop[],
    home: PricedLoop | undefined,
    panel: Panel,
    access: PanelAccess,
    tile: Tile | undefined,
  ): number {
    const touched = home?.touched ?? new Set();
    const known = touched.size;
    const { contiguous } = packings.of(panel);
    const [across, down] = [tile?.across, tile?.down].map((loop) =>
      access.subscripts.map((subscript) => (loop ? subscript.coefficientOf(nest.space.number(loop)) : 0)),
    );
    const name = `${nest.panels.indexOf(panel)} ${access.subscripts.map(({ shape }) => shape)}`;
    const counting = loops.filter(({ source }) => access.movesIn.includes(source));
    for (let row = 0; row < (tile?.rows ?? 1); row++) {
      for (let vector = 0; vector < (tile?.vectors ?? 1); vector++) {
        const offsets = access.subscripts.map(
          ({ constantTerm }, k) => constantTerm + down[k] * row + across[k] * vector * (tile?.type.lanes ?? 1),
        );
        touched.add(`${access.isStore ? access.instruction.id : ""} ${name} ${offsets}`);
        for (const priced of counting)
          priced.counters = priced.rows.add(`${name} ${offsets.toSpliced(contiguous, 1)}`).size;
      }
    }
    return touched.size - known;
  }

  for (const arrangement of arrangements) visit(arrangement, []);
  const terms = all.map((priced) => ({
    cycles: shareOf(nest, [...priced.extents.keys()]) * cyclesOf(priced),
    extents: priced.extents,
  }));
  return { terms, size };
}
