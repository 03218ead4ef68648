/** A machine that issues in order, such as a VLIW: an iteration takes the II, and nothing else counts. */
import type { Machine } from "../../src/schedule/machine.js";
import { EVERY_RUN } from "../plan/plan.js";
import { listSchedule } from "../schedule/list.js";
import { FULL_REUSE, LEAST_REUSE } from "../analysis/reuse.js";
import type { Target } from "./target.js";

export function inOrderTarget(machine: Machine): Target {
  return {
    machine,
    issuesInOrder: true,
    techniques: [],
    reuse: [FULL_REUSE, LEAST_REUSE],
    costsOf(_, problem) {
      const asWritten = listSchedule(problem).ii;
      return {
        asWritten,
        periods: [undefined],
        estimate({ schedule, unroll, fitsRegisters }) {
          const cycles = schedule.ii / unroll;
          return { layout: { copies: 1, order: "cycle" }, cycles, rank: fitsRegisters ? cycles : Infinity };
        },
        admission: ({ cycles }) => (cycles < asWritten ? EVERY_RUN : undefined),
      };
    },
  };
}
