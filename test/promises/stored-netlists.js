/** Stored netlists are still the same circuits, from their first clock cycle on. */
import { loadSolvers, retime } from "loopshift";
import { beforeAll, describe, expect, test } from "vitest";
import { simulateBlif } from "./simulate-blif.js";
import { open, stored } from "./stored.js";

function everyGate() {
  let [q1, q2] = [0, 0];
  return ({ a, b, c }) => {
    const g5 = (1 - (b & c)) ^ ((a & b) | q2) ^ (1 - (a | c));
    const outputs = { y: q2, z: 1 - g5 };
    [q1, q2] = [1 - (g5 ^ a ^ q1), q1];
    return outputs;
  };
}

function everyDirective() {
  let [q0, q1, q2, q3, q4] = [0, 1, 0, 0, 0];
  return ({ a, b, c }) => {
    const off = Number(!(a + b + c >= 2 && q1));
    const outputs = { y: q1 ^ q2, z: off ? q3 : q4 };
    [q0, q1, q2, q3, q4] = [off, q0, a, b, c];
    return outputs;
  };
}

/** Every pair of input vectors, one after the other. */
const STIMULUS = Array.from({ length: 64 }, (_, k) => [k >> 3, k & 7])
  .flat()
  .map((bits) => ({ a: bits & 1, b: (bits >> 1) & 1, c: bits >> 2 }));

describe("a stored netlist", () => {
  beforeAll(loadSolvers);

  test.each([
    ["every-gate.bench", everyGate],
    ["every-directive.blif", everyDirective],
    ["retimed.bench", everyGate],
    ["retimed.blif", everyGate],
  ])("%s behaves the same", (file, circuit) => {
    for (const goal of ["none", "period"]) {
      const { output } = open(retime, file, { goal, to: "blif" });
      expect(STIMULUS.map(simulateBlif(output))).toEqual(STIMULUS.map(circuit()));
    }
  });

  test("has the same timing, with and without its file of delays", () => {
    const delays = JSON.parse(stored("gates.delays.json"));
    expect(open(retime, "every-gate.bench").before).toMatchObject({ period: 6, registers: 2 });
    expect(open(retime, "every-gate.bench", { delays }).before).toMatchObject({ period: 12.5 });
    expect(open(retime, "every-directive.blif").before).toMatchObject({ period: 3, registers: 5 });
  });

  test("keeps its name and its clock", () => {
    const { output } = open(retime, "every-directive.blif", { to: "blif" });
    expect(output).toMatch(/^\.model stored$/m);
    expect(output).toMatch(/^\.latch .* re clk [01]$/m);
  });
});
