/** A loop as VLIW code: scheduled, given its registers, expanded and printed. */
import { type Listing, printBundles } from "../codegen/vliw/listing.js";
import { allocateRegisters } from "../passes/transform/register-allocation.js";
import { allocateRotating } from "../passes/transform/rotating-registers.js";
import { LoopshiftError } from "../src/diagnostic.js";
import type { Site } from "../src/site.js";
import { peakLiveValues, stageCount } from "../src/schedule/schedule.js";
import type { ScalarJob } from "./jobs.js";
import type { FastPath, LoopCompiler } from "./loop-compiler.js";

export interface Assembly extends FastPath {
  readonly listing: Listing;
  readonly registers: number;
}

/** A loop as VLIW code. Whole registers can be more than the live values, and then the loop is scheduled again with fewer. */
export function assemble(compiler: LoopCompiler, site: Site): Assembly {
  const { machine } = compiler.target;
  if (compiler.options.grain === "statement")
    throw new LoopshiftError("a VLIW listing is made of operations; leave out --grain statement");
  if (machine.reorderWindow !== undefined)
    throw new LoopshiftError(`${machine.name} is no VLIW machine; choose another with --machine`);

  for (let mostLive = Infinity; ;) {
    const assembly = assembleJob(compiler, compiler.schedule(site, mostLive));
    if (assembly.registers <= (machine.registers ?? Infinity)) return assembly;
    const { problem, schedule } = assembly.scheduled.solution;
    mostLive = peakLiveValues(problem.graph, schedule) - 1;
  }
}

function assembleJob(compiler: LoopCompiler, job: ScalarJob): Assembly {
  const [scheduled] = job.loops;
  const { problem, schedule, unroll } = scheduled.solution;
  const { rotating = false } = scheduled.target.machine;
  const { copies, count, register } = (rotating ? allocateRotating : allocateRegisters)(scheduled);
  job.loops = [{ ...scheduled, layout: { copies, order: "cycle" } }];
  const path = compiler.generate(job, "vliw");
  const listing = printBundles({
    ...path,
    ii: schedule.ii,
    passes: { prologue: stageCount(schedule) - 1, kernel: copies },
    rotating: rotating ? count : 0,
    overhead: problem.graph.nodes
      .map(({ unit = "" }, node) => ({ name: unit, node, cycle: schedule.start[node] }))
      .slice(scheduled.graph.size * unroll),
    unitOf: (node) => problem.units[schedule.unit[node]]?.name,
    registerOf: register,
  });
  return { ...path, listing, registers: listing.fixedRegisters + count };
}
