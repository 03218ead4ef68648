/**
 * Chooses the arrangement of a nest: which loop goes across the lanes, and a tile that fits the registers. The cheapest
 * proposal is taken. For a loop and all that is inside it, there are three kinds:
 *
 * - **A tile.** The band that starts at the loop is interchanged so that its parallel loops come first, and one or two of
 *   those are unrolled and jammed. That gives a matrix product the same kernel in each of its six loop orders.
 * - **Distribution.** A parallel loop with several loops inside becomes one band for each of them.
 * - **In order.** The loop stays as it is, as one over time steps must, and each loop inside is arranged by itself.
 */
import { remembered } from "../../src/collections.js";
import { instructionsIn, isInside, isInstruction, type Loop, loopsIn } from "../../src/ir/ir.js";
import { Cycles } from "../../src/launch.js";
import { DOUBLES } from "../targets/vector.js";
import { type Arrangement, type Tile, tilesOf } from "./arrangement.js";
import { typicalCycles, typicalElements, typicalTrips } from "./vector-costs.js";
import { overrunsHarmlessly } from "../analysis/extents.js";
import { Packings } from "./packing.js";
import type { Nest } from "../analysis/nest.js";
import { accessesInside, isStoredInside, type Panel } from "../analysis/panels.js";
import { parallelLoops } from "../analysis/parallelism.js";
import { kernelCosts } from "./kernel-costs.js";

/** Rows and vectors, the smallest tiles first. Eight sums hide the latency of their additions, and leave room for operands. */
const SHAPES = [
  [1, 1],
  [1, 2],
  [1, 4],
  [1, 8],
  [2, 4],
  [4, 2],
] as const;
/** Operations in a tile. They all go into the output. */
const LARGEST_TILE = 400;
/** A later proposal, which is larger, must be so much faster. */
const WORTH_MORE = 1.06;

interface Proposal {
  readonly parts: readonly Arrangement[];
  readonly cycles: number;
}

/** With `insists`, a tile is taken wherever one is legal. */
export function arrange(nest: Nest, insists: boolean): readonly Arrangement[] {
  const known = new Map<Loop, Proposal>();
  /** The packings depend only on the loops that go across the lanes. */
  const packingsByLoops = new Map<string, Packings>();

  function priced(parts: readonly Arrangement[], top: Loop): Proposal {
    const key = tilesOf(parts)
      .flatMap(({ across, body }) => [across, body].map((loop) => nest.space.loops.indexOf(loop)))
      .join();
    const packings = remembered(packingsByLoops, key, () => new Packings(nest, parts));
    let cycles = typicalCycles(nest, kernelCosts(nest, packings, parts, "float64").terms, top);
    for (const panel of nest.panels) {
      const { order, contiguous } = packings.of(panel);
      if (contiguous !== order.at(-1)) cycles += Cycles.InBulk * typicalElements(nest, panel);
    }
    return { parts, cycles };
  }

  /** `around` are the loops that have been distributed, and belong to the band too. */
  function choose(loop: Loop, around: readonly Loop[]): Proposal {
    const remembered = around.length === 0 && known.get(loop);
    if (remembered) return remembered;
    const inner = loopsIn(loop.body);
    const band = [...around, loop];
    const proposals = tilings(nest, loop, around).map((part) => priced([part], band[0]));
    if (inner.length > 1 && onlyLeadsIn(nest, loop) && parallelLoops(nest, band[0], loop).includes(loop)) {
      const parts = inner.flatMap((each) => choose(each, band).parts);
      proposals.push(priced(parts, band[0]));
    }
    if (!insists || proposals.length === 0) {
      const parts = new Map(inner.map((each) => [each, choose(each, []).parts]));
      proposals.push(priced([{ order: band, body: loop, inner: parts }], band[0]));
    }
    const best = proposals.reduce((a, b) => (WORTH_MORE * b.cycles < a.cycles ? b : a));
    if (around.length === 0) known.set(loop, best);
    return best;
  }
  return choose(nest.root, []).parts;
}

/** Whether all that a loop does besides its inner loops is to compute values for them, which can as well be done inside. */
function onlyLeadsIn(nest: Nest, loop: Loop): boolean {
  const mustStay = loop.body.filter(isInstruction).some((value) => {
    if (nest.isAccess(value)) return isStoredInside(nest.accessOf(value).panel, loop);
    return value.op === "final" && nest.data.values.has(value);
  });
  return !mustStay && nest.recurrences(loop).length === 0;
}

function tilings(nest: Nest, first: Loop, around: readonly Loop[]): Arrangement[] {
  const band = [...around, first];
  for (let last = first; onlyLeadsIn(nest, last);) {
    const [inner, ...others] = loopsIn(last.body);
    if (!inner || others.length > 0 || nest.recurrences(inner).length > 0) break;
    band.push((last = inner));
  }
  const body = band[band.length - 1];
  const stores = nest.panels.some((panel) => isStoredInside(panel, first));
  const parallel = stores ? parallelLoops(nest, band[0], first).filter((loop) => band.includes(loop)) : [];
  const sunk = band.filter((loop) => !parallel.includes(loop));
  const size = instructionsIn([first]).filter((value) => nest.data.values.has(value)).length;

  const arrangements: Arrangement[] = [];
  for (const [rows, vectors] of SHAPES) {
    if (rows * vectors > 1 && rows * vectors * size > LARGEST_TILE) continue;
    for (const across of parallel.toReversed()) {
      if (vectors > 1 && DOUBLES.lanes * vectors >= 2 * typicalTrips(nest, across)) continue;
      const masksLast = !overrunsHarmlessly(nest, across, first);
      const suits = (down: Loop): boolean => down !== across && overrunsHarmlessly(nest, down, first);
      for (const down of rows > 1 ? parallel.filter(suits).slice(-2) : [undefined]) {
        const tile = { type: DOUBLES, across, vectors, down, rows, masksLast };
        const outer = parallel.filter((loop) => loop !== across && loop !== down);
        arrangements.push({ order: [...outer, ...orderOf(nest, tile, first), ...sunk], body, tile });
      }
    }
  }
  return arrangements.filter((arrangement) => knowsTrips(nest, arrangement));
}

/** In a triangle, a loop must stay inside those that its trip count depends on, and the places of a tile must agree on it. */
function knowsTrips({ space }: Nest, { order, tile }: Arrangement): boolean {
  return [...space.slopes].every(([loop, slopes]) =>
    [...slopes.keys()].every((outer) => {
      const isInOrder = !order.includes(loop) || order.indexOf(outer) < order.indexOf(loop);
      return isInOrder && outer !== tile?.across && outer !== tile?.down;
    }),
  );
}

/**
 * Cache blocking. If all rows of tiles read the same vectors, as in a matrix product, the tiles go down one strip of columns
 * before they start the next. That strip then stays in the first-level cache.
 */
function orderOf(nest: Nest, { across, down }: Tile, scope: Loop): Loop[] {
  if (!down) return [across];
  const moves = (panel: Panel, loop: Loop): boolean =>
    accessesInside(panel, scope).some(({ movesIn }) => movesIn.includes(loop));
  const isStrip = (panel: Panel): boolean =>
    moves(panel, across) &&
    !moves(panel, down) &&
    nest.space.loops.some((loop) => loop !== across && (loop === scope || isInside(loop, scope)) && moves(panel, loop));
  return nest.panels.some(isStrip) ? [across, down] : [down, across];
}
