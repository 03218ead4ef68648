/** `schedule`, its options, and every field of its report. */
import assert from "node:assert/strict";
import {
  identicalUnits,
  type InputOptions,
  loadSolvers,
  type LoopReport,
  type PipelinedLoop,
  readMachine,
  type Report,
  schedule,
  type ScheduleOptions,
  type SkippedLoop,
} from "loopshift";
import { numbers, present, same, strings } from "./check.js";
import { CHAIN, CODE, GRAPHML, KERNEL, RESOURCES, RING } from "./inputs.js";

const solvers: Promise<void> = loadSolvers();
await solvers;

function pipelined(text: string, options?: ScheduleOptions): PipelinedLoop {
  const report: Report = schedule(text, options);
  same<1>(report.version, 1);
  const loop: LoopReport = report.loops[0];
  assert.ok(loop.status === "pipelined");
  return loop;
}

const named: InputOptions = { filename: "ring.txt", from: "json" };
const ring = pipelined(RING, { ...named, units: 2 });
same<[string, number, number]>([ring.file, ring.line, ring.column], ["ring.txt", 1, 1]);
same<number[]>([ring.ii, ring.unroll], [3, 1]);
same<number[]>([ring.bounds.resource, ring.bounds.recurrence, ring.bounds.proven], [3, 3, 3]);
same<boolean>(ring.optimal, true);
same<string[]>([...ring.criticalCycle].sort(), ["a", "b", "c"]);
strings(ring.machine, ring.bottleneck, ring.foundBy, present(ring.unit.a));
numbers(ring.stages, ring.liveValues, ring.retiming.a);
same<number[]>([ring.start.b - ring.start.a, ring.start.c - ring.start.b], [1, 2]);

const heuristic = present(pipelined(RING, { units: 2, scheduler: "cdr", zeroEdges: false }).cdr);
same<number>(heuristic.period, 3);
numbers(heuristic.ii, heuristic.guarantee);

for (const scheduler of ["auto", "cdr", "modulo", "exact"] as const) {
  same<number>(pipelined(RING, { units: 1, scheduler, timeLimit: 10, goal: "period" }).ii, 6);
}
same<number>(pipelined(RING, { units: 1, goal: "locality" }).ii, 6);
same<string | null>(pipelined(RING).unit.a, null);

const unrolled = pipelined(RING, { units: 2, unroll: 2 });
same<number[]>([unrolled.ii, unrolled.unroll, present(unrolled.starts).a.length], [6, 2, 2]);
const best = pipelined(CHAIN, { units: 3, unroll: "auto" });
assert.ok(best.ii / best.unroll < 4);

const cramped = pipelined(CHAIN, { machine: { ...identicalUnits(8), registers: 1 } });
assert.ok(present(cramped.iiBeforeRegisters) < cramped.ii);

same<string[]>(Object.keys(pipelined(KERNEL, { units: 2, grain: "statement" }).start), ["scale", "add"]);
same<string>(pipelined(KERNEL, { machine: "c6000", grain: "operation" }).machine, "c6000");
same<number>(pipelined(GRAPHML, { from: "graphml", resources: readMachine(RESOURCES) }).ii, 4);
const toggle = "OUTPUT(q)\nd = NOT(q)\nq = DFF(d)";
same<number>(pipelined(toggle, { from: "bench", delays: { NOT: 5 } }).ii, 5);

const refused = schedule(CODE).loops[1];
assert.ok(refused.status === "skipped");
const skipped: SkippedLoop = refused;
same<number[]>([skipped.line, skipped.column, skipped.at.line], [6, 3, 7]);
same<boolean>(skipped.marked, true);
numbers(skipped.at.column);
strings(skipped.file, skipped.reason, skipped.fix);
