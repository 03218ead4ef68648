import type { Command } from "commander";
import { readInput } from "../../src/read/input.js";
import { remark } from "../report.js";
import { type Scheduled, scheduleInput } from "../schedule.js";
import { json, writeOutputs } from "./write.js";
import { type Flags, withExamples, withScheduling } from "./shared-options.js";
import { showSchedule } from "./show-schedule.js";
import { load } from "./load.js";
import { printable } from "./table.js";

export function addSchedule(program: Command): void {
  const command = program
    .command("schedule")
    .argument("<files...>")
    .description("show the bounds and the schedule of each loop or graph");
  withExamples(withScheduling(command), "schedule huard.loop --units 2 --grain statement --scheduler cdr")
    .option("--json", "print JSON")
    .action(run);
}

async function run(files: string[], flags: Flags): Promise<void> {
  const results: Scheduled[] = [];
  for (const file of files) {
    const { text, options } = await load(file, flags);
    const found = scheduleInput(readInput(text, options), options);
    if (found.length === 0) console.error(`${options.filename}: there is no loop here`);
    results.push(...found);
  }
  const show = ({ report, solution }: Scheduled): string =>
    report.status === "pipelined" ? showSchedule(report, solution!) : `${printable(remark(report))}\n`;
  const text = flags.json
    ? json({ version: 1, loops: results.map(({ report }) => report) })
    : results.map(show).join("\n");
  writeOutputs([{ path: flags.output, text }]);
}
