/**
 * What the launcher knows of a nest that has a vector kernel. The compiler makes these tables, and they are printed into
 * the output, so they are tuples. docs/webassembly.md says what the launcher does with them.
 *
 * The guard passes the launcher the number of the nest and the iterations of its hottest loop. The *operands* follow: the
 * array of each panel, the trip count of each loop, and an origin and a stride for each dimension.
 *
 * The launcher passes the kernel its *settings*, at the start of its memory.
 * Each has eight bytes, for a double or a 32-bit integer:
 *
 * 1. room for the operands of a `host` operation;
 * 2. for each loop, the length and the start of the current block;
 * 3. for each panel, its address, and then the pitch of each dimension in bytes;
 * 4. from `Scratch.FirstScalar` on, the scalars, which the guard stores there itself.
 */

/** A constant, and then a coefficient for the trip count of each loop. Zeros at the end are left out. */
export type Form = readonly number[];

export type DimensionTable = readonly [
  /** 1 if its subscript picks a row, which the next dimension then indexes. */
  picksRow: number,
  /** Its subscripts go from the least of these to the greatest. The second list is for those of the stores alone. */
  extremes: readonly Form[],
  storedExtremes: readonly Form[],
  /** By loop: how far its subscripts move in one iteration. */
  moves: readonly number[],
  /** How far the spare lanes of a last tile reach beyond either end. */
  below: number,
  above: number,
];

/** What the nest does with a panel. */
export const enum Use {
  /** It needs what the array holds. */
  CopyIn = 1,
  CopyOut = 2,
  /** It reads what it has stored, so the version of the kernel must be that for the array's type. */
  ReadsBack = 4,
  /** It may read beyond the array, and treats `undefined` as NaN. */
  Overhangs = 8,
  /** It may leave elements alone in the box of its stores. Only those that have changed are then copied out. */
  HasGaps = 16,
  /** It only takes each row to be as long as the origin of the last dimension says. */
  IsMeasured = 32,
}

export type PanelTable = readonly [
  use: number,
  /** The dimension whose elements are neighbours in the kernel's memory. */
  contiguous: number,
  dimensions: readonly DimensionTable[],
];

/** Cycles for one run of a loop's body; then by loop, the iterations that such a run covers, or 0 if it is not inside. */
export type CostTable = readonly number[];

export type VersionTable = readonly [
  /** The kind of array that is read back, such as `Float32Array`. Empty stands for any. */
  kind: string,
  /** The cycles that the kernel takes. */
  costs: readonly CostTable[],
  /**
   * With these, it also serves the integer arrays that wrap around, if no sum can leave the exact integers. A sum grows by
   * at most the total of `growth`, times the largest element to the power of `degree`.
   */
  degree?: number,
  growth?: readonly CostTable[],
];

/** Whether a condition holds in the iteration with the numbers `point`. `maths` are the functions of `Math` that the file calls. */
export type Probe = (
  operands: readonly unknown[],
  point: readonly number[],
  settings: Float64Array,
  maths: readonly unknown[],
) => unknown;

/** Computes an operation for both lanes, in the first settings. `sample` is one element of the kind that is read back. */
export type Host = (settings: Float64Array, maths: readonly unknown[], sample: Float64Array) => void;

/** A probe is a routine in the compiler, and a function in the launcher. */
export type NestTable<Condition> = readonly [
  /** By loop: 1 if it may be run in blocks. */
  splits: readonly number[],
  /** Those that are written come first. */
  panels: readonly PanelTable[],
  /** The cycles that JavaScript would take at the least. With none, the kernel runs whatever it costs. */
  rival: readonly CostTable[],
  versions: readonly VersionTable[],
  /** The cycles that JavaScript takes besides, if a condition always holds. */
  skips: readonly (readonly [probe: Condition, costs: readonly CostTable[]])[],
];

export const enum Gain {
  /** A kernel runs if it promises to be so much faster than JavaScript. */
  Least = 1.15,
}

/** Cycles that the launcher takes. docs/webassembly.md says how they were measured. */
export const enum Cycles {
  /** For each block, for each panel of it, and for each run of elements. */
  Block = 400,
  Panel = 300,
  Run = 100,
  /** For the checks of a row, and for a sample of a condition. */
  Row = 120,
  Sample = 50,
  /** For an element that is copied in bulk; that is converted to a narrower type; and that JavaScript copies by itself. */
  InBulk = 0.8,
  Narrowed = 3,
  OneByOne = 4,
  /** For one that goes back only if it has changed. */
  Compared = 6,
  /** For an element of a plain array, which must first be seen to be a number; and for one that goes back there. */
  PlainIn = 20,
  PlainOut = 8,
}

export const enum Scratch {
  /** Room for four operands of two lanes each. */
  FirstLoop = 8,
  FirstScalar = 384,
  Settings = 512,
}
