/** A loop as VLIW code: planned, given its registers, expanded and printed. */
import { type Listing, printBundles } from "../codegen/vliw/listing.js";
import { allocateRegisters } from "../passes/transform/register-allocation.js";
import { allocateRotating } from "../passes/transform/rotating-registers.js";
import { LoopshiftError } from "../src/diagnostic.js";
import type { Site } from "../src/read/code.js";
import { peakLiveValues, stageCount } from "../src/schedule/schedule.js";
import type { FastPath, Planner, SitePlan } from "./plan.js";

export interface Assembly extends FastPath {
  readonly listing: Listing;
  readonly registers: number;
}

/** A loop as VLIW code. Whole registers can be more than the live values, and then the loop is planned again with fewer. */
export function assemble(planner: Planner, site: Site): Assembly {
  const { machine } = planner.target;
  if (planner.options.grain === "statement")
    throw new LoopshiftError("a VLIW listing is made of operations; leave out --grain statement");
  if (machine.reorderWindow !== undefined)
    throw new LoopshiftError(`${machine.name} is no VLIW machine; choose another with --machine`);

  for (let mostLive = Infinity; ;) {
    const assembly = assemblePlan(planner, planner.plan(site, 1, { mostLive }));
    if (assembly.registers <= (machine.registers ?? Infinity)) return assembly;
    const { problem, schedule } = assembly.plan.solution;
    mostLive = peakLiveValues(problem.graph, schedule) - 1;
  }
}

function assemblePlan(planner: Planner, plan: SitePlan): Assembly {
  const { problem, schedule, unroll } = plan.solution;
  const { rotating = false } = plan.target.machine;
  const { copies, count, register } = (rotating ? allocateRotating : allocateRegisters)(plan);
  const path = planner.generate({ ...plan, layout: { copies, order: "cycle" } }, "vliw");
  const listing = printBundles({
    ...path,
    ii: schedule.ii,
    passes: { prologue: stageCount(schedule) - 1, kernel: copies },
    rotating: rotating ? count : 0,
    overhead: problem.graph.nodes
      .map(({ unit = "" }, node) => ({ name: unit, node, cycle: schedule.start[node] }))
      .slice(plan.graph.size * unroll),
    unitOf: (node) => problem.units[schedule.unit[node]]?.name,
    registerOf: register,
  });
  return { ...path, listing, registers: listing.fixedRegisters + count };
}
