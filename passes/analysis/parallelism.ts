/**
 * Which loops are parallel. A band is a chain of loops, each directly inside the one before. A loop is parallel in its band
 * if every dependence that stays within one run of the band has a distance of 0 in that loop. It can then be moved to the
 * outside of the band, and its iterations can run in any order, or side by side. Each element still sees its loads and
 * stores in the order of the source, so no sum is reassociated.
 */
import { isInside, type Loop, type Value } from "../../src/ir/ir.js";
import type { Polynomial } from "./polynomial.js";
import type { Nest } from "./nest.js";
import { accessesInside, type PanelAccess } from "./panels.js";

/** `top` is the outermost loop of the band. Only the accesses inside `scope` count, as when the band has been distributed. */
export function isParallel(nest: Nest, loop: Loop, top: Loop, scope = top): boolean {
  const { space } = nest;
  if (nest.recurrences(loop).length > 0) return false;
  const varying = new Set(
    space.loops.filter((each) => each === top || isInside(each, top)).map((each) => space.number(each)),
  );
  return nest.panels.every((panel) => {
    const accesses = accessesInside(panel, scope);
    const staysIn = (store: PanelAccess, other: PanelAccess): boolean =>
      equalIterations(store, other, varying)?.has(space.number(loop)) ?? true;
    return accesses.every((store) => !store.isStore || accesses.every((other) => staysIn(store, other)));
  });
}

/** The loops in which an access never comes back to an element. */
export function movesOn({ space }: Nest, access: PanelAccess): Loop[] {
  const equal = equalIterations(access, access, new Set(space.loops.map((loop) => space.number(loop))));
  return space.loops.filter((loop) => equal?.has(space.number(loop)));
}

/**
 * The iteration numbers that must be equal for two accesses to have the same subscripts; undefined, if they never have.
 * Each dimension gives an equation. One with a single unknown on both sides solves for that, which may leave a single
 * unknown in another.
 */
function equalIterations(a: PanelAccess, b: PanelAccess, varying: ReadonlySet<Value>): Set<Value> | undefined {
  const equal = new Set<Value>();
  const unknowns = ({ terms }: Polynomial): Value[] =>
    terms.map(({ atoms }) => atoms[0]).filter((atom) => varying.has(atom) && !equal.has(atom));
  /** For each access: the iteration numbers that must be 0. */
  const zeros = [new Set<Value>(), new Set<Value>()];
  for (let known = -1; equal.size > known;) {
    known = equal.size;
    for (const [k, subscript] of a.subscripts.entries()) {
      const sides = [subscript, b.subscripts[k]];
      const gap = subscript.minus(sides[1]);
      const open = sides.map(unknowns);
      if (gap.constant === 0 && open[0].length === 1) equal.add(open[0][0]);

      // No iteration number is negative, so terms of one sign add up to 0 only if each is 0. That tells a(i, j) from a(j, i).
      const isOpen = (atom: Value): boolean => open.flat().includes(atom);
      if (!gap.reduced.everyAtom(isOpen)) continue;
      const signs = new Set(
        sides.flatMap(({ terms }, side) =>
          terms
            .filter(({ atoms }) => isOpen(atoms[0]))
            .map(({ coefficient }) => Math.sign(side === 0 ? coefficient : -coefficient)),
        ),
      );
      if (gap.constantTerm !== 0 && !signs.has(-Math.sign(gap.constantTerm))) return undefined;
      if (gap.constantTerm === 0 && signs.size === 1)
        open.forEach((atoms, side) => atoms.forEach((atom) => zeros[side].add(atom)));
    }
    for (const atom of zeros[0]) if (zeros[1].has(atom)) equal.add(atom);
  }
  return equal;
}
