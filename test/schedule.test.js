import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkSchedule, createGraph, createProblem, identicalUnits, readGraph, schedule } from "../driver/index.ts";
import { graphs, SEED, slowestCycle } from "./support/graphs.js";
import { sample } from "./support/samples.js";

const paper = { units: 2, grain: "statement", scheduler: "cdr" };

describe.each(["huard.loop", "huard.js"])("Huard §5.2.3, as %s", (filename) => {
  const run = (options) => schedule(sample(filename), { filename, ...paper, ...options }).loops[0];

  test("has II 3 without the zero-edge step", () => {
    expect(run({ zeroEdges: false })).toMatchObject({ ii: 3, stages: 1, optimal: false });
  });

  test("has II 2 with it, which is optimal", () => {
    expect(run()).toMatchObject({ ii: 2, stages: 2, optimal: true, bounds: { resource: 2, recurrence: 2 } });
  });
});

describe("dependences", () => {
  const edgesOf = (text) => {
    const { ids, from, to, weight, kind } = readGraph(text, { from: "loop", grain: "statement" });
    return kind.map((each, e) => `${ids[from[e]]}→${ids[to[e]]} ${weight[e]} ${each}`).sort();
  };
  const loop = (...statements) => `for i = 2 to n\n${statements.join("\n")}\nend`;

  test("of Huard's first example are those of his figure 12", () => {
    expect(edgesOf(sample("huard-example1.loop"))).toEqual([
      "a→a 1 value",
      "a→b 0 value",
      "b→a 1 value",
      "b→b 2 value",
    ]);
  });

  test.each([
    ["anti", ["x[i] = a[i+2]", "a[i] = 1"], ["S1→S2 2 anti"]],
    ["output", ["a[i] = 1", "a[i+3] = 2"], ["S2→S1 3 output"]],
    ["flow, too far back to keep in locals", ["a[i] = 1", "x[i] = a[i-100]"], ["S1→S2 100 flow"]],
    ["none, between even and odd elements", ["a[2*i] = 1", "x[i] = a[2*i+1]"], []],
    ["conservative, at an unknown distance", ["a[i] = 1", "x[i] = a[i+k]"], ["S1→S2 0 flow", "S2→S1 1 anti"]],
    [
      "none from reusing a scalar",
      ["t = a[i]", "x[i] = t", "t = b[i]", "y[i] = t"],
      ["S1→S2 0 value", "S3→S4 0 value"],
    ],
  ])("%s", (_, statements, edges) => {
    expect(edgesOf(loop(...statements))).toEqual(edges);
  });
});

test("CDR schedules are valid when played out, and lie between the bounds and the guarantee", () => {
  const property = fc.property(
    graphs({ nodes: 9, edges: 16 }),
    fc.integer({ min: 1, max: 4 }),
    fc.boolean(),
    (spec, units, zeroEdges) => {
      const { ii, start, bounds, cdr } = schedule(JSON.stringify(spec), { units, zeroEdges, scheduler: "cdr" })
        .loops[0];
      const delayOf = (id) => spec.nodes.find((node) => node.id === id).delay;
      for (const { from, to, weight } of spec.edges)
        expect(start[to] + weight * ii).toBeGreaterThanOrEqual(start[from] + delayOf(from));
      const busy = [];
      for (let iteration = 0; iteration < 12; iteration++) {
        for (const { id, delay } of spec.nodes) {
          for (let cycle = start[id] + iteration * ii, left = delay; left > 0; left--, cycle++)
            busy[cycle] = (busy[cycle] ?? 0) + 1;
        }
      }
      expect(busy.filter((count) => count > units)).toEqual([]);

      const work = spec.nodes.reduce((sum, { delay }) => sum + delay, 0);
      expect(bounds).toMatchObject({
        resource: Math.max(1, Math.ceil(work / units)),
        recurrence: Math.ceil(slowestCycle(spec)),
      });
      expect(ii).toBeGreaterThanOrEqual(Math.max(bounds.resource, bounds.recurrence));
      expect(ii).toBeLessThanOrEqual(cdr.guarantee);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("the checker finds a broken dependence and an oversubscribed unit", () => {
  const graph = createGraph({ nodes: [{ id: "a" }, { id: "b" }], edges: [{ from: "a", to: "b" }] });
  const check = (ii, ...start) =>
    checkSchedule(createProblem(graph, identicalUnits(1)), {
      ii,
      start: Int32Array.from(start),
      unit: new Int32Array(2),
    });
  expect(check(2, 0, 1)).toBeUndefined();
  expect(check(2, 1, 0)).toMatch(/b starts 2 cycles too early/);
  expect(check(2, 0, 2)).toMatch(/more than 1 of unit/);
});
