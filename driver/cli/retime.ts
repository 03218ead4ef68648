import { type Command, InvalidArgumentError, Option } from "commander";
import { ALGORITHMS } from "../../passes/retime/period.js";
import { plural, Source } from "../../src/diagnostic.js";
import { formatOfName } from "../../src/read/input.js";
import { countRetimings, type ListOptions, listRetimings } from "../retime/list.js";
import { GOALS, MODELS, type RetimeOptions } from "../retime/options.js";
import { OUTPUT_FORMATS, retimeUnnamed, withLags } from "../retime/retime.js";
import { json, writeOutputs, writeResult } from "./write.js";
import { load } from "./load.js";
import { progressBar } from "./progress.js";
import {
  choice,
  type Flags,
  positiveNumber,
  wholeNumber,
  withExamples,
  withGraphOptions,
  withInput,
} from "./shared-options.js";
import { showRetiming } from "./show-retiming.js";
import { printable, table } from "./table.js";

interface RetimeFlags extends Flags, Omit<RetimeOptions & ListOptions, keyof Flags> {
  readonly to?: (typeof OUTPUT_FORMATS)[number];
  readonly all?: boolean;
  readonly count?: boolean;
  readonly limit: number;
}

const LISTING = ["atLeast", "exactly", "equal", "maxTotal"] as const;

export function addRetime(program: Command): void {
  const command = program
    .command("retime")
    .argument("<file>")
    .description("retime a graph or a netlist; -o writes the result");
  withExamples(
    withGraphOptions(withInput(command)),
    "retime s298.bench --goal registers --period 6 -o retimed.blif",
    "retime correlator.json --count --period 13",
  )
    .addOption(choice("--goal <goal>", "what to aim for (default: period)", GOALS))
    .addOption(choice("--model <model>", "what the delay of an edge means (default: plain)", MODELS))
    .option("--wires <file>", 'JSON with the delays of edges, such as { "a->b": 4, "*": 1 }')
    .option("--estimate", "for power: search by the probabilistic estimate alone")
    .option("--period <c>", "the clock period to keep", (text) =>
      Number(text) === 0 && text.trim() ? 0 : positiveNumber(text),
    )
    .addOption(
      choice(
        "--algorithm <name>",
        "for the period: W and D matrices, FEAS, Zhou's, or two passes over a DAG",
        ALGORITHMS,
      ),
    )
    .option("--matrices", "show W, D and the inequalities")
    .option(
      "--cutset <nodes>",
      "move registers across these nodes (a,b,c), from their outputs to their inputs",
      (text) => text.split(","),
    )
    .option(
      "--by <k>",
      "how many registers the cutset moves; negative for the other way (default: 1)",
      wholeNumber(-1_000_000),
    )
    .option("--allow-negative", "for locality: alignment, in which weights may become negative")
    .option("--time-limit <seconds>", "for the goals that take an integer program", positiveNumber)
    .addOption(choice("--to <format>", "the format of the result, if the name of -o does not give it", OUTPUT_FORMATS))
    .option("--json", "print JSON")
    .optionsGroup("All retimings:")
    .addOption(new Option("--all", "list them").conflicts(["goal", "model", "cutset", "count"]))
    .addOption(new Option("--count", "count them").conflicts(["goal", "model", "cutset"]))
    .option("--limit <n>", "list no more than so many", wholeNumber(1), 1000)
    .option("--at-least <u->v=n>", "an edge has n registers or more; may be repeated", parseCount)
    .option("--exactly <u->v=n>", "an edge has n registers; may be repeated", parseCount)
    .option("--equal <u->v=x->y>", "edges have equal weights; may be repeated", (text, before: string[][] = []) => [
      ...before,
      text.split("="),
    ])
    .option("--max-total <n>", "the weights add up to n or less", wholeNumber(0))
    .action(run);
}

function parseCount(text: string, before: Record<string, number> = {}): Record<string, number> {
  const [, edge, count] = /^(.+)=(\d{1,6})$/.exec(text) ?? [];
  if (!edge) throw new InvalidArgumentError("Write it as 'a->b=1'.");
  return { ...before, [edge]: Number(count) };
}

async function run(file: string, flags: RetimeFlags, command: Command): Promise<void> {
  if (!flags.all && !flags.count && LISTING.some((key) => flags[key] !== undefined)) {
    command.error("error: constraints on edges go with --all or --count");
  }
  const { text, options } = await load(file, flags);
  if (flags.all || flags.count)
    return writeOutputs([
      { path: flags.output, text: new Source("", options.filename).blame(() => list(text, options)) },
    ]);

  const named = flags.output === "-" ? "json" : formatOfName(flags.output);
  const to = flags.to ?? OUTPUT_FORMATS.find((format) => format === named);
  if (flags.output && !to)
    command.error(
      `error: the name of -o must end in ${OUTPUT_FORMATS.map((format) => `.${format}`).join(", ")}; or give --to`,
    );
  const bar = progressBar();
  const onProgress = (programs: number, period: number): void =>
    bar.show(`period ${period} after ${plural(programs, "integer program")}`);
  const onStep = (step: string): void => bar.show(`${step}…`);
  const { graph, lags, ...result } = bar.during(() => retimeUnnamed(text, { ...options, to, onProgress, onStep }));
  const { output, ...report } = result.report;
  writeResult(output, flags.output, () =>
    flags.json ? json(withLags(report, graph, lags)) : showRetiming(report, graph.ids, lags),
  );
  for (const note of report.notes) console.error(printable(`${options.filename}: note: ${note}`));
}

function list(text: string, options: ListOptions & Pick<RetimeFlags, "count" | "limit" | "json">): string {
  if (options.count) {
    const count = countRetimings(text, options);
    return options.json ? json({ version: 1, count }) : `${count}\n`;
  }
  const retimings = [];
  let complete = true;
  for (const each of listRetimings(text, options)) {
    if (!(complete = retimings.length < options.limit)) break;
    retimings.push(each);
  }
  if (!complete) console.error(`there are more than ${options.limit}; --limit lists more, and --count counts them`);
  if (options.json) return json({ version: 1, count: retimings.length, complete, retimings });
  if (retimings.length === 0) return "no retiming meets these constraints\n";
  const rows = retimings.map(({ retiming, period, registers }) => [period, registers, ...Object.values(retiming)]);
  return table([["period", "registers", ...Object.keys(retimings[0].retiming)], ...rows]);
}
