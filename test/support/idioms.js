/**
 * Generates the loops that people write: with methods, functions that have loops, small objects, callbacks, iterators, early exits, ring buffers, siblings and short
 * inner loops. Some inputs have holes, subclasses, shared memory, or methods that have been replaced.
 */
import { chooser } from "./chooser.js";

const OBJECTS = `
  class Grid {
    constructor(data, width) { this.data = data; this.width = width; this.total = 0; }
    get(r, c) { return this.data[r * this.width + c]; }
    set(r, c, v) { this.data[r * this.width + c] = v; return this; }
    add(v) { this.total += v; return this; }
    checked(c) { if (c >= this.limit) throw new RangeError("at " + c); return this.get(0, c); }
    static half(v) { return v / 2; }
  }
  class Wide extends Grid { twice(r, c) { return 2 * this.get(r, c); } }
  class Other extends Wide { get(r, c) { return -super.get(r, c); } }
  function Pole(k) { this.k = k; this.z = 0; }
  Pole.prototype.step = function (v) { return (this.z = v + this.k * this.z); };
  var library = {};
  (function (global) {
    var Row = function (data) { this.data = data; };
    Row.prototype = { at: function (k) { return this.data[k]; }, put(k, v) { this.data[k] = v; } };
    global.Row = Row;
  })(library);
  const { Row } = library;
  const tools = { clip(v) { return v > 1 ? 1 : v < -1 ? -1 : v; } };
  const weigh = (v, k) => v * 0.5 + k;`;

const SETUP = `
    const a = new (twist === "subclass" ? Other : Wide)(x, 7), b = new Wide(y, 7), pole = new Pole(g), poles = [pole, new Pole(0.5), new Pole(-g)];
    const row = new Row(z), kept = [Grid.prototype.get, Pole.prototype.step, tools.clip, Row.prototype.at];
    a.limit = limit;
    if (twist === "own") (b.set = function (r, c, v) { this.data[c] = v + r; return this; }), (poles[1].step = (v) => -v);
    if (twist === "patched") (Grid.prototype["g" + "et"] = (r, c) => r - c), (Pole.prototype["st" + "ep"] = Math.abs), (tools["cl" + "ip"] = Math.sign), (Row.prototype["a" + "t"] = Math.sqrt);`;
const RESTORE = "[Grid.prototype.get, Pole.prototype.step, tools.clip, Row.prototype.at] = kept;";

const CALLEES = {
  definitions: `
  let calls = 0;
  function dot(p, q, n, from = 0) { let s = 0; for (let i = from; i < n; i++) s += p[i] * q[i]; return s; }
  function gap(p, q) { var s = 0; for (var i = 0; i < p.length; i++) s += (p[i] - q[i]) * (p[i] - q[i]); return s; }
  const norm = (p) => Math.sqrt(dot(p, p, p.length));
  const through = (f, p, q) => f(p, q) + 1;
  function smooth(p, to, k) { let v = 0; for (let i = 0; i < p.length; i++) to[i] = v = p[i] + k * v; return v; }
  function find(p, most) { for (let i = 0; i < p.length; i++) if (p[i] > most) return i; return -1; }
  function window(p, at, n) {
    let s = 0;
    rows: for (let v = 0; v < n; v++) { if (p[v] > 9) continue rows; for (let u = 0; u < n; u++) s += p[at + v * n + u]; }
    return s;
  }
  function countDown(p, n) { let s = 0; do { if (p[n] > 20) continue; s += p[n - 1]; } while (--n > 0); return s + n; }
  function tally(p) { for (const v of p) calls += v; return calls; }
  class Series {
    constructor(data) { this.data = data; }
    total() { let s = 0; for (let i = 0; i < this.data.length; i++) s += this.data[i]; return s; }
    against(q) { return gap(this.data, q); }
  }
  class Negated extends Series { total() { return -super.total(); } }
  const defaults = { metric: gap };`,
  setup: `
    calls = 0;
    const given = twist === "own" ? [(p, q) => p[0] - q[0], (v) => -v] : [], options = { ...defaults };
    const { 0: metric = gap, 1: shape = Math.abs } = given, report = twist === "odd" ? (r) => out.push(r) : undefined;
    const series = rows.map((row, r) => new (twist === "subclass" && r > 4 ? Negated : Series)(row));
    if (twist === "patched") options["met" + "ric"] = (p) => p.length;`,
  results: ", calls",
};

const RECORDS = {
  definitions: `
  class Vec {
    constructor(x, y) { this.x = x; this.y = y; }
    plus(other) { return new Vec(this.x + other.x, this.y + other.y); }
    dot(other) { return this.x * other.x + this.y * other.y; }
  }
  function Old(x, y) { this.x = x; this.y = y || 0.5; }
  const polar = (r, a) => ({ x: r * Math.cos(a), y: r * Math.sin(a) });
  function sorted(a, b) { if (a < b) return { x: a, y: b }; return { x: b, y: a }; }
  const triple = (a, b) => [a + b, 0, a - b];
  function grow(p, k) { p.x *= k; }`,
  setup: `
    const kept = [Vec.prototype.dot, Array.prototype[Symbol.iterator]];
    if (twist === "patched") Vec.prototype["d" + "ot"] = () => 7;
    if (twist === "own") Array.prototype[Symbol.iterator] = Array.prototype.keys;`,
  restore: "Vec.prototype.dot = kept[0], Array.prototype[Symbol.iterator] = kept[1];",
};

/** What stands around the loops of each kind. */
const AROUND = {
  methods: { definitions: OBJECTS, setup: SETUP, restore: RESTORE, results: ", b.total, pole.z" },
  callees: CALLEES,
  records: RECORDS,
};

export const IDIOMS = [
  "methods",
  "callees",
  "records",
  "disguises",
  "exits",
  "rings",
  "siblings",
  "shortLoops",
  "growth",
  "tables",
];

export function idiom(kind, seed) {
  const { below, chance, pick } = chooser(seed);
  const near = (index) => `${index}${pick("", "", "", " - 1", " + 1", " - 2", " + 2")}`;
  const mix = (...leaves) => {
    const leaf = () => pick(...leaves, ...leaves, "g", "0.5", "3");
    return pick(
      () => `${leaves[0]} ${pick("+", "-", "*")} ${leaf()}`,
      () => `${leaves[0]} * ${leaf()} + ${leaf()}`,
      () => `(${leaf()} > ${leaf()} ? ${leaves[0]} : ${leaf()})`,
      () => `Math.max(${leaves[0]}, ${leaf()})`,
    )();
  };
  const several = (make, most) => Array.from({ length: 1 + below(most) }, make).join(" ");
  const head = (i = "i") =>
    `for (${pick(`let ${i} = 2; ${i} < n; ${i}++`, `let ${i} = 2; ${i} < n; ${i}++`, `var ${i} = n; ${i} > 1; ${i}--`)})`;
  const plainStatement = () =>
    pick(
      `s += ${mix("x[i]", "y[i]")};`,
      `y[i] = ${mix("x[i]", "y[i - 1]", "s")};`,
      "t = x[i];",
      "[s, t] = [t, s + x[i]];",
      "if (x[i] > 0) t = i;",
      "out.push(x[i] + s);",
      "if (x[i] > g) out.push(i);",
      `switch (${pick("i & 3", "size", "x[i] | 0")}) { case 0: s += x[i]; break; case 1: case 5: ${pick("t = i; break;", "continue;", "t = i;", "if (x[i] > 0) break; t = i; break;")} ${pick("default: s -= 1;", "default: { s -= 1; break; } case 2: t = s;", "")} }`,
    );

  const makers = {
    methods() {
      const call = (r) =>
        pick(
          `a.get(${r}, i)`,
          `a.twice(${r}, ${near("i")})`,
          "pole.step(x[i])",
          "tools.clip(y[i])",
          "Grid.half(x[i])",
          "a.checked(i)",
          "row.at(i)",
          "poles[i % 3].step(1)",
          "text.charCodeAt(i)",
        );
      const statement = (r) =>
        pick(
          `s += ${mix(call(r), call(r))};`,
          `b.set(${r}, i, ${mix(call(r), `b.get(${r}, i - 1)`)});`,
          `b.add(${call(r)}).add(1);`,
          `row.put(i, ${call(r)});`,
          `if (x[i] > 0) t += ${call(r)};`,
          `if (${pick("Number.isNaN", "Number.isFinite", "Number.isInteger", "Number.isSafeInteger", "isNaN", "isFinite")}(x[i])) t++;`,
          'if (typeof x[i] === "number") s += x[i];',
        );
      if (chance(0.5)) return `${head()} { ${several(() => statement(1), 2)} }`;
      return `for (let r = 0; r < 9; r++) { let s = 0; ${pick("", "", "if (x[r] > 20) continue;", "if (z[r] === 0) break;")} ${head()} { ${statement("r")} } ${pick("z[r] = s;", "b.set(9, r, s);")} }`;
    },

    callees() {
      const [p, q] = [pick("rows[r]", "rows[r]", "x"), pick("y", "y", "rows[8 - r]")];
      const call = () =>
        pick(
          `dot(${p}, ${q}, n)`,
          `dot(${p}, ${q}, n, ${pick("1", "first", "undefined", "holder.absent")})`,
          `dot(${p}, ${q}, 3)`,
          `norm(${p})`,
          `metric(${p}, ${q})`,
          `(options.metric || gap)(${p}, ${q})`,
          `options.metric(${p}, ${q})`,
          `through(${pick("gap", "metric")}, ${p}, ${q})`,
          `series[r].total()`,
          `series[0].against(${p})`,
          `smooth(${p}, ${pick("z", p)}, g)`,
          `find(${p}, limit)`,
          `window(x, r, ${pick("2", "size")})`,
          `countDown(${p}, n)`,
          `shape(x[r])`,
          `tally(${p})`,
        );
      const statement = () =>
        pick(
          `z[r] = ${mix(call(), "s")};`,
          `z[r] = ${call()};`,
          `s += ${call()};`,
          `{ const d = ${call()}; if (d < t) { t = d; s = r; } }`,
          `{ const d = ${call()}; if (d < t) { t = d; ${pick("z[first]", "z[r]", "x[1]")} = r; } }`,
          `if (${pick("x[r] > 0", "g > -0.5")}) z[r] = ${call()};`,
          `{ z[r] = ${call()}; ${pick("if (report) report(r);", 'if (typeof report === "function") report(r);')} }`,
        );
      const loop = () =>
        `for (let r = 0; r < ${pick("9", "rows.length")}; r++) { ${statement()} ${chance(0.15) ? statement() : ""} }`;
      return pick(
        loop,
        loop,
        loop,
        () => `${loop()} ${loop()}`,
        () => `for (let k = 0; k < 5; k++) ${loop()}`,
      )();
    },

    records() {
      const point = () =>
        pick(
          `{ x: x[i], y: ${mix("y[i]", "s")} }`,
          "polar(x[i], y[i])",
          "sorted(x[i], y[i])",
          "new Vec(x[i], y[i])",
          "new Vec(x[i], g).plus(new Vec(y[i], s))",
          "new Old(x[i])",
          "x[i] > 0 ? { x: 1, y: y[i] } : { y: 2, x: x[i] }",
        );
      const use = () =>
        pick(
          `s += ${mix("p.x", "p.y")};`,
          `z[i] = ${mix("p.y", "p.x")};`,
          "p.x += z[i]; t = p.x;",
          "if (p.y > 0) p.x = g; s += p.x;",
          "{ const q = p; q.y = i; s -= p.y; }",
          "{ const q = x[i] > 1 ? p : { x: 0, y: 0 }; p.y = i; s -= q.y; }",
          "{ const { x: u, y: v } = p; s += u * v; }",
          "{ const [u, , v] = triple(p.x, p.y); s += u - v; }",
          "{ const box = { p, all: [p.x, 2] }; box.all[1] = box.p.y; s += box.all[1] * box.all.length; }",
          `for (let k = 0; k < ${pick("3", "size")}; k++) p.x += p.y * y[k]; z[i] = p.x;`,
          "s += new Vec(p.x, p.y).dot(p);",
          "grow(p, g); s += p.x;",
          pick(
            "out.push(p);",
            "t = p;",
            "s += p.z;",
            "if (last) s += last.x; last = p;",
            "for (let k = 0; k < 2; k++) { s += p.x; p = { x: k, y: s }; }",
          ),
        );
      return `let last; ${head()} { ${pick("let", "let", "var")} p = ${point()}; ${several(use, 2)} }`;
    },

    disguises() {
      const source = pick("x", "x", "x", "holder.items", "x.slice(1)", "x.map((v) => v * 2)");
      const effect = () =>
        pick(
          `s += ${mix("v", "k")};`,
          `y[k] = ${mix("v", "s")};`,
          "t = v;",
          "x[k + 1] = v * 0.5;",
          "if (v > 0) s -= v;",
          "out.push(v * g);",
          "x = y;",
        );
      const value = () => mix("v", "k", "y[k]", "s", "x[0]");
      const mapper = () =>
        pick(
          `(v, k) => ${value()}`,
          `function (v, k) { ${effect()} return ${value()}; }`,
          "weigh",
          "Math.abs",
          `(v, k) => { if (v < 0) return k; return ${value()}; }`,
          "g > 0 ? (v) => (s += v) : (v) => -v",
        );
      return pick(
        () =>
          `let k = 0; for (${pick("const v", "let v", "var v")} of ${source}) { ${pick("", "if (v < 0) continue;")} ${several(() => effect().replace("x[k + 1]", "x[k]"), 2)} k++; }`,
        () =>
          `${source}.forEach((v, k${pick("", ", x")}) => { ${pick("", "if (v < 0) return;")} ${several(effect, 2)} });`,
        () => `t = ${source}.map(${mapper()});`,
        () => `t = 1 + ${source}.reduce((sum, v, k) => ${mix("sum", "v", "y[k]")}${pick("", ", 0", ", s", ", -0")});`,
        () => `t = ${pick("Array", "Float32Array", "Int16Array")}.from(${pick(source, "{ length: n }")}, ${mapper()});`,
        () =>
          `for (let r = 0; r < rows.length; r++) { let sum = 0; for (const v of rows[r]) sum += v * g; z[r] = sum; }`,
      )();
    },

    exits() {
      const test = () =>
        pick(
          "x[i] > limit",
          "x[i] > limit",
          "s > 9 * limit",
          "i === limit",
          "g > 0.8",
          "!(y[i - 1] < limit)",
          "x[i] !== x[i]",
        );
      const leave = pick(
        "break;",
        "break outer;",
        "{ t = -i; out.push(`at\n${s}`); break; }",
        "return [s, t, i, out];",
        "throw new Error(`${i} ${t}`);",
      );
      const exit = () =>
        pick(
          `if (${test()}) ${leave}`,
          `if (${test()}) ${leave}`,
          `if (x[i] > 0) { if (${test()}) ${leave} }`,
          `if (!(${test()})) s++; else ${leave}`,
        );
      const loop = pick(head(), head(), `for (var i = 2; i < n && !(${test()}); i++)`);
      return `outer: ${loop} { ${chance(0.3) ? plainStatement() : ""} ${exit()} ${several(plainStatement, 2)} ${chance(0.15) ? exit() : ""} }`;
    },

    rings() {
      const advance = pick(
        "p = (p + 1) % size;",
        "p = (p + 1) & mask;",
        "if (++p >= size) p = 0;",
        "p++; if (p === size) p = 0;",
        "p = p + 1 < size ? p + 1 : 0;",
        "if (--p < 0) p = size - 1;",
        "p = (p - 1 + size) % size;",
        "p += 1; if (p > size - 1) p -= size;",
        "p = (p - 1) & mask;",
        "if (p === 0) p = size; p--;",
      );
      const index = () =>
        pick(
          "p",
          "p",
          "(p + i) % size",
          "(first + i) % size",
          "(first - i) & mask",
          "(p - 3 + size) % size",
          "(p - 2) & mask",
          "i % size + 1",
          "(first - i) % size",
          "p - 2 < 0 ? p - 2 + size : p - 2",
          "(i + first) % z.length",
        );
      const statement = () =>
        pick(
          `s += x[i] * z[${index()}];`,
          `z[${index()}] = ${mix("x[i]", `z[${index()}]`)};`,
          `y[i] = z[${index()}] + y[i - 1] * g;`,
          `y[i] = z[${index()}] - z[${index()}];`,
          chance(0.2) ? "t += p;" : "t = x[i];",
        );
      const parts = [statement(), chance(0.5) ? statement() : ""];
      parts.splice(below(3), 0, chance(0.8) ? advance : "");
      return `let p = first; ${head()} { ${parts.join(" ")} } out.push(p);`;
    },

    siblings() {
      const isDown = chance(0.15);
      const keyword = pick("let", "let", "var");
      const loop = () => {
        const [to, from] = [pick(..."xyz"), pick(..."xyz")];
        const [low, high] = [pick(2, 2, 3, 4), pick("n", "n", "n - 1", "n - 3", chance(0.2) ? "size" : "n")];
        const body = pick(
          ...Array(4).fill(
            `${to}[${near("i")}] = ${mix(`${from}[${near("i")}]`, `${to}[i - 1]`, `${pick(..."xyz")}[${near("i")}]`)};`,
          ),
          `${pick("s", "t")} += ${from}[${near("i")}] * g;`,
          `if (${from}[i] > 0) ${to}[i] = ${pick("s", "i", `${from}[3]`)};`,
        );
        return `for (${keyword} i = ${isDown ? `${high}; i > ${low}; i--` : `${low}; i < ${high}; i++`}) ${body}`;
      };
      const nest = () => {
        const [to, from] = [pick(..."xyz"), pick(..."xyz")];
        const at = () => `(r${pick("", "", "", " - 1", " + 1")}) * ${pitch} + ${near("i")}`;
        const before = pick("", "", "", `${to}[r * ${pitch}] = r;`, "s += r;");
        return `for (let r = ${pick(1, 1, 2)}; r < ${pick("first", "first", "first - 1")}; r++) { ${before}
          for (let i = ${pick(0, 2, 2)}; i < size${pick("", " - 2", " - 2")}; i++) ${to}[${at()}] ${pick("=", "+=")} ${mix(`${from}[${at()}]`, `${pick(..."xyz")}[${at()}]`)}; }`;
      };
      const pitch = pick("size", "size", "(size + 4)", "9");
      if (chance(0.35)) return `first = 5; ${nest()} ${several(nest, 2)}`;
      const loops = `${loop()} ${several(loop, 3)} ${keyword === "var" ? "out.push(i);" : ""}`;
      return chance(0.2) ? `for (let r = 0; r < 2; r++) { ${loops} }` : loops;
    },

    /** Each loop runs twice, since the second run makes room for what the first has kept. */
    growth() {
      const value = () =>
        pick(mix("x[i % 40]", "i"), "i", "x[i]", "s", "p[i - 1]", "alias[i - 2]", "alias[key]", "rows[i % 9]");
      const test = () => pick("x[i % 40] > 0", "i % 7", "i < 90", "g > 0", "i > 9 * limit");
      const append = () => `${pick("p", "p", "p", "q", "alias")}.push(${value()});`;
      const appending = () =>
        pick(
          append(),
          append(),
          `if (${test()}) ${append()}`,
          `if (${test()}) { ${append()} if (${test()}) ${append()} } else ${append()}`,
          pick("s += x[i % 40];", "t = alias.length;", "alias[2 * i] = i;", `t = ${append()}`),
        );
      const filling = pick(
        `p[i] = ${value()};`,
        `p[i - 3] = ${value()}; q[k++] = ${value()};`,
        `p[2 * i + ${below(3)}] = ${value()}; p[2 * i] = ${value()};`,
        `p[k++] = ${value()}; ${pick("", "p[k++] = i;", "t = alias.length;", "alias[i + 9] = 1;")}`,
      );
      const exit = pick("", "", "", "if (i > 9 * limit) break;", "if (i === first) break;");
      const loop = pick(
        ...Array(3).fill(`for (let i = ${pick(0, 0, 2)}; i < 9 * n; i++) { ${exit} ${several(appending, 3)} }`),
        ...Array(2).fill(`for (let i = ${pick(0, 0, "first")}; i < 9 * n; i++) { ${exit} ${filling} }`),
        `x.forEach((v, i) => { ${several(appending, 2)} });`,
      );
      const prepare = pick("", "", "", "p.push(1, 2, 3);", "p[400] = 1;", "p.length = 5;");
      return `for (const key of [0, "length"]) {
        let p = [], q = [], k = ${pick(0, "first")};
        const alias = twist === "shared" ? p : Array.from(y);
        ${prepare}
        ${loop}
        out.push(p, q, alias, k);
      }`;
    },

    /** What is written may be a row of the table that is read, or a view of one. */
    tables() {
      // Rows that are picked by a label cannot run side by side for long, or at all.
      if (chance(0.4))
        return `const labels = ${pick("[0, 3, 3, 8, 1, 0, 7, 2, 2]", "Uint8Array.of(4, 4, 1, 0, 8, 5, 6, 2, 3)")};
          if (twist === "shared") rows[8] = labels;
          for (let r = 0; r < 9; r++) {
            for (let i = 1; i < n; i++) rows[labels[r]][i] ${pick("+= x[i]", "= rows[r][i - 1] * g", "= s = (s + i) & 7")};
            ${pick("", "t += s;", "z[r] = rows[r][2];")}
          }`;
      const target = pick("z", "z", "rows[4]", "(rows[2].subarray?.(1) ?? z)", "(rows[3].subarray?.(0) ?? z)", "rows");
      const sum = pick("x[r] * rows[r][i]", "rows[r][i]", "x[r] * table[1][r][i]", "rows[r][i] * rows[r][1]");
      return `const to = ${target}, table = [[y, to], rows];
        for (let i = 0; i < ${target === "rows" ? "Math.min(n, 9)" : "n"}; i++) {
          let sum = 0;
          for (let r = 0; r < ${pick(9, "rows.length", "size % 9")}; r++) sum += ${sum};
          ${pick("to[i] = sum;", "to[i + 1] = sum;", "table[0][1][i + 2] = sum;", "to[i] = sum; y[i] += sum;")}
        }`;
    },

    shortLoops() {
      const short = (c) =>
        `for (${pick(`let ${c} = 0; ${c} < ${pick(1, 2, 3, 4)}; ${c}++`, `var ${c} = 1; ${c} >= -1; ${c}--`, `let ${c} = 0; ${c} !== 4; ${c} += 2`)})`;
      const body = pick(
        () => `${short("c")} y[i * 4 + c] = ${mix("x[i * 4 + c]", "y[i * 4 + c - 4]", "z[c + 1]")};`,
        () => `let sum = 0; ${short("v")} ${short("u")} sum += z[v * 3 + u + 4] * x[i + v * 7 + u + 8]; y[i] = sum;`,
        () => `${short("c")} { if (x[i + c] < 0) continue; s += x[i + c] * c; } ${short("d")} y[i + d] += s;`,
        () => `if (${pick("g > 0", "x[i] > -20")}) ${short("c")} t = t * 0.5 + x[i + c];`,
      )();
      return chance(0.3) ? `for (let r = 0; r < 5; r++) ${head()} { ${body} }` : `${head()} { ${body} }`;
    },
  };

  const {
    definitions = "const weigh = (v, k) => v * 0.5 + k;",
    setup = "",
    restore = "",
    results = "",
  } = AROUND[kind] ?? {};
  const source = `${definitions}
  return function ({ x, y, z, rows, n, g, size, mask, first, limit, text, twist }) {
    let s = 0, t = 1;
    const out = [], holder = { items: x }; ${setup}
    try {
      ${makers[kind]()}
    } catch (error) {
      if (!/^(at )?-?\\d/.test(error.message)) throw error;
      out.push(error.message);
    }${restore && ` finally { ${restore} }`}
    return [s, t, out${results}];
  }`;
  return { source, makeArguments: idiomInputs };
}

export function idiomInputs(seed) {
  const { random, below, chance, pick } = chooser(seed);
  const twist = chance(0.6) ? "" : pick("subclass", "own", "patched", "holes", "empty", "shared", "odd");
  const usual = pick(Float64Array, Float32Array, Int16Array, Array);
  const n = pick(below(8), 10 + below(40));
  const number = () =>
    twist === "odd" && chance(0.1) ? pick(NaN, -0, Infinity, 2 ** 53) : pick(1, 30) * (2 * random() - 1);

  function array(length) {
    let Kind = chance(0.8) ? usual : pick(Float64Array, Uint8Array, Array);
    if (twist === "subclass") Kind = class extends Kind {};
    const elements = Kind.from({ length }, number);
    if (twist === "holes" && Array.isArray(elements)) delete elements[below(length)];
    for (const method of twist === "own" ? ["map", "reduce", "forEach"] : [])
      Object.defineProperty(elements, method, { value: () => [7] });
    if (twist === "patched") Object.defineProperty(elements, Symbol.iterator, { value: () => [1, 2].values() });
    return elements;
  }
  const [x, y, z] = [array(twist === "empty" ? 0 : pick(n + 3, 4 * n + 70)), array(4 * n + 70), array(n + 40)];
  const shared = twist === "shared" && pick({ y: x }, { z: y }, { z: x.subarray?.(1) ?? x });
  const size = twist === "odd" ? pick(0, -3, 2.5, 1) : pick(1, 2, 5, 8, 31);
  const scalars = {
    n,
    g: 2 * random() - 1,
    size,
    mask: pick(0, 7, 7, 15, 5),
    first: pick(0, 0, -0, 1, 4, 7, 40, -2),
    limit: pick(3, 20, 28, 1e9),
  };
  const rows = Array.from({ length: 9 }, () => array(twist === "empty" ? below(3) : n));
  return {
    x,
    y,
    z,
    rows,
    ...scalars,
    text: twist === "own" ? { charCodeAt: Math.sqrt } : "loop\u{1f600}".repeat(7),
    twist,
    ...shared,
  };
}
