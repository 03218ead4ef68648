import { type Command, InvalidArgumentError } from "commander";
import { plot, type Series } from "../../tools/figures/plot.js";
import type { ExploreReport, Point } from "../../tools/explore.js";
import { explore } from "../explore.js";
import { json, writeOutputs } from "./files.js";
import { load } from "./load.js";
import { progressBar } from "./progress.js";
import { choice, type Flags, withExamples, withScheduling } from "./shared-options.js";
import { rounded, table } from "./table.js";

const FORMATS = { table: asTable, csv: asCsv, json, svg: asPlot };
type Vary = Record<string, number[]>;

interface ExploreFlags extends Flags {
  readonly vary: Vary;
  readonly format?: keyof typeof FORMATS;
}

export function addExplore(program: Command): void {
  const command = program
    .command("explore")
    .argument("<files...>")
    .description("sweep unit counts and latencies, and find the Pareto front");
  withExamples(
    withScheduling(command),
    "explore fir.loop --vary mul=1..4 --vary alu=1,2,4 -o fir.svg",
    "explore *.loop --vary load.latency=1..6",
  )
    .requiredOption(
      "--vary <name=values...>",
      "a class of unit, OPERATION.latency, issue, registers or units; values as 1..4 or 1,2,8",
      parseVary,
    )
    .addOption(choice("--format <format>", "by default from the extension of -o, or a table", Object.keys(FORMATS)))
    .option("--json", "the same as --format json")
    .action(run);
}

function parseVary(text: string, before: Vary = {}): Vary {
  const [, name, list] = /^(.+)=((?:\d+(?:\.\.\d+)?,?)+)$/.exec(text) ?? [];
  const ranges = list
    ?.split(",")
    .filter(Boolean)
    .map((range) => range.split("..").map(Number));
  if (!ranges || ranges.some(([first, last = first]) => last < first || last - first > 10_000)) {
    throw new InvalidArgumentError("Write it as mul=1..4 or load.latency=2,3,5, after the files.");
  }
  const values = ranges.flatMap(([first, last = first]) =>
    Array.from({ length: last - first + 1 }, (_, k) => first + k),
  );
  return {
    ...before,
    [name]: [...new Set([...(Object.hasOwn(before, name) ? before[name] : []), ...values])].sort((a, b) => a - b),
  };
}

async function run(files: string[], flags: ExploreFlags): Promise<void> {
  const loaded = [];
  for (const file of files) loaded.push(await load(file, flags));
  const bar = progressBar();
  const onProgress = (done: number, total: number): void => bar.show(`${done} of ${total} machines`, done / total);
  const inputs = loaded.map(({ text, options }) => ({ ...options, text }));
  const { options } = loaded[0];
  const report = bar.during(() => explore(inputs, { ...options, onProgress }));
  const extension = /\.(csv|json|svg)$/i.exec(flags.output ?? "")?.[1].toLowerCase() as ExploreFlags["format"];
  writeOutputs([
    { path: flags.output, text: FORMATS[flags.format ?? (flags.json ? "json" : (extension ?? "table"))](report) },
  ]);
}

function rows({ points }: ExploreReport, share: (value: number) => string | number): (string | number)[][] {
  const units = [...new Set(points.flatMap(({ utilisation }) => Object.keys(utilisation)))];
  return [
    [
      ...Object.keys(points[0].parameters),
      "II",
      "optimal",
      ...units.map((unit) => `${unit} busy`),
      "bottleneck",
      "pareto",
    ],
    ...points.map(({ parameters, ii, optimal, utilisation, bottleneck, pareto }) => [
      ...Object.values(parameters),
      ii === null ? "" : rounded(ii, 3),
      optimal ? "yes" : "no",
      ...units.map((unit) => (ii === null ? "" : share(utilisation[unit] ?? 0))),
      bottleneck,
      pareto ? "yes" : "no",
    ]),
  ];
}

function asTable(report: ExploreReport): string {
  const count = Math.max(...report.points.map(({ loops }) => loops.length));
  return (
    table(rows(report, (share) => `${Math.round(100 * share)}%`.padStart(4))) +
    (count > 1 ? `\n  II is the sum over ${count} loops.\n` : "")
  );
}

function asCsv(report: ExploreReport): string {
  // A spreadsheet would run a name that starts like a formula.
  const text = (cell: string): string =>
    cell.replace(/^[-=+@\t\r]/, "'$&").replace(/^[^]*[",\r\n][^]*$/, (all) => `"${all.replaceAll('"', '""')}"`);
  return rows(report, (share) => rounded(share, 4))
    .map((row) => `${row.map((cell) => (typeof cell === "number" ? cell : text(cell))).join()}\n`)
    .join("");
}

/** The first parameter runs along the axis, with a line for each setting of the others. */
function asPlot({ points }: ExploreReport): string {
  const [xLabel] = Object.keys(points[0].parameters);
  const series = new Map<string, Series["points"][number][]>();
  const describe = (point: Point, from: number): string =>
    Object.entries(point.parameters)
      .slice(from)
      .map((pair) => pair.join(" = "))
      .join(", ");
  for (const point of points) {
    if (point.ii === null) continue;
    const note = `${describe(point, 0)}: II ${rounded(point.ii)}, bound by ${point.bottleneck}`;
    series.set(describe(point, 1), [
      ...(series.get(describe(point, 1)) ?? []),
      { x: point.parameters[xLabel], y: point.ii, marked: point.pareto, note },
    ]);
  }
  return plot({
    xLabel,
    yLabel: "II (cycles)",
    marks: "Pareto front",
    series: Array.from(series, ([name, points]) => ({ name, points })),
  });
}
