/** The nest that is being launched: its loops, its panels, and the box of elements that each panel has in the current block. */
import type { CostTable, DimensionTable, Form, NestTable, Probe } from "../../../src/launch.js";
import { type Elements, mapped, max, min } from "./built-ins.js";

export interface Loop {
  readonly splits: number;
  trips: number;
  /** The length of a whole block; and the start and the length of the current one. */
  block: number;
  start: number;
  count: number;
}

export interface Dimension {
  readonly picksRow: number;
  readonly table: DimensionTable;
  origin: number;
  stride: number;
  pitch: number;
  /** Of the box that is being looked at: its first subscript, the index that this adds, and its size. */
  low: number;
  offset: number;
  size: number;
}

export interface Panel {
  readonly use: number;
  readonly contiguous: number;
  readonly dimensions: Dimension[];
  /** Its place among the panels of its nest, which is also that of its array among the operands. */
  readonly rank: number;
  /** The kind of typed array that holds its elements; undefined for a plain one. */
  kind: string | undefined;
  address: number;
}

export interface Version {
  readonly kind: string;
  readonly costs: readonly CostTable[];
  readonly degree: number | undefined;
  readonly growth: readonly CostTable[];
  /** The number under which the module exports it. */
  readonly kernel: number;
}

export interface Nest {
  readonly loops: Loop[];
  readonly panels: Panel[];
  readonly rival: readonly CostTable[];
  readonly versions: Version[];
  readonly skips: NestTable<Probe>[4];
  /** After sampling has turned a run down: how many more to turn down at once, if they have no more `work` than that had. */
  rest: number;
  work: number;
}

export let loops: Loop[];
export let panels: Panel[];
/** What the guard has passed, from the arrays on. */
export const operands: unknown[] = [];

let kernels = 0;

export function nestOf([splits, panels, rival, versions, skips]: NestTable<Probe>): Nest {
  return {
    loops: mapped(splits, (splits) => ({ splits, trips: 0, block: 0, start: 0, count: 0 })),
    panels: mapped(panels, ([use, contiguous, tables], rank) => {
      const dimensions = mapped(tables, (table) => {
        return { picksRow: table[0], table, origin: 0, stride: 0, pitch: 0, low: 0, offset: 0, size: 0 };
      });
      return { use, contiguous, dimensions, rank, kind: "", address: 0 };
    }),
    rival,
    versions: mapped(versions, ([kind, costs, degree, growth]) => {
      return { kind, costs, degree, growth: growth || [], kernel: ++kernels };
    }),
    skips,
    rest: 0,
    work: 0,
  };
}

/** Makes a nest the current one. */
export function select(nest: Nest): void {
  loops = nest.loops;
  panels = nest.panels;
}

export function arrayOf({ rank }: Panel): Elements {
  return operands[rank] as Elements;
}

export function rowOf(rows: Elements, index: number): Elements {
  return rows[index] as unknown as Elements;
}

/** Sets the box of a panel, or that of its stores alone, for the current block. Returns its elements, up to 2²⁹. */
export function measure({ dimensions }: Panel, isStored?: boolean): number {
  let elements = 1;
  for (const dimension of dimensions) {
    const { table } = dimension;
    const extremes = table[isStored ? 2 : 1];
    let low = valueOf(extremes[0]);
    let high = low;
    for (const form of extremes) {
      low = min(low, valueOf(form));
      high = max(high, valueOf(form));
    }
    let first = low;
    for (let l = 0; l < table[3].length; l++) first += table[3][l] * loops[l].start;
    dimension.low = low;
    dimension.offset = dimension.origin + first * dimension.stride;
    dimension.size = high - low + 1;
    elements = min(elements * dimension.size, 1 << 29);
  }
  return elements;
}

function valueOf(form: Form): number {
  let value = 0;
  for (let k = 0; k < form.length; k++) value += k > 0 ? form[k] * loops[k - 1].count : form[k];
  return value;
}

/** The least or the greatest index of the box in one array, from dimension `k` to the last that indexes that array. */
export function reach(dimensions: readonly Dimension[], k: number, sign: number): number {
  let index = 0;
  for (; k < dimensions.length; k++) {
    const { offset, stride, size, picksRow } = dimensions[k];
    index += offset + (stride * sign > 0 ? stride * (size - 1) : 0);
    if (picksRow) break;
  }
  return index;
}
