/**
 * Sums that are kept in an integer array, as in `c[i * n + j] += a[i * n + k] * b[k * n + j]`. Each store wraps around, which
 * takes a vector a dozen operations. But addition commutes with wrapping. So as long as every value is a whole number that
 * a double holds exactly, it is enough to wrap once, when the panel is copied out.
 *
 * This finds a bound on the sums in terms of the largest element that is read. The launcher finds that element.
 */
import { loopsAround, numberOf, type Value } from "../../src/ir/ir.js";
import { Use } from "../../src/launch.js";
import type { CostTerm } from "../plan/vector-costs.js";
import type { Nest } from "./nest.js";
import { isSameElement } from "./panels.js";
import { movesOn } from "./parallelism.js";

/** A sum grows by at most the total of the `terms`, times the largest element to the power of `degree`. */
export interface Growth {
  readonly degree: number;
  readonly terms: readonly CostTerm[];
}

/** A value is at most `factor` times the largest element to the power of `degree`, plus so many times the old sum. */
interface Bound {
  readonly factor: number;
  readonly degree: number;
  readonly sums: number;
}

/** Longer expressions are not worth the time. */
const DEEPEST = 8;

/** Undefined unless all that the nest stores is made of elements and whole numbers, by adding and multiplying. */
export function growthOf(nest: Nest): Growth | undefined {
  if (nest.data.accesses.some(({ when }) => when)) return undefined;
  const terms: CostTerm[] = [];
  let degree = 1;
  for (const store of nest.data.accesses.filter(({ op }) => op === "store")) {
    const bound = boundOf(nest, store, store.args[2], 0);
    if (!bound || bound.sums > 1 || !Number.isSafeInteger(bound.factor)) return undefined;
    degree = Math.max(degree, bound.degree);
    const moving = movesOn(nest, nest.accessOf(store).access);
    const repeating = loopsAround(store).filter((loop) => !moving.includes(loop));
    terms.push({ cycles: Math.max(1, bound.factor), extents: new Map(repeating.map((loop) => [loop, 1])) });
  }
  return { degree, terms };
}

function boundOf(nest: Nest, store: Value, value: Value, depth: number): Bound | undefined {
  const { op, args } = value;
  const number = numberOf(value);
  if (number !== undefined)
    return Number.isInteger(number) ? { factor: Math.max(1, Math.abs(number)), degree: 0, sums: 0 } : undefined;
  if (op === "load" && nest.isAccess(value)) {
    const [loaded, stored] = [nest.accessOf(value), nest.accessOf(store)];
    if (!(nest.useOf(loaded.panel) & Use.ReadsBack)) return { factor: 1, degree: 1, sums: 0 };
    const isSum = loaded.panel === stored.panel && isSameElement(loaded.access, stored.access);
    return isSum ? { factor: 0, degree: 0, sums: 1 } : undefined;
  }
  if ((op !== "add" && op !== "sub" && op !== "mul") || depth === DEEPEST) return undefined;
  const [a, b] = args.map((arg) => boundOf(nest, store, arg, depth + 1));
  if (!a || !b) return undefined;
  if (op !== "mul") return { factor: a.factor + b.factor, degree: Math.max(a.degree, b.degree), sums: a.sums + b.sums };
  return a.sums + b.sums > 0 ? undefined : { factor: a.factor * b.factor, degree: a.degree + b.degree, sums: 0 };
}
