/** Machines, and the problems and schedules that are made with them. */
import {
  checkSchedule,
  createGraph,
  createProblem,
  identicalUnits,
  lowerBounds,
  type Machine,
  type MachineOperation,
  MACHINES,
  type Problem,
  readMachine,
  type Schedule,
} from "loopshift";
import { numbers, present, same, some, strings } from "./check.js";
import { RESOURCES, RING_SPEC } from "./inputs.js";

for (const name of ["v8", "vliw2", "vliw4", "vliw8", "c6000", "hexagon"]) {
  const preset: Machine = MACHINES[name];
  const load: MachineOperation = preset.operations.load;
  same<string>(preset.name, name);
  strings(present(preset.description), ...some(load.units));
  numbers(present(preset.issueWidth), present(preset.registers), preset.units[load.units[0]], present(load.latency));
}

const blocking: MachineOperation = { units: ["alu"], occupancy: "latency" };
const machine: Machine = {
  name: "mine",
  description: "Two units",
  units: { alu: 2 },
  operations: { "*": blocking, load: { units: ["alu"], latency: 2, occupancy: 1 } },
  issueWidth: 2,
  registers: 8,
};
same<number | "latency" | undefined>(readMachine(JSON.stringify(machine)).operations["*"].occupancy, "latency");
same<string>(readMachine(RESOURCES, { filename: "dsp.xml" }).name, "dsp.xml");
same<number[]>(Object.values(identicalUnits(3).units), [3]);

const ring = createGraph(RING_SPEC);
const problem: Problem = createProblem(ring, machine);
same<readonly string[]>(problem.graph.ids, ring.ids);
same<[string, number]>([problem.units[0].name, problem.units[0].count], ["alu", 2]);
same<[readonly number[], number]>([problem.demand[2].units, problem.demand[2].occupancy], [[0], 3]);
same<number[]>([problem.issueWidth, problem.registers], [2, 8]);

const least: Machine = { name: "least", units: { alu: 1 }, operations: { "*": { units: ["alu"] } } };
same<number>(lowerBounds(createProblem(ring, least)).resource, 3);

const bounds = lowerBounds(createProblem(ring, { ...machine, units: { alu: 1 } }));
same<number[]>([bounds.resource, bounds.recurrence, bounds.least], [6, 3, 6]);
same<[string, number, number]>(
  [bounds.bottleneck.name, bounds.bottleneck.work, bounds.bottleneck.count],
  ["alu", 6, 1],
);
same<number[]>([bounds.critical.ratio, bounds.critical.delay, bounds.critical.weight], [3, 6, 2]);
same<readonly number[]>(bounds.critical.cycle, [0, 1, 2]);

// A program may make both of these itself.
const { graph, demand, units, issueWidth, registers } = problem;
const ownProblem: Problem = { graph, demand, units, issueWidth, registers };
const ownSchedule: Schedule = { ii: 3, start: Int32Array.of(0, 1, 3), unit: Int32Array.of(0, 0, 0) };
same<string | undefined>(checkSchedule(ownProblem, ownSchedule), undefined);
strings(present(checkSchedule(problem, { ...ownSchedule, ii: 2 })));
