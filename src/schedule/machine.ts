/** A machine: its classes of units, and what each operation asks of them. docs/machines.md has the file format. */
import { LoopshiftError } from "../diagnostic.js";

export interface Machine {
  readonly name: string;
  readonly description?: string;
  /** How many units each class has. */
  readonly units: Readonly<Record<string, number>>;
  /** By the name of the operation; `*` stands for every other. */
  readonly operations: Readonly<Record<string, MachineOperation>>;
  /** Operations that can start in one cycle. No limit by default. */
  readonly issueWidth?: number;
  /** Values that can be live at once. No limit by default. */
  readonly registers?: number;
  /**
   * Instructions that an out-of-order core has waiting at once. With it, `compile` aims at time in a JavaScript engine,
   * and not at the II, and values that find no register are spilled. Without it, the machine issues in order.
   */
  readonly reorderWindow?: number;
  /** Latencies between particular operations. The first that fits counts. */
  readonly bypasses?: readonly Bypass[];
  /** Whether the registers are renamed after each II, so that a kernel need not be repeated. */
  readonly rotating?: boolean;
}

export interface Bypass {
  /** Names of operations; `*` is any. */
  readonly from: readonly string[];
  readonly to: readonly string[];
  readonly latency: number;
}

/** A unit that an operation holds besides the one that runs it: for so many `cycles` (1), from `at` (0) after its start. */
export interface Reservation {
  readonly unit: string;
  readonly at?: number;
  readonly cycles?: number;
}

export interface MachineOperation {
  /** The classes that can run it, any one of them. None, if it needs no unit. */
  readonly units: readonly string[];
  /** Cycles until its result can be used. By default, the node's own delay. */
  readonly latency?: number;
  /** Cycles for which it holds the unit: 1 (the default) if the unit is pipelined, `"latency"` if it blocks. */
  readonly occupancy?: number | "latency";
  /** The rest of its reservation table. */
  readonly reserves?: readonly Reservation[];
}

/** The papers' machine: `count` identical units, each busy for the whole delay of a node. */
export function identicalUnits(count: number): Machine {
  if (!Number.isInteger(count) || count < 1) throw new LoopshiftError("units must be a whole number, 1 or more");
  return {
    name: count === 1 ? "1 unit" : `${count} identical units`,
    units: { unit: count },
    operations: { "*": { units: ["unit"], occupancy: "latency" } },
  };
}

/** The papers' machine with no limit: a node is one piece of work, which no stage ends inside. */
export const UNLIMITED: Machine = {
  name: "unlimited units",
  units: {},
  operations: { "*": { units: [], occupancy: "latency" } },
};
