/** The passes that schedule a graph. */
import assert from "node:assert/strict";
import {
  cdr,
  checkRetiming,
  checkSchedule,
  createGraph,
  createProblem,
  identicalUnits,
  loadSolvers,
  readGraph,
  scheduleGraph,
  type Solution,
} from "loopshift";
import { booleans, numbers, present, same, strings } from "./check.js";
import { CHAIN, RING_SPEC } from "./inputs.js";

await loadSolvers();

const ring = createGraph(RING_SPEC);
const machine = identicalUnits(2);
const problem = createProblem(ring, machine);

const result = cdr(problem);
same<number>(result.period, 3);
same<string | undefined>(checkSchedule(problem, result.schedule), undefined);
same<string | undefined>(checkRetiming(ring, result.retiming, 3), undefined);
assert.ok(result.schedule.ii <= result.guarantee);

const heard = new Set<string>();
cdr(problem, {
  period: 6,
  zeroEdges: true,
  trace: {
    period: (graph, retiming) => heard.add("period") && same<number>(retiming.length, graph.size),
    huard: (step) => heard.add("huard") && numbers(step.edge),
    retimed: (retiming) => heard.add("retimed") && numbers(...retiming),
    list({ cycle, ready }) {
      for (const { node, priority, started } of ready) {
        heard.add("list");
        numbers(cycle, node, priority);
        booleans(started);
      }
    },
  },
});
same<Set<string>>(heard, new Set(["period", "huard", "retimed", "list"]));

const solution: Solution = scheduleGraph(ring, machine);
same<number[]>([solution.schedule.ii, solution.unroll, solution.provenBound, solution.bounds.least], [3, 1, 3, 3]);
same<Int32Array>(solution.schedule.unit, Int32Array.of(0, 0, 0));
same<number>(Math.min(...solution.schedule.start), 0);
same<boolean>(solution.fitsRegisters, true);
strings(solution.foundBy);

const trace = { period(): void {}, retimed(): void {} };
const heuristic = scheduleGraph(ring, machine, { scheduler: "cdr", zeroEdges: false, period: 3, trace });
same<number>(present(heuristic.cdr).period, 3);

for (const each of [
  scheduleGraph(ring, machine, { scheduler: "auto", goal: "period", unroll: "auto" }),
  scheduleGraph(ring, machine, { scheduler: "modulo", unroll: 2 }),
  scheduleGraph(ring, machine, { scheduler: "exact", timeLimit: 10 }),
  scheduleGraph(ring, machine, { goal: "locality" }),
]) {
  same<string | undefined>(checkSchedule(each.problem, each.schedule), undefined);
  same<number>(each.problem.graph.size, 3 * each.unroll);
}

const cramped = scheduleGraph(readGraph(CHAIN), { ...identicalUnits(8), registers: 1 });
assert.ok(present(cramped.iiBeforeRegisters) < cramped.schedule.ii);
