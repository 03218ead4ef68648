/** Files with any number of loops of one kind, to see how the time of a compile grows with that number. */

const lines = (count, line) => Array.from({ length: count }, (_, k) => line(k)).join("\n");
const filter = (k, counter = "let i") => `for (${counter} = 1; i < n; i++) y[i] = y[i - 1] * ${k}.5 + x[i];`;
const inFunction = (body) => `function f(x, y, n) {\n${body}\n}`;
const each = (body) => `for (let i = 1; i < n; i++) ${body}`;
const inC = (k) => `\n// @pipeline\nfor (int i = 1; i < n; i++) y[i] = y[i - 1] * ${k}.5 + x[i];`;
const C_PARAMETERS = "(const double *restrict x, double *restrict y, int n)";

/** By kind: the name of the file, and its text for a number of loops. */
export const MANY_LOOPS = {
  "in one function": ["a.js", (count) => inFunction(lines(count, filter))],
  "with one `var i`": ["a.js", (count) => inFunction(lines(count, (k) => filter(k, "var i")))],
  "at top level": ["a.js", (count) => `const { x, y, n } = data;\n${lines(count, filter)}`],
  "in functions": ["a.js", (count) => lines(count, (k) => `function f${k}(x, y, n) { ${filter(k)} }`)],
  "in methods": [
    "a.js",
    (count) =>
      `class A {\n${lines(count, (k) => `f${k}(y, n) { ${each(`y[i] = y[i - 1] * ${k}.5 + this.#x[i];`)} }`)}\n#x; }`,
  ],
  callbacks: [
    "a.js",
    (count) =>
      inFunction(
        lines(count, (k) => (k % 2 ? `y = x.map((v) => v * ${k}.5);` : `x.forEach((v, i) => { y[i] += v * ${k}; });`)),
      ),
  ],
  "for…of": [
    "a.js",
    (count) => inFunction(`let s = 0;\n${lines(count, (k) => `for (const v of x) s += v * ${k}.5;`)}\nreturn s;`),
  ],
  "that call functions": [
    "a.js",
    (count) =>
      lines(
        count,
        (k) =>
          `function g${k}(v) { return v * ${k}.5; }\nfunction f${k}(x, y, n) { ${each(`y[i] = g${k}(y[i - 1]) + x[i];`)} }`,
      ),
  ],
  "that call methods": [
    "a.js",
    (count) =>
      lines(
        count,
        (k) =>
          `class A${k} { get(i) { return this.x[i]; } f(y, n) { ${each(`y[i] = y[i - 1] * ${k}.5 + this.get(i);`)} } }`,
      ),
  ],
  "that are refused": [
    "a.js",
    (count) => inFunction(lines(count, (k) => `for (var i = 0; i < n; i++) log(x[i], y.eval, ${k});`)),
  ],
  TypeScript: [
    "a.ts",
    (count) =>
      `export function f(x: Float64Array, y: Float64Array, n: number): void {\n${lines(count, (k) => `// @ts-ignore\n${filter(k)}`)}\n}`,
  ],
  "in a .loop file": [
    "a.loop",
    (count) => lines(count, (k) => `for i = 1 to n - 1\n  y[i] = y[i-1] * ${k}.5 + x[i]\nend`),
  ],
  "in one C function": ["a.c", (count) => `void f${C_PARAMETERS} {\n${lines(count, inC)}\n}`],
  "in C functions": ["a.c", (count) => lines(count, (k) => `void f${k}${C_PARAMETERS} { ${inC(k)} }`)],
};
