/** Generates `.loop` kernels, with every operator that JavaScript and C must agree on, and their arguments. */
import fc from "fast-check";
import { among, oneOf, several, text } from "./grammar.js";

const LENGTH = 160;
const TYPES = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int16: Int16Array,
  uint8: Uint8Array,
};

const index = oneOf(
  [8, text`i${among("", "", "-1", "-2", "+1", "+3")}`],
  [2, among("2*i", "i*w+1", "i+w", "n-i+4", "5", "(i xor 3) & 63")],
);
const element = text`${among("a", "a", "b", "c")}[${index}]`;
const OPERATORS = ["+", "+", "-", "*", "*", "/", "mod", "&", "|", "xor", "<<", ">>", ">>>", "<", "=="];
const { statement } = fc.letrec((tie) => ({
  leaf: oneOf([6, element], [3, among("s", "t", "g")], [2, among("i", "n", "0.5", "-3", "0", "70000", "3e9")]),
  expression: fc.oneof(
    { maxDepth: 3, depthIdentifier: "expression" },
    { weight: 4, arbitrary: tie("leaf") },
    { weight: 8, arbitrary: text`(${tie("expression")} ${among(...OPERATORS)} ${tie("expression")})` },
    { weight: 1, arbitrary: text`(${tie("condition")} ? ${tie("expression")} : ${tie("expression")})` },
    { weight: 1, arbitrary: text`${among("-", "~", "abs", "sqrt", "floor", "trunc", "fround")}(${tie("expression")})` },
    { weight: 1, arbitrary: text`${among("min", "max", "imul")}(${tie("expression")}, ${tie("leaf")})` },
  ),
  condition: text`${among("", "", "not ")}${tie("leaf")} ${among("<", ">=", "!=")} ${tie("leaf")}${oneOf([4, ""], [1, text` ${among("and", "or")} ${tie("leaf")}`])}`,
  simple: oneOf(
    [9, text`${oneOf([3, element], [1, among("s", "t")])} ${among("=", "=", "+=")} ${tie("expression")}`],
    [1, among("t = s", "t = i", "u = s; s = t; t = u")],
  ),
  statement: oneOf(
    [6, tie("simple")],
    [1, text`if ${tie("condition")}\n${tie("simple")}\n${oneOf([1, ""], [1, text`else\n${tie("simple")}\n`])}end`],
  ),
}));

const head = among(
  "i = 2 to n",
  "i = 2 to n",
  "i = n downto 2",
  "i = 3 to n step 2",
  "i = 2 to n step w",
  "i = floor(g + 2) to n",
);

/** Every kernel has the same names. Its first lines use them all, and so fix the order of its parameters in C. */
export const kernels = fc
  .tuple(
    fc.array(among("float64", "float64", ...Object.keys(TYPES)), { minLength: 3, maxLength: 3 }),
    head,
    several(statement, 1, 4),
  )
  .map(([types, head, body]) => ({
    source: `${types.map((type, k) => `${type} ${"abc"[k]}`).join("\n")}
a[n] = b[w] + c[0] * g; b[0] = s; c[0] = t; u = 0
for ${head}
    ${body}
end
return s, t
`,
    makeArguments: (n) => ({
      ...Object.fromEntries(
        types.map((type, k) => [
          "abc"[k],
          TYPES[type].from({ length: LENGTH }, (_, i) => (((i * 37 + k * 11) % 41) - 17) * 7.3),
        ]),
      ),
      ...{ n, w: 2, g: 0.75, s: 1.5, t: -2 },
    }),
  }));

/** Several statements that feed each other across iterations, as in the books, with rows and a second counter. */
const near = oneOf(
  [6, text`${among("a", "b", "c")}[i${among("", "", "-1", "-2", "+1")}]`],
  [1, among("r[1, i]", "r[1, i-1]", "r[i, 3]", "a[k]")],
);
const term = oneOf([6, near], [2, among("s", "t", "g", "i", "k")]);
const chained = oneOf(
  [
    8,
    text`${oneOf([4, near], [1, among("s", "t")])} = ${term}${oneOf([1, ""], [3, text` ${among("+", "-", "* 0.5 +")} ${term}`])}`,
  ],
  [1, statement],
);
const HEADS = [
  ["for i = 2 to n", "end"],
  ["for i = n downto 2", "end"],
  ["for i = 2 below n step 3", "end"],
  ["i = 2\nwhile i < n", "i = i + 1\nend"],
  ["i = w\nL:", "i = i + 2\nif i < n goto L"],
];

export const textbookKernels = fc.oneof(
  kernels,
  fc
    .tuple(kernels, among(...HEADS), several(chained, 2, 5), among("", "k = k + 1\n"))
    .map(([kernel, [head, foot], body, count]) => ({
      source: `${kernel.source.split("\nfor")[0]}; r[0, 0] = 0; k = 3\n${head}\n${body}\n${count}${foot}\nreturn s, t, k\n`,
      makeArguments: (n) => ({
        ...kernel.makeArguments(n),
        r: Array.from({ length: 45 }, (_, row) => Float64Array.from({ length: 45 }, (_, i) => row * 3 + i)),
      }),
    })),
);
