/**
 * Generates loops with a hazard: an expression that is 1 on good data, and throws on bad data. The data is bad exactly
 * where the loop as written does not evaluate the hazard.
 */
import fc from "fast-check";
import { among, text } from "./grammar.js";

/** In `read`, `$` stands for the place that holds the good or the bad value. */
const ofValues = fc.oneof(
  fc.record({
    read: among("$.one", "$.ones[0]", "$.ones.length", "unbox($)"),
    good: among("new Box()"),
    bad: among("null", "undefined"),
  }),
  fc.record({ read: among("$.#one"), good: among("new Box()"), bad: among("{}", "null", "7") }),
  fc.record({
    read: among("($ * 1)", "(2 - $)", "($ | 0)", "(+$)", "Math.abs($)"),
    good: among("1"),
    bad: among("1n", "Symbol.iterator"),
  }),
  fc.record({ read: among("($ ? 1 : late)", "($ || undeclared)"), good: among("1"), bad: among("0") }),
);
/** These throw wherever they are evaluated, so they suit only code that never runs. */
const ofNames = fc.record({ read: among("late", "(late * 1)", "undeclared"), good: among("1"), bad: among("0") });
const ofAnything = fc.oneof({ weight: 3, arbitrary: ofValues }, ofNames);

/** From here on, `@` stands for the hazard. */
const use = among(
  "s += x[i] * @;",
  "s += x[i + @];",
  "s += x[i * @];",
  "s = s * 0.5 + (x[i] + @);",
  "y[i + @] = x[i] * 2;",
  "y[i + 1] = y[i] * @ + x[i];",
  "{ const v = @; s += x[i + v] * v; }",
);
const rowUse = among("s += x[i] * @;", "s += x[i + @];", "s += x[r * 3 + i * @];", "s = s * 0.5 + (x[i + r] + @);");

/** Inner loops that evaluate the hazard only if they make a trip. */
const inTrips = (bound) =>
  fc.oneof(
    { weight: 3, arbitrary: text`for (let i = 0; i < ${bound}; i++) ${rowUse}` },
    text`for (let i = 0; i < ${bound}; i += @) s += x[i + r];`,
  );
/** Statements of a row that always evaluate it. */
const inRow = fc.oneof(
  inTrips(among("n")),
  among(
    "for (let i = 0; i < n - @; i++) s += x[i + r];",
    "for (let i = @; i < n; i++) s += x[i + r];",
    "const v = @; for (let i = 0; i < n; i++) s += x[i + r] * v;",
    "const v = @; for (let i = 0; i < n; i++) s += x[i + v];",
    "for (let i = 0; i < n; i++) s += x[i + r]; s *= @;",
  ),
);
const nest = (row, bound = "rows") => text`for (let r = 0; r < ${among(bound)}; r++) { let s = 0; ${row} y[r] = s; }`;

/** Loops that evaluate it only where a test holds. */
function under(condition) {
  const test = among(condition);
  const body = fc.oneof(
    text`if (${test}) ${use} t += x[i];`,
    text`t += x[i]; if (!${test}) continue; ${use}`,
    text`if (x[i] > 0) { if (!${test}) continue; ${use} } t += x[i];`,
    text`s += ${test} ? x[i + @] : x[i];`,
    text`s += x[i + (${test} ? @ : 0)];`,
    text`s += x[i] + (${test} && @);`,
    text`s += x[i] * (!${test} || @);`,
  );
  return text`for (let i = 0; i < n; i++) { ${body} }`;
}

const programs = (hazards, place, loops, prepare = "") =>
  fc.tuple(hazards, loops).map(([{ read, good, bad }, loop]) => ({
    // A global that is never declared has no good value.
    hasGoodData: read !== "undeclared",
    source: `
const unbox = (box) => box.one;
return function (data) {
  class Box {
    #one = 1;
    one = 1;
    ones = [1];
    static run({ x, y, n, rows, trips, on, flags, counts }, { good, held, all, same, o, alias }) {
      let s = 0, t = 0;
      ${loop.replaceAll("@", read.replace("$", place))}
      return [s, t];
    }
  }
  const good = ${good}, bad = data.risky ? ${bad} : good;
  const all = data.flags.map((flag) => (flag ? good : bad)), o = { held: bad };
  const [same, alias] = data.risky ? [all, o] : [[...all], { ...o }];
  ${prepare}
  const values = { good, held: bad, all, same, o, alias };
  if (data.risky) return Box.run(data, values);
  const late = 1;
  return Box.run(data, values);
}`,
  }));

export const situations = {
  "a loop makes no trip": programs(
    ofAnything,
    "held",
    fc.oneof(
      text`for (let i = 0; i < trips; i++) ${use}`,
      text`let i = trips; while (i--) ${use}`,
      among("for (let i = 0; i < trips; i += @) s += x[i];", "for (let i = trips; i > 0; i -= @) y[i] = x[i];"),
      text`for (let i = 0, p = 0; i < trips; i++, p += @) y[p] = x[i];`,
    ),
  ),
  "a nest has no row": programs(ofAnything, "held", nest(inRow, "trips")),
  "no row makes a trip": programs(ofAnything, "held", nest(inTrips(among("trips", "trips - r")))),
  "some rows make no trip": programs(ofValues, "all[r]", nest(inTrips(among("counts[r]")))),
  "the rows end": programs(ofValues, "all[r]", nest(inRow), "all.fill(good).fill(bad, data.rows);"),
  "the iterations end": programs(
    ofValues,
    "all[i]",
    text`for (let i = 0; i < n; i++) ${use}`,
    "all.fill(good).fill(bad, data.n);",
  ),
  "a condition never holds": programs(
    ofAnything,
    "held",
    fc.oneof(
      under("on"),
      under("(x[i] > 9 - 9 * on)"),
      nest(text`if (on) { ${inRow} }`),
      nest(text`for (let i = 0; i < n; i++) { s += x[i + r]; if (on) ${rowUse} }`),
    ),
  ),
  "a condition fails in some iterations": programs(ofValues, "all[i]", under("flags[i]")),
  "a condition fails in some rows": programs(
    ofValues,
    "all[r]",
    nest(
      fc.oneof(
        text`if (flags[r]) { ${inRow} }`,
        text`if (!flags[r]) continue; ${inRow}`,
        text`for (let i = 0; i < n; i++) { s += x[i]; if (flags[r]) ${rowUse} }`,
        text`for (let i = 0; i < n; i++) s += x[i + r]; if (flags[r]) s += @;`,
        text`const v = flags[r] ? @ : 0; for (let i = 0; i < n; i++) s += x[i + v];`,
      ),
    ),
  ),
  "a store first replaces a field": programs(
    ofValues,
    "o.held",
    fc.oneof(
      text`for (let i = 0; i < n; i++) { ${among("alias", "alias", "o")}.held = good; ${use} }`,
      text`for (let i = 0; i < n; i += @) { alias.held = good; s += x[i]; }`,
      nest(text`alias.held = good; ${inRow}`),
    ),
  ),
  "a store first replaces an element": programs(
    ofValues,
    "all[r]",
    fc.oneof(
      nest(text`${among("same", "same", "all")}[r] = good; ${inRow}`),
      nest(text`${inRow} ${among("same", "same", "all")}[r + 1] = good;`),
      text`for (let i = 0; i < n; i++) { const r = i; ${among("same[i]", "same[i + 1]")} = good; ${use} }`,
    ),
    "all[0] = good;",
  ),
};

export const shapes = fc.noBias(
  fc.record({
    n: fc.integer({ min: 30, max: 45 }),
    rows: fc.integer({ min: 9, max: 21 }),
    gaps: fc.array(fc.nat(20), { minLength: 1, maxLength: 3 }),
  }),
);

/** The arguments of a program. Unless they are `risky`, every value is good and every part of the loop runs. */
export function dataOf({ n, rows, gaps }, risky) {
  const flags = Array.from({ length: 64 }, (_, k) => Number(!risky || !gaps.includes(k)));
  const x = Float64Array.from({ length: 160 }, (_, k) => Math.sin(k));
  const counts = flags.map((flag) => flag * n);
  return { risky, x, y: new Float64Array(64), n, rows, trips: risky ? 0 : n, on: risky ? 0 : 1, flags, counts };
}
