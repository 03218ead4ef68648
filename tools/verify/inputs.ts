/** Makes inputs of given shapes: of every element type, of awkward lengths, and sometimes sharing memory. Seeded. */
import { type ElementType, TYPED_ARRAYS } from "../../src/ir/ops.js";
import { seededRandom } from "../../src/random.js";
import type { Shape } from "./shapes.js";

type Elements = number[] | Float64Array;
type Constructor = new (buffer: ArrayBufferLike | number, offset?: number, length?: number) => Float64Array;

const CONSTRUCTORS = globalThis as unknown as Record<string, Constructor>;
const KINDS = ["Array", "Uint8ClampedArray", ...Object.values(TYPED_ARRAYS).map(({ name }) => name)];
const AWKWARD = [NaN, -0, Infinity, -1e300, 2 ** 31, 0.5, -1, 5e-324];
const DEEPEST = 4;

export interface Trial {
  readonly seed: number;
  /** About how many iterations each loop should make. */
  readonly size: number;
  /** Whether to try what is unusual: other types, short arrays, shared memory, NaN. */
  readonly awkward: boolean;
  readonly types?: ReadonlyMap<string, ElementType>;
}

/** The same trial always gives equal inputs, in fresh memory. */
export function generateInputs(shapes: ReadonlyMap<string, Shape>, trial: Trial): Record<string, unknown> {
  const { size, awkward, types } = trial;
  const random = seededRandom(trial.seed);
  const below = (count: number): number => Math.floor(random() * count);
  const pick = <T>(items: readonly T[]): T => items[below(items.length)];
  const sometimes = (chance: number): boolean => awkward && random() < chance;
  const usualKind = pick(["Float64Array", "Float64Array", "Float32Array", "Int32Array", "Array"]);
  const made: Elements[] = [];

  function number(shape: Shape): number {
    if (sometimes(0.02)) return pick(AWKWARD);
    if (shape.isBound && random() < 0.7) return size;
    if (shape.isBound || shape.isIndex) return pick([0, 1, 1, 2, 3, size, size + 2]);
    return random() < 0.2 ? below(300) - 100 : random() * 2 - 1;
  }

  function elements(shape: Shape, length: number, kind: string): Elements {
    if (made.length > 0 && sometimes(0.15)) {
      const other = pick(made);
      if (Array.isArray(other) || random() < 0.5) return other;
      const View = CONSTRUCTORS[kind === "Array" ? "Float64Array" : kind];
      const skipped = 8 * below(3);
      const count = Math.floor((other.buffer.byteLength - skipped) / new View(0).BYTES_PER_ELEMENT);
      if (count > 0) return new View(other.buffer, skipped, count);
    }
    const array = kind === "Array" ? [] : new CONSTRUCTORS[kind](length);
    const scale = kind.includes("nt") && !shape.isIndex && !shape.isBound ? 100 : 1;
    for (let k = 0; k < length; k++) array[k] = shape.isIndex ? below(size + 1) : number(shape) * scale;
    made.push(array);
    return array;
  }

  function value(unmerged: Shape, depth: number, name = ""): unknown {
    const shape = unmerged.root;
    if (shape.isText) return String.fromCharCode(...Array.from({ length: size }, () => below(300)));
    const fields = [...shape.fields].filter(([field]) => field !== "length" || !shape.element);
    if (depth > DEEPEST || (!shape.element && !shape.isCalled && fields.length === 0)) return number(shape);

    const result = number(shape);
    let object: object = shape.isCalled ? (): number => result : {};
    if (shape.element) {
      const inner = shape.element.root;
      const isLeaf = !inner.element && inner.fields.size === 0;
      const roomy = isLeaf && depth < 2 && !shape.fields.has("length") ? (size + 4) ** 2 : size + 4;
      const length = sometimes(0.1) ? below(size + 1) : roomy;
      const declared = types?.get(name);
      const kind = shape.grows
        ? "Array"
        : sometimes(0.3)
          ? pick(KINDS)
          : declared
            ? TYPED_ARRAYS[declared].name
            : usualKind;
      object = isLeaf
        ? elements(inner, length, kind)
        : Array.from({ length: depth < 3 ? length : 4 }, () => value(inner, depth + 2, name));
    }
    for (const [field, inner] of fields) Reflect.set(object, field, value(inner, depth + (shape.element ? 1 : 0.5)));
    return object;
  }

  return Object.fromEntries(Array.from(shapes, ([name, shape]) => [name, value(shape, 0, name)]));
}

/** The first place where two values differ, bit for bit; undefined if there is none. All NaNs count as one. */
export function difference(
  original: unknown,
  pipelined: unknown,
  path = "",
  seen = new Set<unknown>(),
): string | undefined {
  if (typeof original === "function") return undefined;
  if (typeof original !== "object" || typeof pipelined !== "object" || !original || !pipelined) {
    const show = (value: unknown): string =>
      Object.is(value, -0) ? "-0" : typeof value === "string" ? `"${value}"` : String(value);
    return Object.is(original, pipelined)
      ? undefined
      : `${path} is ${show(pipelined)}, where the original leaves ${show(original)}`;
  }
  if (seen.has(original)) return undefined;
  seen.add(original);
  const [a, b] = [original, pipelined] as Record<string | number, unknown>[];
  if (ArrayBuffer.isView(original)) {
    const k = (original as Float64Array).findIndex((element, index) => !Object.is(element, b[index]));
    return k < 0 ? undefined : difference(a[k], b[k], `${path}[${k}]`);
  }
  for (const key of new Set([...Object.getOwnPropertyNames(a), ...Object.getOwnPropertyNames(b)])) {
    if (Object.is(a[key], b[key])) continue;
    const found = difference(
      a[key],
      b[key],
      /^-?\d/.test(key) ? `${path}[${key}]` : path ? `${path}.${key}` : key,
      seen,
    );
    if (found) return found;
  }
  return undefined;
}
