/** The wire, general, multirate and latch models, against brute force that is written from their definitions. */
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { explain, loadSolvers, readGraph, retime, schedule } from "../driver/index.ts";
import { bruteForce, graphs, lagVectors, periodOf, registersOf, retimed, SEED } from "./support/graphs.js";
import { sample } from "./support/samples.js";

beforeAll(loadSolvers);
const RUNS = Number(process.env.RUNS ?? 1);
const holds = (arbitrary, numRuns, check) =>
  fc.assert(
    fc.property(arbitrary, (value) => void check(value)),
    { seed: SEED, numRuns: numRuns * RUNS },
  );
const run = (spec, options) => retime(JSON.stringify(spec), options);
const lagsOf = (spec, { retiming }) => spec.nodes.map(({ id }) => retiming[id]);
const small = fc.integer({ min: 0, max: 6 });

/** Graphs whose edges also have what `more` makes, with or without a host. */
const decorated = (options, more) =>
  graphs(options).chain((spec) =>
    fc.tuple(fc.tuple(...spec.edges.map(more)), fc.boolean()).map(([extras, hosted]) => ({
      ...spec,
      edges: spec.edges.map((edge, e) => ({ ...edge, ...extras[e] })),
      host: hosted ? "n0" : undefined,
    })),
  );
const keepsBlocks = ({ edges }) => edges.every(({ kind, weight }) => kind !== "block" || weight === 0);

describe("wire", () => {
  /** Every path with w registers has w + 1 periods. A walk that repeats a node shows only that its cycle has w. */
  function periodByPaths({ nodes, edges, host }) {
    const delayOf = (id) => nodes.find((node) => node.id === id).delay;
    const extend = (path, delay, weight) =>
      edges
        .filter(({ from }) => from === path.at(-1))
        .map((edge) => {
          const [time, registers] = [delay + edge.delay, weight + edge.weight];
          if (edge.to === host) return time / (registers + 1);
          if (edge.to === path[0]) return time / registers;
          return path.includes(edge.to) ? 0 : extend([...path, edge.to], time + delayOf(edge.to), registers);
        })
        .reduce((a, b) => Math.max(a, b), delay / (weight + 1));
    return Math.max(...nodes.map(({ id, delay }) => extend([id], delay, 0)));
  }
  const wired = decorated({ nodes: 4, edges: 6, delay: fc.integer({ min: 2, max: 4 }), weight: 3 }, ({ weight }) =>
    fc.record({
      delay: fc.nat(4),
      kind: weight === 0 ? fc.constantFrom("value", "value", "block") : fc.constant("value"),
    }),
  );

  test("the period is the least of all retimings", () =>
    holds(wired, 120, (spec) => {
      const result = run(spec, { model: "wire" });
      const best = Math.min(
        ...bruteForce(spec, 8).map(({ graph }) => (keepsBlocks(graph) ? periodByPaths(graph) : Infinity)),
      );
      const after = retimed(spec, lagsOf(spec, result));
      expect(keepsBlocks(after)).toBe(true);
      for (const period of [result.after.period, periodByPaths(after)]) expect(period).toBeCloseTo(best, 8);
      expect(result.before.period).toBeCloseTo(periodByPaths(spec), 8);
      expect(() => run(spec, { model: "wire", period: best * 0.999 })).toThrow("smallest feasible");
    }));

  test("a ring of two wires of delay 10 with 4 registers runs at period 5", () => {
    const { after, wires } = retime(sample("graphs/wire-ring.json"), { model: "wire" });
    expect(after.period).toBe(5);
    const aroundRing = wires.flatMap(({ registers }, k) => registers.map((at) => (10 * k + at) % 20));
    expect(aroundRing.sort((a, b) => a - b)).toEqual([0, 5, 10, 15]);
  });

  test("wires with no cycle and no gate have no least period", () => {
    const spec = { nodes: ["a", "b"].map((id) => ({ id, delay: 0 })), edges: [{ from: "a", to: "b", delay: 9 }] };
    expect(() => run(spec, { model: "wire" })).toThrow("give a period");
    expect(run(spec, { model: "wire", period: 3 }).wires[0].registers).toEqual([3, 6]);
  });
});

describe("general", () => {
  function periodByDefinition({ nodes, edges, host }) {
    const into = (edge) => (edge.weight > 0 ? edge.fromRegister : arrival(edge.from) + edge.delay);
    const arrival = (id) =>
      nodes.find((node) => node.id === id).delay +
      Math.max(0, ...edges.filter(({ to }) => to === id && to !== host).map(into));
    const captured = edges.filter(({ weight }) => weight > 0).map((edge) => arrival(edge.from) + edge.toRegister);
    return Math.max(...nodes.map(({ id }) => arrival(id)), ...edges.map(into), ...captured);
  }
  const loaded = decorated({ nodes: 4, edges: 7 }, () =>
    fc.record({ delay: small, toRegister: small, fromRegister: small }),
  );

  test("the period is the least of all retimings", () =>
    holds(loaded, 100, (spec) => {
      const result = run(spec, { model: "general" });
      const best = Math.min(...bruteForce(spec, 7).map(({ graph }) => periodByDefinition(graph)));
      expect(result).toMatchObject({
        optimal: true,
        before: { period: periodByDefinition(spec) },
        after: { period: best },
      });
      expect(periodByDefinition(retimed(spec, lagsOf(spec, result)))).toBe(best);
    }));

  test("the plain model's answer can be worse", () => {
    const text = sample("graphs/general.json");
    const { after, output } = retime(text, { to: "json" });
    expect([after.period, retime(output, { model: "general", goal: "none" }).after.period]).toEqual([5, 9]);
    expect(retime(text, { model: "general" }).after.period).toBe(6);
    expect(() => retime(text, { model: "general", period: 5 })).toThrow("smallest feasible period is 6");
  });

  test("a time limit gives the best so far", () => {
    const seen = [];
    const onProgress = (_, period) => seen.push(period);
    const { after, optimal } = retime(sample("graphs/general.json"), { model: "general", timeLimit: 1e-9, onProgress });
    expect([after.period, optimal]).toEqual([seen[0], false]);
  });
});

describe("multirate", () => {
  /** Each node is on the slow clock or the fast one, on each side; an edge joins two sides that agree. */
  const multirate = fc
    .tuple(graphs({ nodes: 4, edges: 14, weight: 3 }), fc.integer({ min: 2, max: 3 }), fc.nat(255))
    .map(([spec, rate, bits]) => {
      const fast = (id, side) => (bits >> (2 * id.slice(1) + side)) & 1;
      const type = (id) => [{}, { type: "mux", rate }, { type: "demux", rate }].at(fast(id, 1) - fast(id, 0));
      return {
        nodes: spec.nodes.map((node) => ({ ...node, ...type(node.id) })),
        edges: spec.edges.filter(({ from, to }) => fast(from, 1) === fast(to, 0)),
      };
    });
  /** Equation (2) of the paper. */
  function byEquation(spec, lags) {
    const at = (id) => Number(id.slice(1));
    const out = (v, { type, rate } = spec.nodes[v]) => (type === "mux" ? lags[v] * rate : lags[v] / (rate ?? 1));
    const edges = spec.edges.map((edge) => ({ ...edge, weight: edge.weight + lags[at(edge.to)] - out(at(edge.from)) }));
    const whole = lags.every((_, v) => Number.isInteger(out(v)));
    return whole && edges.every(({ weight }) => weight >= 0) ? { ...spec, edges } : undefined;
  }

  test("period and registers are the least of all retimings with whole counts", () =>
    holds(multirate, 60, (spec) => {
      const all = [...lagVectors(spec.nodes.length + 1, 9)].flatMap(
        ([spare, ...lags]) => (spare === 0 && byEquation(spec, lags)) || [],
      );
      const period = all.reduce((best, graph) => Math.min(best, periodOf(graph)), Infinity);
      const fewest = (graphs) => graphs.reduce((best, graph) => Math.min(best, registersOf(graph)), Infinity);
      const found = (options) => byEquation(spec, lagsOf(spec, run(spec, options)));
      expect(periodOf(found({}))).toBe(period);
      expect(registersOf(found({ goal: "registers" }))).toBe(fewest(all));
      expect(registersOf(found({ goal: "registers", period }))).toBe(
        fewest(all.filter((graph) => periodOf(graph) <= period)),
      );
    }));

  test("inconsistent rates are refused, with the cycle", () => {
    const spec = JSON.parse(sample("graphs/multirate.json"));
    spec.nodes[4].rate = 3;
    expect(() => run(spec, {})).toThrow(
      /inconsistent on the cycle (?=.*\bmux)(?=.*demux)(\w+)( – \w+){4,} – \1:.* factor of 1.5/,
    );
  });

  test("what knows nothing of rates refuses them", () => {
    const text = sample("graphs/multirate.json");
    expect(() => schedule(text)).toThrow('node "mux" has rate 2');
    for (const options of [{ goal: "zero-edges" }, { model: "wire" }, { stages: 1 }])
      expect(() => retime(text, options)).toThrow('node "mux" has rate 2');
  });
});

describe("latches", () => {
  const cost = ({ edges }) =>
    edges.reduce((sum, { weight }) => sum + (weight > 1 ? 1 + 1000 * (weight - 1) : weight), 0);

  test("the cost is the least of all retimings, under a period too", () =>
    holds(graphs({ nodes: 4, edges: 7, weight: 1 }), 100, (spec) => {
      const split = { ...spec, edges: spec.edges.map((edge) => ({ ...edge, weight: 2 * edge.weight })) };
      const all = bruteForce(split, 7);
      for (const period of [undefined, Math.min(...all.map((each) => each.period))]) {
        const result = run(spec, { goal: "latches", period });
        const after = retimed(split, lagsOf(spec, result));
        expect(cost(after)).toBe(
          Math.min(...all.filter((each) => !(each.period > period)).map(({ graph }) => cost(graph))),
        );
        expect(result.after.latches + 999 * result.after.stacked).toBe(cost(after));
      }
    }));
});

test("with no wire delay, or all rates 1, each model agrees with the plain one", () =>
  holds(
    decorated({ nodes: 6, edges: 10 }, () => fc.constant({})),
    60,
    (spec) => {
      const { period } = run(spec, {}).after;
      const unity = {
        ...spec,
        nodes: spec.nodes.map((node, v) => ({ ...node, type: v % 2 ? "mux" : "demux", rate: 1 })),
      };
      for (const result of [run(spec, { model: "wire" }), run(spec, { model: "general" }), run(unity, {})])
        expect(result.after.period).toBe(period);
      expect(run(unity, { goal: "registers" }).after.registers).toBe(run(spec, { goal: "registers" }).after.registers);
    },
  ));

test.each(["json", "dot"])("the parameters of the models survive in .%s", (to) => {
  for (const name of ["general", "multirate"]) {
    const text = sample(`graphs/${name}.json`);
    const [before, after] = [readGraph(text), readGraph(retime(text, { goal: "none", to }).output)];
    expect([after.nodes, after.atRegister]).toEqual([before.nodes, before.atRegister]);
  }
});

test.each([
  [{ type: "mux" }, {}, {}, 'the mux "a" needs a rate'],
  [{ type: "demux", rate: 1.5 }, {}, {}, 'the demux "a" needs a rate'],
  [{ rate: 2 }, {}, {}, 'node "a" must have the type'],
  [{}, { toRegister: -1 }, {}, "the toRegister of edge a → b must be"],
  [{}, { kind: "block", weight: 1 }, {}, "the weight of edge a → b must be 0"],
  [{}, { delay: 2, toRegister: 1 }, { model: "general" }, "needs fromRegister on edge a → b"],
  [{}, {}, { model: "wire", wires: { "a->c": 1 } }, 'did you mean "a->b"'],
  [{}, {}, { model: "wire", wires: { a: "long" } }, "the delay of wire a must be"],
  [{}, {}, { goal: "power" }, "netlist"],
])("a node %j and an edge %j with %j get a message", (node, edge, options, words) => {
  const spec = { nodes: [{ id: "a", ...node }, { id: "b" }], edges: [{ from: "a", to: "b", ...edge }] };
  expect(() => run(spec, options)).toThrow(words);
});

test("the plain model's bound leaves out the delays that a register takes away", () => {
  const spec = { nodes: [{ id: "a" }], edges: [{ from: "a", to: "a", weight: 1, delay: 5 }] };
  const [plain, wire] = [run(spec, {}), run(spec, { model: "wire" })];
  expect([plain.iterationBound.ratio, plain.after.period, wire.iterationBound.ratio, wire.after.period]).toEqual([
    1, 1, 6, 6,
  ]);
});

test("a block edge gets no register, by any way", async () => {
  const text = "digraph { node [delay=2]; a -> b [kind=block]; b -> a [weight=2] }";
  expect(retime(text).after.period).toBe(4);
  expect(() => schedule(text)).toThrow("inside a block");
  const { fault, optimum } = (await explain(text)).retimeByHand({ b: 1 });
  expect([fault, optimum.period]).toEqual(["block edge a → b would have weight 1", 4]);
});
