import type { Command } from "commander";
import { writeOutputs } from "./write.js";
import { load } from "./load.js";
import { type Flags, wholeNumber, withExamples, withRewriting } from "./shared-options.js";

interface ExplainFlags extends Flags {
  readonly line?: number;
  readonly figure?: string;
  readonly figures?: boolean;
}

export function addExplain(program: Command): void {
  const command = program.command("explain").argument("<file>").description("draw every step, as one HTML page");
  withExamples(
    withRewriting(command),
    "explain huard.loop --units 2 --grain statement --scheduler cdr -o huard.html",
    "explain huard.loop --figure timeline -o timeline.svg",
  )
    .option(
      "--line <n>",
      "the loop that starts on this line (default: the first that can be pipelined)",
      wholeNumber(1, 1e9),
    )
    .option("--figure <name>", "write one figure: as DOT if the name of -o ends in .dot, and else as SVG")
    .option("--figures", "list the figures")
    .action(run);
}

async function run(file: string, flags: ExplainFlags): Promise<void> {
  const { explain } = await import("../explain.js");
  const { text, options } = await load(file, flags);
  const explanation = await explain(text, options);
  const type = /\.(svg|dot|gv)$/i
    .exec(flags.output ?? "")?.[1]
    .toLowerCase()
    .replace("gv", "dot");
  const figure = flags.figure ?? (type && "graph");
  const output = flags.figures
    ? explanation.files.map((name) => `${name}\n`).join("")
    : figure
      ? explanation.file(figure.includes(".") ? figure : `${figure}.${type ?? "svg"}`)
      : explanation.page();
  writeOutputs([{ path: flags.output, text: output }]);
}
