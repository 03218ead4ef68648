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

/** The same core, running compiled C. */
export const NATIVE: Machine = {
  ...V8,
  name: "x86-64",
  description: "Compiled C on an out-of-order x86-64 core",
  registers: 16,
  units: { ...V8.units, memory: 2 },
  operations: { ...V8.operations, "add.integer": on("integer", 1), "convert.integer": on("integer", 1) },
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

/** The fixed-point instructions, which all of TI's C6000 family have. A wider product or sum takes several. */
const C6000_INTEGERS = {
  load: on("D", 5),
  store: on("D", 1),
  "add.integer": on("L S D", 1),
  "add.int64": on("L", 2, 2),
  "multiply.int16": on("M", 2),
  "multiply.int64": on("M", 12, 10),
  "divide.integer": on("L", 42, "latency"),
  shift: on("S", 1),
  logic: on("S L", 1),
  "compare.integer": on("L", 1),
  select: on("S L D", 1),
  "convert.integer": on("S", 1),
  move: on("S L D", 1),
};

const C62X: Machine = {
  name: "c62x",
  description:
    "After TI's C62x, with its two sides pooled; what it has no instruction for, such as floats, is an estimate",
  issueWidth: 8,
  registers: 32,
  units: { L: 2, S: 2, M: 2, D: 2 },
  operations: {
    ...C6000_INTEGERS,
    "multiply.integer": on("M", 5, 3),
    count: on("L S D", 1),
    branch: on("S", 1),
    "*": on("M", 80, "latency"),
  },
};

const C6000: Machine = {
  name: "c6000",
  description: "After TI's C67x, with its two sides pooled; divide, sqrt and math are estimates",
  issueWidth: 8,
  registers: 32,
  units: { L: 2, S: 2, M: 2, D: 2 },
  operations: {
    ...C6000_INTEGERS,
    add: on("L", 4),
    "add.float64": on("L", 7, 2),
    multiply: on("M", 4),
    "multiply.integer": on("M", 9, 4),
    "multiply.float64": on("M", 10, 4),
    divide: on("M", 28, 5),
    sqrt: on("M", 34, 7),
    math: on("M", 60, 20),
    compare: on("S", 1),
    "compare.float64": on("S", 2, 2),
    convert: on("L", 4),
  },
};

const HEXAGON: Machine = {
  name: "hexagon",
  description: "After Hexagon V60's scalar core, in packets; doubles, divide, sqrt and math are estimates",
  issueWidth: 4,
  registers: 32,
  units: { slot01: 2, slot23: 2 },
  operations: {
    load: on("slot01", 2),
    store: on("slot01", 1),
    add: on("slot23", 2),
    "add.integer": on("slot01 slot23", 1),
    "add.int64": on("slot23", 1),
    "add.float64": on("slot23", 20, "latency"),
    multiply: on("slot23", 2),
    "multiply.float64": on("slot23", 20, "latency"),
    "multiply-add.int32": on("slot23", 2),
    shift: on("slot23", 1),
    "compare.integer": on("slot01 slot23", 1),
    "convert.integer": on("slot01 slot23", 1),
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

const ON_ALU = ["add.integer", "logic.integer", "compare.integer", "convert.integer"];

const CORTEX_A53: Machine = {
  name: "cortex-a53",
  description: "After LLVM's model of Arm's Cortex-A53, in scalar code; math is an estimate",
  issueWidth: 2,
  registers: 48,
  units: { alu: 2, branch: 1, mac: 1, divider: 1, memory: 1, fpAlu: 1, fpMultiplier: 1 },
  operations: {
    load: on("memory", 4),
    store: on("memory", 1),
    ...Object.fromEntries(ON_ALU.map((name) => [name, on("alu", 3)])),
    shift: on("alu", 2),
    "multiply.integer": on("mac", 4),
    "multiply-add.integer": on("mac", 4),
    "divide.integer": on("divider", 4),
    multiply: on("fpMultiplier", 6),
    divide: on("fpMultiplier", 33, 29),
    "divide.float32": on("fpMultiplier", 18, 14),
    sqrt: on("fpMultiplier", 33, 29),
    math: on("fpMultiplier", 100, "latency"),
    "*": on("fpAlu", 6),
    address: on("alu", 1),
    count: on("alu", 1),
    branch: on("branch", 1),
  },
  bypasses: [
    { from: [...ON_ALU, "shift"], to: [...ON_ALU, "shift"], latency: 1 },
    { from: ON_ALU, to: ["multiply.integer", "multiply-add.integer"], latency: 2 },
    { from: ["multiply.integer", "multiply-add.integer"], to: ON_ALU, latency: 2 },
    {
      from: ["multiply.integer", "multiply-add.integer"],
      to: ["multiply.integer", "multiply-add.integer"],
      latency: 3,
    },
  ],
};

export const MACHINES: Readonly<Record<string, Machine>> = Object.fromEntries(
  [V8, plainVliw(2, 1, 1, 1), VLIW4, plainVliw(8, 4, 2, 3), C6000, HEXAGON, C62X, CORTEX_A53, NATIVE].map((machine) => [
    machine.name,
    machine,
  ]),
);

export function presetNamed(name: string): Machine {
  if (Object.hasOwn(MACHINES, name.toLowerCase())) return MACHINES[name.toLowerCase()];
  throw new LoopshiftError(unknownName("machine", name, Object.keys(MACHINES)));
}
