import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  applyRetiming,
  createGraph,
  fewestZeroEdges,
  iterationBound,
  measure,
  minimumPeriod,
  retime,
} from "../driver/index.ts";
import { narrowToCheapest, solveUnderPeriod } from "../passes/retime/clock-edges.ts";
import { Constraints } from "../passes/solvers/difference-constraints.ts";
import {
  bruteForce,
  graphs,
  least,
  periodOf,
  registersOf,
  retimed,
  SEED,
  slowestCycle,
  zeroEdgesOf,
} from "./support/graphs.js";
import { sample } from "./support/samples.js";

const check = (arbitrary, predicate, numRuns = 300) =>
  fc.assert(fc.property(arbitrary, predicate), { seed: SEED, numRuns });
const run = (spec, options) => retime(JSON.stringify(spec), { from: "json", ...options });

describe("the examples of the literature", () => {
  test.each([
    ["berkeley.json", 13, 7],
    ["iir.json", 3, 2],
    ["correlator.json", 24, 13],
  ])("%s goes from period %d to %d", (name, before, after) => {
    const report = retime(sample(`graphs/${name}`), { filename: name });
    expect([report.before.period, report.after.period]).toEqual([before, after]);
  });

  test("an infeasible period is answered with the smallest feasible one", () => {
    expect(() => retime(sample("graphs/correlator.json"), { period: 12 })).toThrow(/smallest feasible period is 13/);
  });
});

describe("against brute force", () => {
  const fractional = fc.integer({ min: 0, max: 30 }).map((tenths) => tenths / 10);

  test.each([
    ["whole", undefined],
    ["fractional", fractional],
  ])("the minimum period, with %s delays", (_, delay) => {
    check(graphs({ delay }), (spec) => {
      const { retiming, after } = run(spec);
      const result = retimed(spec, Object.values(retiming));
      expect(result.edges.every(({ weight }) => weight >= 0)).toBe(true);
      expect(periodOf(result)).toBe(least(bruteForce(spec), "period")[0].period);
      expect(after).toEqual({
        period: periodOf(result),
        zeroEdges: zeroEdgesOf(result),
        registers: registersOf(result),
      });
    });
  });

  test("the fewest zero-weight edges; of those, the fewest stages; of those, the fewest registers", () => {
    check(
      graphs(),
      (spec) => {
        const best = ["period", "zeroEdges", "span", "registers"].reduce(least, bruteForce(spec));
        const lags = Object.values(run(spec, { goal: "zero-edges" }).retiming);
        expect(best.map((each) => each.lags)).toContainEqual(lags);
      },
      500,
    );
  });

  test("the fewest zero-weight edges at a given period", () => {
    check(fc.tuple(graphs(), fc.nat(4)), ([spec, slack]) => {
      const all = bruteForce(spec);
      const period = least(all, "period")[0].period + slack + 1;
      const { after } = run(spec, { goal: "zero-edges", period });
      expect(after.period).toBeLessThanOrEqual(period);
      expect(after.zeroEdges).toBe(
        least(
          all.filter((each) => each.period <= period),
          "zeroEdges",
        )[0].zeroEdges,
      );
    });
  });

  test("the iteration bound, with a cycle that reaches it", () => {
    check(
      graphs({ nodes: 7, edges: 14, weight: 3 }),
      (spec) => {
        const { ratio, cycle } = iterationBound(createGraph(spec));
        expect(ratio).toBeCloseTo(slowestCycle(spec), 9);
        expect(slowestCycle({ ...spec, edges: cycle.map((e) => spec.edges[e]) })).toBeCloseTo(ratio, 9);
      },
      1000,
    );
  });
});

test("on large graphs, Huard's algorithm agrees with the linear program of §3.1", () => {
  check(
    graphs({ nodes: 200, edges: 400 }),
    (spec) => {
      const graph = createGraph(spec);
      const { period, retiming } = minimumPeriod(graph);
      const huard = measure(applyRetiming(graph, fewestZeroEdges(graph, period, retiming)));

      // For each edge, a variable that lags its head by 1 if the edge has no register.
      const system = Constraints.legal(graph);
      const cost = new Array(graph.size).fill(0);
      graph.weight.forEach((weight, e) => {
        const late = system.addVariable();
        system.add(graph.to[e], late, 0);
        system.add(graph.from[e], late, weight - 1);
        cost[late] = 1;
        cost[graph.to[e]]--;
      });
      narrowToCheapest(system, graph, period, cost, solveUnderPeriod(system, graph, period));
      const linear = measure(applyRetiming(graph, solveUnderPeriod(system, graph, period)));
      expect([huard.period, huard.zeroEdges]).toEqual([linear.period, linear.zeroEdges]);
    },
    60,
  );
});
