/** What keeps a loop going, on a machine that does not have it for free: a node for each address update, the count and the branch. */
import type { NodeSpec } from "../../src/graph/graph.js";
import { isAccess, sliceOf } from "../../src/ir/ir.js";
import type { Machine } from "../../src/schedule/machine.js";
import { OVERHEAD } from "../../src/schedule/operations.js";
import type { Recurrences } from "../analysis/recurrences.js";

const LABELS = { address: "moves an index on", count: "counts the iterations", branch: "starts the next round" };

/** They have no edges: each can go into any free slot. */
export function overheadOf({ operations, counters }: Recurrences, machine: Machine): NodeSpec[] {
  const indices = sliceOf(operations.filter(isAccess).map(({ args }) => args[1]));
  const counts = { address: counters.filter((counter) => indices.has(counter)).length, count: 1, branch: 1 };
  return OVERHEAD.filter((unit) => Object.hasOwn(machine.operations, unit)).flatMap((unit) =>
    Array.from({ length: counts[unit] }, (_, k) => ({
      id: unit === "address" ? unit + (k + 1) : unit,
      unit,
      label: LABELS[unit],
    })),
  );
}
