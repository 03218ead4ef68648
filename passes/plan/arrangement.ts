/** How the loops of a nest are written in its kernel: their order, and which of them run side by side. */
import type { Loop } from "../../src/ir/ir.js";
import type { VectorType } from "../../src/ir/ops.js";

/** A register tile: unroll-and-jam of one or two parallel loops, the first of them across the lanes of the vectors. */
export interface Tile {
  readonly type: VectorType;
  readonly across: Loop;
  readonly vectors: number;
  readonly down: Loop | undefined;
  readonly rows: number;
  /**
   * The last tile may have spare lanes. They compute on the padding of the panels, unless their stores could hit an
   * element that is in use. Then that tile is peeled, and its stores are masked.
   */
  readonly masksLast: boolean;
}

/** A band of loops, and what is inside it. */
export interface Arrangement {
  /** Outermost first. The loops of a tile are neighbours. */
  readonly order: readonly Loop[];
  /** The loop that is innermost in the source. Its body is that of the band. */
  readonly body: Loop;
  readonly tile?: Tile;
  /** Without a tile: what becomes of each loop in the body. Inside a tile, loops stay as they are. */
  readonly inner?: ReadonlyMap<Loop, readonly Arrangement[]>;
}

export function tilesOf(arrangements: readonly Arrangement[]): (Tile & { readonly body: Loop })[] {
  return arrangements.flatMap(({ tile, body, inner }) =>
    tile ? { ...tile, body } : tilesOf([...(inner?.values() ?? [])].flat()),
  );
}

/** How many iterations of a loop one tile has. */
export function extentOf({ type, across, vectors, down, rows }: Tile, loop: Loop): number {
  return loop === across ? type.lanes * vectors : loop === down ? rows : 1;
}
