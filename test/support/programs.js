/** Generates JavaScript functions with one loop or one nest, and the arguments to call them with. */
import fc from "fast-check";

export const oneOf = (...choices) =>
  fc.oneof(
    ...choices.map(([weight, choice]) => ({
      weight,
      arbitrary: typeof choice === "string" ? fc.constant(choice) : choice,
    })),
  );
export const among = fc.constantFrom;
/** A template whose holes are arbitraries. */
export const text = (strings, ...holes) => fc.tuple(...holes).map((parts) => String.raw({ raw: strings }, ...parts));

const offset = among("", "", "", " - 1", " - 1", " - 2", " + 1", " + 2", " - 3", " + 9");
const scalar = among("s", "s", "t", "u", "g");
const OPERATORS = [
  "+",
  "+",
  "+",
  "-",
  "-",
  "*",
  "*",
  "*",
  "/",
  "%",
  "&",
  "|",
  "^",
  "<<",
  ">>",
  ">>>",
  "<",
  ">=",
  "===",
  "!=",
];

/** Expressions and statements over the given places in memory. */
function language(place) {
  return fc.letrec((tie) => ({
    leaf: oneOf([8, place], [4, scalar], [2, among("0.5", "3", "-1", "255", "-0", "1e-3", "k", "i", "n", "Math.PI")]),
    expression: fc.oneof(
      { maxDepth: 3, depthIdentifier: "expression" },
      { weight: 5, arbitrary: tie("leaf") },
      { weight: 8, arbitrary: text`(${tie("expression")} ${among(...OPERATORS)} ${tie("expression")})` },
      { weight: 1, arbitrary: text`(${tie("condition")} ? ${tie("expression")} : ${tie("expression")})` },
      { weight: 1, arbitrary: text`(${tie("leaf")} ${among("&&", "||", "??")} ${tie("expression")})` },
      {
        weight: 1,
        arbitrary: text`${among("-", "+", "~", "!", "Math.abs", "Math.fround", "Math.floor", "sqrt", "clamp")}(${tie("expression")})`,
      },
      {
        weight: 1,
        arbitrary: text`${among("Math.min", "Math.max", "Math.imul", "mix")}(${tie("expression")}, ${tie("leaf")})`,
      },
    ),
    condition: oneOf(
      [4, text`${tie("leaf")} ${among("<", ">", "!==")} ${tie("leaf")}`],
      [1, tie("leaf")],
      [1, "i & 1"],
    ),
    target: oneOf([3, place], [1, scalar]),
    simple: oneOf(
      [12, text`${tie("target")} ${among("=", "=", "=", "=", "+=", "*=", "^=", "||=")} ${tie("expression")};`],
      [2, text`{ const v = ${tie("expression")}; ${tie("target")} = v * v; ${scalar} = v; }`],
      [1, text`${tie("target")}${among("++", "--")};`],
      [1, text`${scalar} = ${tie("target")}++;`],
      [1, among("u = t; t = s;", "[s, t] = [t, s];", "t = i;", "u = 7;")],
    ),
    statement: fc.oneof(
      { maxDepth: 2, depthIdentifier: "statement" },
      { weight: 12, arbitrary: tie("simple") },
      { weight: 2, arbitrary: text`if (${tie("condition")}) { ${tie("statement")} }` },
      {
        weight: 1,
        arbitrary: text`if (${tie("condition")}) { ${tie("statement")} } else { ${tie("statement")} ${tie("simple")} }`,
      },
    ),
  }));
}

export const several = (statement, minLength, maxLength) =>
  fc.array(statement, { minLength, maxLength }).map((all) => all.join("\n    "));
const array = among("a", "a", "b", "b", "c", "o.data");

const index = oneOf(
  [14, text`i${offset}`],
  [2, text`${among("2 * i", "n - i", "i + w", "i * w", "k * w + i", "p", "q")}${offset}`],
  [1, among("0", "k", "index[i]", "i >> 1", "p++", "i & 3")],
);
const single = language(
  oneOf(
    [20, text`${array}[${index}]`],
    [2, among("o.z", "this.y")],
    [2, text`m[${among("0", "1", "k")}][${index}]`],
    [1, "m[i & 3][k]"],
  ),
);

/** Each head, with what ends its body. */
const HEADS = [
  ["for (let i = 3; i < n; i++)"],
  ["for (let i = 3; i < n; i++)"],
  ["for (var i = 0; i <= n; ++i)"],
  ["for (i = k; n > i; i += 2)"],
  ["for (let i = n; i >= 3; i--)"],
  ["for (i = n; i > k; i -= 3)"],
  ["for (let i = 3; i < n; i += w)"],
  ["for (let i = 3; i < index.length - 12; i++)"],
  ["for (var i = 3, q = n; i < o.count; i++, q -= 2)"],
  ["for (let i = 3, q = n + 9; i < q; i++, q--)"],
  ["for (let i = 0; i !== count; i++, q += w)"],
  ["i = count; while (i--)"],
  ["i = 2; while (++i < n)"],
  ["i = 3; do", " while (++i < n);"],
  ["named: for (let i = 3; i < n; i++)"],
];

export const loops = fc
  .tuple(
    among(...HEADS),
    several(single.statement, 1, 4),
    oneOf([9, ""], [1, text`if (${single.condition}) continue; ${single.simple}`]),
  )
  .map(([[head, tail = ""], body, rest]) => `${head} {\n    ${body}\n    ${rest}\n  }${tail}`);

/** Nests keep to one layout of memory, as real ones do. */
function nestOver(cell) {
  const inner = language(oneOf([12, cell], [1, among("c[i]", "c[i - 1]", "c[j]")]));
  const outer = language(
    oneOf([3, among("c[j]", "c[j + 1]", "o.z")], [2, cell.map((place) => place.replace(/\bi\b/g, "1"))]),
  );
  const around = several(outer.simple, 0, 1).map((code) => code.replace(/\bi\b/g, "j"));
  return text`for (${among("let j = 1; j < rows; j++", "var j = rows - 1; j > 0; j--", "let j = 1; j <= rows - 2; j += 1")}) {
    ${among("let s = 0, t = 1, u = j, g = k;", "let s = c[j], t = 0; u = g = 2;", "s = t = u = g = j;", "let s = 0, t = 0, u = 0;")}
    ${around}
    for (${among("let i = 2; i < n; i++", "var i = 2; i < n; i++", "i = n - 1; i >= 2; i--")}) {
      ${several(oneOf([4, inner.simple], [1, inner.statement]), 1, 2)}
    }
    ${around}
    ${among("", "", "c[j] = s;", "total += s;", "[a, b] = [b, a];")}
  }`;
}
const near = among("", "", "", " - 1", " - 1", " + 1");
const row = among("j", "j", "j", "(j - 1)", "(j + 1)");
export const nests = fc.oneof(
  nestOver(text`${among("a", "a", "b")}[${row} * width + i${near}]`),
  nestOver(text`${among("a", "b")}[(i${near}) * width + j]`),
  nestOver(text`m[${row}][i${near}]`),
  nestOver(oneOf([4, text`${among("a", "b")}[i${near}]`], [1, "o.data[p++]"])),
);

export const asFunction = (loop) => `
const { sqrt } = Math;
const mix = (x, y) => x * 0.25 + y * scale;
let scale = 0.75;
function clamp(x) {
  if (x < 0) return 0;
  var top = 100;
  return x > top ? top : x;
}
return function ({ a, b, c, m, o, index, n, count, rows, width, w, k, s, t }) {
  var i, u = 2, g = 0.5, p = 4, q = 1, total = 0;
  ${loop}
  return [i, s, t, u, p, q, total];
}`;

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
  return { a, b, c, m, o, index, n, count, rows, width, w, k, s, t: 1, self: { y: 1.5 } };
}
