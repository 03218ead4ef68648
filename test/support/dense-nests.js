/**
 * Generates affine nests for the vector back end, with inputs that fit them, or almost do. A program is the body of a
 * function; its arrays are flat, or are arrays of rows.
 */
import { chooser } from "./chooser.js";

export function denseNest(seed) {
  const { below, chance, pick } = chooser(seed);
  const keyword = pick("let", "let", "let", "var");
  const hasRows = Object.fromEntries([..."abcd"].map((name) => [name, chance(0.2)]));

  function head(counter, bound, outer) {
    const row = hasRows.a && counter !== "i" && chance(0.1) && `${counter} < a[0].length - 2 * w / 3`;
    return `for (${keyword} ${pick(
      ...Array(6).fill(`${counter} = 0; ${row || `${counter} < ${bound}`}; ${counter}++`),
      `${counter} = 1; ${counter} <= ${bound}; ++${counter}`,
      `${counter} = ${bound} - 1; ${counter} >= 0; ${counter}--`,
      `${counter} = first; ${counter} < ${bound}; ${counter} += ${pick(1, 1, 2, "step")}`,
      `${counter} = 0; ${counter} < ${pick(2, 3, 5, "o.size", "Math.min(sizes[1], 9)", `Math.min(${bound}, 9)`, `(${bound} + 1 >> 1)`)}; ${counter}++`,
      ...(outer
        ? [
            `${counter} = ${outer}; ${counter} < ${bound}; ${counter}++`,
            `${counter} = 0; ${counter} ${pick("<", "<=")} ${outer}; ${counter}++`,
          ]
        : []),
      `${counter} = -first; ${counter} < ${bound} - 2; ${counter}++`,
    )})`;
  }

  const shifted = (subscript) => `${subscript} + ${chance(0.75) ? 2 : pick(1, 3)}`;
  /** With `isExact`, no subscript is shifted or mixed. */
  function element(array, counters, isExact) {
    const subscript = (counter) => {
      if (isExact) return `${counter} + 2`;
      const other = pick(...counters);
      return shifted(
        pick(...Array(6).fill(counter), `${counter} + ${other}`, `2 * ${counter}`, `n + ${counter} - ${other}`),
      );
    };
    const [row, column] =
      counters.length > 1 ? counters.slice(0, 2).map(subscript) : [pick("0", "first"), subscript(counters[0])];
    return hasRows[array]
      ? `${array}[${row}][${column}]`
      : `${array}[${chance(0.05) ? `((${row}) * w + ${column}) | 0` : `(${row}) * w + ${column}`}]`;
  }

  const some = (counters) => {
    const first = pick(...counters);
    const others = counters.filter((counter) => counter !== first);
    return others.length > 0 && chance(0.7) ? [first, pick(...others)] : [first];
  };

  function expression(counters, leaves, depth) {
    const inner = () => expression(counters, leaves, depth - 1);
    if (depth <= 0 || chance(0.15)) {
      if (chance(0.6)) return element(pick("a", "b"), some(counters));
      return pick(
        ...leaves,
        ...leaves,
        "g",
        "o.gain",
        pick(...counters),
        pick(0, 1, -2, 0.25, 255, "-0"),
        hasRows.b ? "b[i + 2].length" : "b[1]",
      );
    }
    if (chance(0.6)) return `(${inner()} ${pick("+", "+", "-", "*", "*", "*", "/")} ${inner()})`;
    return pick(
      () =>
        `Math.${pick("abs", "sqrt", "floor", "ceil", "trunc", "round", "sign", "fround", "exp", "clz32")}(${inner()})`,
      () => `Math.${pick("min", "max", "imul", "atan2")}(${inner()}, ${inner()})`,
      () => `((${inner()}) ${pick("| 0", ">>> 0", ">> 3", "<< 30", ">>> 33", "& 255", "% 7", "** 2")})`,
      () => `(${inner()} ${pick("&", "|", "^", ">>", "%", "&&", "||")} ${inner()})`,
      () => `(${condition(counters, leaves)} ? ${inner()} : ${inner()})`,
      () => `(${pick("-", "+", "~")}(${inner()}))`,
      () => `((${condition(counters, leaves)}) * ${inner()})`,
    )();
  }

  function condition(counters, leaves) {
    const value = () => expression(counters, leaves, 1);
    const simple = () =>
      pick(
        () => `${value()} ${pick("<", "<=", ">", ">=", "===", "!==")} ${value()}`,
        () => `${pick(...counters)} ${pick("<", "!==", ">=")} ${pick(...counters, "first", "n - 2")}`,
        () => pick("o.flag", "!o.flag", 'o.mode === "on"', "o.none == null", `!${value()}`),
      )();
    return chance(0.25) ? `${simple()} ${pick("&&", "||")} ${simple()}` : simple();
  }

  const value = (counters, leaves = []) => expression(counters, leaves, pick(0, 1, 1, 2, 2, 3));
  const perhaps = (statement, counters, leaves = []) =>
    chance(0.15) ? `if (${condition(counters, leaves)}) ${statement}` : statement;
  const product = (counters) =>
    chance(0.5) ? `${element("a", some(counters))} * ${element("b", some(counters))}` : value(counters);
  const target = (array, counters) => element(array, counters, chance(0.9));
  const assign = (array, counters, all, leaves = []) =>
    perhaps(
      `${target(array, counters)} ${pick("=", "=", "+=", "*=")} ${chance(0.5) && leaves[0] ? leaves[0] : value(all, leaves)};`,
      all,
      leaves,
    );

  /** Sets `s` and `t` by loops inside those of `counters`. */
  function reduction(counters) {
    const inner = chance(0.25) ? ["k", "l"] : ["k"];
    const all = [...counters, ...inner];
    const beyond = `${pick(...counters)} - k`;
    const update = pick(
      ...Array(3).fill(() => `s += ${product(all)};`),
      () => `s = ${value(all, ["s", "t"])};`,
      () => `const x = ${value(all)}; t = s * 0.5 + x; s = x - t;`,
      () => "[s, t] = [t, s + k];",
      () => `s = (s + Math.imul(${value(all)}, 3)) | 0;`,
      () => `if (${condition(all, ["s"])}) { s += ${value(all)}; t++; } else t = ${value(all)};`,
      () => (hasRows.a ? "s += k;" : `${pick(`if (${beyond} >= 0)`, "if (k !== 1)")} s += a[${beyond}] * g;`),
      () => `s += ${value(all)}; ${target("d", counters)} = s;`,
    )();
    const heads = inner.map((counter) => head(counter, counter === "k" ? "p" : "3", pick(...counters))).join(" ");
    return `${keyword} s = ${pick("0", "0", "-0", value(counters))}, t = 1; ${heads} { ${update} }`;
  }

  const [I, J, K] = [() => head("i", "n"), () => head("j", "m"), () => head("k", "p")];
  const ij = pick(["i", "j"], ["i", "j"], ["j", "i"]);
  const near = (array) =>
    `${array}[${pick("(i + 2)", "(i + 1)", "(i + 3)")}${hasRows[array] ? "][" : " * w + "}j + ${pick(1, 2, 3)}]`;
  const shape = pick(
    () => `${I()} ${J()} { ${reduction(ij)} ${assign("c", ij, ij, ["s", "t"])} }`,
    () => `${I()} ${J()} { ${reduction(ij)} ${assign("c", ij, ij, ["s", "t"])} ${assign("d", ij, ij, ["t", "s"])} }`,
    () => {
      const mirror = chance(0.6) ? `${element("c", ["j", "i"], true)} = ${pick("s", "t")};` : "";
      const triangle = pick(
        "j = i; j < n; j++",
        "j = i + 1; j < n; j++",
        "j = 0; j < i; j++",
        "j = 0; j <= i; j++",
        "j = i; j < m; j++",
        "j = n - 1; j > i; j--",
      );
      return `${I()} for (${keyword} ${triangle}) { ${reduction(ij)} ${assign("c", ["i", "j"], ij, ["s", "t"])} ${mirror} }`;
    },
    () => `${I()} { ${reduction(["i"])} ${assign("c", ["i"], ["i"], ["s", "t"])} }`,
    () => {
      const heads = [I(), J(), K()];
      const order = [0, 1, 2].map(() => heads.splice(below(heads.length), 1));
      return `${order.join(" ")} ${perhaps(`${target("c", ij)} += ${product(["i", "j", "k"])};`, ["i", "j", "k"])}`;
    },
    () => {
      const columns = J();
      return `${I()} { ${chance(0.7) ? columns : J()} ${assign("c", ij, ij)}
        ${K()} { const x = ${value(["i", "k"])}; ${columns} ${target("c", ij)} += x * ${element("b", ["k", "j"])}; } }`;
    },
    () => `${I()} { ${J()} { ${reduction(ij)} ${assign("d", ij, ij, ["s"])} }
      ${J()} { let sum = 0; ${K()} sum += ${target("d", ij[0] === "i" ? ["i", "k"] : ["k", "i"])} * ${value(["k", "j"])}; ${target("c", ij)} = sum; } }`,
    () => {
      hasRows.d = hasRows.c;
      const sweep = (to, from) =>
        `${I()} ${J()} ${target(to, ["i", "j"])} = ${pick("0.25", "g")} * (${near(from)} + ${near(from)} - ${near(pick(from, from, from, "a", to))});`;
      return `${K()} { ${sweep("d", "c")} ${pick("[c, d] = [d, c];", "const e = c; c = d; d = e;", sweep("c", "d"))} }`;
    },
    () => `${pick(`${I()} ${J()}`, `${J()} ${I()}`)} ${target("c", ["i", "j"])} = ${near("c")} * g + ${value(ij)};`,
    () =>
      `${K()} ${J()} { const x = ${value(["k", "j"])} + ${element("d", ["j"], true).replace("first", "0")}; ${target("d", ["j"]).replace("first", "0")} = x * 0.5; ${assign("c", ["j", "k"], ["j", "k"], ["x"])} }`,
    () =>
      `${K()} ${I()} { const x = ${value(["i", "k"])}; if (${condition(["i", "k"], ["x"])}) continue;
        ${J()} ${chance(0.5) ? head("l", "3") : ""} ${target("c", ij)} += x * ${value(["k", "j"])}; }`,
    () => `${I()} ${J()} { if (${condition(ij, [])}) continue; ${reduction(ij)} ${assign("c", ij, ij, ["s", "t"])} }`,
    () => {
      hasRows.c = false;
      return `${I()} { ${J()} { ${reduction(ij)} c[at++] = s; ${pick("", "", "c[at++] = t;")} } ${pick("", "", "at += first;", "at++;", "total = i;")} }`;
    },
    () =>
      `${K()} { let u = k; ${I()} { u = u * 0.5 + ${value(["k", "i"])}; ${J()} ${assign("c", ij, [...ij, "k"], ["u"])} } }`,
  )();
  const left =
    keyword === "var" && chance(0.5)
      ? ', typeof j === "number" && j, typeof k === "number" && k, typeof s === "number" && s'.replace(
          /typeof (\w) === "number" && \w/g,
          (all, name) => (new RegExp(`var ${name}\\b`).test(shape) ? name : "0"),
        )
      : "";
  const source = `return function ({ a, b, c, d, n, m, p, w, g, o, first, step, sizes }) {
    let at = first, total = 0;
    ${shape}
    return [at, total, c${left}];
  }`;
  return { source, hasRows, makeArguments: (inputSeed) => argumentsFor(inputSeed, hasRows) };
}

/** Runs a nest on plain copies of the arrays that it may store to. Returns the places that it has written. */
export function writesOf(run, args) {
  const places = new Set();
  function spied(array, name) {
    if (typeof array[0] === "object" && array[0]) return array.map((row, k) => spied(row, `${name}[${k}]`));
    const set = (target, key, value) => places.add(`${name}[${key}]`) && Reflect.set(target, key, value);
    return new Proxy(Array.from(array), { set });
  }
  run({ ...args, c: spied(args.c, "c"), d: spied(args.d, "d") });
  return places;
}

/** What another engine needs to make the inputs. */
export const INPUT_HELPERS = [chooser, argumentsFor];

function argumentsFor(seed, hasRows) {
  const TYPED = ["Float64", "Float32", "Int32", "Uint32", "Int16", "Uint16", "Int8", "Uint8", "Uint8Clamped"];
  const KINDS = [...TYPED.map((name) => `${name}Array`), "Array"];
  const AWKWARD = [
    NaN,
    -0,
    0,
    Infinity,
    -Infinity,
    0.5,
    -0.5,
    1.5,
    2.5,
    254.5,
    -1e300,
    2 ** 31,
    -(2 ** 31) - 1,
    2 ** 32 + 5,
    2 ** 53,
    5e-324,
    0.49999999999999994,
  ];
  /** Room around the elements that a nest is meant to touch. */
  const MARGIN = 3;

  const { random, below, chance, pick } = chooser(seed);
  const [n, m, p] = [1 + below(pick(4, 20)), 1 + below(pick(4, 20, 36)), 1 + below(pick(3, 7))];
  const isHostile = chance(0.25);
  const rarely = (share) => isHostile && chance(share);
  const side = n + 2 * Math.max(n, m, p, 5) + 2 * MARGIN;
  const w = rarely(0.15) ? pick(0, 1, m, m - 1, -1, 0.5) : 3 * Math.ceil(side / 3);
  const [awkwardness, scale] = [pick(0, 0, 0.02, 0.3), pick(2, 300, 300, 2 ** 31)];
  const usual = pick("Float64Array", "Float32Array", pick(...KINDS), pick(...KINDS));
  const number = () => (chance(awkwardness) ? pick(...AWKWARD) : scale * (2 * random() - 1));
  const made = [];

  function elements(kind, length) {
    if (made.length > 0 && rarely(length > 200 ? 0.2 : 0.004)) {
      const other = pick(...made);
      return Array.isArray(other) || chance(0.5) ? other : other.subarray(below(pick(3, other.length)));
    }
    const count = rarely(length > 200 ? 0.1 : 0.004) ? below(length) : length;
    const array = kind === "Array" ? [] : new globalThis[kind](count);
    for (let k = 0; k < count; k++) array[k] = number();
    if (kind === "Array" && rarely(0.3)) array[below(count)] = pick("7", undefined, null, true);
    made.push(array);
    return array;
  }

  const stored = chance(0.8) ? usual : pick(...KINDS);
  const arrays = Object.entries(hasRows).map(([name, isRows]) => {
    const kind = name >= "c" && !rarely(0.2) ? stored : chance(0.8) ? usual : pick(...KINDS);
    const width = 3 * Math.ceil(side / 3);
    if (!isRows) return [name, elements(kind, side * width)];
    const raggedness = pick(1, 1, 1, 4);
    if (kind === "Array" || chance(0.6))
      return [name, Array.from({ length: side }, () => elements(kind, width + below(raggedness)))];
    // Views of one buffer, in any order. Now and then two of them overlap.
    const all = elements(kind, side * (width + 1));
    const starts = Array.from({ length: side }, (_, row) => row * (width + 1));
    const start = () => starts.splice(below(starts.length), 1)[0] + (rarely(0.05) ? below(width) : 0);
    const rowAt = (first) => (all.subarray ?? all.slice).call(all, first, first + width);
    return [name, Array.from({ length: side }, () => rowAt(start()))];
  });
  const o = {
    size: rarely(0.1) ? 2.5 : 1 + below(5),
    gain: rarely(0.1) ? "3" : number(),
    flag: pick(true, false, 0, "yes"),
    mode: pick("on", "off"),
  };
  const scalars = { n: rarely(0.05) ? 0 : n, m, p, w, g: number(), first: pick(0, -0, 1, 2), step: pick(1, 2, 3) };
  return {
    ...Object.fromEntries(arrays),
    ...scalars,
    o,
    sizes: rarely(0.2) ? Object.fromEntries(arrays).c : [0, 1 + below(5)],
  };
}
