/** `retime`, its options, and every field of its report. */
import assert from "node:assert/strict";
import {
  type Goal,
  loadSolvers,
  LoopshiftError,
  type ModelMeasures,
  type PlacedWire,
  readGraph,
  retime,
  type RetimeOptions,
  type RetimeReport,
  type Wires,
} from "loopshift";
import { numbers, present, same, some, strings } from "./check.js";
import { GATES, KERNEL, RING } from "./inputs.js";

await loadSolvers();

const after = (options: RetimeOptions, text = RING): ModelMeasures => retime(text, options).after;

const report: RetimeReport = retime(RING);
same<1>(report.version, 1);
same<number[]>([report.retiming.b - report.retiming.a, report.retiming.c - report.retiming.b], [0, 1]);
same<number[]>([report.before.period, report.before.zeroEdges, report.before.registers], [6, 2, 2]);
same<number[]>([report.after.period, report.after.zeroEdges, report.after.registers], [3, 1, 2]);
same<boolean>(report.optimal, true);
strings(present(report.algorithm), ...report.notes);

const bound = present(report.iterationBound);
same<number[]>([bound.ratio, bound.delay, bound.weight], [3, 6, 2]);
same<string[]>([...bound.cycle].sort(), ["a", "b", "c"]);
same<boolean>(bound.throughHost, false);

const { nodes, W, D, inequalities } = present(retime(RING, { matrices: true }).matrices);
same<readonly string[]>(nodes, ["a", "b", "c"]);
same<readonly (number | null)[]>([...W[1], ...D[1]], [2, 0, 0, 6, 2, 5]);
for (const { u, v, bound } of some(inequalities)) assert.ok(report.retiming[u] - report.retiming[v] <= bound);
same<Set<"edge" | "clock">>(new Set(inequalities.map(({ kind }) => kind)), new Set(["edge", "clock"]));

// The goals.
const goals: Goal[] = ["period", "zero-edges", "registers", "locality", "latches"];
for (const goal of goals) same<number>(after({ goal, period: 3, timeLimit: 10 }).period, 3);
same<number>(after({ goal: "none" }).period, 6);
same<number>(after({ goal: "locality", allowNegative: true }).zeroEdges, 2);
same<number>(after({ cutset: ["a"], by: -1 }).period, 5);
assert.throws(() => after({ period: 2 }), LoopshiftError);

const latches = after({ goal: "latches" });
same<(number | undefined)[]>([latches.latches, latches.stacked], [4, 1]);

for (const estimate of [false, true]) {
  const power = after({ goal: "power", estimate }, GATES);
  numbers(present(power.glitches), present(power.estimatedGlitches));
}

for (const algorithm of ["wd", "feas", "zhou", "dag"] as const) {
  const { after, algorithm: used } = retime(RING, { algorithm, host: "a" });
  same<[number, string | undefined]>([after.period, used], [3, algorithm]);
}
same<number>(after({ algorithm: "auto", model: "plain" }).period, 3);

// The models.
const wired = retime(RING, { model: "wire", wires: { "a->b": 4 } });
const placed: PlacedWire = present(wired.wires?.find(({ from }) => from === "a"));
same<number>(wired.after.period, 5);
same<[string, string, number]>([placed.from, placed.to, placed.delay], ["a", "b", 4]);
same<readonly number[]>(placed.registers, [4]);

const wires: Wires = { "b->c": { delay: 0, toRegister: 5, fromRegister: 1 } };
const progress: number[] = [];
const onProgress = (programs: number, period: number): void => void progress.push(programs, period);
same<number>(after({ model: "general", wires, onProgress }).period, 5);
numbers(...some(progress));

// Changes to the input.
same<number>(after({ slow: 3 }).registers, 6);
same<number>(after({ host: "a", stages: 1 }).registers, 3);
same<boolean | undefined>(retime(RING, { host: "a" }).iterationBound?.throughHost, true);
same<boolean | undefined>(retime(RING, { host: "a", throughHost: true }).iterationBound?.throughHost, false);
same<number>(after({ goal: "none", grain: "statement", filename: "sum.loop" }, KERNEL).period, 4);
same<number>(after({ goal: "none", from: "bench", delays: { n: 3, XOR: 2, "*": 1 } }, GATES).period, 5);

for (const to of ["json", "dot", "blif", "bench"] as const) {
  const output: string = present(retime(GATES, { to, goal: "none" }).output);
  same<number>(retime(output, { from: to }).before.period, 2);
}

same<readonly string[]>(readGraph(RING).ids, ["a", "b", "c"]);
same<readonly string[]>(readGraph(KERNEL, { from: "loop", grain: "statement" }).ids, ["scale", "add"]);
const changed = readGraph(RING, { host: "a", throughHost: true, slow: 2, stages: 1, wires: { "*": 0.5 } });
same<number[]>([changed.host, ...changed.weight, ...changed.edgeDelay], [-1, 1, 0, 4, 0.5, 0.5, 0.5]);
