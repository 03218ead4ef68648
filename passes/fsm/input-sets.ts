/**
 * Sets of input vectors, as reduced ordered binary decision diagrams (Bryant). A set is a number, and equal sets are the same
 * number, however their rows were written. So a machine with 30 inputs needs no alphabet of 2³⁰ letters.
 */
import { LoopshiftError } from "../../src/diagnostic.js";

export type InputSet = number;
export const [NONE, ALL]: InputSet[] = [0, 1];

const MOST_NODES = 4_000_000;

export class InputSets {
  readonly #variable = [Infinity, Infinity];
  readonly #low = [NONE, ALL];
  readonly #high = [NONE, ALL];
  readonly #unique = new Map<string, InputSet>();
  readonly #cubes = new Map<string, InputSet>();
  readonly #results = new Map<number, InputSet>();

  constructor(private readonly width: number) {}

  ofCube(cube: string): InputSet {
    let set = this.#cubes.get(cube);
    if (set !== undefined) return set;
    set = ALL;
    for (let k = cube.length - 1; k >= 0; k--)
      if (cube[k] !== "-") set = cube[k] === "1" ? this.#node(k, NONE, set) : this.#node(k, set, NONE);
    this.#cubes.set(cube, set);
    return set;
  }

  union(a: InputSet, b: InputSet): InputSet {
    if (a === NONE || a === b || b === ALL) return b;
    return b === NONE || a === ALL ? a : this.#expand(0, a, b, (x, y) => this.union(x, y));
  }

  intersection(a: InputSet, b: InputSet): InputSet {
    if (a === ALL || a === b || b === NONE) return b;
    return b === ALL || a === NONE ? a : this.#expand(1, a, b, (x, y) => this.intersection(x, y));
  }

  difference(a: InputSet, b: InputSet): InputSet {
    if (a === NONE || a === b || b === ALL) return NONE;
    return b === NONE ? a : this.#expand(2, a, b, (x, y) => this.difference(x, y));
  }

  /** Disjoint cubes that make up a set. */
  *cubesOf(set: InputSet, prefix = ""): Generator<string> {
    if (set === ALL) yield prefix.padEnd(this.width, "-");
    if (set === ALL || set === NONE) return;
    const start = prefix.padEnd(this.#variable[set], "-");
    yield* this.cubesOf(this.#low[set], `${start}0`);
    yield* this.cubesOf(this.#high[set], `${start}1`);
  }

  /** Shannon's expansion of an operation, by the first variable of either operand. */
  #expand(operation: number, a: InputSet, b: InputSet, apply: (a: InputSet, b: InputSet) => InputSet): InputSet {
    const key = (a * MOST_NODES + b) * 3 + operation;
    let result = this.#results.get(key);
    if (result !== undefined) return result;
    const variable = Math.min(this.#variable[a], this.#variable[b]);
    const part = (set: InputSet, children: readonly InputSet[]): InputSet =>
      this.#variable[set] === variable ? children[set] : set;
    const [low, high] = [this.#low, this.#high].map((children) => apply(part(a, children), part(b, children)));
    result = this.#node(variable, low, high);
    if (this.#results.size >= MOST_NODES) this.#results.clear();
    this.#results.set(key, result);
    return result;
  }

  #node(variable: number, low: InputSet, high: InputSet): InputSet {
    if (low === high) return low;
    const key = `${variable} ${low} ${high}`;
    let set = this.#unique.get(key);
    if (set !== undefined) return set;
    if (this.#variable.length >= MOST_NODES)
      throw new LoopshiftError("its rows overlap in too many ways; put the inputs that belong together side by side");
    set = this.#variable.push(variable) - 1;
    this.#low.push(low);
    this.#high.push(high);
    this.#unique.set(key, set);
    return set;
  }
}

export interface Region<T> {
  readonly set: InputSet;
  readonly items: readonly T[];
}

/** Cuts the inputs that some items have into regions, in each of which the same items apply. Undefined if there would be more than `most`. */
export function regionsOf<T>(
  sets: InputSets,
  items: readonly T[],
  setOf: (item: T) => InputSet,
  most: number,
): Region<T>[] | undefined {
  let regions: Region<T>[] = [{ set: ALL, items: [] }];
  for (const item of items) {
    const own = setOf(item);
    regions = regions.flatMap((region) => {
      const inside = sets.intersection(region.set, own);
      if (inside === NONE) return region;
      const rest = sets.difference(region.set, own);
      return [
        { set: inside, items: [...region.items, item] },
        ...(rest === NONE ? [] : [{ set: rest, items: region.items }]),
      ];
    });
    if (regions.length > most) return undefined;
  }
  return regions.filter((region) => region.items.length > 0);
}
