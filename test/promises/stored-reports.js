/** No command reads a report, so a stored one is whole if its names and numbers still mean what they did. */
import { applyRetiming, checkSchedule, createProblem, measure, readGraph, readMachine } from "loopshift";
import { describe, expect, test } from "vitest";
import { open, stored } from "./stored.js";

describe("a stored report", () => {
  test("of compile is still a valid schedule of its loop, node for node", () => {
    const [{ ii, start, unit }] = JSON.parse(stored("smooth.report.json")).loops;
    const problem = createProblem(open(readGraph, "smooth.loop"), open(readMachine, "every-key.machine.json"));
    const { ids } = problem.graph;
    const schedule = {
      ii,
      start: Int32Array.from(ids, (id) => start[id]),
      unit: Int32Array.from(ids, (id) => problem.units.findIndex(({ name }) => name === unit[id])),
    };
    expect(ids.toSorted()).toEqual(Object.keys(start).sort());
    expect(checkSchedule(problem, schedule)).toBeUndefined();
  });

  test("of retime still takes its graph from before to after", () => {
    const { retiming, before, after } = JSON.parse(stored("ring.report.json"));
    const graph = open(readGraph, "ring.json");
    const lags = Int32Array.from(graph.ids, (id) => retiming[id]);
    expect(measure(graph)).toMatchObject(before);
    expect(measure(applyRetiming(graph, lags))).toMatchObject(after);
  });
});
