/** Generates C functions with a loop or a nest each, which have no undefined behaviour. Seeded. */
import { anyOf, expressionsOf, FLOATS, INTEGERS, isReal } from "./c-expressions.js";
import { chooser } from "./chooser.js";

const COUNTERS = ["int", "int", "unsigned", "long", "size_t", "uint8_t", "short"];
const IN_MEMORY = { level: "double", "st.gain": "float", "st.sums[1]": "double", "st.count": "int" };

export const C_PRELUDE = `#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#define HALF(x) ((x) / 2)
typedef struct { float gain; int count; double sums[2]; } state_t;
enum { SMALL = 6, NEGATIVE = -100 };
double level = 0.5;
static inline int clamp(int x, int most) { if (x > most) return most; return x < -most ? -most : x; }
`;

export function cFunction(seed, name = `f${seed}`) {
  const choices = chooser(seed);
  const { chance, below, pick } = choices;
  const kinds = pick(FLOATS, INTEGERS, INTEGERS, [...FLOATS, ...FLOATS, ...INTEGERS], [...FLOATS, ...INTEGERS]);
  const usual = pick(...kinds);
  const types = { ...IN_MEMORY };
  for (const variable of ["s", "t", "g", "last"]) types[variable] = pick(...kinds);
  for (const array of "abc") types[array] = chance(0.4) ? usual : pick(...kinds);
  const isNest = chance(0.35);
  const style = isNest ? pick("up", "down", "rows") : pick("up", "up", "down", "step", "count", "end", "do");
  const moves = ["count", "end", "do", "rows"].includes(style);
  const counter = pick(...COUNTERS);
  /** The rows of such a nest are independent, so that they can run side by side. */
  const hasOwnRows = isNest && chance(0.6);

  function element(arrays = "abc") {
    const array = pick(...arrays);
    const offset = pick("", "", " + 1", " + 2", " + 3");
    const row = isNest ? pick("j * n + ", "j * n + ", "(j + 1) * n + ", "", "j + ") : "";
    const index = pick(...Array(8).fill(`${row}i${offset}`), `2 * i${offset}`, "1", "i * 5 & 7", isNest ? "j" : "0");
    return anyOf(moves ? pick(`*p${array}`, `p${array}[${below(3)}]`) : `${array}[${index}]`, types[array]);
  }

  function scalar() {
    const others = Object.keys(IN_MEMORY).filter((each) => kinds !== INTEGERS || !isReal(types[each]));
    const text = hasOwnRows || chance(0.6) ? pick("s", "s", "t") : pick("g", "g", ...others);
    return anyOf(text, types[text]);
  }

  const leaf = () =>
    chance(0.08) && !moves
      ? { text: "i", type: counter, bits: 8 }
      : chance(0.6)
        ? element(hasOwnRows ? "ab" : "abc")
        : scalar();
  const { expression, condition, assignment, convertible } = expressionsOf(choices, kinds, leaf);

  function target() {
    if (chance(0.5)) return scalar();
    return hasOwnRows ? anyOf(moves ? "*pc" : "c[j * n + i]", types.c) : element();
  }

  function statement(depth = 2) {
    if (depth === 0 || chance(0.75)) return assignment(target(), expression(pick(0, 1, 1, 2, 2, 3)));
    const test = condition(below(2)).text;
    if (!moves && depth === 2 && chance(0.15)) return `if (${test}) continue;`;
    return `if (${test}) { ${statement(depth - 1)} }${chance(0.5) ? ` else { ${statement(depth - 1)} }` : ""}`;
  }

  const statements = Array.from({ length: 1 + below(3) }, () => statement());
  // A local that is used twice keeps its name. Here it meets a variable of another type in a select.
  if (chance(0.4)) {
    const [local, variable] = [anyOf("v", pick(...kinds)), scalar()];
    statements.unshift(`${local.type} v = ${convertible(expression(below(2)), local.type).text};`);
    statements.push(
      assignment(variable, leaf()),
      `if (v > 9) { ${variable.text} = ${convertible(local, variable.type).text}; }`,
    );
  }
  // `last` has no value until `seen` says so.
  if (chance(0.25)) {
    const set = `{ last = ${convertible(expression(1), types.last).text}; seen = 1; }`;
    statements.splice(below(2), 0, `if (seen) { ${assignment(target(), anyOf("last", types.last))} }`);
    statements.push(chance(0.5) ? set : `if (${condition(0).text}) ${set}`);
  }
  const body = statements.join("\n      ");
  const steps = "pa++; ++pb; pc += 1;";
  const n = `(${counter})n`;
  const loop = {
    up: `for (${counter} i = ${below(2)}; i ${hasOwnRows ? "<" : pick("<", "<", "<=")} ${n}; i++) {\n      ${body}\n    }`,
    down: `for (${counter} i = ${n}; i > 0; i--) {\n      ${body}\n    }`,
    step: `for (${counter} i = 0; i < ${n}; i += 2) {\n      ${body}\n    }`,
    count: `${counter} left = ${n};\n    while (left--) {\n      ${body} ${steps}\n    }`,
    end: `while (pa ${pick("<", "!=")} a + n) {\n      ${body} ${steps}\n    }`,
    do: `${counter} left = ${n} + 1;\n    do {\n      ${body} ${steps}\n    } while (--left);`,
    rows: `pa = a + j * n; pc = c + j * n; pb = b;\n    for (${counter} i = ${n}; i != 0; i--) {\n      ${body} ${steps}\n    }`,
  }[style];
  const restrict = chance(hasOwnRows ? 0.7 : 0.4) ? "restrict " : "";
  const parameters = [..."abc"].map((array) => `${types[array]} *${restrict}${array}`).join(", ");
  const results = ["s", "t", "g", ...Object.keys(IN_MEMORY)];
  const keep = (variable, k) => `${isReal(types[variable]) ? "reals" : "integers"}[${k}] = ${variable};`;
  return `long ${name}(${parameters}, ${types.g} g, int n, int m, uint64_t *restrict integers, double *restrict reals) {
  ${types.s} s = 1; ${types.t} t = 2; state_t st = { 0.25f, 3, { 1, 2 } };
  ${types.last} last; int seen = 0;
  ${[..."abc"].map((array) => `${types[array]} *p${array} = ${array};`).join(" ")}
  level = 0.5; (void)m;
  ${isNest ? "for (int j = 0; j < m; j++) " : ""}{
    ${hasOwnRows || (isNest && chance(0.5)) ? "s = 1; t = 0; seen = 0;" : ""}
    ${loop}
    ${isNest ? `${isReal(types.s) ? "reals" : "integers"}[8 + j] = s;` : ""}
  }
  ${results.map(keep).join(" ")}
  if (seen) { ${keep("last", results.length)} }
  return (pa - a) + 3 * (pb - b) + 9 * (pc - c);
}
`;
}
