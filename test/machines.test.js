/** What a machine file can say beyond units and latencies, and what `explore` makes of costs. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  compile,
  createGraph,
  explore,
  loadSolvers,
  readMachine,
  retime,
  schedule,
  scheduleGraph,
  verify,
} from "../driver/index.ts";
import { loadListing } from "../tools/verify/simulate.ts";
import { folder, loopshift } from "./support/cli.js";
import { SEED } from "./support/graphs.js";
import { ELABORATE } from "./support/machines.js";
import { sample, sampleNames } from "./support/samples.js";

await loadSolvers();

describe("reservation tables", () => {
  const UNITS = { a: 1, b: 1, c: 2 };
  const unit = fc.constantFrom(...Object.keys(UNITS));
  const operation = fc.record({
    units: fc.subarray(["a", "b"]),
    latency: fc.integer({ min: 1, max: 3 }),
    reserves: fc.uniqueArray(fc.record({ unit, at: fc.integer({ min: 1, max: 4 }) }), {
      maxLength: 2,
      selector: JSON.stringify,
    }),
  });

  /** For a ring of nodes with `weight` registers: tries each slot and each class for each node. */
  function isFeasible(operations, weight, ii) {
    const place = (k, ready, used, first) => {
      if (k === operations.length) return ready <= first + weight * ii;
      const { units, latency, reserves } = operations[k];
      return Array.from({ length: k === 0 ? 1 : ii }, (_, wait) => ready + wait).some((start) =>
        (units.length > 0 ? units : [undefined]).some((own) => {
          const uses = [
            ...used,
            ...[...(own ? [{ unit: own, at: 0 }] : []), ...reserves].map(
              ({ unit, at }) => `${unit}${(start + at) % ii}`,
            ),
          ];
          const fits = uses.every((use) => uses.filter((other) => other === use).length <= UNITS[use[0]]);
          return fits && place(k + 1, start + latency, uses, first);
        }),
      );
    };
    return place(0, 0, [], 0);
  }

  test("exact finds the least II of brute force, and no scheduler a lower one", () => {
    const property = fc.property(
      fc.array(operation, { minLength: 2, maxLength: 5 }),
      fc.integer({ min: 1, max: 5 }),
      (operations, weight) => {
        const machine = {
          name: "m",
          units: UNITS,
          operations: Object.fromEntries(operations.map((each, k) => [`op${k}`, each])),
        };
        const graph = createGraph({
          nodes: operations.map((_, k) => ({ id: `${k}`, unit: `op${k}` })),
          edges: operations.map((_, k) => ({
            from: `${k}`,
            to: `${(k + 1) % operations.length}`,
            weight: k === operations.length - 1 ? weight : 0,
          })),
        });
        let least = 1;
        while (!isFeasible(operations, weight, least)) least++;
        expect(scheduleGraph(graph, machine, { scheduler: "exact" })).toMatchObject({
          schedule: { ii: least },
          provenBound: least,
        });
        for (const scheduler of ["cdr", "modulo", "auto"]) {
          const { schedule, provenBound, cdr } = scheduleGraph(graph, machine, { scheduler });
          expect([schedule.ii >= least, provenBound <= least, !cdr || cdr.schedule.ii <= cdr.guarantee]).toEqual([
            true,
            true,
            true,
          ]);
        }
      },
    );
    fc.assert(property, { seed: SEED, numRuns: 150 });
  });
});

describe("bypasses", () => {
  test("shorten a recurrence", () => {
    const iiOn = (machine) => schedule(sample("one-pole.loop"), { from: "loop", machine }).loops[0].bounds.recurrence;
    expect([iiOn({ ...ELABORATE, bypasses: [] }), iiOn(ELABORATE)]).toEqual([6, 3]);
  });

  test("serve only their own readers in the simulator", () => {
    const run = (reader) =>
      loadListing(
        `prologue:\n 0  { mac: r1 = mul r0, 3 }\n 1  { alu: r2 = ${reader} r1, 1 }\nkernel:\nepilogue:`,
        ELABORATE,
      )(0, { r0: 2 });
    expect(run("add")).toBe(3);
    expect(() => run("and")).toThrow(/reads r1 too early/);
  });

  test("are edges of negative delay in a graph", () => {
    const ring = (delay) =>
      JSON.stringify({
        nodes: [{ id: "a", delay: 4 }, { id: "b" }],
        edges: [
          { from: "a", to: "b", delay },
          { from: "b", to: "a", weight: 1 },
        ],
      });
    expect(schedule(ring(-1)).loops[0].ii).toBe(4);
    expect(() => schedule(ring(-5))).toThrow(/-4 or more/);
    expect(() => retime(ring(-1))).toThrow(/0 or more/);
  });
});

test("with rotating registers, no kernel is repeated, and each sample runs right", () => {
  for (const filename of sampleNames(".loop")) {
    const options = { filename, machine: ELABORATE };
    const { code, loops } = compile(sample(filename), { ...options, emit: "vliw" });
    expect([filename, loops[0].copies, /rotate \d+ registers/.test(code)]).toEqual([filename, 1, true]);
    for (const loop of verify(sample(filename), { ...options, trials: 6 }).loops)
      expect(loop).toMatchObject({ status: "identical", simulated: {} });
  }
});

test("address updates, the count and the branch take units, once for each round", () => {
  const base = { name: "m", issueWidth: 1, units: {}, operations: { "*": { units: [] } } };
  const charged = {
    ...base,
    operations: Object.fromEntries(["*", "address", "count", "branch"].map((name) => [name, { units: [] }])),
  };
  const iiOn = (machine, unroll) => schedule(sample("dot.loop"), { from: "loop", machine, unroll }).loops[0].ii;
  expect([iiOn(base, 1), iiOn(charged, 1), iiOn(charged, 2)]).toEqual([4, 7, 11]);
});

describe("what is ignored in a machine file gets a warning", () => {
  const warningsOf = (more) => {
    const warnings = [];
    readMachine(JSON.stringify({ units: { alu: 1 }, ...more }), { onWarning: ({ message }) => warnings.push(message) });
    return warnings;
  };
  test.each([
    [{ clusters: 2 }, /unknown key "clusters"/],
    [{ rotation: true }, /did you mean "rotating"/],
    [{ rotating: "yes" }, /true or false/],
    [{ bypasses: "full" }, /must be an array/],
    [{ operations: { add: { units: "alu", reserves: [{ unit: "ali" }] } } }, /did you mean "alu"/],
  ])("%j", (more, message) => expect(warningsOf(more)).toEqual([expect.stringMatching(message)]));

  test("but a note does not", () => expect(warningsOf({ $schema: "a", comment: "b", rotating: true })).toEqual([]));

  test("and so does an operation that no loop has", () => {
    const root = folder({
      "m.json": JSON.stringify({ units: {}, operations: { "*": { units: [] }, mul: { units: [], latency: 9 } } }),
    });
    expect(loopshift(["schedule", "samples/dot.loop", "--machine", `${root}/m.json`]).stderr).toMatch(
      /"mul"; did you mean "multiply"/,
    );
  });
});

test("--unroll auto says when it has stopped early", () => {
  const root = folder({
    "g.json": JSON.stringify({ nodes: Array.from({ length: 1001 }, (_, k) => ({ id: `n${k}` })), edges: [] }),
  });
  const { stdout } = loopshift("schedule g.json --units 2 --unroll auto", { cwd: root });
  expect(stdout).toContain("stopped early");
  expect(stdout).not.toContain("optimal");
});

describe("explore, with costs and weights", () => {
  const inputs = ["fir.loop", "biquad.loop"].map((filename) => ({ filename, text: sample(filename) }));
  const options = {
    machine: "vliw8",
    vary: { mul: [1, 2, 3], alu: [1, 2] },
    costs: { mul: 5, alu: 1, mem: 2 },
    weights: { "fir.loop": 10 },
  };
  const { points, cheapest } = explore(inputs, { ...options, target: 50 });

  test("weighs the loops and prices the units", () =>
    expect(points[0]).toMatchObject({ cost: 5 + 1 + 6, ii: 10 * points[0].loops[0].ii + points[0].loops[1].ii }));
  test("names the cheapest machine that is fast enough", () => {
    expect(cheapest).toMatchObject({ parameters: { mul: 2, alu: 2 }, pareto: true });
    expect(explore(inputs, { ...options, target: 1 }).cheapest).toBeNull();
  });
  test("refuses a name that it does not know", () =>
    expect(() => explore(inputs, { ...options, weights: { "fit.loop": 2 } })).toThrow(/did you mean "fir.loop"/));
});

test("a sum that is narrowed to an unsigned integer is read back without a sign", () => {
  const source = "uint32 a\nfor i = 2 to n\n  a[i + 3] += (a[i] + s) << (a[i] < i ? i : a[2 * i])\nend\n";
  expect(verify(source, { from: "loop", machine: "vliw8", force: true }).loops[0].status).toBe("identical");
});
