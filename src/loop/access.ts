/**
 * When two accesses to memory touch the same place (Huard §5.1).
 *
 * Objects that are different values are taken to be different, and the guard tests that. On one object, two indices
 * with the same stride meet at an exact distance or never; anything else is unknown.
 */
import { type Polynomial, type Progression, ZERO } from "./polynomial.js";
import type { Part, Value } from "./value.js";
import { gcd } from "../numbers.js";

export interface Access {
  /** The load or store of the program. */
  readonly value: Value;
  readonly isStore: boolean;
  /** When it will run. */
  readonly part: Part;
  /** The value that performs it, if that is outside the loop. */
  readonly outside?: Value;
  /** The object, if the guard can see it. */
  readonly base?: Value;
  /** Otherwise the array that the object is an element of, as in `rows[i][j]`, if the guard can see that. */
  readonly container?: Value;
  /** With neither a field nor an index, the key may be anything. */
  readonly field?: string;
  readonly index?: Progression;
}

/** The same access, made at another time or place. */
export function moved(
  { value, isStore, base, container, field }: Access,
  part: Part,
  index?: Progression,
  outside?: Value,
): Access {
  return { value, isStore, part, outside, base, container, field, index };
}

/** A number `d` says that the second access touches in iteration `k + d` what the first touches in `k`, and no more. */
export type Overlap = "never" | "always" | "unknown" | number;

export function overlap(a: Access, b: Access): Overlap {
  if (a.field !== undefined && b.field !== undefined && a.field !== b.field) return "never";
  if (mayGrow(a, b) || mayGrow(b, a)) {
    const [store, length] = a.isStore ? [a, b] : [b, a];
    return length.base && (store.base || store.container) ? "never" : "unknown";
  }
  if ((a.field !== undefined && b.index) || (b.field !== undefined && a.index)) return "never";
  if (!a.base || !b.base) return "unknown";
  if (a.base !== b.base) return "never";
  if (a.field !== undefined && b.field !== undefined) return "always";
  if (!a.index || !b.index) return "unknown";

  const [p, q] = [a.index.start, b.index.start];
  const gap = p.shape === q.shape ? ZERO.plus(p.constantTerm - q.constantTerm) : p.minus(q);
  const { stride } = a.index;
  if (!stride.equals(b.index.stride)) return neverMeet(gap, stride, b.index.stride) ? "never" : "unknown";
  if (stride.constant === 0) return gap.constant === undefined ? "unknown" : gap.constant === 0 ? "always" : "never";
  const distance = gap.over(stride);
  return distance === undefined ? "unknown" : Number.isInteger(distance) ? distance : "never";
}

export function mayOverlap(a: Access, b: Access): boolean {
  return overlap(a, b) !== "never";
}

/** A store past the end of a plain array changes its length. Where the guard can see both, it rules that out. */
export function mayGrow(store: Access, load: Access): boolean {
  return store.isStore && store.field === undefined && load.field === "length";
}

/** Stores to two different fields may each add one to an object, and `Object.keys` then shows which came first. */
export function mayAddFields(a: Access, b: Access): boolean {
  return a.field !== b.field && [a, b].every(({ isStore, field }) => isStore && field && !field.startsWith("#"));
}

/** Whether `gap + k × a = l × b` has no solution in iterations k and l: by the GCD test, or as they move apart. */
function neverMeet(gap: Polynomial, strideA: Polynomial, strideB: Polynomial): boolean {
  const [g, a, b] = [gap.constant, strideA.constant, strideB.constant];
  if (g === undefined || a === undefined || b === undefined) return false;
  return g % gcd(a, b) !== 0 || (g > 0 && a >= 0 && b <= 0) || (g < 0 && a <= 0 && b >= 0);
}
