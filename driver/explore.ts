/** `explore`: schedules loops on every machine of a family. */
import { type InputOptions, isCode, readInput } from "../src/read/input.js";
import { identicalUnits, UNLIMITED } from "../src/schedule/machine.js";
import { VLIW4 } from "../src/schedule/presets.js";
import { type ExploreReport, type SweepOptions, sweep } from "../tools/explore.js";
import { chosenMachine, type ScheduleOptions } from "./options.js";
import { scheduleInput } from "./schedule.js";

export interface ExploreOptions extends ScheduleOptions, SweepOptions {}

export interface ExploreInput extends InputOptions {
  readonly text: string;
}

export function explore(files: string | readonly ExploreInput[], options: ExploreOptions): ExploreReport {
  const chosen = chosenMachine(options) ?? ("units" in options.vary ? identicalUnits(1) : undefined);
  const subjects = (typeof files === "string" ? [{ ...options, text: files }] : files).map((file) => {
    const input = readInput(file.text, { onWarning: options.onWarning, ...file });
    return { input, machine: chosen ?? file.resources ?? (isCode(input) ? VLIW4 : UNLIMITED) };
  });
  return sweep(subjects, options, ({ input, machine }) =>
    scheduleInput(input, { ...options, units: undefined, machine }).map(({ report, solution }) => {
      const { file, line } = report;
      return solution
        ? { file, line, solution }
        : { file, line, reason: report.status === "skipped" ? report.reason : "" };
    }),
  );
}
