/** Generates JavaScript loops, and the function around a loop or a nest. */
import fc from "fast-check";
import { among, language, oneOf, several, text } from "./grammar.js";

const offset = among("", "", "", " - 1", " - 1", " - 2", " + 1", " + 2", " - 3", " + 9");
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

const loopsOf = (bodies) =>
  fc.tuple(among(...HEADS), bodies).map(([[head, tail = ""], body]) => `${head} {\n    ${body}\n  }${tail}`);

export const loops = loopsOf(
  text`${several(single.statement, 1, 4)}
    ${oneOf([9, ""], [1, text`if (${single.condition}) continue; ${single.simple}`])}`,
);

/** Each `continue` is inside an `if` that may also fall through, to statements that other paths reach too. */
const { skip } = fc.letrec((tie) => ({
  skip: fc.oneof(
    { maxDepth: 2 },
    text`if (${single.condition}) { ${several(single.simple, 0, 1)} continue; }`,
    text`if (${single.condition}) { ${tie("skip")} ${single.simple} }`,
    text`if (${single.condition}) { ${single.simple} ${tie("skip")} } else { ${tie("skip")} }`,
  ),
}));
export const skippingLoops = loopsOf(several(text`if (${single.condition}) { ${skip} } ${single.simple}`, 1, 2));

/** `d` and `e` are plain objects, which remember the order in which they got their negative keys. */
const keyed = language(
  oneOf(
    [3, text`${among("d", "d", "e")}[${among("i - 40", "i - 41", "-i", "-2 * i", "1 - 2 * i", "i")}]`],
    [1, "a[i]"],
  ),
);
export const keyedLoops = loopsOf(several(keyed.statement, 2, 3));

export const asFunction = (loop) => `
const { sqrt } = Math;
const mix = (x, y) => x * 0.25 + y * scale;
let scale = 0.75;
function clamp(x) {
  if (x < 0) return 0;
  var top = 100;
  return x > top ? top : x;
}
return function ({ a, b, c, d, e, m, table, o, index, lengths, n, count, rows, width, w, k, s, t }) {
  var i, u = 2, g = 0.5, p = 4, q = 1, total = 0, best = 0, second = 0, at = -1;
  ${loop}
  return [i, s, t, u, p, q, total, best, second, at];
}`;
