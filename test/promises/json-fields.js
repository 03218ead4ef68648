/** The name and the type of each field of the JSON that 0.1.0 prints. They are for `toMatchObject`, which allows more. */
import { expect } from "vitest";

const [number, string, boolean] = [Number, String, Boolean].map((type) => expect.any(type));

const all = (values, type) => values.length > 0 && values.every((value) => type.asymmetricMatch(value));
const listOf = (type) => expect.toSatisfy((list) => Array.isArray(list) && all(list, type));
const tableOf = (type) => expect.toSatisfy((table) => table?.constructor === Object && all(Object.values(table), type));

const place = { file: string, line: number, column: number };

export const scheduledGraph = {
  ...place,
  status: "pipelined",
  machine: string,
  ii: number,
  unroll: number,
  stages: number,
  optimal: boolean,
  bounds: { resource: number, recurrence: number, proven: number },
  bottleneck: string,
  criticalCycle: expect.any(Array),
  foundBy: string,
  liveValues: number,
  start: tableOf(number),
  retiming: tableOf(number),
  unit: tableOf(expect.toBeOneOf([string, null])),
};
export const withCdr = { cdr: { period: number, ii: number, guarantee: number } };
export const withStarts = { starts: tableOf(listOf(number)) };
export const withRegisterLimit = { iiBeforeRegisters: number };

export const pipelinedLoop = {
  ...scheduledGraph,
  labels: tableOf(string),
  cycles: { before: number, after: number },
  copies: number,
  interleaved: number,
};

export const skippedLoop = {
  ...place,
  status: "skipped",
  reason: string,
  fix: string,
  at: { line: number, column: number },
  marked: boolean,
};

export const verifiedLoop = { ...place, status: "identical", trials: number, pipelinedTrials: number };
export const withSimulation = { simulated: { iterations: number, cycles: number, unpipelinedCycles: number } };

const measures = { period: number, zeroEdges: number, registers: number };

export const retimed = {
  version: 1,
  retiming: tableOf(number),
  before: measures,
  after: measures,
  optimal: boolean,
  notes: expect.any(Array),
};
export const withGlitches = { glitches: number, estimatedGlitches: number };
export const listedRetiming = { ...measures, retiming: tableOf(number) };

export const point = {
  parameters: tableOf(number),
  ii: number,
  optimal: boolean,
  utilisation: tableOf(number),
  bottleneck: string,
  pareto: boolean,
  loops: listOf(expect.objectContaining({ file: string, line: number, ii: number, bottleneck: string })),
};
