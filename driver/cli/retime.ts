import type { Command } from "commander";
import { writeGraphJson } from "../../codegen/graph-json.js";
import { GOALS, readGraph, retimeGraph, type RetimeOptions } from "../retime.js";
import { json, writeOutputs } from "./files.js";
import { choice, type Flags, positiveNumber, withExamples, withInput } from "./shared-options.js";
import { writeDot } from "../../codegen/dot.js";
import { formatOfName } from "../input.js";
import { load } from "./load.js";
import { table } from "./table.js";

export function addRetime(program: Command): void {
  const command = program
    .command("retime")
    .argument("<file>")
    .description("retime a graph; -o writes the retimed graph");
  withExamples(withInput(command), "retime correlator.json --goal zero-edges -o retimed.json")
    .addOption(choice("--goal <goal>", "what to minimise (default: period)", GOALS))
    .option("--period <c>", "the clock period to reach", positiveNumber)
    .option("--json", "print JSON")
    .action(run);
}

async function run(file: string, flags: Flags & RetimeOptions): Promise<void> {
  const { text, options } = await load(file, flags);
  const { report, retimed } = retimeGraph(readGraph(text, options), flags);
  const measures = (["period", "zeroEdges", "registers"] as const).map((key) => [
    key,
    report.before[key],
    report.after[key],
  ]);
  const shown = `${table([["", "before", "after"], ...measures])}\n${table([["node", "lag"], ...Object.entries(report.retiming)])}`;
  const graph = flags.output
    ? [{ path: flags.output, text: (formatOfName(flags.output) === "dot" ? writeDot : writeGraphJson)(retimed) }]
    : [];
  writeOutputs([...graph, { text: flags.json ? json(report) : shown }]);
}
