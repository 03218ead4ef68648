/**
 * Delinearisation: the elements that a nest touches in an array become a panel, a box with a dimension for each stride.
 * `x[(y + v) * w + x + u]` has the subscripts `y + v` and `x + u`. The kernel works on packed copies of its panels, so it
 * need not care how the array is laid out, nor whether it is an array of rows.
 *
 * A panel that is only read may hold an element twice. For one that is written, the launcher checks that it does not, and
 * that no other panel has that element. So two accesses touch the same place just if they have the same subscripts.
 */
import { groupBy } from "../../src/collections.js";
import { isInside, type Loop, loopsAround, numberOf, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import { Use } from "../../src/launch.js";
import type { Subscript } from "./distance-vectors.js";
import { Polynomial, type Term, ZERO } from "./polynomial.js";
import type { Preheader } from "./preheader.js";
import { type IterationSpace, notAffine } from "./iteration-space.js";

export interface Dimension {
  /** Which index it is a part of: in `a[i][j]`, level 0 picks the row. */
  readonly level: number;
  readonly stride: Polynomial;
}

export interface PanelAccess {
  readonly instruction: Value;
  readonly isStore: boolean;
  /** By dimension: a constant, plus multiples of iteration numbers. */
  readonly subscripts: readonly Polynomial[];
  /** The same, as a start and a stride for each loop of the nest. */
  readonly motions: readonly Subscript[];
  readonly movesIn: readonly Loop[];
}

export interface Panel {
  readonly array: Value;
  /** By level: the index at which all subscripts are 0. */
  readonly origins: readonly Polynomial[];
  readonly dimensions: readonly Dimension[];
  /** In the order of the program. */
  readonly accesses: readonly PanelAccess[];
  readonly isWritten: boolean;
}

/** An access, as an array that the guard can see and an index for each level. */
export interface Reference {
  readonly instruction: Value;
  readonly array: Value;
  readonly indices: readonly Index[];
}

interface Index {
  readonly start: Polynomial;
  readonly strides: ReadonlyMap<Loop, Polynomial>;
}

/** How far apart the subscripts of one panel may start. */
export const MOST_OFFSET = 256;
/** In `x[2 * i + k]` the two loops share a dimension, since each element would otherwise be copied many times. */
const MOST_DECIMATION = 4;

const ONE = ZERO.plus(1);

export function accessesInside({ accesses }: Panel, loop: Loop): PanelAccess[] {
  return accesses.filter(({ instruction }) => isInside(instruction, loop));
}

export function isStoredInside(panel: Panel, loop: Loop): boolean {
  return panel.isWritten && accessesInside(panel, loop).some(({ isStore }) => isStore);
}

/** In the same iteration of the loops around both. */
export function isSameElement(a: PanelAccess, b: PanelAccess): boolean {
  return a.subscripts.every((subscript, k) => subscript.equals(b.subscripts[k]));
}

export function referenceOf(instruction: Value, space: IterationSpace, invariants: Preheader): Reference {
  const indices: Index[] = [];
  let access = instruction;
  for (; ; access = access.args[0]) {
    const [object, key] = access.args;
    if (key.op === "field") {
      const cause = access.op === "store" ? "it writes a field" : "it reads fields of many objects";
      throw new Refusal(cause, access.origin.span, "keep those values in local variables, or in arrays");
    }
    indices.unshift(indexOf(access, space));
    if (invariants.has(object)) return { instruction, array: invariants.hoist(object), indices };
    if (object.op !== "load")
      throw new Refusal("it chooses between arrays", access.origin.span, "choose before the nest");
  }
}

function indexOf(access: Value, space: IterationSpace): Index {
  let rest = space.closedForm(access.args[1]);
  const strides = new Map<Loop, Polynomial>();
  // In terms of positions, `c[i * n + j]` has the strides n and 1 even where j starts at i.
  rest = rest.substitute((atom) => {
    const loop = space.loopOf(atom);
    return loop && Polynomial.atom(atom).times(2).minus(space.position(loop));
  }).reduced;
  for (const loop of loopsAround(access)) {
    const { start, stride } = rest.along(space.number(loop));
    if (!space.isSteady(stride)) throw notAffine(access);
    if (stride.constant !== 0) strides.set(loop, stride);
    rest = start;
  }
  return { start: rest, strides };
}

/** Those that are written come first. */
export function findPanels(references: readonly Reference[], space: IterationSpace): Panel[] {
  const byArray = groupBy(references, ({ array, indices }) => `${array.id} ${indices.length}`);
  const panels = [...byArray.values()].flatMap((group) => {
    const store = group.find(({ instruction }) => instruction.op === "store");
    if (!store) return [...groupBy(group, stridesOf).values()].flatMap((alike) => readPanels(alike, space));
    const panel = panelOf(group, space, true);
    if (panel) return [panel];
    const cause = "it writes an array, and uses it at no fixed distance from there";
    throw new Refusal(cause, store.instruction.origin.span, "write to an array of its own");
  });
  return panels.sort((a, b) => Number(b.isWritten) - Number(a.isWritten));
}

function readPanels(references: readonly Reference[], space: IterationSpace): Panel[] {
  const whole = panelOf(references, space, false);
  if (whole) return [whole];
  const half = references.length >> 1;
  const sorted = references.toSorted((a, b) => (startsOf(a) < startsOf(b) ? -1 : 1));
  return [sorted.slice(0, half), sorted.slice(half)].flatMap((part) => readPanels(part, space));
}

/** Panels that the kernel does not touch, and the launcher only checks. Each comes with its flags of `Use`. */
export function checkedPanels(space: IterationSpace, invariants: Preheader): Map<Panel, number> {
  const panels = new Map<Panel, number>();
  const add = (reference: Reference, last: Value, use: number): void => {
    const known = numberOf(last);
    const start = known === undefined ? Polynomial.atom(last) : ZERO.plus(known);
    const indices = [...reference.indices, { start, strides: new Map() }];
    for (const panel of readPanels([{ ...reference, indices }], space)) panels.set(panel, use);
  };
  for (const length of invariants.measured)
    add(referenceOf(length.args[0], space, invariants), invariants.hoist(length), Use.IsMeasured);
  for (const load of invariants.watched) add({ instruction: load, array: load.args[0], indices: [] }, load.args[1], 0);
  // Whatever was hoisted from here on would go unchecked, so that is made to throw.
  [invariants.measured, invariants.watched].forEach(Object.freeze);
  return panels;
}

function panelOf(references: readonly Reference[], space: IterationSpace, isWritten: boolean): Panel | undefined {
  const origins: Polynomial[] = [];
  const dimensions: Dimension[] = [];
  const subscripts = references.map((): Polynomial[] => []);
  for (const level of references[0].indices.keys()) {
    const indices = references.map((reference) => reference.indices[level]);
    const strides = distinctStrides(indices, isWritten ? undefined : space);
    const offsets = offsetsOf(indices, strides);
    if (!offsets) return undefined;

    let origin = offsets.origin;
    for (const [stride, constants] of offsets.byStride) {
      const least = Math.min(...constants);
      if (Math.max(...constants) - least > MOST_OFFSET) return undefined;
      origin = origin.plus(stride, least).reduced;
      dimensions.push({ level, stride });
      indices.forEach((index, k) => {
        subscripts[k].push(movement(index, stride, strides, space).plus(constants[k] - least));
      });
    }
    origins.push(origin);
  }
  const accesses = references.map(({ instruction }, k) => ({
    instruction,
    isStore: instruction.op === "store",
    subscripts: subscripts[k],
    movesIn: space.loops.filter((loop) =>
      subscripts[k].some((subscript) => subscript.coefficientOf(space.number(loop)) !== 0),
    ),
    motions: subscripts[k].map((subscript) => ({
      start: ZERO.plus(subscript.constantTerm),
      strides: space.loops.map((loop) => ZERO.plus(subscript.coefficientOf(space.number(loop)))),
    })),
  }));
  return { array: references[0].array, origins, dimensions, accesses, isWritten };
}

/** One for each dimension, with the sign that it has in the outermost loop. With a `space`, small multiples are left out. */
function distinctStrides(indices: readonly Index[], space: IterationSpace | undefined): Polynomial[] {
  const moves = indices.flatMap(({ strides }) => [...strides]);
  const distinct: Polynomial[] = [];
  for (const [, stride] of moves) {
    const overtakes = ([loop, smaller]: [Loop, Polynomial]): boolean => {
      const ratio = Math.abs(stride.over(smaller) ?? 0);
      const reach = space ? (space.trips(loop).constant ?? Infinity) : 0;
      return Number.isInteger(ratio) && ratio > 1 && ratio <= MOST_DECIMATION && reach > ratio;
    };
    if (!moves.some(overtakes) && !distinct.some((known) => Math.abs(stride.over(known) ?? 0) === 1))
      distinct.push(stride);
  }
  return distinct;
}

/** The part of a subscript that the loops contribute. Each goes to the largest stride that divides its own. */
function movement({ strides }: Index, own: Polynomial, all: readonly Polynomial[], space: IterationSpace): Polynomial {
  let sum = ZERO;
  for (const [loop, stride] of strides) {
    const times = (unit: Polynomial): number => {
      const ratio = stride.over(unit) ?? NaN;
      return Number.isInteger(ratio) ? ratio : Infinity;
    };
    const best = all.reduce((a, b) => (Math.abs(times(b)) < Math.abs(times(a)) ? b : a));
    if (best === own) sum = sum.plus(space.position(loop), times(own)).reduced;
  }
  return sum;
}

/** The starts of some indices, as one origin and a whole number of each stride. What is left over gets a stride of 1. */
function offsetsOf(
  indices: readonly Index[],
  strides: readonly Polynomial[],
): { origin: Polynomial; byStride: Map<Polynomial, number[]> } | undefined {
  const byStride = new Map<Polynomial, number[]>();
  let origin = indices[0].start;
  let rests = indices.map(({ start }) => start.minus(origin).reduced);
  const take = (stride: Polynomial, count: (rest: Polynomial) => number): void => {
    const counts = rests.map(count);
    byStride.set(stride, counts);
    rests = rests.map((rest, k) => rest.plus(stride, -counts[k]).reduced);
  };

  const symbolic = strides.filter(({ constant }) => constant === undefined);
  for (const stride of symbolic.sort((a, b) => leadingTerm(b).atoms.length - leadingTerm(a).atoms.length)) {
    const { coefficient, atoms } = leadingTerm(stride);
    take(stride, (rest) => {
      const factor = atoms.reduce((part, atom) => part.along(atom).stride, rest);
      return Math.round(factor.constantTerm / coefficient);
    });
  }
  if (rests.some(({ constant }) => constant === undefined)) return undefined;

  // `z[4 * i + 3]` is the last of its four; but beside a loop of stride 1, `u[64 * y + x + 63]` is in the next row.
  const constant = strides.filter((stride) => stride.constant !== undefined);
  const hasUnit = constant.some(({ constantTerm }) => Math.abs(constantTerm) === 1);
  const least = hasUnit ? 0 : Math.min(...rests.map(({ constantTerm }) => constantTerm));
  origin = origin.plus(least);
  rests = rests.map((rest) => rest.plus(-least));
  for (const stride of constant.sort((a, b) => Math.abs(b.constantTerm) - Math.abs(a.constantTerm)))
    take(stride, ({ constantTerm }) => (hasUnit ? Math.round : Math.trunc)(constantTerm / stride.constantTerm));
  if (byStride.size === 0 || rests.some(({ constantTerm }) => constantTerm !== 0))
    take(ONE, ({ constantTerm }) => constantTerm);
  return { origin, byStride };
}

function leadingTerm({ terms }: Polynomial): Term {
  return terms.reduce((a, b) => (b.atoms.length > a.atoms.length ? b : a));
}

function stridesOf({ indices }: Reference): string {
  const text = ([{ origin }, { shape, constantTerm }]: [Loop, Polynomial]): string =>
    `${origin.span.start}:${shape}+${constantTerm}`;
  return indices.map(({ strides }) => Array.from(strides, text).join()).join(";");
}

function startsOf({ indices }: Reference): string {
  return indices.map(({ start }) => start.shape).join(";");
}
