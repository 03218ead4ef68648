/**
 * Which loops of a nest are parallel. A band is a chain of loops, each directly inside the one before. A loop is parallel in its band
 * if every dependence that stays within one run of the band has a distance of 0 in that loop. It can then be moved to the
 * outside of the band, and its iterations can run in any order, or side by side. Each element still sees its loads and
 * stores in the order of the source, so no sum is reassociated.
 */
import { isInside, type Loop } from "../../src/ir/ir.js";
import { type DistanceVector, meetingOf } from "./distance-vectors.js";
import type { Nest } from "./nest.js";
import { accessesInside, type PanelAccess } from "./panels.js";

/** The distance vectors between the accesses inside `scope`, within one run of the loop `top`. They have a place for each loop of the nest. */
export function distanceVectorsIn({ space, panels }: Nest, top: Loop, scope: Loop): DistanceVector[] {
  const given = space.loops.map((loop) => (loop === top || isInside(loop, top) ? undefined : 0));
  return panels.flatMap((panel) => {
    const accesses = accessesInside(panel, scope);
    return accesses
      .filter(({ isStore }) => isStore)
      .flatMap((store) => accesses.map((other) => meetingOf(store.motions, other.motions, given)?.distances))
      .filter((distances) => distances !== undefined);
  });
}

/** `top` is the outermost loop of the band. Only the accesses inside `scope` count, as when the band has been distributed. */
export function parallelLoops(nest: Nest, top: Loop, scope = top): Loop[] {
  const vectors = distanceVectorsIn(nest, top, scope);
  return nest.space.loops.filter(
    (loop, k) => nest.recurrences(loop).length === 0 && vectors.every((vector) => vector[k] === 0),
  );
}

/** The loops in which an access never comes back to an element. */
export function movesOn({ space }: Nest, { motions }: PanelAccess): Loop[] {
  const meeting = meetingOf(motions, motions, []);
  return space.loops.filter((_, k) => meeting?.distances[k] === 0);
}
