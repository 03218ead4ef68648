/** The machines that come with loopshift. docs/machines.md says where their figures come from, and what they leave out. */
import { LoopshiftError, unknownName } from "../diagnostic.js";
import type { Machine, MachineOperation } from "./machine.js";

const on = (units: string, latency: number, occupancy: MachineOperation["occupancy"] = 1): MachineOperation => ({
  units: units.split(" "),
  latency,
  occupancy,
});

/** A store's latency here is that of the result which it forwards. */
export const V8: Machine = {
  name: "v8",
  description: "Optimised JavaScript on an out-of-order x86-64 core",
  issueWidth: 4,
  registers: 14,
  reorderWindow: 160,
  units: { memory: 1, adder: 2, multiplier: 2, divider: 1, integer: 3 },
  operations: {
    load: on("memory", 6),
    store: on("memory", 0),
    add: on("adder", 3),
    multiply: on("multiplier", 3),
    divide: on("divider", 13, 5),
    sqrt: on("divider", 20, 9),
    math: on("divider", 50, "latency"),
    logic: on("integer", 1),
    compare: on("integer", 2),
    select: on("integer", 1),
    convert: on("adder", 5),
    move: { units: [], latency: 0, occupancy: 0 },
  },
};

function plainVliw(issueWidth: number, alu: number, mul: number, mem: number): Machine {
  return {
    name: `vliw${issueWidth}`,
    description: `A plain ${issueWidth}-issue VLIW with round figures, modelled on no real chip`,
    issueWidth,
    registers: issueWidth === 2 ? 32 : 16 * issueWidth,
    units: { alu, mul, mem },
    operations: {
      load: on("mem", 3),
      store: on("mem", 1),
      add: on("alu", 2),
      multiply: on("mul", 3),
      divide: on("mul", 8, "latency"),
      sqrt: on("mul", 8, "latency"),
      math: on("mul", 20, "latency"),
      logic: on("alu", 1),
      compare: on("alu", 1),
      select: on("alu", 1),
      convert: on("alu", 2),
      move: on("alu", 1),
    },
  };
}

export const VLIW4 = plainVliw(4, 2, 1, 2);

const C6000: Machine = {
  name: "c6000",
  description: "After TI's C67x in single precision, with its two sides pooled; divide, sqrt and math are estimates",
  issueWidth: 8,
  registers: 32,
  units: { L: 2, S: 2, M: 2, D: 2 },
  operations: {
    load: on("D", 5),
    store: on("D", 1),
    add: on("L", 4),
    multiply: on("M", 4),
    divide: on("M", 28, 5),
    sqrt: on("M", 34, 7),
    math: on("M", 60, 20),
    logic: on("S L", 1),
    compare: on("S", 1),
    select: on("S L D", 1),
    convert: on("L", 4),
    move: on("S L D", 1),
  },
};

const HEXAGON: Machine = {
  name: "hexagon",
  description: "After Hexagon V60's scalar core in single precision, in packets; divide, sqrt and math are estimates",
  issueWidth: 4,
  registers: 32,
  units: { slot01: 2, slot23: 2 },
  operations: {
    load: on("slot01", 2),
    store: on("slot01", 1),
    add: on("slot23", 2),
    multiply: on("slot23", 2),
    divide: on("slot23", 16, 10),
    sqrt: on("slot23", 20, 12),
    math: on("slot23", 40, "latency"),
    logic: on("slot01 slot23", 1),
    compare: on("slot23", 1),
    select: on("slot01 slot23", 1),
    convert: on("slot23", 2),
    move: on("slot01 slot23", 1),
  },
};

export const MACHINES: Readonly<Record<string, Machine>> = Object.fromEntries(
  [V8, plainVliw(2, 1, 1, 1), VLIW4, plainVliw(8, 4, 2, 3), C6000, HEXAGON].map((machine) => [machine.name, machine]),
);

export function presetNamed(name: string): Machine {
  if (Object.hasOwn(MACHINES, name.toLowerCase())) return MACHINES[name.toLowerCase()];
  throw new LoopshiftError(unknownName("machine", name, Object.keys(MACHINES)));
}
