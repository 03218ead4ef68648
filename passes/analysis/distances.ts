/** The distance vectors of a nest, as far as they are constant, for a picture of it. parallelism.ts decides without them. */
import { isInside, type Loop } from "../../src/ir/ir.js";
import type { Nest } from "./nest.js";
import type { PanelAccess } from "./panels.js";

/** Those in the plane of two loops, each as its distance in `first` and in `second`. */
export function distancesIn(nest: Nest, first: Loop, second: Loop): [number, number][] {
  const plane = [first, second];
  const unit = (loop: Loop): [number, number] => [Number(loop === first), Number(loop === second)];
  const vectors = plane.filter((loop) => nest.recurrences(loop).length > 0).map(unit);
  for (const { accesses } of nest.panels) {
    const inPlane = accesses.filter(({ instruction }) => plane.every((loop) => isInside(instruction, loop)));
    for (const store of inPlane.filter(({ isStore }) => isStore)) {
      const moving = new Set(
        store.subscripts.flatMap(({ reduced }) => reduced.terms.map(({ atoms }) => nest.space.loopOf(atoms[0]))),
      );
      vectors.push(...plane.filter((loop) => !moving.has(loop)).map(unit));
      for (const other of inPlane) {
        const found = distanceBetween(nest, store, other);
        if (!found || [...found].some(([loop, distance]) => distance !== 0 && !plane.includes(loop))) continue;
        const [a, b] = plane.map((loop) => found.get(loop) ?? 0);
        // A dependence leads to the later iteration.
        const sign = Math.sign(isInside(second, first) ? a || b : b || a);
        if (sign !== 0) vectors.push([sign * a + 0, sign * b + 0]);
      }
    }
  }
  return [...new Map(vectors.map((vector) => [vector.join(), vector])).values()];
}

/** Undefined unless each dimension is run through by one loop, and the two differ by whole iterations. */
function distanceBetween({ space }: Nest, a: PanelAccess, b: PanelAccess): Map<Loop, number> | undefined {
  const distances = new Map<Loop, number>();
  for (const [k, subscript] of a.subscripts.entries()) {
    const gap = subscript.minus(b.subscripts[k]).constant;
    if (gap === 0) continue;
    const [term, more] = subscript.reduced.terms;
    const loop = term && space.loopOf(term.atoms[0]);
    if (gap === undefined || !loop || more || gap % term.coefficient !== 0) return undefined;
    distances.set(loop, gap / term.coefficient);
  }
  return distances;
}
