/** `schedule`: the bounds, the retiming and the schedule of each loop or graph in a file. */
import { tooFewRegisters } from "../passes/plan/scheduling.js";
import { scheduleGraph, type Solution } from "../passes/schedule/scheduler.js";
import { inOrderTarget } from "../passes/targets/in-order.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import { innermostSites } from "../src/read/code.js";
import { notesOnBinding } from "../src/schedule/binding.js";
import { type Machine, UNLIMITED } from "../src/schedule/machine.js";
import { NATIVE, V8 } from "../src/schedule/presets.js";
import { type GraphInput, type Input, isCode, readInput } from "../src/read/input.js";
import { chosenMachine, type ScheduleOptions } from "./options.js";
import { LoopCompiler } from "./loop-compiler.js";
import { type LoopReport, type Report, reportPlan, reportRefusal, reportSolution } from "./report.js";

export function schedule(text: string, options: ScheduleOptions = {}): Report {
  return { version: 1, loops: scheduleInput(readInput(text, options), options).map(({ report }) => report) };
}

export interface Scheduled {
  readonly report: LoopReport;
  readonly solution?: Solution;
}

export function scheduleInput(input: Input, options: ScheduleOptions): Scheduled[] {
  const chosen = chosenMachine(options);
  return input.source.blame(() => {
    if (!isCode(input)) {
      const { machine, solution } = scheduleWholeGraph(input, options);
      const place = { file: input.source.file, line: 1, column: 1 };
      return [{ report: reportSolution(place, input.graph, machine, solution), solution }];
    }
    // Whatever the machine, the question here is the least II.
    const compiler = new LoopCompiler(input, inOrderTarget(chosen ?? (input.language === "c" ? NATIVE : V8)), options);
    return innermostSites(input).map((site) => {
      const loop = attempt(site.span, () => compiler.schedule(site).loops[0]);
      if (loop instanceof Refusal) return { report: reportRefusal(input, site, loop) };
      return { report: reportPlan(input, site, loop), solution: loop.solution };
    });
  });
}

export function scheduleWholeGraph(
  input: GraphInput,
  options: ScheduleOptions,
): { machine: Machine; solution: Solution } {
  const machine = chosenMachine(options) ?? options.resources ?? UNLIMITED;
  const solution = scheduleGraph(input.graph, machine, options);
  for (const note of options.onWarning ? notesOnBinding(input.graph, machine) : [])
    options.onWarning?.(input.source.error(note));
  if (!solution.fitsRegisters) throw input.source.error(tooFewRegisters(solution, machine));
  return { machine, solution };
}
