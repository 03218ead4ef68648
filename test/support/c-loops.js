/** Generates C functions with a loop or a nest each, which have no undefined behaviour. Seeded. */
import { chooser } from "./chooser.js";

const INTEGERS = ["int8_t", "uint8_t", "int16_t", "uint16_t", "int", "unsigned", "long", "uint64_t", "char"];
const FLOATS = ["float", "double"];
const COUNTERS = ["int", "int", "unsigned", "long", "size_t", "uint8_t", "short"];

export const C_PRELUDE = `#include <math.h>
#include <stddef.h>
#include <stdint.h>
#define HALF(x) ((x) / 2)
typedef struct { float gain; int count; double sums[2]; } state_t;
double level = 0.5;
static inline int clamp(int x, int most) { if (x > most) return most; return x < -most ? -most : x; }
`;

export function cFunction(seed, name = `f${seed}`) {
  const { chance, below } = chooser(seed);
  const pick = (items) => items[below(items.length)];
  const kinds = chance(0.5) ? FLOATS : chance(0.7) ? INTEGERS : [...FLOATS, ...INTEGERS];
  const usual = pick(kinds);
  const types = {
    s: pick(kinds),
    t: pick(kinds),
    g: pick(kinds),
    level: "double",
    "st.gain": "float",
    "st.sums[1]": "double",
  };
  for (const array of "abc") types[array] = chance(0.7) ? usual : pick(kinds);
  const isNest = chance(0.3);
  const style = isNest ? pick(["up", "down", "rows"]) : pick(["up", "up", "down", "step", "count", "end", "do"]);
  const moves = ["count", "end", "do", "rows"].includes(style);
  const counter = pick(COUNTERS);
  const isReal = (type) => FLOATS.includes(type);

  function element() {
    const array = pick([..."abc"]);
    const offset = pick(["", "", " + 1", " + 2", " + 3"]);
    const row = isNest ? pick(["j * n + ", "j * n + ", "(j + 1) * n + ", "", "j + "]) : "";
    const index = pick([
      ...Array(8).fill(`${row}i${offset}`),
      `2 * i${offset}`,
      "1",
      "i * 5 & 7",
      ...(isNest ? ["j"] : []),
    ]);
    return { type: types[array], text: moves ? pick([`*p${array}`, `p${array}[${below(3)}]`]) : `${array}[${index}]` };
  }
  const scalar = () =>
    ((text) => ({ text, type: types[text] }))(
      pick(
        ["s", "s", "t", "g", "level", "st.gain", "st.sums[1]"].filter(
          (each) => kinds !== INTEGERS || each.length === 1,
        ),
      ),
    );

  /** An integer is kept within 16 bits or unsigned, and a float within bounds, so that nothing overflows. */
  function expression(depth) {
    if (depth === 0 || chance(0.15)) {
      if (chance(0.15))
        return pick(
          [
            { text: "3", type: "int" },
            { text: "0x7fffu", type: "unsigned" },
            { text: "0.1f", type: "float" },
            { text: "-.75", type: "double" },
          ].filter(({ type }) => kinds !== INTEGERS || !isReal(type)),
        );
      if (chance(0.08) && !moves) return { text: "i", type: counter };
      return chance(0.7) ? element() : scalar();
    }
    const [a, b] = [expression(depth - 1), expression(depth - 1)];
    if (chance(0.12))
      return {
        text: `(${a.text} ${pick(["<", ">=", "=="])} ${b.text} ? ${a.text} : ${b.text})`,
        type: isReal(a.type) ? a.type : b.type,
      };
    if (isReal(a.type) || isReal(b.type)) {
      const forms = [
        `(${a.text} + ${b.text})`,
        `(${a.text} - ${b.text})`,
        `(${a.text} * 0.5f + ${b.text})`,
        `fmin(${a.text}, 0.5) + ${b.text}`,
        `HALF(${a.text} - ${b.text})`,
        `(sinf(${a.text}) * ${b.text})`,
        `(float)(${a.text} + ${b.text})`,
      ];
      return { text: `(${pick(forms)})`, type: "double" };
    }
    const [x, y] = [a, b].map(({ text, type }) =>
      /int8_t|^int16_t|char/.test(type) ? text : `(${pick(["short", "uint8_t", "int16_t"])})${text}`,
    );
    const forms = [
      `${x} * ${y}`,
      `${x} + ${y}`,
      `${x} - ${y}`,
      `(${x} * ${y}) >> ${below(16)}`,
      `${a.text} ^ ${b.text}`,
      `(unsigned)${a.text} * (unsigned)${b.text}`,
      `(uint64_t)${a.text} << ${below(40)}`,
      `${x} / (${y} | 1)`,
      `${x} % 7`,
      `clamp(${x} + ${y}, 99)`,
      `~${x}`,
      `${a.text} && ${b.text}`,
      `(unsigned)${a.text} >> 3`,
      `${y} ? ${x} / ${y} : -${x}`,
      `${x} * ${y} + ${y}`,
    ];
    return { text: `(${pick(forms)})`, type: "int" };
  }

  function statement(depth = 1) {
    if (depth > 0 && chance(0.15)) {
      const test = `${expression(1).text} ${pick([">", "<"])} 2`;
      return !moves && chance(0.2)
        ? `if (${test}) continue;`
        : `if (${test}) { ${statement(0)} }${chance(0.5) ? ` else { ${statement(0)} }` : ""}`;
    }
    const target = chance(0.6) ? element() : scalar();
    const value = expression(pick([1, 2, 2, 3]));
    if (isReal(target.type))
      return `${target.text} ${pick(["=", "=", "+="])} ${isReal(value.type) ? `HALF(${value.text})` : `(short)${value.text}`};`;
    if (isReal(value.type)) return `${target.text} = (int)fmin(fmax(${value.text}, -100), 100);`;
    return `${target.text} ${pick(["=", "=", "^=", ...(/^u/.test(target.type) && target.type.length > 7 && target.type !== "uint16_t" ? ["+="] : [])])} ${value.text};`;
  }

  const body = Array.from({ length: 1 + below(3) }, () => statement()).join("\n      ");
  const steps = "pa++; ++pb; pc += 1;";
  const n = `(${counter})n`;
  const loop = {
    up: `for (${counter} i = ${below(2)}; i ${pick(["<", "<", "<="])} ${n}; i++) {\n      ${body}\n    }`,
    down: `for (${counter} i = ${n}; i > 0; i--) {\n      ${body}\n    }`,
    step: `for (${counter} i = 0; i < ${n}; i += 2) {\n      ${body}\n    }`,
    count: `${counter} left = ${n};\n    while (left--) {\n      ${body} ${steps}\n    }`,
    end: `while (pa ${pick(["<", "!="])} a + n) {\n      ${body} ${steps}\n    }`,
    do: `${counter} left = ${n} + 1;\n    do {\n      ${body} ${steps}\n    } while (--left);`,
    rows: `pa = a + j * n; pc = c + j * n; pb = b;\n    for (${counter} i = ${n}; i != 0; i--) {\n      ${body} ${steps}\n    }`,
  }[style];
  const restrict = chance(0.4) ? "restrict " : "";
  const parameters = [..."abc"].map((array) => `${types[array]} *${restrict}${array}`).join(", ");
  return `double ${name}(${parameters}, ${types.g} g, int n, int m) {
  ${types.s} s = 1; ${types.t} t = 2; state_t st = { 0.25f, 3, { 1, 2 } };
  ${[..."abc"].map((array) => `${types[array]} *p${array} = ${array};`).join(" ")}
  level = 0.5; (void)m;
  ${isNest ? "for (int j = 0; j < m; j++) " : ""}{
    ${isNest && chance(0.7) ? "s = 1; t = 0;" : ""}
    ${loop}
    ${isNest && chance(0.5) ? `c[j] = ${isReal(types.s) && !isReal(types.c) ? "s > 0" : "s"};` : ""}
  }
  return ${isNest ? "" : "(double)s + (double)t + "}(double)g + level + st.gain + st.sums[1] + (pa - a) + (pb - b) + (pc - c)${isNest ? " + 0 * (sizeof s + sizeof t)" : ""};
}
`;
}
