/** Generates TypeScript modules that pass the strictest checks, each with a loop over the arrays `x` and `y`. */
import fc from "fast-check";
import { among, text } from "./grammar.js";

const head = among(
  "for (let i = 1; i < n; i++)",
  "for (let i = 1; i < x.length; i++)",
  "for (var i = 1; i <= n - 1; i += 1)",
);
const arrayType = among("Float64Array", "Float64Array", "number[]", "Float32Array | number[]");

/** Statements that store a value. The first two gain without force. */
const store = (value) =>
  fc.oneof(text`y[i] = y[i - 1]! * 0.5 + ${value};`, text`y[i]! += ${value};`, text`if (x[i]! > 0) y[i] = ${value};`);
const loopOver = (body) => text`${head} {\n${body}\n}`;
const filter = loopOver(store(among("x[i]!", "x[i]! * x[i - 1]!")));

/** The statements as a function, an arrow function or a method, or at the top level. */
const scopes = (statements) =>
  fc.tuple(statements, arrayType).chain(([code, type]) => {
    const parameters = `x: ${type}, y: ${type}, n: number`;
    const body = `{\n${code}\nreturn [x, y, n];\n}`;
    return among(
      `export function run(${parameters}) ${body}`,
      `export const run = (${parameters}) => ${body};`,
      `export class Runner {\nrun(${parameters}) ${body}\n}`,
      `export declare const ${parameters};\n${code}`,
    );
  });

/** Each has calls whose literals are narrower than its parameters, and may read a constant. */
const FUNCTIONS = [
  {
    signature: '(v: number, mode: "up" | "down"): number',
    body: 'return mode === "up" ? v + GAIN : v - GAIN;',
    calls: ['shape(x[i]!, "up")', 'shape(x[i]!, "down")'],
  },
  {
    signature: "(v: number, order: 1 | 2 | 3): number",
    body: "if (order === 1) return v;\nif (order === 2) return v * v;\nreturn v * GAIN;",
    calls: ["shape(x[i]!, 1)", "shape(x[i]!, 3)", "shape(shape(x[i]!, 2), 1)"],
  },
  {
    signature: "(v: number, level: number)",
    body: "return level !== 0 ? v / level : GAIN;",
    calls: ["shape(x[i]!, 2)", "shape(x[i]!, -1)", "shape(x[i]!, 0)"],
  },
  {
    signature: "(v: number, flip: boolean): number",
    body: "if (flip === true) return -v;\nreturn flip ? 0 : v * GAIN;",
    calls: ["shape(x[i]!, true)", "shape(x[i]!, false)", "shape(x[i]!, i > 3)"],
  },
  {
    signature: "(v: number, bias?: number): number",
    body: "return v + (bias ?? GAIN);",
    calls: ["shape(x[i]!)", "shape(x[i]!, 2)", "shape(x[i]!, undefined)"],
  },
  {
    signature: "(v: number, limit: number | null): number",
    body: "return limit === null ? v * GAIN : Math.min(v, limit);",
    calls: ["shape(x[i]!, null)", "shape(x[i]!, 4)"],
  },
  {
    signature: "(v: number | undefined, options?: { scale: number }): number",
    body: "if (v === undefined) return GAIN;\nreturn options ? v * options.scale : v;",
    calls: ["shape(x[i])", "shape(x[i - 1], undefined)"],
  },
];
const constant = among("const GAIN = 0.5;", "const GAIN: number = 2;", "let GAIN = 3;", "var GAIN = 0.25;");

/** A loop that calls a function, with the function and its constant before or after it, in its scope or outside. */
const calling = ({ signature, body, calls }) =>
  fc
    .record({
      loop: loopOver(store(among(...calls))),
      constant,
      order: among(
        "function constant loop",
        "constant function loop",
        "constant loop function",
        "loop constant function",
        "function loop constant",
      ),
      arrow: fc.boolean(),
      outside: fc.boolean(),
    })
    .chain(({ loop, constant, order, arrow, outside }) => {
      // An arrow function is not hoisted, so it must come before the code that calls it.
      const declaration =
        arrow && /function.*loop/.test(order)
          ? `const shape = ${signature} => {\n${body}\n};`
          : `function shape${signature} {\n${body}\n}`;
      const around = (loop) =>
        order
          .split(" ")
          .map((part) => ({ function: declaration, constant, loop })[part])
          .join("\n");
      return outside ? scopes(among(loop)).map(around) : scopes(among(around(loop)));
    });

const evolvingArrays = scopes(
  text`${among("const out = [];", "let out = [];", "let out;\nout = [];", "const out = [];\nout[0] = 0;")}
${loopOver(among("out[i] = x[i]! * 2;", "out[i] = x[i]! + x[i - 1]!;", "if (x[i]! > 0) out[i] = i;", "out[i] = y[i] = y[i - 1]! + 1;"))}
y[0] = out[1]!;`,
);

/** In these the array is filled by a loop in disguise, by a second loop, or by a function. */
const evolvingElsewhere = scopes(
  text`const out = [];
${among(
  "for (const v of x) out.push(v * 2 + 1);",
  "rows: for (const v of x) { if (v < 0) continue rows; out.push(v * v); }",
  "for (let i = 1; i < n; i++) y[i] = y[i - 1]! + x[i]!;\nfor (let i = 1; i < n; i++) out[i] = y[i]! * 2;",
  "x.forEach((v: number) => { out.push(v * 2 + 1); });\nout.push(0);",
  "const add = (v: number) => { out.push(v); };\nfor (let i = 1; i < n; i++) add(x[i]! * 2);\nout.push(0);",
)}
y[0] = out[1]!;`,
);

const evolvingVariables = scopes(
  fc.oneof(
    text`${among("let t;", "var t;", "let t = null;", "let t: number | undefined;")}
${loopOver(text`t = ${among("x[i]!", "x[i]! * x[i - 1]!", "x[i]! > 0 ? 1 : 2")};\n${store(among("t", "t * t"))}`)}
y[0] = t ?? 0;`,
    text`${among("let t;\nt = 0;", "let t: number;\nt = 1;", "let t: number | string = 0;")}
${loopOver(text`${among("t = t * 0.5 + x[i]!;", "if (x[i]! > t) t = x[i]!;")}\n${store(among("t"))}`)}`,
    loopOver(text`${among("let t;", "let t: number;")}\nif (x[i]! > 0) t = x[i]!;\nelse t = 0;\n${store(among("t"))}`),
    text`let t: number;\n${loopOver(text`t = x[i]!;\n${store(among("t"))}`)}`,
  ),
);

const narrowing = scopes(
  fc.oneof(
    text`const w = n > 3 ? x : undefined;
${fc.oneof(
  text`if (w) {\n${loopOver(store(among("w[i]!")))}\n}`,
  loopOver(store(among("(w ? w[i]! : 1)", "(w !== undefined && w[i]! > 0 ? w[i]! : 0)"))),
  loopOver(text`if (!w) continue;\n${store(among("w[i]!"))}`),
)}`,
    loopOver(
      text`const v = x[i];\n${fc.oneof(
        text`if (v === undefined) continue;\n${store(among("v"))}`,
        text`if (v !== undefined) {\n${store(among("v * v"))}\n}`,
        text`const known = v !== undefined;\n${store(among("(known ? v : 0)"))}`,
        store(among("(v ?? 0)", "(v ? v * 2 : 0)")),
      )}`,
    ),
    text`const o = {} as { kind: "gain"; gain: number } | { kind: "table"; table: number[] };
${loopOver(store(among('(o.kind === "gain" ? o.gain : o.table[i]!)')))}`,
    text`const o: { gain?: number } = {};
if (o.gain !== undefined) {\n${loopOver(store(among("x[i]! * o.gain")))}\n}`,
    text`let state = 0 as 0 | 1, seen = false;
${loopOver(text`${store(among("(state === 1 || seen ? 1 : x[i]!)"))}\nstate = state === 0 ? 1 : 0;\nif (x[i]! > 2) seen = true;`)}`,
  ),
);

const arm = among("x[i]!", "x[i - 1]!", "x[i]! + x[i - 1]!", "n", "n * 2", "1");
const invariantChoices = scopes(
  text`const mode = ${among("n % 4", "n as 0 | 1 | 2 | 3")};
${loopOver(
  fc.oneof(
    store(text`(mode === 0 ? ${arm} : mode === 1 ? ${arm} : ${arm})`),
    store(text`(mode > 1 ? (mode === 2 ? ${arm} : ${arm}) : n > 9 ? ${arm} : ${arm})`),
    store(text`(x[i]! > 0 ? ${arm} : mode === 1 && n > 2 ? ${arm} : ${arm})`),
    text`if (mode === 0) y[i] = ${arm};\nelse if (mode === 1) y[i] = ${arm};\nelse y[i] = y[i - 1]!;`,
  ),
)}`,
);

/** Lines after which a `{` or a `(` could be read as more of the same statement. */
const lineBefore = among(
  "let w = 1\n;({ w } = { w: 2 })\n;(y[0] = w)",
  "let w\n;({ w } = { w: 2 })\n;(w)",
  "y[0] = (n + 1)",
  "y[0] = Math.abs(n)",
  "y[0] = n > 0 ? 1 : (n)",
  "y[0] = n as number",
  "y[0] = x[0]!",
  "y[0]!++",
);
const withoutSemicolons = fc
  .oneof(scopes(text`${lineBefore}\n${filter}`), scopes(text`${lineBefore}\n${filter}`), narrowing)
  .map((code) => code.replace(/;$/gm, ""));

/** `loose` may be undefined, so each line that computes with it needs the comment that stands before it. */
const comment = among("// @ts-expect-error", "// @ts-ignore", "// @ts-expect-error it is set", "/* @ts-ignore */");
const suppressions = scopes(
  text`const loose = x[0];\n${fc.oneof(
    text`${comment}\nfor (let i = 1; i < loose; i++) {\n${store(among("x[i]!"))}\n}`,
    text`${comment}\n${head} ${store(among("x[i]! * loose"))}`,
    text`${comment}\n\n// The loop.\n${head} ${store(among("x[i]! * loose"))}`,
    text`${comment}\ny[0] = loose * 2; ${filter}`,
    loopOver(text`${comment}\nconst v = x[i]! * loose;\n${store(among("v"))}`),
    text`${head}\n${comment}\n${store(among("x[i]! * loose"))}`,
    text`${head} {\n${comment}\n${store(among("x[i]! * loose"))} }`,
    text`${head} {\n${store(among("x[i]!"))}\n${comment}\n} y[0] = loose * 2;`,
    text`function shape(v: number) {\n${comment}\nreturn v * loose;\n}\n${loopOver(store(among("shape(x[i]!)")))}`,
    text`${comment}\nconst shape = (v: number) => v * loose;\n${loopOver(store(among("shape(x[i]!)")))}`,
    text`${comment}\nfor (let r = 0; r < loose; r++) {\nlet s = 0;\n${head} s += x[i + r]!;\ny[r] = s;\n}`,
  )}`,
);

const nests = scopes(
  text`const rows = [x, y, x];
let best = 0, at${among(" = -1", ": number | undefined", "")};
for (let r = 0; r < rows.length; r++) {
${among("let s = 0;", "let s: number = r;", "let s;\ns = 0;", "let s = y[r] ?? 0;")}
${fc.oneof(
  text`${head} s += ${among("x[r * n + i]! * x[i]!", "rows[r]![i]!")};`,
  text`const row = rows[r]!;\n${head} row[i] = s = s * 0.5 + row[i]!;`,
  text`const row = rows[r];\nif (!row) continue;\n${head} s += row[i]!;`,
  text`for (let i = 0; i < r; i++) s += x[i + r]!;`,
)}
${among("y[r] = s;\nat = r;", "best += s;\nat = r;", "if (s > best) {\nbest = s;\nat = r;\n}")}
}
y[0] = best + (at ?? 0);`,
);

const classes = text`export class Filter {
${among("#gain = 0.5;", "readonly #gain: number = 2;", "readonly #gain = 2;")}
${among("#state = 0;", "#state: number = 0;")}
${among("#taps = new Float64Array(64);", "readonly #taps: readonly number[] = [];")}
private bias?: number;
static #scale = 2;
run(x: ${arrayType}, y: ${arrayType}, n: number, others: Filter[]) {
${fc.oneof(
  loopOver(store(among("this.#taps[i]! * this.#gain", "others[i]!.#state", "Filter.#scale * (this.bias ?? x[i]!)"))),
  loopOver(text`this.#state = this.#state * this.#gain + x[i]!;\n${store(among("this.#state"))}`),
  text`for (let r = 0; r < others.length; r++) {
let s = others[r]!.#state;
${head} s += ${among("others[r]!.#taps[i]!", "x[i + r]! * this.#gain", "x[i + others[r]!.#gain]!")};
${among("y[r] = s;", "others[r]!.#state = s;")}
}`,
)}
return [x, y, n, others, this.#gain, this.#state, this.#taps, this.bias, Filter.#scale];
}
}`;

const methods = text`${among(
  "class Grid {\nconstructor(readonly data: Float64Array) {}\nget(k: number): number { return this.data[k]!; }\n}\nconst grid = new Grid(new Float64Array(9));",
  "class Grid<T extends number> {\nprivate data: T[] = [];\nget(k: number) { return this.data[k] ?? 0; }\n}\nconst grid = new Grid<1>();",
  "const grid = { data: [1], get(k: number) { return this.data[k]! * 2; } };",
  "function Grid() {}\nGrid.prototype.get = function (k: number) { return k * 2; };\nconst grid = Grid.prototype as { get(k: number): number };",
)}
${scopes(loopOver(store(among("grid.get(i) * x[i]!", "grid.get(i - 1) + grid.get(i)"))))}`;

const disguises = scopes(
  among(
    "let s = 0;\nfor (const v of x) s += v * v;\ny[0] = s;",
    "let s = 0;\nrows: for (const v of [x, y][n]!) { if (v < 0) continue rows; s += v; }\ny[0] = s;",
    "y[0] = Float64Array.from(x).reduce((s, v) => s + v * v, 0);",
    "const z = Array.from(x);\nconst w: number[] = z.map((v, i) => v * y[i]!);\ny[0] = w.length;",
    "x.forEach((v: number, i: number) => { y[i] = v * 2 + n; });",
    "y[0] = Float32Array.from({ length: n }, (_, i) => x[i]! * 2)[0]!;",
    "const out: number[] = [];\nfor (let i = 1; i < n; i++) out.push(x[i]! - x[i - 1]!);\ny[0] = out.length;",
  ),
);

const exits = scopes(
  loopOver(
    text`if (${among("x[i]! < 0", "Number.isNaN(x[i])", 'typeof x[i] !== "number"')}) ${among("break;", 'throw new Error("bad");')}
${store(among("x[i]!"))}`,
  ),
);

const siblings = scopes(text`${filter}\n${head} y[i] = y[i]! * 0.5 + y[i - 1]!;`);

const rings = scopes(
  text`let at = 0;\n${loopOver(text`y[at] = x[i]! + y[at]! * 0.5;\n${among("at = (at + 1) % n;", "if (++at === n) at = 0;")}`)}`,
);

export const typedPrograms = {
  "inlined functions": fc.oneof(...FUNCTIONS.map(calling)),
  "evolving arrays": evolvingArrays,
  "evolving arrays in disguise": evolvingElsewhere,
  "evolving variables": evolvingVariables,
  narrowing,
  "invariant choices": invariantChoices,
  "code without semicolons": withoutSemicolons,
  "comments that suppress errors": suppressions,
  nests,
  classes,
  methods,
  "loops in disguise": disguises,
  "exits, siblings and rings": fc.oneof(exits, siblings, rings),
};
