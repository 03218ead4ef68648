import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { checkSchedule, createGraph, createProblem, loadSolvers, lowerBounds, schedule } from "../../driver/index.ts";
import { coreAt } from "../../passes/schedule/core.ts";
import { proveLeast } from "../../passes/schedule/exact.ts";
import { Progress } from "../../passes/schedule/improve.ts";
import { listSchedule } from "../../passes/schedule/list.ts";
import { search } from "../../passes/schedule/search.ts";
import { earliestSchedule } from "../../passes/schedule/start-times.ts";
import { tighten } from "../../passes/schedule/tighten.ts";
import { graphs, SEED } from "../support/graphs.js";
import { sample } from "../support/samples.js";

beforeAll(loadSolvers);

const operation = fc.record({
  units: fc.constantFrom(["p"], ["p"], ["q"], ["p", "q"], []),
  occupancy: fc.constantFrom(1, 1, 1, 2, "latency"),
});
const machines = fc.record({
  name: fc.constant("m"),
  units: fc.record({ p: fc.constantFrom(1, 1, 2), q: fc.constant(1) }),
  operations: fc.record({ x: operation, y: operation }),
  issueWidth: fc.constantFrom(undefined, undefined, 1, 2),
});
/** A ring through all nodes makes them compete within one recurrence, which is where the bounds fall short. */
const problems = fc
  .tuple(graphs({ nodes: 5, edges: 7, delay: fc.nat(3) }), machines, fc.infiniteStream(fc.nat(5)), fc.nat(2))
  .map(([{ nodes, edges }, machine, numbers, ring]) => {
    const next = () => numbers.next().value;
    const closing = ring
      ? nodes.slice(1).flatMap(({ id }) => [
          { from: "n0", to: id, weight: 0 },
          { from: id, to: "n0", weight: ring },
        ])
      : [];
    const spec = {
      nodes: nodes.map((node) => ({ ...node, unit: next() < 4 ? "x" : "y" })),
      edges: [...edges, ...closing].map((edge) => ({ ...edge, delay: next() === 0 ? 2 : 0 })),
    };
    return { spec, machine };
  });

/** Tries every slot and unit for every node. With slots fixed, the stages are a system of difference constraints. */
function isFeasible({ nodes, edges }, { units, operations, issueWidth = Infinity }, ii) {
  const slot = {};
  const stagesExist = () => {
    const stage = Object.fromEntries(nodes.map(({ id }) => [id, 0]));
    for (let round = 0; round <= nodes.length; round++) {
      const raised = edges.filter(({ from, to, weight, delay }) => {
        const least =
          stage[from] -
          weight +
          Math.ceil((slot[from] + nodes.find(({ id }) => id === from).delay + delay - slot[to]) / ii);
        return least > stage[to] && (stage[to] = least);
      });
      if (raised.length === 0) return true;
    }
    return false;
  };
  const place = (v, used) => {
    if (v === nodes.length) return stagesExist();
    const { id, unit, delay } = nodes[v];
    const { units: classes, occupancy } = operations[unit];
    const held = occupancy === "latency" ? delay : occupancy;
    for (slot[id] = 0; slot[id] < (v === 0 ? 1 : ii); slot[id]++) {
      for (const name of classes.length > 0 ? classes : [undefined]) {
        const claims = Array.from({ length: name ? held : 0 }, (_, k) => `${name} ${(slot[id] + k) % ii}`);
        const all = [...used, ...claims, ...(held > 0 ? [`issue ${slot[id]}`] : [])];
        const room = (claim) => units[claim.split(" ")[0]] ?? issueWidth;
        if (all.every((claim) => all.filter((other) => other === claim).length <= room(claim)) && place(v + 1, all))
          return true;
      }
    }
    return false;
  };
  return place(0, []);
}

test("every scheduler, and each way of proving, agrees with brute force", () => {
  let aboveBounds = 0;
  const property = fc.property(problems, ({ spec, machine }) => {
    let best = 1;
    while (!isFeasible(spec, machine, best)) best++;

    for (const scheduler of ["cdr", "modulo", "auto", "exact"]) {
      const { ii, optimal, bounds, cdr } = schedule(JSON.stringify(spec), { machine, scheduler }).loops[0];
      expect(bounds.proven).toBeLessThanOrEqual(best);
      expect(ii).toBeGreaterThanOrEqual(best);
      if (optimal || scheduler === "auto" || scheduler === "exact") expect([ii, optimal]).toEqual([best, true]);
      if (cdr) expect(cdr.ii).toBeLessThanOrEqual(cdr.guarantee);
    }

    // `auto` settles all of these before the solver sees them, so its parts are also tried alone.
    const problem = createProblem(createGraph(spec), machine);
    const { least } = lowerBounds(problem);
    if (best > least) aboveBounds++;
    const progress = new Progress(problem, least, listSchedule(problem), "list");
    proveLeast(progress);
    expect([progress.schedule.ii, progress.bound, checkSchedule(problem, progress.schedule)]).toEqual([
      best,
      best,
      undefined,
    ]);
    for (let ii = least; ii < best; ii++) expect(search(coreAt(problem, ii), { steps: 1e8 })).toBe("infeasible");
    const core = coreAt(problem, best);
    expect(tighten(core)).toBe(true);
    expect(checkSchedule(problem, earliestSchedule(problem, best, search(core, { steps: 1e8 })))).toBeUndefined();
  });
  fc.assert(property, { seed: SEED, numRuns: 800 });
  expect(aboveBounds).toBeGreaterThan(40);
});

test("with CDR alone, a long pipelined operation spans passes of the kernel", () => {
  const machine = { name: "m", units: { fpu: 1 }, operations: {} };
  const spec = { nodes: ["a", "b"].map((id) => ({ id, unit: "fpu", delay: 9 })), edges: [{ from: "a", to: "b" }] };
  expect(schedule(JSON.stringify(spec), { machine, scheduler: "cdr" }).loops[0].ii).toBe(2);
});

test("three operations on two units take 1.5 cycles an iteration", () => {
  const three = JSON.stringify({ nodes: [{ id: "a" }, { id: "b" }, { id: "c" }], edges: [] });
  expect(schedule(three, { units: 2 }).loops[0]).toMatchObject({ ii: 2, unroll: 1 });
  for (const unroll of [2, "auto"])
    expect(schedule(three, { units: 2, unroll }).loops[0]).toMatchObject({ ii: 3, unroll: 2, optimal: true });
});

test("too few registers raise the II, and the report says so", () => {
  const run = (registers) => {
    const machine = { name: "m", units: {}, operations: { "*": { units: [], latency: 4 } }, registers };
    return schedule(sample("horner.loop"), { from: "loop", machine }).loops[0];
  };
  const [free, tight] = [run(undefined), run(16)];
  expect([free.ii, free.iiBeforeRegisters, free.liveValues > 16]).toEqual([1, undefined, true]);
  expect([tight.ii > 1, tight.iiBeforeRegisters, tight.optimal]).toEqual([true, 1, false]);
  // Seven coefficients, two arrays and the counter take a register each.
  expect(tight.liveValues).toBeLessThanOrEqual(6);
  expect(run(10).reason).toMatch(/needs 12 registers, and machine "m" has 10/);
});
