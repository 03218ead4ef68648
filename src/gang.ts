/**
 * What a gang kernel and its launcher agree on. docs/gangs.md explains the terms.
 *
 * The guard passes the launcher the number of the nest, an estimate of its work, and the trips of its root. Then come the
 * *operands*: the objects that the nest starts from, its scalars, and the value and the likely step of each carried variable.
 * The launcher and the kernel talk through 32-bit words at the start of the memory. The scalars are doubles there, from
 * `Scratch.FirstScalar` on.
 */

/** What the values of a node of the object graph are. */
export const enum Role {
  /** Objects, whose fields are other nodes. */
  Record,
  /** Plain arrays, whose elements are one other node. */
  Rows,
  /** Arrays of numbers; and single numbers. The elements of all instances of such a node make up its pool. */
  Numbers,
  Number,
  /** Methods that have been inlined. Each must be a given operand. */
  Method,
}

/** Gets the value of a field. It is code and no string, so that a minifier renames the field there too. */
export type Accessor = (object: unknown) => unknown;

/** Each instance of a node is a field of an instance of its `parent`; an element of that, if it has no `field`; or, with a parent of -1, an operand. */
export type NodeTable<Field> = readonly [role: Role, parent: number, field: Field | 0, operand: number];

/** What a version of a kernel does with a pool. */
export const enum Pool {
  /** It indexes a converted copy of the pool; and it goes through windows. */
  Flat = 1,
  Windowed = 2,
  Read = 4,
  Written = 8,
  /** Its stores add to the element, and it reads the pool in no other way. */
  Summed = 16,
  /** Its cells are 32-bit words, and not doubles. */
  Words = 32,
  /** Only bit operators use what it loads, so any number will do for a word. */
  Bits = 64,
  /** It needs to know how large the elements are. */
  Measured = 128,
}

export type GangVersionTable = readonly [
  lanes: number,
  /** The cycles that the kernel takes for all its lanes, for each cycle that JavaScript takes for one. With 0, nothing is weighed. */
  ratio: number,
  /** By node: the flags of `Pool`. By window: its node, plus `Gang.Columnar` if the kernel takes any pitch. */
  pools: readonly number[],
  windows: readonly number[],
];

export type GangTable<Field> = readonly [
  nodes: readonly NodeTable<Field>[],
  objects: number,
  scalars: number,
  /** 1, if the original loop must run the last iteration. */
  leavesLast: number,
  versions: readonly GangVersionTable[],
];

/** The numbers of the words. */
export const enum Word {
  /** From the kernel: how it has ended, and in which iteration of its strips. A `Status` says what the next three are. */
  Status = 16,
  Iteration,
  First,
  Step,
  Width,
  /** From the kernel, in units of `Gang.WorkUnit` cycles: what JavaScript would take for one lane, and how much of that all lanes together would skip. */
  Work,
  Idle,
  /** From the launcher: the lanes that are in use, a bit for each of them, and the iterations in a strip. */
  Lanes,
  Active,
  Strip,
  /** Of the entries of a window that is written: the range of the indices that are stored to, and of those that a lane loads before it has stored there. */
  LeastStored = 32,
  GreatestStored,
  LeastLoaded,
  GreatestLoaded,
  /** The least distance from each store to the next, if all go one way. Otherwise it is not above 0. */
  Gap,
  /** Whether some entry is loaded first and then stored to; is stored to by only some lanes; is loaded after a store. */
  IsExposed,
  IsPartial,
  IsReadBack,
  /** By lane: its number. A spare lane has that of the last one in use. */
  LaneNumbers = 48,
  Carried = 64,
  Nodes = Carried + 2 * 16,
  Windows = Nodes + 12 * 36,
}

export const enum CarriedWord {
  Value,
  /** By how much one iteration moves it. */
  Step,
  Size,
}

export const enum NodeWord {
  /** The elements that each instance has room for; those of the shortest instance; and the address of the lengths of all. */
  Pitch,
  Shortest,
  Lengths,
  /** The address of the converted copy. */
  Flat,
  /** Half of the largest magnitude of an element, rounded up. */
  HalfMagnitude,
  /** The same, but only of the uniform elements that have been computed with so far. A table may have anything beside them. */
  HalfBound,
  /** 1, if all instances of a `Number` are equal. */
  IsConstant,
  /** 1, if a stored value must be rounded before it is read back. A word is then clamped, shifted left and right, and masked. */
  Rounds,
  IsClamped,
  Shift,
  Mask,
  Size = 12,
}

export const enum WindowWord {
  /** The index of the first lane's element in the first entry; the entries; and the distance between the elements of two lanes. */
  Origin,
  Entries,
  Step,
  /** The address of the first entry, and the bytes of each. In a log, the kernel moves the address on. */
  Address,
  Pitch,
  /** The address at which a log is full. */
  End,
  Size,
}

export const enum Status {
  /** A check has failed that has nothing to report. */
  Failed,
  Done,
  /** The lanes disagree on the sign of `First + lane × Step`. */
  Diverged,
  LogIsFull,
  /** Plus the number of a carried variable: an iteration has moved it by `First`. */
  Moved,
  /** Plus the number of a window: it lacks some of the indices from `First` to `First + Width`, or their lanes are `Step` apart. */
  Missed = Moved + 16,
  /** Plus the number of a node: `First` is beyond its `NodeWord.HalfBound`. */
  Outgrown = Missed + 40,
}

/** How an array holds a number. */
export const enum Flavour {
  Signed,
  Unsigned,
  Clamped,
  Float,
  /** As a double in a plain array. */
  Plain,
}

export const enum Gang {
  MostCarried = 16,
  MostNodes = 36,
  MostWindows = 40,
  MostScalars = 128,
  Columnar = 64,
  WorkUnit = 4,
}

export const enum Entry {
  /**
   * An entry of a pool that is written has a header of so many bytes. Its words are the index; a bit for each lane that has
   * stored there, and 16 places higher for each that has loaded before that; and what those bits were at the last load.
   */
  Header = 16,
}

/** Cycles that the launcher takes. docs/gangs.md says how they were measured. */
export const enum GangCycles {
  /** For each block, for each window of it, and for each instance of a node. */
  Block = 300,
  Window = 200,
  Instance = 130,
  /** For a byte that is copied in bulk; for an element that is converted; and for one of a plain array. */
  Byte = 0.12,
  ByteBeyondCache = 0.3,
  Converted = 1,
  Plain = 3,
}

/** The cycles to pack one entry. */
export function cyclesToPack(use: number, lanes: number): number {
  return lanes * (use & Pool.Words ? 0.4 : 0.9);
}

/** The cycles to look through one entry that has been stored to, and to commit so many of its lanes: four at a time, or one by one. */
export function cyclesToCommit(use: number, lanes: number, inFours: boolean): number {
  return use & Pool.Summed ? 2 * lanes : 7 + lanes * ((inFours ? 0.5 : 1.8) + (use & Pool.Words ? 0 : 0.7));
}
