import { describe, expect, test } from "vitest";
import { loadSolvers, LoopshiftError, minimize } from "../driver/index.ts";
import { Source } from "../src/diagnostic.ts";
import { checkCover } from "../src/fsm/check.ts";
import { readKiss2 } from "../src/read/kiss2.ts";
import { chooser } from "./support/chooser.js";
import { simulate, streams } from "./support/netlists.js";
import { sample } from "./support/samples.js";

await loadSolvers();

const [COMPLETE, INCOMPLETE] = ["complete", "incomplete"].map((name) => sample(`states/${name}.kiss2`));
const read = (text) => readKiss2(new Source(text));

test("the lecture's answers", () => {
  expect(minimize(COMPLETE).states.map(({ members }) => members.join(""))).toEqual(["AC", "BD", "E", "F"]);
  expect(minimize(INCOMPLETE)).toMatchObject({ before: { states: 8 }, after: { states: 4 }, optimal: true });
});

/** By state and by input: the next state and the output, each of which may be undefined. */
function randomTable(seed, open) {
  const { below, chance } = chooser(seed);
  const size = 2 + below(open > 0 ? 4 : 5);
  const cell = () => ({
    next: chance(open) ? undefined : below(size),
    output: chance(open) ? undefined : Number(chance(0.25)),
  });
  return Array.from({ length: size }, () => [cell(), cell()]);
}

const asKiss2 = (table) =>
  `.i 1\n.o 1\n${table.flatMap((cells, state) => cells.map(({ next, output }, input) => `${input} s${state} ${next === undefined ? "*" : `s${next}`} ${output ?? "-"}`)).join("\n")}`;

/** Builds every machine of `size` states as far as the table looks at it, and tells whether one fits. */
function isRealizable(table, size) {
  function extend(pairs, done, cells) {
    if (done === 2 * pairs.length) return true;
    const [[state, image], input] = [pairs[done >> 1], done & 1];
    const { next, output } = table[state][input];
    const own = cells[2 * image + input] ?? {};
    if (output !== undefined && (own.output ?? output) !== output) return false;
    // States that nothing leads to yet are all alike, so one of them is tried.
    const used = 1 + Math.max(...pairs.map(([, each]) => each));
    const targets = next === undefined || own.next !== undefined ? [own.next] : Array(Math.min(size, used + 1)).keys();
    return [...targets].some((target) => {
      const isNew = next !== undefined && !pairs.some(([a, b]) => a === next && b === target);
      return extend(isNew ? [...pairs, [next, target]] : pairs, done + 1, {
        ...cells,
        [2 * image + input]: { next: target, output: own.output ?? output },
      });
    });
  }
  return extend([[0, 0]], 0, {});
}

test.each([0, 0.35])("with a share of %f unspecified, it has the fewest states of brute force", (open) => {
  let merged = 0;
  for (let seed = 0; seed < 200; seed++) {
    const table = randomTable(seed, open);
    const { before, after, unreachable, optimal, output } = minimize(asKiss2(table), { to: "kiss2" });
    expect([
      seed,
      optimal,
      isRealizable(table, after.states),
      after.states > 1 && isRealizable(table, after.states - 1),
    ]).toEqual([seed, true, true, false]);
    expect(checkCover(read(asKiss2(table)), read(output))).toBeUndefined();
    if (after.states < before.states - unreachable.length) merged++;
  }
  expect(merged).toBeGreaterThan(30);
});

test("the encoded netlist gives the outputs of the table", () => {
  for (let seed = 0; seed < 40; seed++) {
    const table = randomTable(seed, seed % 2 ? 0.15 : 0);
    let state = 0;
    simulate(minimize(asKiss2(table), { to: "blif" }).output, streams[0]).forEach((bit, cycle) => {
      const { next, output } = table[state]?.[Number(streams[0](cycle, 0))] ?? {};
      expect([seed, Number(bit)]).toEqual([seed, output ?? Number(bit)]);
      state = next;
    });
  }
});

test("rows that are cut differently, or overlap, or are for every state, mean the same", () => {
  const text = ".i 3\n.o 2\n1-- * a 11\n0-- a b 0-\n0-- a * -1\n00- b a 01\n01- b b 01";
  expect(minimize(text)).toMatchObject({ after: { states: 1 }, method: "equivalence", optimal: true });
});

test("it needs no alphabet of all inputs", () => {
  const look = (k, bit) => `${"-".repeat(k)}${bit}${"-".repeat(59 - k)}`;
  const rows = Array.from(
    { length: 60 },
    (_, k) => `${look(k, 0)} s${k} s${k} 0\n${look(k, 1)} s${k} s${(k + 1) % 60} 1`,
  );
  expect(minimize(`.i 60\n.o 1\n${rows.join("\n")}`).after.states).toBe(60);
});

test("states that cannot be reached are dropped, unless they are asked for", () => {
  const text = INCOMPLETE.replace(".r f", "");
  expect([minimize(text).unreachable, minimize(text, { keepUnreachable: true }).after.states]).toEqual([
    [..."cfgh"],
    4,
  ]);
});

test("when time is up, it gives what it has, and says so", () =>
  expect(minimize(INCOMPLETE, { timeLimit: 0 })).toMatchObject({ after: { states: 8 }, optimal: false }));

test.each([
  ["1 A D 1", "1 A D 0", /another output/],
  ["1 A D 1", "1 A D -", /leaves an output open/],
  ["1 A D 1", "1 A * 1", /no next state/],
  ["1 A D 1", "1 A F 1", /stands for/],
])("the checker notices %j turned into %j", (row, wrong, fault) =>
  expect(checkCover(read(COMPLETE), read(COMPLETE.replace(row, wrong)))).toMatch(fault),
);

describe("the reader", () => {
  test.each([
    [
      ".i 2\n.o 1\n0- a a 1\n-1 a b 1",
      /contradicts that of line 3: in state a, on 01, they give different next states/,
    ],
    [".i 1\n.o 1\n1 * a 1\n- a a 0", /different outputs/],
    [".i 2\n.o 1\n0 a a 1", /must be 2 inputs/],
    [".i 1\n.o 1\n.r b1\n0 b b 1", /did you mean "b"/],
    ["0 a a 1", /needs .i and .o/],
    [".i 99999999\n.o 1", /limit/],
  ])("refuses %j", (text, message) => expect(() => minimize(text)).toThrow(message));

  test("warns of a table that is shorter than it says", () => {
    const warnings = [];
    minimize(".i 1\n.o 1\n.p 2\n0 a a 1", { onWarning: ({ message }) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringMatching(/.p says 2/)]);
  });

  test("gives damaged text a message or a result", () => {
    const { below, pick } = chooser(18);
    for (let run = 0; run < 600; run++) {
      const words = pick(COMPLETE, INCOMPLETE).split(/(\s)/);
      for (let k = below(3); k >= 0; k--)
        words[below(words.length)] = pick("", "*", "-", "0", ".r", ".i", "\n", pick(...words));
      try {
        minimize(words.join(""), { to: pick("kiss2", "blif", "bench") });
      } catch (error) {
        if (!(error instanceof LoopshiftError)) throw new Error(words.join(""), { cause: error });
      }
    }
  });
});
