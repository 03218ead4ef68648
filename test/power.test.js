import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { loadSolvers, retime } from "../driver/index.ts";
import { SEED } from "./support/graphs.js";
import { glitchesOf, netlists, simulate, streams } from "./support/netlists.js";
import { sample } from "./support/samples.js";

beforeAll(loadSolvers);
const adder = sample("graphs/adder.bench");

function coin(state = 7) {
  return () => (state = (state * 48271) % 2147483647) > 2 ** 30;
}

test("the glitches that are reported are those of the netlists that are written", () => {
  const { before, after, output } = retime(adder, { goal: "power", stages: 1, to: "blif" });
  const staged = retime(adder, { goal: "none", stages: 1, to: "blif" }).output;
  // Both sides are samples, each with a standard error of about 2%.
  expect(Math.abs(glitchesOf(staged, coin(), 4000) / before.glitches - 1)).toBeLessThan(0.08);
  expect(Math.abs(glitchesOf(output, coin(), 4000) / after.glitches - 1)).toBeLessThan(0.08);
  expect(after.glitches).toBeLessThan(0.8 * before.glitches);
});

test("a glitch that can be counted by hand", () => {
  // The inverter is late, so y pulses whenever a rises: two transitions in a quarter of the cycles.
  const { before } = retime("INPUT(a)\nOUTPUT(y)\nn = NOT(a)\ny = AND(a, n)", { goal: "power" });
  expect(before.glitches).toBeCloseTo(0.5, 1);
});

test("on a tree, the estimate is what the simulation finds", () => {
  const inputs = [..."abcdefg"].map((name) => `INPUT(${name})\n`).join("");
  const tree = `${inputs}OUTPUT(y)\np = NAND(a, b)\nq = XOR(p, c)\nr = NOR(q, d)\ns = XNOR(r, e)\ny = OR(s, f, g)`;
  const { before } = retime(tree, { goal: "power" });
  expect(before.estimatedGlitches / before.glitches).toBeCloseTo(1, 1);
});

test.each([{}, { estimate: true }])("under a period, with %j", (options) => {
  const { period } = retime(adder, { stages: 2 }).after;
  const { before, after } = retime(adder, { ...options, goal: "power", stages: 2, period });
  expect(after.period).toBe(period);
  expect(after.glitches).toBeLessThan(before.glitches);
});

test("generated sequential circuits keep their behaviour", () => {
  const keeps = (text) => {
    const { output } = retime(text, { goal: "power", to: "blif" });
    for (const stream of streams) expect(simulate(output, stream)).toEqual(simulate(text, stream));
  };
  fc.assert(
    fc.property(netlists, (text) => void keeps(text)),
    { seed: SEED, numRuns: 100 },
  );
});

test("an output that is an input too gets a name of its own behind a stage", () => {
  const { output, notes } = retime("INPUT(a)\nOUTPUT(a)", { from: "bench", goal: "none", stages: 1, to: "bench" });
  expect(output).toContain("a_out = DFF(a)");
  expect(notes.join()).toContain("a_out");
});
