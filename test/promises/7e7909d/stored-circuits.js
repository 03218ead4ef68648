/** Stored netlists and state tables are still the same circuits, from their first clock cycle on. */
import { loadSolvers, minimize, retime } from "loopshift";
import { beforeAll, describe, expect, test } from "vitest";
import { simulateBlif } from "../simulate-blif.js";
import { open } from "./stored.js";

function abc() {
  let [p, q, r] = [1, 0, 0];
  return ({ a, b }) => {
    const y = q ^ r;
    [p, q, r] = [a & (1 - b), p, b];
    return { y };
  };
}

function cells() {
  let [q, z] = [0, 0];
  return ({ a, b }) => {
    const outputs = { y: q, z };
    if (a) q = b ? 0 : a ^ q;
    z = a | b;
    return outputs;
  };
}

function parity() {
  let y = 0;
  return ({ a }) => ({ y: (y ^= a) });
}

/** Every three input vectors, one after the other. */
const STIMULUS = Array.from({ length: 64 }, (_, k) => [k >> 4, k >> 2, k])
  .flat()
  .map((bits) => ({ a: bits & 1, b: (bits >> 1) & 1, clk: 0 }));

const expectCircuit = (blif, circuit) => expect(STIMULUS.map(simulateBlif(blif))).toEqual(STIMULUS.map(circuit()));

describe("a stored circuit", () => {
  beforeAll(loadSolvers);

  test.each([
    ["abc.bench", abc],
    ["cells.eblif", cells],
    ["least.blif", parity],
    ["least.bench", parity],
  ])("%s behaves the same", (file, circuit) => {
    for (const goal of ["none", "period"]) expectCircuit(open(retime, file, { goal, to: "blif" }).output, circuit);
  });

  test.each(["parity.kiss2", "least.kiss2"])("%s behaves the same, in two states", (file) => {
    const { after, output } = open(minimize, file, { to: "blif" });
    expect(after.states).toBe(2);
    expectCircuit(output, parity);
  });

  // Only a and c give different outputs for one input, and b agrees with a.
  test("open.kiss2 keeps what it leaves open", () => {
    expect(open(minimize, "open.kiss2")).toMatchObject({ before: { states: 3 }, after: { states: 2 }, optimal: true });
  });
});
