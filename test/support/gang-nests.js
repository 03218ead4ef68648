/**
 * Generates the nests that gang kernels take: with tables of taps, borders, clamps, scratch arrays, an object for each iteration, running indices and
 * integer arithmetic. Some inputs make a check fail in the middle of a run: a table points outside, an array ends early, or two rows depend on each other.
 */
import { chooser } from "./chooser.js";

export function gangNest(seed) {
  const { below, chance, pick } = chooser(seed);
  const isOnIntegers = chance(0.5);
  const some = (make, most) => Array.from({ length: 1 + below(most) }, make).join("\n");
  const constant = () =>
    isOnIntegers ? pick(0, 1, 2, 3, -1, 7, 255, 4096, -70000, 2147483647) : pick(0, -0, 1, 0.5, -2.25, 255, 1e300);
  const number = () => `(${Object.is((last = constant()), -0) ? "-0" : last})`;
  let last;

  function expression(leaves, depth = 1 + below(3)) {
    if (depth === 0) return chance(0.8) ? pick(...leaves) : pick(number(), "g", "w", "y", "-g");
    const [a, b] = [0, 1].map((k) => () => expression(leaves, k === 0 ? depth - 1 : below(depth)));
    return pick(
      ...Array(5).fill(() => `(${a()} ${pick("+", "+", "-", "*")} ${b()})`),
      () => `(${a()} ${pick("|", "&", "^")} ${pick(b(), "0", "255")})`,
      () => `(${a()} ${pick(">>", "<<", ">>>")} ${pick(0, 1, 3, 8, 31, "r", b())})`,
      () => `Math.${pick("min", "max", "imul")}(${a()}, ${b()})`,
      () => `${pick("Math.abs", "-", "~", "Math.round", "Math.floor", "+", "Math.fround")}(${a()})`,
      () => `(${condition(leaves)} ? ${a()} : ${b()})`,
      () =>
        isOnIntegers && chance(0.7)
          ? `(${a()} + (${a()} > ${b()}))`
          : pick(`(${a()} / ${b()})`, `(${a()} % ${b()})`, `Math.sqrt(${a()})`, `(${a()} || ${b()})`),
      () => `lut[${a()} & 15]`,
    )();
  }
  function condition(leaves) {
    const comparison = () =>
      `${pick(...leaves)} ${pick("<", ">", "<=", ">=", "===", "!==")} ${pick(...leaves, "g", number(), "y")}`;
    return pick(
      comparison(),
      comparison(),
      `${comparison()} ${pick("&&", "||")} ${comparison()}`,
      `!${pick(...leaves)}`,
      "flag",
      `y ${pick("> 2", "=== 5", "& 1", "< h - 3")}`,
    );
  }

  const layout = pick("flat", "flat", "rows", "objects");
  const source = (row, column) =>
    layout === "flat"
      ? `src[${pick(`(${row}) * w + ${column}`, `((${row}) * w + ${column}) | 0`)}]`
      : layout === "rows"
        ? `rows[${row}][${column}]`
        : `items[${row}].v[${column}]`;
  const target = pick(
    "dst[y * w + x]",
    "dst[y * w + x]",
    "dst[x * h + y]",
    "dst[(y * w + x) * 2 + 1]",
    "dst[o++]",
    "out[y][x]",
    "dst[(h - 1 - y) * w + x]",
    "dst[y + x]",
    "dst[x]",
  );
  const here = [
    source("y", "x"),
    source("y", "x"),
    "x",
    "k[x & 3]",
    ...(layout === "objects" ? ["items[y].gain"] : []),
  ];
  const store = (leaves) =>
    `${chance(0.2) ? `if (${condition(leaves)}) ` : ""}${target} ${target.includes("++") ? "=" : pick("=", "=", "=", "+=", "-=")} ${expression(leaves)};`;
  const update = (leaves) =>
    pick(
      `s += ${expression(leaves)};`,
      `s = (s + ${expression(leaves)}) | 0;`,
      `s = ${expression([...leaves, "s", "t"])};`,
      `if (${condition([...leaves, "s"])}) { s = ${pick(...leaves)}; t = ${pick("j", "t + 1", "s")}; }`,
      `[s, t] = [t + ${pick(...leaves)}, s];`,
    );
  const width =
    layout === "objects" ? pick("w", "items[y].size") : layout === "rows" ? pick("w", "rows[y].length") : "w";
  const eachColumn = (body) =>
    `for (${pick(`let x = 0; x < ${width}; x++`, `var x = ${width} - 1; x >= 0; x--`, `let x = 0; x < ${width}; x += 2`)}) { ${body} }`;
  const sum = (head, leaves, before = "") =>
    eachColumn(
      `let s = ${pick("0", "0", "g", "-0", number())}, t = 0; ${head} { ${before} ${some(() => update(leaves), 2)} } ${store(["s", "s", "t"])}`,
    );
  const window = "for (let j = -r; j <= r; j++)";

  const bodies = [
    () =>
      eachColumn(
        `let at = taps[p++], s = 0, t = 0; for (let j = taps[p++]; j > 0; j--, at++) { const c = taps[p++]; ${update([`c * ${source("y", "at")}`, "c", source("y", "at")])} } ${store(["s", "t"])}`,
      ),
    () =>
      sum(
        window,
        [source("v", "u"), "k[j + r]"],
        `const v = y + j, u = x - j; if (${pick("v < 0 || v >= h", "!(v >= 0 && v < h)", "v < 0")} || u < 0 || u >= w) continue;`,
      ),
    () =>
      sum(
        window,
        [source("v", "x"), "j"],
        `const v = ${pick("Math.min(h - 1, Math.max(0, y + j))", "(y + j + h) % h", "y + j < 0 ? 0 : y + j >= h ? h - 1 : y + j", "Math.abs(y + j) % h")};`,
      ),
    () => sum("for (let j = Math.max(0, y - r); j <= Math.min(h - 1, y + r); j++)", [source("j", "x"), "(j - y)"]),
    () => sum("for (let j = 0; j < taps[x & 3] % 5; j++)", [...here, source("j % h", "x"), `src[order[y] * w + x]`]),
    () =>
      `${eachColumn(`${chance(0.15) ? `if (${condition(here)}) ` : ""}line[x] = ${expression(here)};`)} ${eachColumn(store(["line[x]", "line[w - 1 - x]", pick("line[x]", "line[x + 1]")]))}`,
    () => `let s = ${pick("0", source("y", "0"))}, t = 0, j = 1; ${eachColumn(`${update(here)} ${store(["s", "t"])}`)}`,
    () =>
      eachColumn(
        `${chance(0.3) ? `if (${condition(here)}) ` : ""}line[${pick("x", "x >> 1", "0")}] ${pick("+=", "-=")} ${expression(here)}; ${store(here)}`,
      ),
    () =>
      eachColumn(
        `dst[y * w + x] = ${expression([...here, `dst[y * w + ${pick("x", "Math.max(0, x - 1)", "x + shift")}]`, "dst[y * w + x]"])};`,
      ),
    () =>
      eachColumn(
        `${chance(0.3) ? `if (${here[0]} === g) throw new Error();` : ""} if (${condition(here)}) { ${store(here)} } else for (let j = 0; j < r; j++) { ${store([...here, "j"])} }`,
      ),
    () =>
      eachColumn(`last = ${expression(here)}; ${store(["last", "base"])}`) +
      ` base = ${pick("base + w", "(y + 1) * w | 0", "base - 1", "y * -w")};`,
  ];
  const head = pick("y = 0; y < h; y++", "y = 0; y < h; y++", "y = h - 1; y >= 0; y--", "y = first; y < h; y += step");
  return {
    source: `return function ({ src, dst, rows, out, items, line, taps, order, lut, k, w, h, r, g, flag, first, step, shift }) {
      let o = 0, base = first, last, y;
      for (${head}) { let p = 0; ${pick(...bodies)()} }
      return [o, base, y${chance(0.2) ? ", last" : ""}];
    }`,
    makeArguments: (inputSeed) => gangArguments(inputSeed, isOnIntegers),
    isOnIntegers,
  };
}

export function gangArguments(seed, isOnIntegers) {
  const INTEGERS = ["Uint8", "Uint8", "Uint8Clamped", "Int8", "Int16", "Uint16", "Int32", "Uint32"].map(
    (name) => `${name}Array`,
  );
  const AWKWARD = [NaN, -0, 0, Infinity, 0.5, -1.5, 254.5, 2 ** 31, -(2 ** 31), 2 ** 32 + 5, 2 ** 53, -1e300];
  const { random, below, chance, pick } = chooser(seed);
  const [w, h] = [1 + below(pick(4, 14)), 1 + below(pick(6, 40, 150))];
  const isHostile = chance(0.3);
  const rarely = (share) => isHostile && chance(share);
  const [awkwardness, scale] = [pick(0, 0, 0.01, 0.3), pick(3, 300, 300, 2 ** 31)];
  const isWhole = chance(isOnIntegers ? 0.9 : 0.2);
  const number = () =>
    chance(awkwardness)
      ? pick(...AWKWARD)
      : isWhole
        ? Math.round(scale * (2 * random() - 1)) + 0
        : scale * (2 * random() - 1);
  const kind = () => (chance(isWhole ? 0.85 : 0.2) ? pick(...INTEGERS) : pick("Float64Array", "Float32Array", "Array"));

  function elements(name, length) {
    const count = rarely(length > 20 ? 0.15 : 0.01) ? below(length) : length;
    const array = name === "Array" ? [] : new globalThis[name](count);
    for (let index = 0; index < count; index++) array[index] = number();
    if (name === "Array" && rarely(0.1)) array[below(count)] = pick("7", undefined, null);
    return array;
  }
  const matrix = (name) => Array.from({ length: h }, () => elements(name, w + Number(rarely(0.02))));

  const taps = [];
  for (let x = 0; x <= w + 2; x++) {
    const start = below(w);
    const count = below(Math.min(5, w - start + 1));
    taps.push(rarely(0.05) ? pick(-1, w, 0.5) : start, count, ...Array.from({ length: count }, () => below(400) - 100));
  }
  const [src, rows] = [elements(kind(), w * h), matrix(kind())];
  const out = rarely(0.1) ? rows : matrix(kind());
  if (rarely(0.1)) out[below(h)] = out[0];
  return {
    src,
    dst: rarely(0.1) ? src : chance(0.1) ? new Array(6 * w * h) : elements(kind(), 6 * w * h),
    rows,
    out,
    items: rows.map((v) => ({ v, size: rarely(0.02) ? w - 1 : w, gain: number() })),
    line: elements(kind(), w + 1),
    taps: pick(Int16Array, Int32Array, Array, Float64Array).from(taps),
    order: Int32Array.from({ length: h }, () => (rarely(0.02) ? h : below(h))),
    lut: elements(kind(), 16),
    k: elements(kind(), 7),
    ...{ w, h, r: below(4), g: rarely(0.1) ? "3" : number(), flag: pick(true, false, 0, "yes") },
    ...{ first: pick(0, 0, -0, 1, 2), step: pick(1, 2, 3), shift: pick(0, 0, 1, -1, w, -w) },
  };
}
