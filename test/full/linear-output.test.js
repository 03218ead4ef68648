/** The size of the output is linear in that of the input: no value, condition or statement is written once per path. */
import { describe, expect, test } from "vitest";
import { compile } from "../../driver/index.ts";

/** Small sizes come first, so that exponential growth fails a test before it fills the memory. */
const SIZES = [1, 2, 3, 4, 6, 8, 12, 16, 32, 64];
/** Interleaving, unrolling and the kernels for each type of array all repeat the body, but only so many times. */
const MOST_BYTES_PER_BYTE = 200;
/** When the input doubles, linear output doubles, and quadratic output nears four times its size. */
const MOST_GROWTH = 2.8;

/** Indentation is left out: it grows with the square of the depth in any code that is laid out well. */
const bytes = (code) => code.replace(/^ +/gm, "").length;

const steps = (size) => Array.from({ length: size }, (_, k) => k + 1);
const lines = (size, line) => steps(size).map(line).join("\n");
const nested = (size, core, wrap) => steps(size).reduce(wrap, core);

const loop = (body) => `for (let i = 1; i < n; i++) {\n${body}\n}`;
const afterInnerLoop = (rest) => loop(`let d = 0;\nfor (let j = 0; j < m; j++) d += x[i + j] * x[j];\n${rest}`);
const twoBest = (k) => `if (d + ${k} > t) t = d;\nif (t > s) [s, t] = [t, s];`;
const firstOrLess = (k) => `if (t < 0 || d + ${k} < s) { s = d; t = i; }`;

/** Statements in a function of the arrays `x` and `y` and the numbers `n`, `m`, `g`, `s` and `t`. */
const JAVASCRIPT = {
  "running maxima after an inner loop": (size) => afterInnerLoop(lines(size, (k) => `if (d > s + ${k}) s = d - s;`)),
  "searches after an inner loop": (size) => afterInnerLoop(lines(size, firstOrLess)),
  "swaps after an inner loop": (size) => afterInnerLoop(lines(size, twoBest)),
  "conditional stores after an inner loop": (size) =>
    afterInnerLoop(lines(size, (k) => `if (d > ${k}) { d = d * d; y[i] = d; }`)),
  "shared values before an inner loop": (size) =>
    loop(`let v = i;\n${lines(size, () => "v = v > g ? v - g : v + v;")}
      let d = 0;\nfor (let j = 0; j < m; j++) d += x[i + j] * v;\ny[i] = d;`),
  "searches in a loop": (size) => loop(`const d = x[i];\n${lines(size, firstOrLess)}`),
  "swaps in a loop": (size) => loop(`const d = x[i];\n${lines(size, twoBest)}`),
  "conditional updates in an inner loop": (size) =>
    loop(`let d = 0;\nfor (let j = 0; j < m; j++) {\n${lines(size, (k) => `if (x[j] > d) d += ${k};`)}\n}\ny[i] = d;`),
  "nested choices": (size) => loop(`y[i] = ${nested(size, "y[i - 1]", (rest, k) => `x[i] > ${k} ? ${k} : ${rest}`)};`),
  "choices as conditions": (size) =>
    loop(`y[i] = ${nested(size, "y[i - 1]", (test, k) => `(${test} > ${k} ? x[i] : g)`)};`),
  "nested invariant choices": (size) =>
    loop(`y[i] = ${nested(size, "y[i - 1]", (rest, k) => `m === ${k} ? x[i] * ${k} : ${rest}`)};`),
  "nested logical operators": (size) =>
    loop(`y[i] = ${nested(size, "y[i - 1]", (left, k) => `(${left} ${["&&", "||", "??"][k % 3]} x[i] - ${k})`)};`),
  "shared values": (size) => loop(`let v = x[i];\n${lines(size, () => "v = v * v + v;")}\ny[i] = v + y[i - 1];`),
  "shared values under a condition": (size) =>
    loop(`let v = x[i];\nif (v > 0) {\n${lines(size, () => "v = v * v + v;")}\n}\ny[i] = v + y[i - 1];`),
  "shared parts of an index": (size) =>
    loop(`let v = m;\n${lines(size, () => "v = v * v - v;")}\ny[i] = x[i + v] + y[i - 1];`),
  "invariant chains": (size) => loop(`let v = g;\n${lines(size, () => "v = v * v + v;")}\ny[i] = x[i] * v + y[i - 1];`),
  "invariant chains of choices": (size) =>
    loop(`let v = g;\n${lines(size, (k) => `if (v > ${k}) v = v * v;`)}\ny[i] = x[i] * v + y[i - 1];`),
  "continue in a row of ifs": (size) =>
    loop(lines(size, (k) => `if (x[i] > ${k}) { if (s > x[i]) continue; t += ${k}; }\ns += t;`)),
  "continue in nested ifs": (size) =>
    loop(nested(size, "y[i] = s;", (rest, k) => `if (x[i] > ${k}) { if (s > ${k}) continue;\n${rest} }\ns += ${k};`)),
  "calls of a function with early returns": (size) =>
    `function fold(v) { if (v > 1) { if (v > 2) return 2; v -= 1; } if (v < 0) return -v; return v; }
    ${loop(`let v = x[i];\n${lines(size, () => "v = fold(v + v);")}\ny[i] = v + y[i - 1];`)}`,
  // A quarter of the size, to stay under the limit on the values of one call.
  "early returns in a function": (size) =>
    `function fold(v) {\n${lines(Math.ceil(size / 4), (k) => `if (v > ${k}) { if (v < g) return ${k}; v -= g; }`)}\nreturn v; }
    ${loop("y[i] = fold(x[i]) + y[i - 1];")}`,
};

const kernel = (body) => `for i = 1 to n\n${body}\nend`;
const afterInnerKernel = (rest) => kernel(`d = 0\nfor j = 0 to m\nd += x[i + j] * x[j]\nend\n${rest}`);
const swap = (k) => `if d + ${k} > t\nt = d\nend\nif t > s\nu = s; s = t; t = u\nend`;

const KERNELS = {
  "searches after an inner loop": (size) =>
    afterInnerKernel(lines(size, (k) => `if t < 0 or d + ${k} < s\ns = d; t = i\nend`)),
  "swaps after an inner loop": (size) => afterInnerKernel(lines(size, swap)),
  "swaps in a loop": (size) => kernel(`d = x[i]\n${lines(size, swap)}`),
  "nested choices": (size) => kernel(`y[i] = ${nested(size, "y[i - 1]", (rest, k) => `x[i] > ${k} ? ${k} : ${rest}`)}`),
  "nested invariant choices": (size) =>
    kernel(`y[i] = ${nested(size, "y[i - 1]", (rest, k) => `m == ${k} ? x[i] * ${k} : ${rest}`)}`),
  "nested min and mod": (size) => kernel(`y[i] = ${nested(size, "y[i - 1]", (v, k) => `min(${v} mod ${k}, x[i])`)}`),
  "shared values": (size) => kernel(`v = x[i]\n${lines(size, () => "v = v * v + v")}\ny[i] = v + y[i - 1]`),
  "invariant chains": (size) => kernel(`v = g\n${lines(size, () => "v = v * v + v")}\ny[i] = x[i] * v + y[i - 1]`),
  "invariant chains of choices": (size) =>
    kernel(`v = g\n${lines(size, (k) => `v = v > ${k} ? v * v : v`)}\ny[i] = x[i] * v + y[i - 1]`),
};

const asJavaScript = (body) => `export function f(x, y, n, m, g, s, t) {\n${body}\nreturn [s, t];\n}`;
const asTypeScript = (body) =>
  asJavaScript(body)
    .replace("x, y, n, m, g, s, t", "x: number[], y: number[], n: number, m: number, g: number, s = 0, t = 0")
    .replace("function fold(v)", "function fold(v: number): number");

describe.each([
  ["JavaScript", JAVASCRIPT, asJavaScript, { from: "js" }],
  ["TypeScript", JAVASCRIPT, asTypeScript, { from: "ts" }],
  [".loop to JavaScript", KERNELS, String, { from: "loop" }],
  [".loop to C", KERNELS, String, { from: "loop", emit: "c" }],
])("%s", (_, families, asFile, options) => {
  describe.each([false, true])("with force: %s", (force) => {
    test.each(Object.entries(families))("%s", (_, family) => {
      const outputs = SIZES.map((size) => {
        const source = asFile(family(size));
        const { code, loops } = compile(source, { ...options, force });
        expect(bytes(code), `bytes at size ${size}`).toBeLessThan(MOST_BYTES_PER_BYTE * bytes(source));
        const [{ status, reason }] = loops;
        // A loop may stay as it is for want of a gain, or of registers on the machine that C is scheduled for.
        const excused =
          (!force && /gain/.test(reason)) || (options.emit === "c" && size > 16 && /registers/.test(reason));
        if (!excused) expect(status, `at size ${size}, ${reason}`).toBe("pipelined");
        return { bytes: bytes(code), status };
      });
      const [half, whole] = outputs.slice(-2);
      if (half.status === whole.status) expect(whole.bytes / half.bytes).toBeLessThan(MOST_GROWTH);
    });
  });
});
