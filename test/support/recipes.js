/** Generates the arguments of the functions of programs.js. */
import fc from "fast-check";
import { among } from "./grammar.js";

const TYPES = [
  Float64Array,
  Float64Array,
  Float32Array,
  Int32Array,
  Int16Array,
  Uint8Array,
  Uint8ClampedArray,
  Uint32Array,
  Array,
];
const rarely = (usual, ...unusual) =>
  fc.oneof({ weight: 14, arbitrary: usual }, { weight: 1, arbitrary: among(...unusual) });

/** A recipe for the arguments, from which `materialize` makes fresh ones each time. */
export const recipes = fc.record({
  seed: fc.nat(1000),
  types: fc.array(among(...TYPES), { minLength: 5, maxLength: 5 }),
  n: rarely(
    fc.oneof({ weight: 5, arbitrary: fc.noBias(fc.integer({ min: 30, max: 70 })) }, fc.integer({ min: 0, max: 30 })),
    20.5,
    NaN,
    "25",
    -4,
  ),
  w: rarely(fc.integer({ min: 1, max: 3 }), 1.5, "1"),
  k: rarely(fc.integer({ min: 0, max: 3 }), -0, 0.5, -1),
  s: rarely(fc.constant(0.25), "x", undefined, -0),
  rows: fc.noBias(fc.integer({ min: 4, max: 11 })),
  slack: rarely(fc.constant(1), -1, -20),
  memory: rarely(fc.constant("apart"), "same", "overlap", "other type", "disjoint views", "same rows", "short"),
});

export function materialize({ seed, types, n, w, k, s, rows, slack, memory }) {
  let state = seed + 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const element = (Type) =>
    Type.name.includes("nt")
      ? random() * 600 - 200
      : random() < 0.02
        ? [NaN, -0, Infinity][state % 3]
        : random() * 4 - 2;
  const make = (Type, length) => Type.from({ length }, () => element(Type));
  const count = Math.max(0, Math.ceil(n) || 0);
  const width = Math.max(rows, count + slack);
  const length = memory === "short" ? count >> 1 : (Math.max(rows, count) + 3) * (width + 3);

  let [a, b, c, data] = types.slice(0, 4).map((Type) => make(Type, length));
  if (memory === "same") [b, data] = seed % 2 ? [a, data] : [b, a];
  if (ArrayBuffer.isView(a)) {
    if (memory === "overlap") b = a.subarray(1 + (seed % 3));
    if (memory === "other type") b = new Uint8Array(a.buffer, 0, a.byteLength);
    if (memory === "disjoint views") [a, b] = [a.subarray(0, length >> 1), a.subarray(length >> 1)];
  }
  const m = Array.from({ length: rows + 2 }, () => make(types[4], count + 12));
  if (memory === "same rows") m[1 + (seed % 2)] = m[seed % 4];
  const index = Int32Array.from({ length: count + 12 }, () => random() * (count + 2));
  const o = { data, z: 0.5, count: n };
  // Rows of one length, which may run together, and among them some that are shorter or empty.
  const lengths = Int32Array.from({ length: rows + 2 }, () =>
    random() < 0.8 ? count : count * random() * (state % 2),
  );
  // An array takes the same keys, and is let into a fast path, where an object must not be.
  const [d, e] = seed % 4 === 1 ? [[], []] : [{}, seed % 3 ? {} : { name: "e", [-width]: 1, 3: 2 }];
  const table = m.map(() => (memory === "same rows" ? d : {}));
  return { a, b, c, d, e, m, table, o, index, lengths, n, count, rows, width, w, k, s, t: 1, self: { y: 1.5 } };
}
