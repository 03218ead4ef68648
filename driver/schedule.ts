/** `schedule`: the bounds, the retiming and the schedule of each loop or graph in a file. */
import { scheduleGraph, type Solution } from "../passes/schedule/scheduler.js";
import { Refusal } from "../src/loop/value.js";
import { type Machine, UNLIMITED } from "../src/schedule/machine.js";
import { V8 } from "../src/schedule/presets.js";
import { CodeInput, type GraphInput, type Input, readInput } from "./input.js";
import { chosenMachine, type ScheduleOptions } from "./options.js";
import { attempt, innermostLoops, planLoop, tooFewRegisters } from "./plan/plan.js";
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
    if (!(input instanceof CodeInput)) {
      const { machine, solution } = scheduleWholeGraph(input, options);
      const place = { file: input.source.file, line: 1, column: 1 };
      return [{ report: reportSolution(place, input.graph, machine, solution), solution }];
    }
    return innermostLoops(input).map((site) => {
      const plan = attempt(site, () => planLoop(input, site, chosen ?? V8, options));
      if (plan instanceof Refusal) return { report: reportRefusal(input, site, plan) };
      return { report: reportPlan(input, site, plan), solution: plan.solution };
    });
  });
}

export function scheduleWholeGraph(
  input: GraphInput,
  options: ScheduleOptions,
): { machine: Machine; solution: Solution } {
  const machine = chosenMachine(options) ?? options.resources ?? UNLIMITED;
  const solution = scheduleGraph(input.graph, machine, options);
  if (!solution.fitsRegisters) throw input.source.error(tooFewRegisters(solution, machine));
  return { machine, solution };
}
