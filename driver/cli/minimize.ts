import type { Command } from "commander";
import { loadSat } from "../../passes/solvers/sat.js";
import { plural } from "../../src/diagnostic.js";
import { MACHINE_FORMATS, minimize, type MinimizeOptions, type MinimizeReport } from "../minimize.js";
import { readText } from "./files.js";
import { warn } from "./load.js";
import { progressBar } from "./progress.js";
import { choice, positiveNumber, withExamples } from "./shared-options.js";
import { printable } from "./table.js";
import { json, writeResult } from "./write.js";

interface MinimizeFlags extends Pick<MinimizeOptions, "to" | "keepUnreachable" | "timeLimit"> {
  readonly output?: string;
  readonly json?: boolean;
}

/** Of longer lists, only the start is shown. */
const MOST_SHOWN = 60;

export function addMinimize(program: Command): void {
  const command = program
    .command("minimize")
    .argument("<file>")
    .description("merge the states of a KISS2 machine; -o writes the result");
  withExamples(command, "minimize traffic.kiss2 -o least.kiss2", "minimize traffic.kiss2 -o traffic.blif")
    .option(
      "-o, --output <file>",
      "write the result: as a netlist if the name ends in .blif or .bench, and else as KISS2",
    )
    .addOption(choice("--to <format>", "the format of the result, if the name of -o does not give it", MACHINE_FORMATS))
    .option("--keep-unreachable", "keep the states that the reset state does not lead to")
    .option("--time-limit <seconds>", "then return the best found, with the proven bound", positiveNumber)
    .option("--json", "print JSON")
    .action(run);
}

async function run(file: string, flags: MinimizeFlags): Promise<void> {
  const [{ text, filename }] = await Promise.all([readText(file), loadSat()]);
  const named = MACHINE_FORMATS.find((format) => flags.output?.toLowerCase().endsWith(`.${format}`));
  const to = flags.to ?? named ?? (flags.output === undefined ? undefined : "kiss2");
  const bar = progressBar();
  const { output, ...report } = bar.during(() => {
    bar.show("minimising…");
    return minimize(text, { ...flags, filename, to, onWarning: warn });
  });
  const hasReported = writeResult(output, flags.output, () =>
    flags.json ? json(report) : printable(show(filename, report)),
  );
  if (!hasReported && !report.optimal) console.error(printable(show(filename, report).split("\n")[0]));
}

function show(filename: string, { before, after, optimal, lowerBound, states, unreachable }: MinimizeReport): string {
  const some = (items: readonly string[]): string[] =>
    items.length > MOST_SHOWN
      ? [...items.slice(0, MOST_SHOWN), `… and ${items.length - MOST_SHOWN} more, which --json gives`]
      : [...items];
  const verdict = optimal
    ? "optimal"
    : `the best found, and not proved optimal: there may be a machine with as few as ${lowerBound}`;
  const merged = states
    .filter(({ members }) => members.length > 1)
    .map(({ name, members }) => `${name} = {${some(members).join(", ")}}`);
  const lines = [
    ...some(merged),
    ...(unreachable.length > 0 ? [`dropped, since they cannot be reached: ${some(unreachable).join(", ")}`] : []),
  ];
  const head = `${filename}: ${before.states} → ${plural(after.states, "state")}, ${verdict}\n`;
  return lines.length > 0 ? `${head}\n${lines.map((line) => `  ${line}\n`).join("")}` : head;
}
