/** How far the subscripts of a panel reach, and what follows from that for copying it. */
import { isInside, type Loop, loopsAround } from "../../src/ir/ir.js";
import { Use } from "../../src/launch.js";
import { Polynomial, ZERO } from "./polynomial.js";
import type { IterationSpace } from "./iteration-space.js";
import type { Nest } from "./nest.js";
import { isSameElement, type Panel, type PanelAccess } from "./panels.js";
import { movesOn } from "./parallelism.js";

/** The least and the greatest that a subscript is. In these, the atom of a loop stands for its trip count. */
export function extremesOf(space: IterationSpace, subscript: Polynomial): [Polynomial, Polynomial] {
  const count = (loop: Loop): Polynomial => Polynomial.atom(space.number(loop));
  // From the inside out, since the last iteration of a loop in a triangle moves with the loops around it.
  const extreme = (sign: number): Polynomial => {
    let [rest, reached] = [subscript, ZERO];
    for (const loop of space.loops.toReversed()) {
      const { start, stride } = rest.along(space.number(loop));
      rest = start;
      if (Math.sign(stride.constantTerm) !== sign) continue;
      const move = stride.constantTerm;
      const moving = space.tripsNow(loop, () => ZERO.plus(1)).plus(-1);
      rest = start.plus(moving, move);
      reached = reached.plus(space.tripsNow(loop, count).minus(moving).plus(-1), move);
    }
    return reached.plus(rest).reduced;
  };
  return [extreme(-1), extreme(1)];
}

/** Whether subscript `a` goes at least as far as `b`, upwards or downwards. */
function reaches({ space }: Nest, a: Polynomial, b: Polynomial, upwards: boolean): boolean {
  const [first, second] = [a, b].map((subscript) => space.atEnd(extremesOf(space, subscript)[Number(upwards)]));
  const lead = first.minus(second).constant;
  return lead !== undefined && (upwards ? lead >= 0 : lead <= 0);
}

/** Whether a store writes every element of a box that holds all that the other access touches. */
function covers(nest: Nest, store: PanelAccess, other: PanelAccess): boolean {
  const moves = store.subscripts.flatMap(({ terms }) => terms);
  const isDense =
    store.subscripts.every(({ terms }) => terms.length <= 1) &&
    moves.every(({ coefficient }) => Math.abs(coefficient) === 1) &&
    new Set(moves.map(({ atoms }) => atoms[0])).size === moves.length;
  const holds = (subscript: Polynomial, k: number): boolean =>
    [false, true].every((upwards) => reaches(nest, subscript, other.subscripts[k], upwards));
  const isSure = !store.instruction.when && !loopsAround(store.instruction).some((loop) => nest.space.slopes.has(loop));
  return store.isStore && isSure && isDense && store.subscripts.every(holds);
}

/** Whether `first` has written each element before `later` gets to it. In a loop around both, they must move together. */
function defines(nest: Nest, first: PanelAccess, later: PanelAccess): boolean {
  const shared = loopsAround(first.instruction).filter((loop) => isInside(later.instruction, loop));
  const movesInBoth = ({ terms }: Polynomial): boolean =>
    terms.some(({ atoms }) => shared.some((loop) => nest.space.number(loop) === atoms[0]));
  const keepsPace = (subscript: Polynomial, k: number): boolean =>
    !movesInBoth(subscript) || subscript.equals(later.subscripts[k]);
  return covers(nest, first, later) && first.subscripts.every(keepsPace);
}

/** Whether a load may get what the nest has stored. In `c[i] += sum` it does not, since each element has one visit. */
function readsBack(nest: Nest, panel: Panel): boolean {
  const { accesses } = panel;
  const lastLoad = accesses.findLastIndex(({ isStore }) => !isStore);
  if (lastLoad < 0) return false;
  const [{ instruction }] = accesses;
  const isAlike = (access: PanelAccess, k: number): boolean =>
    access.isStore === k > lastLoad &&
    access.instruction.loop === instruction.loop &&
    isSameElement(access, accesses[0]);
  return !accesses.every(isAlike) || movesOn(nest, accesses[0]).length < loopsAround(instruction).length;
}

export function useOf(nest: Nest, panel: Panel): number {
  const { accesses, isWritten } = panel;
  if (!isWritten) {
    const loads = accesses.map(({ instruction }) => instruction);
    const overhangs = loads.some(({ when }) => when) && !loads.some((load) => nest.data.strict.has(load));
    return Use.CopyIn | (overhangs ? Use.Overhangs : 0);
  }
  const stores = accesses.filter(({ isStore }) => isStore);
  const isFilled = stores.some((store) => stores.every((other) => covers(nest, store, other)));
  const isDefined = accesses.every((access) => defines(nest, accesses[0], access));
  return (
    Use.CopyOut |
    (isDefined ? 0 : Use.CopyIn) |
    (isFilled ? 0 : Use.HasGaps) |
    (readsBack(nest, panel) ? Use.ReadsBack : 0)
  );
}

/** Whether the stores of iterations past the end of a loop would land outside all that the nest touches. */
export function overrunsHarmlessly(nest: Nest, loop: Loop, scope: Loop): boolean {
  if (nest.space.slopes.has(loop)) return false;
  const number = nest.space.number(loop);
  const leavesPanel = ({ accesses }: Panel, { subscripts }: PanelAccess): boolean =>
    subscripts.some((subscript, k) => {
      const [{ coefficient, atoms } = { coefficient: 0, atoms: [] }, ...others] = subscript.terms;
      if (atoms[0] !== number || others.length > 0) return false;
      return accesses.every((other) => reaches(nest, subscript, other.subscripts[k], coefficient > 0));
    });
  return nest.panels.every((panel) =>
    panel.accesses.every(
      (access) => !access.isStore || !isInside(access.instruction, scope) || leavesPanel(panel, access),
    ),
  );
}

/** Whether the launcher may cut a loop into blocks, each with panels of its own. The loop is parallel, or else the root, whose blocks run in order. */
export function splits(nest: Nest, loop: Loop): boolean {
  const number = nest.space.number(loop);
  const movesAsOne = ({ accesses, dimensions }: Panel): boolean =>
    dimensions.every(
      (_, k) => new Set(accesses.map(({ subscripts }) => subscripts[k].coefficientOf(number))).size === 1,
    );
  const isCounted = [...nest.data.values].some(({ op, args }) => op === "final" && args[0].loop === loop);
  const isInTriangle = [...nest.space.slopes].some(([inner, slopes]) => inner === loop || slopes.has(loop));
  return !isCounted && !isInTriangle && nest.panels.every(movesAsOne);
}
