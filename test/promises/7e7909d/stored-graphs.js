/** Stored graphs from other tools keep their delays, distances and operations. */
import { readGraph, schedule } from "loopshift";
import { describe, expect, test } from "vitest";
import { open } from "./stored.js";

const edgesOf = ({ ids, from, to, weight }) => Array.from(weight, (w, e) => `${ids[from[e]]} ${ids[to[e]]} ${w}`);

describe("a stored graph", () => {
  test.each([
    ["node-link.json", [2, 3], ["a b 0", "b a 2"]],
    ["ignored-keys.json", [2, 3], ["a b 0", "b a 2"]],
    ["labels.dot", [2, 3, 1, 1, 1], ["a b 2", "b c 1", "c d 3", "d e 4", "e a 5"]],
  ])("%s opens whole", (file, delays, edges) => {
    const graph = open(readGraph, file);
    expect([[...graph.delay], edgesOf(graph)]).toEqual([delays, edges]);
  });

  test("keeps its opcode and its bypass", () => {
    const { nodes, edgeDelay } = open(readGraph, "node-link.json");
    expect([nodes[0].opcode, ...edgeDelay]).toEqual(["fmul", -1, 0]);
  });

  // Each has one cycle, with a product and a sum: 12 cycles, over its distance.
  const [multiply, add, other] = [9, 3, 0].map((latency) => ({ units: ["alu"], latency }));
  const machine = { name: "slow", units: { alu: 8 }, operations: { multiply, add, move: other, "*": other } };

  test.each([
    ["opcodes.dot", 1],
    ["delay-node.dot", 2],
    ["yed.graphml", 3],
  ])("%s has the same recurrence", (file, distance) => {
    expect(open(schedule, file, { machine }).loops[0].bounds.recurrence).toBe(12 / distance);
  });
});
