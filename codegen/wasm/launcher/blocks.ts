/** Cuts a nest into blocks that fit the kernel's memory, or the cache, and gives each panel its place there. */
import { Cycles, Scratch, Use } from "../../../src/launch.js";
import { ceil, min } from "./built-ins.js";
import { Doubles, Ratio } from "./limits.js";
import { type Loop, loops, measure, type Panel, panels } from "./nest.js";
import { totals } from "./weighing.js";

/** The doubles of the stage. */
export let stage = 0;
/** Whether the panels are too large for the cache. A view of a part of an array is then worth allocating. */
export let isLarge = false;

/** Returns the doubles of memory that the nest needs. `longest` is the length of its longest typed array. */
export function planBlocks(longest: number): number {
  isLarge = false;
  const doubles = chooseBlocks();
  stage = inLines(isLarge ? Doubles.SmallStage : min(longest, Ratio.Bulk * doubles, Doubles.Stage));
  return Scratch.Settings + stage + doubles;
}

function inLines(doubles: number): number {
  return ceil(doubles / Doubles.Line) * Doubles.Line;
}

/** Halves the loop that frees the most memory, for as long as that is needed, or cheap. Returns what `layOut` does. */
function chooseBlocks(): number {
  for (;;) {
    const doubles = layOut();
    if (doubles <= Doubles.Cache) return doubles;
    isLarge = true;
    const isNeeded = doubles + Doubles.SmallStage + Scratch.Settings > Doubles.Cap;
    const budget = totals.copying + Ratio.ForBlocks * (totals.kernel + totals.copying);
    let best: Loop | undefined;
    let least = isNeeded ? 2 * doubles : doubles - (doubles >> 3);
    for (const loop of loops) {
      const { block } = loop;
      if (!loop.splits || block <= (isNeeded ? 1 : 4 * Doubles.Short)) continue;
      loop.block = halved(block);
      const fewer = layOut();
      const isBetter = fewer < least || (fewer === least && best && block > best.block);
      if (isBetter && (isNeeded || totals.copying <= budget)) {
        best = loop;
        least = fewer;
      }
      loop.block = block;
    }
    if (!best) return layOut();
    best.block = halved(best.block);
  }
}

/** A long block stays a multiple of every tile. */
function halved(block: number): number {
  return block > Doubles.Short ? ((block + 31) >>> 5) << 4 : (block + 1) >> 1;
}

/** Gives each panel its place for whole blocks, and weighs the copying. Returns the doubles that all panels take. */
function layOut(): number {
  let end = 0;
  let blocks = 1;
  for (const loop of loops) {
    loop.count = loop.block;
    blocks *= ceil(loop.trips / loop.block);
  }
  const perBlock = Cycles.Block + Cycles.Panel * panels.length;
  totals.deciding += perBlock;
  totals.copying = blocks * perBlock;
  for (const panel of panels) {
    const { contiguous, dimensions } = panel;
    weighCopying(panel);
    let doubles = 1;
    panel.address = end;
    for (let k = dimensions.length; k >= 0; k--) {
      if (k === contiguous) continue;
      const dimension = dimensions[k < dimensions.length ? k : contiguous];
      dimension.pitch = doubles;
      panel.address += doubles * dimension.table[4];
      doubles = min(doubles * (dimension.size + dimension.table[4] + dimension.table[5]), 2 * Doubles.Cap);
      // An odd number of cache lines, so that the rows of a strip do not all fall into a few sets of the cache.
      if (doubles > Doubles.Line) doubles = (ceil(doubles / Doubles.Line) | 1) * Doubles.Line;
    }
    end += inLines(doubles);
  }
  return end;
}

function weighCopying(panel: Panel): void {
  const { use, dimensions, kind } = panel;
  let elements = measure(panel);
  const { size, stride } = dimensions[dimensions.length - 1];
  const hasRows = dimensions.length > 1 && dimensions[dimensions.length - 2].picksRow;
  const inBulk = size < Doubles.Short ? Cycles.OneByOne : Cycles.InBulk;
  const narrowed = stride !== 1 ? Cycles.OneByOne : kind === "Float64Array" ? inBulk : Cycles.Narrowed;
  let each = (Cycles.Run + (hasRows ? Cycles.Row : 0)) / size;
  if (use & Use.CopyIn) each += kind ? inBulk : Cycles.PlainIn;
  if (use & Use.CopyOut) each += !kind ? Cycles.PlainOut : use & Use.HasGaps ? Cycles.Compared : narrowed;
  for (let l = lastToMove(panel); l >= 0; l--) elements *= ceil(loops[l].trips / loops[l].block);
  totals.copying += elements * each;
}

/** The last loop whose next block needs a panel anew, or -1. */
export function lastToMove({ use, dimensions }: Panel): number {
  for (let l = loops.length; l-- > 0;) {
    if (loops[l].block >= loops[l].trips) continue;
    for (const { table } of dimensions) if (use & Use.CopyOut || (l < table[3].length && table[3][l])) return l;
  }
  return -1;
}
