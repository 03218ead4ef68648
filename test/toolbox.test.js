import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { compile, countRetimings, listRetimings, loadSolvers, retime } from "../driver/index.ts";
import { loopshift } from "./support/cli.js";
import { assertSame, watched } from "./support/differential.js";
import { bruteForce, graphs, lagVectors, least, periodOf, retimed, SEED, zeroEdgesOf } from "./support/graphs.js";
import { sample } from "./support/samples.js";

beforeAll(loadSolvers);

const check = (arbitrary, predicate, numRuns = 200) =>
  fc.assert(fc.property(arbitrary, predicate), { seed: SEED, numRuns });
const run = (spec, options) => retime(JSON.stringify(spec), { from: "json", ...options });
const correlator = sample("graphs/correlator.json");

/** Half of the graphs have a host, which feeds each node that nothing else does. */
const hosted = (options) =>
  fc.tuple(graphs(options), fc.boolean(), fc.nat(2)).map(([spec, hasHost, weight]) => {
    if (!hasHost) return spec;
    const lacks = (end) => spec.nodes.filter(({ id }) => !spec.edges.some((edge) => edge[end] === id));
    return {
      host: "h",
      nodes: [...spec.nodes, { id: "h", delay: 0 }],
      edges: [
        ...spec.edges,
        ...lacks("to").map(({ id }) => ({ from: "h", to: id, weight })),
        ...lacks("from").map(({ id }) => ({ from: id, to: "h", weight: 0 })),
      ],
    };
  });

describe("the lectures", () => {
  const tables = (name, period) => retime(sample(`graphs/${name}`), { matrices: true, period }).matrices;
  const rows = (matrix) => matrix.map((row) => row.join(" "));
  const clock = ({ inequalities }) =>
    inequalities.filter(({ kind }) => kind === "clock").map(({ u, v, bound }) => `${u} ${v} ${bound}`);

  test("Berkeley's W, D and inequalities", () => {
    const result = tables("berkeley.json", 7);
    expect(rows(result.W)).toEqual(["0 2 2 2", "0 0 0 0", "0 2 0 0", "0 2 2 0"]);
    expect(rows(result.D)).toEqual(["0 3 6 13", "13 3 6 13", "10 13 3 10", "7 10 13 7"]);
    expect(clock(result)).toEqual([
      "v0 v3 1",
      "v1 v0 -1",
      "v1 v3 -1",
      "v2 v0 -1",
      "v2 v1 1",
      "v2 v3 -1",
      "v3 v1 1",
      "v3 v2 1",
    ]);
  });

  test("Chien's W, D and inequalities", () => {
    const result = tables("iir.json", 3);
    expect(rows(result.W)).toEqual(["0 1 1 2", "1 0 2 3", "1 0 0 3", "1 0 2 0"]);
    expect(rows(result.D)).toEqual(["1 4 3 3", "2 1 4 4", "4 3 2 6", "4 3 6 2"]);
    expect(clock(result)).toEqual(["1 2 0", "2 3 1", "2 4 2", "3 1 0", "3 4 2", "4 1 0", "4 3 1"]);
  });

  test("a cutset moves registers across it, as far as they go", () => {
    expect(retime(sample("graphs/iir.json"), { cutset: ["2"] })).toMatchObject({
      retiming: { 1: 0, 2: 1, 3: 0, 4: 0 },
      after: { period: 2 },
    });
    expect(() => retime(sample("graphs/iir.json"), { cutset: ["2"], by: 2 })).toThrow(/from 0 to 1/);
  });

  test("slowing a ring down twice halves its period", () => {
    const ring = {
      nodes: [{ id: "a" }, { id: "b" }],
      edges: [
        { from: "a", to: "b" },
        { from: "b", to: "a", weight: 1 },
      ],
    };
    expect([1, 2].map((slow) => run(ring, { slow }).after.period)).toEqual([2, 1]);
  });

  test("k stages cut a chain into k + 1 parts", () => {
    const nodes = Array.from({ length: 12 }, (_, v) => ({ id: `n${v}` }));
    const chain = { nodes, edges: nodes.slice(1).map(({ id }, v) => ({ from: `n${v}`, to: id })) };
    expect([1, 2, 3].map((stages) => run(chain, { stages }).after)).toMatchObject(
      [6, 4, 3].map((period, k) => ({ period, registers: k + 1 })),
    );
  });
});

describe("correlators", () => {
  test.each([10, 50, 100])("of length %d reach period 14, by every algorithm", (length) => {
    const taps = Array.from({ length }, (_, k) => k);
    const sum = (k) => (k < 0 ? "host" : k === length - 1 ? `d${k}` : `s${k}`);
    const spec = {
      host: "host",
      nodes: [
        { id: "host", delay: 0 },
        ...taps.map((k) => ({ id: `d${k}`, delay: 3 })),
        ...taps.slice(1).map((k) => ({ id: `s${k - 1}`, delay: 7 })),
      ],
      edges: taps.flatMap((k) => [
        { from: k === 0 ? "host" : `d${k - 1}`, to: `d${k}`, weight: 1 },
        { from: sum(k), to: sum(k - 1) },
        ...(k < length - 1 ? [{ from: `d${k}`, to: `s${k}` }] : []),
      ]),
    };
    expect(run(spec).algorithm).toBe("dag");
    expect(["wd", "feas", "zhou", "dag"].map((algorithm) => run(spec, { algorithm }).after.period)).toEqual([
      14, 14, 14, 14,
    ]);
    expect(run(spec, { throughHost: true }).after.period).toBe(14);
  });

  test("Simon's table 1", () => {
    const out = { atLeast: { "v7->host": 1 } };
    const counts = [
      {},
      { period: 13 },
      { period: 14.3 },
      { period: 14.3, host: "host" },
      out,
      { ...out, period: 14.3 },
      { ...out, period: 13 },
    ];
    expect(counts.map((options) => countRetimings(correlator, options))).toEqual([143, 4, 22, 51, 30, 7, 0]);
  });

  test("the command line counts and lists", () => {
    expect(loopshift("retime samples/graphs/correlator.json --count --at-least v7->host=1").stdout).toBe("30\n");
    expect(
      JSON.parse(loopshift("retime samples/graphs/correlator.json --all --period 13 --json").stdout).retimings,
    ).toMatchObject(Array(4).fill({ period: 13 }));
  });
});

describe("against brute force", () => {
  const tenths = fc.nat(30).map((count) => count / 10);

  test("every algorithm finds the minimum period, and no lower one", () => {
    check(fc.oneof(hosted({ nodes: 4, delay: tenths }), hosted({ nodes: 4, acyclic: true })), (spec) => {
      const [{ period }] = least(bruteForce(spec, 6), "period");
      for (const algorithm of ["auto", "wd", "feas", "zhou"]) {
        expect(periodOf(retimed(spec, Object.values(run(spec, { algorithm }).retiming)))).toBe(period);
        if (period > 0)
          expect(() => run(spec, { algorithm, period: period - 0.05 })).toThrow(
            `smallest feasible period is ${period}`,
          );
      }
    });
  });

  test("and they agree on graphs too large for it", () => {
    check(
      fc.oneof(hosted({ nodes: 60, edges: 150, delay: tenths }), hosted({ nodes: 60, edges: 150, acyclic: true })),
      (spec) => {
        expect(
          new Set(["auto", "wd", "feas", "zhou"].map((algorithm) => run(spec, { algorithm }).after.period)).size,
        ).toBe(1);
      },
      60,
    );
  });

  test.each([
    ["registers", (all) => least(all, "registers")[0].registers, "registers"],
    ["locality", (all) => Math.max(...all.map(({ zeroEdges }) => zeroEdges)), "zeroEdges"],
  ])("the %s goal, free and under a period", (goal, best, key) => {
    check(
      fc.tuple(hosted({ nodes: 4, edges: 7 }), fc.nat(2)),
      ([spec, slack]) => {
        const all = bruteForce(spec, 7);
        const period = least(all, "period")[0].period + slack;
        const [free, kept] = [run(spec, { goal }), run(spec, { goal, period })];
        expect([free.after[key], free.optimal]).toEqual([best(all), true]);
        expect([kept.after[key], kept.after.period <= period]).toEqual([
          best(all.filter((each) => each.period <= period)),
          true,
        ]);
      },
      100,
    );
  });

  test("alignment", () => {
    check(
      graphs({ nodes: 4, edges: 8 }),
      (spec) => {
        const best = Math.max(
          ...Array.from(lagVectors(spec.nodes.length, 6), (lags) => zeroEdgesOf(retimed(spec, lags))),
        );
        expect(
          zeroEdgesOf(retimed(spec, Object.values(run(spec, { goal: "locality", allowNegative: true }).retiming))),
        ).toBe(best);
      },
      100,
    );
  });

  test("all retimings, under every kind of constraint", () => {
    check(
      fc.tuple(graphs({ nodes: 4, edges: 5 }), fc.nat(8), fc.integer({ min: 3, max: 9 }), fc.nat(3)),
      ([{ nodes, edges }, total, period, kind]) => {
        const ring = [..."abc"].map((id, k) => ({ from: id, to: "abc"[(k + 1) % 3], weight: 1 }));
        const spec = {
          nodes: [...nodes.slice(0, 2), ...[..."abc"].map((id) => ({ id, delay: 2 }))],
          edges: [...ring, { from: "a", to: "n0", weight: 0 }],
        };
        spec.edges.push(...edges.filter(({ from, to }) => from < "n2" && to < "n2"));
        const [options, holds] = [
          [{}, () => true],
          [{ atLeast: { "a->b": 2 } }, ([ab]) => ab >= 2],
          [{ exactly: { "b->c": 1 } }, ([, bc]) => bc === 1],
          [{ equal: [["a->b", "c->a"]] }, ([ab, , ca]) => ab === ca],
        ][kind];
        const maxTotal = 3 + (total % 4);
        const weightsOf = (graph) => graph.edges.map(({ weight }) => weight);
        const expected = bruteForce(spec, 7)
          .filter((each) => each.period <= period)
          .map(({ graph }) => weightsOf(graph))
          .filter((weights) => holds(weights) && weights.reduce((a, b) => a + b) <= maxTotal);
        const listed = Array.from(
          listRetimings(JSON.stringify(spec), { ...options, period, maxTotal }),
          ({ retiming }) => weightsOf(retimed(spec, Object.values(retiming))),
        );
        expect(listed.map(String).sort()).toEqual([...new Set(expected.map(String))].sort());
      },
      30,
    );
  });
});

test("an endless listing is refused, and a long one is lazy", () => {
  const pair = JSON.stringify({ nodes: [{ id: "a" }, { id: "b" }], edges: [{ from: "a", to: "b" }] });
  expect(() => countRetimings(pair)).toThrow(/infinitely many/);
  expect(listRetimings(correlator, { slow: 1000 }).next().done).toBe(false);
});

test("on a large graph, locality says that it is a heuristic", () => {
  const nodes = Array.from({ length: 120 }, (_, v) => ({ id: `n${v}` }));
  const edges = nodes.flatMap(({ id }, v) =>
    [1, 7].map((step) => ({ from: id, to: `n${(v + step) % 120}`, weight: 1 + ((v * step) % 2) })),
  );
  const { before, after, optimal, notes } = run({ nodes, edges }, { goal: "locality" });
  expect([after.zeroEdges > before.zeroEdges + 100, optimal, notes]).toEqual([
    true,
    false,
    [expect.stringMatching(/not proved optimal/)],
  ]);
});

test("locality on a loop uses a value in the iteration that makes it", () => {
  const source = "return ({ a, b, x }) => { for (let i = 2; i < 30; i++) { b[i] = a[i - 2] * 2; a[i] = x[i] + 1; } }";
  const { code, loops } = compile(source, { goal: "locality", grain: "statement", force: true });
  expect(loops[0].retiming).toEqual({ S1: 0, S2: 2 });
  const data = () =>
    Object.fromEntries([..."abx"].map((name, k) => [name, Float32Array.from({ length: 30 }, (_, i) => i / 3 + k)]));
  expect(assertSame(new Function(source)(), watched(code).result, data)).toBe(true);
});

test.each(["period", "registers"])(
  "an input or an output with a loop of its own keeps its stage, for the %s",
  (goal) => {
    const { output } = retime("digraph { a -> b -> c; edge [weight=1]; a -> a; c -> c }", {
      goal,
      stages: 1,
      to: "json",
    });
    const [ab, bc, ...loops] = JSON.parse(output).edges.map(({ weight }) => weight);
    expect([ab + bc, loops]).toEqual([1, [1, 1]]);
  },
);
