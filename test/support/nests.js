/** Generates nests of JavaScript loops, for `asFunction` of programs.js. */
import fc from "fast-check";
import { among, language, oneOf, several, text } from "./grammar.js";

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

const outerHead = among("let j = 1; j < rows; j++", "let j = 0; j <= rows; j++", "var j = rows - 1; j > 0; j--");
const evenHead = among("let i = 0; i < n; i++", "let i = 1; i < n; i++", "var i = n - 1; i >= 0; i--");

/** Inner bodies that leave the rows independent, so that they may run together. */
const reduction = among(
  "s += a[j * width + i] * b[i];",
  "s += a[i + j] * b[i];",
  "s = s * 0.5 + m[j][i];",
  "s += Math.abs(m[j][i] - b[i]);",
  "if (m[j][i] > s) s = m[j][i];",
  "m[j][i] = s = s * 0.25 + m[j][i];",
  "if (b[i] > 0) { if (m[j][i] < 0) continue; s += 1; } s += m[j][i];",
);

const storeBefore = among(
  "c[j] = 0;",
  "c[j + 1] = j;",
  "o.z = j;",
  "m[j][0] = 1;",
  "m[j + 1][2] = j;",
  "a[j * width + 1] = k;",
  "b[j] = 0.5;",
  "lengths[j] = count;",
  "if (j & 1) c[j] = total;",
);

const test = among("s > best", "s < best", "s > second", "at < 0 || s < best", "s > c[j]", "s > 0 && j & 1", "s !== s");
const update = among(
  "best = s;",
  "best = s; at = j;",
  "second = best; best = s;",
  "[best, second] = [second, best];",
  "c[j] = s;",
  "c[p++] = j;",
  "c[0] = s;",
  "o.z = s;",
  "total += s;",
  "[c[j], c[j + 1]] = [c[j + 1], c[j]];",
  "[a, b] = [b, a];",
);
const updateAfter = oneOf(
  [4, text`if (${test}) { ${update} }`],
  [2, text`if (${test}) { ${update} } else if (${test}) { ${update} }`],
  [1, text`if (${test}) continue; ${update}`],
  [1, "best = s > best ? s : best;"],
  [1, "if (s > second) second = s; if (second > best) [best, second] = [second, best];"],
);

const nestOf = ({ before = several(storeBefore, 0, 1), head = evenHead, body = reduction, after }) =>
  text`for (${outerHead}) {
    let s = ${among("0", "0", "j", "c[j]")};
    ${before}
    for (${head}) { ${body} }
    ${after ?? among("c[j] = s;", "c[j] += s;", "total += s;")}
  }`;

/** Searches: what follows the inner loop depends on conditions, and on the rows before. */
export const searchingNests = nestOf({ after: several(updateAfter, 1, 2) });

export const storingNests = nestOf({ before: several(storeBefore, 1, 3) });

/** Triangles, bands, and rows with a length of their own. Some rows make no trip. */
export const raggedNests = nestOf({
  head: among(
    "let i = 0; i < j; i++",
    "let i = 0; i <= 4 * j; i++",
    "let i = j; i < n; i++",
    "var i = j + 1; i < n; i++",
    "let i = 0; i < n - 6 * j; i++",
    "i = n - 1; i > j; i--",
    "let i = j; i < j + 9; i++",
    "let i = 0; i < lengths[j]; i++",
    "var i = 0; i < lengths[j]; i++",
    "let i = lengths[j]; i < lengths[j + 1]; i++",
    "let i = 0; i < m[j].length - 12; i++",
    "let i = m[j].length - 12; i >= 0; i--",
    "let i = m[j].length - m[j + 1].length; i < m[j].length - 12; i += 2",
  ),
  body: text`${reduction} ${among("", "", "t = i;", "u = b[i];")}`,
});

/** The rows store into plain objects, at keys that may be negative. */
const entry = oneOf(
  [4, text`${among("d", "d", "e")}[${among("(j - rows) * width + i", "(j - 3) * width + i", "-j * width - i")}]`],
  [1, among("d[j * width + i]", "d[-i * width - j]", "table[j][i - 9]", "table[j][-1 - i]")],
);
export const keyedNests = nestOf({
  before: among("", "", "d[-9000 - j] = j;", "e[-1 - j] = 0;"),
  body: oneOf(
    [3, text`${entry} = s = s * 0.5 + ${among("i", "b[i]")};`],
    [1, text`s += b[i]; if (b[i] > 0) ${entry} = s;`],
    [1, text`s = s * 0.5 + (${entry} ?? 1); ${entry} = s;`],
  ),
  after: among("", "c[j] = s;", "e[-1 - j] = s;", "d[-8000 - j] = s;"),
});

export const deepNests = text`for (${among("let h = 0; h < 3; h++", "var h = 2; h >= 0; h--", "let h = 0; h < k; h++")}) {
    ${among("", "", "total = h;", "c[h] = total;", "b[h] += 1;")}
    ${fc.oneof(
      raggedNests,
      nestOf({
        head: oneOf([3, evenHead], [1, among("let i = h; i < n; i++", "let i = 0; i < h * 15; i++")]),
        body: among("s += m[h][i] * m[j][i];", "s += a[h * width + i] * b[i * width + j];", "m[j][i] += a[h] * b[i];"),
        after: among("c[h * width + j] = s;", "c[j] += s;", "m[h][j] = s;", "if (s > best) { best = s; at = h; }"),
      }),
    )}
    ${among("", "", "[a, b] = [b, a];", "c[h] += total;", "if (total > second) second = total;")}
  }`;
