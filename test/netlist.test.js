import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { loadSolvers, retime } from "../driver/index.ts";
import { SEED } from "./support/graphs.js";
import { netlists, simulate, streams } from "./support/netlists.js";
import { sample } from "./support/samples.js";

beforeAll(loadSolvers);

const behaviour = (text) => streams.map((stream) => simulate(text, stream));
const accumulator = sample("graphs/accumulator.bench");

test("a written netlist behaves as the original from its first cycle, and is what the report says", () => {
  const seen = { backward: 0, forward: 0, forbidden: 0 };
  const ways = fc.constantFrom(
    {},
    {},
    { goal: "registers" },
    { goal: "zero-edges" },
    { algorithm: "wd" },
    { algorithm: "feas" },
  );
  const property = fc.property(netlists, ways, (text, options) => {
    const { output, before, after, retiming, notes } = retime(text, { ...options, from: "blif", to: "blif" });
    expect(behaviour(output)).toEqual(behaviour(text));
    expect(behaviour(retime(text, { ...options, from: "blif", to: "bench" }).output)).toEqual(behaviour(text));
    expect(output.match(/^\.latch/gm)?.length ?? 0).toBe(after.registers);
    if (options.goal === "registers") expect(after.registers).toBeLessThanOrEqual(before.registers);
    else expect(after.period).toBeLessThanOrEqual(before.period);
    expect([retiming.a, retiming.b]).toEqual([0, 0]);
    seen.backward += Object.values(retiming).some((lag) => lag > 0);
    seen.forward += Object.values(retiming).some((lag) => lag < 0);
    seen.forbidden += notes.some((note) => note.includes("no initial state"));
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(20);
});

test("a backward move that has no initial state is not made, even if the period suffers", () => {
  const circuit = (initial) =>
    `.inputs a\n.outputs y\n.latch g y ${initial}\n.names a n\n0 1\n.names n m\n0 1\n.names n m g\n11 1\n.end`;
  // g is `not a and a`: it can have been 0, but never 1. With the register between n and m, the period would be 2 too.
  const [possible, impossible] = [0, 1].map((initial) =>
    retime(circuit(initial), { from: "blif", to: "blif", delays: { n: 5 } }),
  );
  expect([possible.after.period, possible.optimal]).toEqual([5, true]);
  expect(behaviour(impossible.output)).toEqual(behaviour(circuit(1)));
  const stuck = ".inputs a\n.outputs y\n.latch g y 1\n.names a n\n0 1\n.names n g\n.end";
  expect(retime(stuck, { from: "blif" })).toMatchObject({ after: { period: 2 }, optimal: false });
  expect(() => retime(stuck, { from: "blif", period: 1 })).toThrow(
    /initial state, period 1 is infeasible; the smallest feasible period is 2/,
  );
});

test("stages delay the inputs, and slow-down interleaves streams", () => {
  const [stream] = streams;
  const staged = retime(accumulator, { stages: 2, to: "blif" });
  expect(simulate(staged.output, stream)).toEqual(
    simulate(accumulator, (cycle, k) => cycle >= 2 && stream(cycle - 2, k)),
  );
  const slow = simulate(
    retime(accumulator, { slow: 2, to: "blif" }).output,
    (cycle, k) => streams[cycle % 2](cycle >> 1, k),
    48,
  );
  expect([0, 1].map((lane) => slow.filter((_, cycle) => cycle % 2 === lane))).toEqual(
    behaviour(accumulator).slice(0, 2),
  );
});

test("delays come from a table, by signal or by type", () => {
  expect([{}, { xor: 2.5 }, { "*": 0, all: 3 }].map((delays) => retime(accumulator, { delays }).before.period)).toEqual(
    [4, 8.5, 3],
  );
  expect(() => retime(accumulator, { delays: { NANT: 1 } })).toThrow(/did you mean "NAND"/);
});

test("logic that reaches no output is dropped, with a note", () => {
  const { notes, output } = retime(`${accumulator}idle = NOT(nowhere)\nlater = DFF(idle)\n`, {
    to: "bench",
    goal: "none",
  });
  expect([notes, output.includes("idle")]).toEqual([["dropped 1 gate and 1 flip-flop that reach no output"], false]);
});

describe("what is unsupported or wrong is refused by name", () => {
  const blif = (body) => `.model m\n.inputs a c1 c2\n.outputs y\n${body}\n.end\n`;
  test.each([
    ["blif", blif(".subckt adder x=a s=y"), /hierarchy/],
    ["blif", `${blif(".names a y\n1 1")}.model other`, /hierarchy/],
    ["blif", blif(".latch a q re c1 0\n.latch q y re c2 0"), /several clocks/],
    ["blif", blif(".latch a y ah c1 0"), /level-sensitive/],
    ["blif", blif(".names c1 c2 g\n11 1\n.latch a y re g 0"), /gated/],
    ["blif", blif(".names a c1 y\n1 1"), /expected 2 of 0, 1 or -/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, z)\nz = NOT(y)", /zero-weight cycle.*y → z → y/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(aa)", /unknown signal "aa"; did you mean "a"/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\ny = BUFF(a)", /two drivers/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = NADN(a, a)", /unknown gate "NADN"/],
  ])("%s: %j", (from, text, message) => expect(() => retime(text, { from })).toThrow(message));
});
