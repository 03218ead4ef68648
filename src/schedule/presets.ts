/** The machines that come with loopshift. docs/machines.md says where their figures come from. */
import { LoopshiftError, unknownName } from "../diagnostic.js";
import type { Machine } from "./machine.js";

/** What TurboFan's code costs on a current x86-64 core. A store's latency is that of the result it forwards. */
export const V8: Machine = {
  name: "v8",
  description: "Optimised JavaScript on an out-of-order x86-64 core",
  issueWidth: 4,
  registers: 14,
  units: { memory: 1, adder: 2, multiplier: 2, divider: 1, integer: 3 },
  operations: {
    load: { units: ["memory"], latency: 6 },
    store: { units: ["memory"], latency: 0 },
    add: { units: ["adder"], latency: 3 },
    multiply: { units: ["multiplier"], latency: 3 },
    divide: { units: ["divider"], latency: 13, occupancy: 5 },
    sqrt: { units: ["divider"], latency: 20, occupancy: 9 },
    math: { units: ["divider"], latency: 50, occupancy: "latency" },
    logic: { units: ["integer"], latency: 1 },
    compare: { units: ["integer"], latency: 2 },
    select: { units: ["integer"], latency: 1 },
    convert: { units: ["adder"], latency: 5 },
    move: { units: [], latency: 0, occupancy: 0 },
  },
};

export const MACHINES: Readonly<Record<string, Machine>> = { v8: V8 };

export function presetNamed(name: string): Machine {
  if (Object.hasOwn(MACHINES, name.toLowerCase())) return MACHINES[name.toLowerCase()];
  throw new LoopshiftError(unknownName("machine", name, Object.keys(MACHINES)));
}
