/**
 * The accesses of a loop, and the dependences among them (Huard §5.1). Two accesses to one object meet at an exact distance, or never, or
 * in ways that are unknown. Where loops are fused, each is a *strand*, and a dependence also has a distance in strands.
 *
 * The analysis is optimistic: objects that are different values are taken to share no memory. A pass that relies on that
 * must have the guard check it, through `AliasChecks`.
 */
import type { EdgeKind } from "../../src/graph/graph.js";
import {
  instructionsIn,
  isAccess,
  isLoop,
  isPrivate,
  type Loop,
  loopsIn,
  type Statement,
  type Value,
} from "../../src/ir/ir.js";
import { areApart } from "./address-ranges.js";
import { meetingOf } from "./distance-vectors.js";
import type { Progression } from "./polynomial.js";
import type { ScalarEvolution } from "./scalar-evolution.js";

/** An array of rows, and which of them an access takes. */
export interface Container {
  readonly array: Value;
  readonly index: Progression;
}

export interface Access {
  readonly instruction: Value;
  readonly isStore: boolean;
  /** The innermost loop, if the access is in one. Anywhere else it touches a single place. */
  readonly loop: Loop | undefined;
  /** The object, if the guard can see it. */
  readonly base: Value | undefined;
  /** Otherwise the array that the object is an element of, as in `rows[i][j]`, if the guard can see that. */
  readonly container: Container | undefined;
  /** With neither a field nor an index, the key may be anything. */
  readonly field: string | undefined;
  readonly index: Progression | undefined;
  /** Whether it is in C, and in no nest, so that one guard can compare it with any other. */
  readonly isInSingleLoop: boolean;
}

export function describeAccess(evolution: ScalarEvolution, instruction: Value, loop: Loop | undefined): Access {
  const [object, key] = instruction.args;
  const base = evolution.invariant(object, loop);
  const { native, loop: own } = instruction;
  return {
    instruction,
    isStore: instruction.op === "store",
    loop,
    base,
    isInSingleLoop: !!native && (!own || ((own === evolution.root || !own.loop) && !own.body.some(isLoop))),
    container: base || instruction.native ? undefined : containerOf(evolution, object, loop),
    field: key.op === "field" ? key.name : undefined,
    index: key.op === "field" ? undefined : evolution.progression(key, loop),
  };
}

function containerOf(evolution: ScalarEvolution, { op, args }: Value, loop: Loop | undefined): Container | undefined {
  const array = op === "load" && args[1].op !== "field" ? evolution.invariant(args[0], loop) : undefined;
  const index = array && evolution.progression(args[1], loop);
  return array && index && { array, index };
}

/** The accesses of some statements, or their stores alone, in the order of the program. */
export function accessesIn(evolution: ScalarEvolution, block: readonly Statement[], only?: "store"): Access[] {
  const instructions = instructionsIn(block).filter((value) => (only ? value.op === only : isAccess(value)));
  const innermost = new Map<Loop | undefined, boolean>();
  return instructions.map((instruction) => {
    const { loop } = instruction;
    if (loop && !innermost.has(loop)) innermost.set(loop, loopsIn(loop.body).length === 0);
    return describeAccess(evolution, instruction, innermost.get(loop) ? loop : undefined);
  });
}

/** A number `d` says that the second access touches in iteration `k + d` what the first touches in `k`, and no more. */
export type Overlap = "never" | "always" | "unknown" | number;

export function overlap(a: Access, b: Access): Overlap {
  const found = compareAddresses(a, b);
  // Strands share a loop only once fusion has proved, or checked, that they meet at exact distances or not at all.
  const areFused = a.loop !== undefined && a.loop === b.loop && a.instruction.strand !== b.instruction.strand;
  return found === "unknown" && areFused ? "never" : found;
}

function compareAddresses(a: Access, b: Access): Overlap {
  if (a.instruction.native && areApart(a, b)) return "never";
  // A guard can tell two pointers apart only if it knows how far each goes.
  if (a.instruction.native && !(a.index && b.index)) return "unknown";
  if (a.field !== undefined && b.field !== undefined && a.field !== b.field) return "never";
  if (mayGrow(a, b) || mayGrow(b, a)) {
    const [store, length] = a.isStore ? [a, b] : [b, a];
    return length.base && (store.base || store.container) ? "never" : "unknown";
  }
  if ((a.field !== undefined && isElement(b)) || (b.field !== undefined && isElement(a))) return "never";
  if (!a.base || !b.base) return "unknown";
  if (a.base !== b.base) return "never";
  if (a.field !== undefined && b.field !== undefined) return "always";
  if (!a.index || !b.index) return "unknown";
  if (isLeftToGuard(a, b)) return "never";
  return overlapAlong(a.index, b.index);
}

/** Of two indices into one array, along one loop. */
export function overlapAlong(a: Progression, b: Progression): Overlap {
  const meeting = meetingOf([{ start: a.start, strides: [a.stride] }], [{ start: b.start, strides: [b.stride] }], []);
  return !meeting ? "never" : meeting.isExact ? (meeting.distances[0] ?? "always") : "unknown";
}

/**
 * In a single loop of C, two rows of one array, or a row and an element, are taken not to meet if only run time knows the gap
 * between them. Versioning has the guard check that.
 */
export function isLeftToGuard(a: Access, b: Access): boolean {
  if (!a.index || !b.index || !a.base || a.base !== b.base || !a.isInSingleLoop || !b.isInSingleLoop) return false;
  const gap = a.index.start.minus(b.index.start);
  const [stride, other = stride] = [a.index.stride, b.index.stride].filter(({ constant }) => constant !== 0);
  return gap.constant === undefined && (!stride || (stride.equals(other) && gap.over(stride) === undefined));
}

/** Whether its key is surely an index, though perhaps not a known one. */
export function isElement({ index, instruction }: Access): boolean {
  return index !== undefined || !!instruction.as("store")?.appends;
}

/** A store past the end of a plain array changes its length. Where the guard can see both, it rules that out. */
export function mayGrow(store: Access, load: Access): boolean {
  return store.isStore && store.field === undefined && load.field === "length";
}

/**
 * Whether two stores may each add a key to one object, so that `Object.keys` would show which came first. The guard sees
 * to it that an element whose object it can see goes into an array, whose keys have their own order.
 */
export function mayAddKeys(a: Access, b: Access): boolean {
  const adds = ({ instruction, isStore, field, base }: Access): boolean =>
    isStore && !instruction.native && (field === undefined ? !base : !isPrivate(instruction));
  return adds(a) && adds(b) && (a.field !== b.field || a.field === undefined);
}

/** `to` must follow the `from` of so many iterations earlier. */
export interface Dependence {
  readonly from: Value;
  readonly to: Value;
  /** In iterations of the outer loop, and of the inner one. */
  readonly distance: readonly [outer: number, inner: number];
  readonly kind: EdgeKind;
  /** Whether it is there only because the two may overlap. */
  readonly isAssumed?: boolean;
}

export function dependence(from: Access, to: Access, inner: number): Dependence {
  const kind = !from.isStore ? "anti" : to.isStore ? "output" : "flow";
  const outer = to.instruction.strand - from.instruction.strand;
  return { from: from.instruction, to: to.instruction, distance: [outer, inner], kind };
}

/**
 * The dependences among the accesses of one loop. Any order of its instructions that keeps these gives the same memory.
 *
 * Take two accesses, one of them a store, that may touch the same place. If they do so at an exact distance, that is one
 * dependence. If not, any two of their runs may meet, so they must keep their whole order: the first before the second
 * in each iteration, and the second before the first of the next. Every other pair of runs follows from those two.
 */
export function dependencesAmong(accesses: readonly Access[]): Dependence[] {
  const dependences: Dependence[] = [];
  const stores: Access[] = [];
  accesses.forEach((second, place) => {
    if (second.isStore) stores.push(second);
    for (const first of second.isStore ? accesses.slice(0, place + 1) : stores) {
      const found = overlap(first, second);
      const sameStrand = first.instruction.strand === second.instruction.strand;
      if (typeof found === "number") {
        if (found < 0) dependences.push(dependence(second, first, -found));
        else if (first !== second) dependences.push(dependence(first, second, found));
      } else if (found !== "never" || (sameStrand && mayAddKeys(first, second))) {
        if (first !== second) dependences.push(dependence(first, second, 0));
        if (found !== "never" || !isSettled(first, second))
          dependences.push({ ...dependence(second, first, 1), isAssumed: found === "unknown" && first !== second });
      }
    }
  });
  return dependences;
}

/** After one iteration, `first` has surely made its key in the object of `second`, and so adds none from then on. */
function isSettled(first: Access, second: Access): boolean {
  const [a, b] = [first.instruction, second.instruction];
  return first.field !== undefined && a.args[0] === b.args[0] && !a.when;
}
