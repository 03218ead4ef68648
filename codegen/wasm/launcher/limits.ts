export const enum Doubles {
  /** The most that the kernel's memory holds: 32 MB. */
  Cap = 1 << 22,
  /** Panels that take more than this are cut into blocks, if that costs little, so that they stay in the cache. */
  Cache = 1 << 16,
  /** Elements come and go through the stage, which follows the settings, and is no larger than this. */
  Stage = 1 << 18,
  /** Large panels go through it in parts. It then stays in the cache. */
  SmallStage = 1 << 12,
  /** A shorter run is not worth copying in bulk. */
  Short = 16,
  Line = 8,
  Page = 1 << 13,
}

export const enum Ratio {
  /** Copying in bulk is so much quicker than one by one. */
  Bulk = 8,
  /** The share of its time that a nest gives for smaller blocks. */
  ForBlocks = 0.04,
  /** The share of its time that a kernel gives for more samples. */
  ForSamples = 0.06,
  /** A new memory is so much larger than it has to be. Pages that are never touched are not resident. */
  Headroom = 4,
  /** After sampling has turned a run down, JavaScript runs for so many times as long as it took to decide that. */
  Rest = 64,
}

export const enum Integers {
  /** Indices are below this. */
  Index = 2 ** 31,
  /** A sum that grows by no more than this, from any 32-bit integer, stays exact. */
  Growth = 2 ** 52,
}

export const enum Claims {
  /** V8's hashes have 20 bits, so a WeakMap with more keys than this would take quadratic time. */
  Most = 1 << 20,
  /** The records of up to so many are kept for the next run. */
  Kept = 1 << 12,
}

export const enum Samples {
  /** The estimate is looked at after each round of so many. */
  Round = 32,
  Most = 256,
  /** The runs that may go without any, after some have turned one down. */
  LongestRest = 128,
}
