/** A machine that issues in order, such as a VLIW: an iteration takes the II, and nothing else counts. */
import type { Machine } from "../../src/schedule/machine.js";
import { EVERY_RUN } from "../transform/versioning.js";
import { listSchedule } from "../schedule/list.js";
import { FULL_REUSE, type Target } from "./target.js";

export function inOrderTarget(machine: Machine): Target {
  return {
    machine,
    issuesInOrder: true,
    reuse: [FULL_REUSE, { loadLocals: 0, storeDistance: 1 }],
    costsOf: (_, problem) => ({
      asWritten: listSchedule(problem).ii,
      periods: [undefined],
      estimate({ schedule, unroll, fitsRegisters }) {
        const cycles = schedule.ii / unroll;
        return { layout: { copies: 1, order: "cycle" }, cycles, rank: fitsRegisters ? cycles : Infinity };
      },
      admission: ({ cycles }, rival) => (cycles < rival ? EVERY_RUN : undefined),
    }),
    nestPlans: (alone) => [alone],
  };
}
