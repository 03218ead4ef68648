import { type Command, InvalidArgumentError } from "commander";
import { type Dot, plot } from "../../tools/figures/plot.js";
import type { ExploreReport, Point } from "../../tools/explore.js";
import { explore } from "../explore.js";
import { json, writeOutputs } from "./write.js";
import { load } from "./load.js";
import { progressBar } from "./progress.js";
import { choice, type Flags, positiveNumber, withExamples, withScheduling } from "./shared-options.js";
import { printable, rounded, table } from "./table.js";

const FORMATS = { table: asTable, csv: asCsv, json: (report: ExploreReport) => json(report), svg: asPlot };
type Vary = Record<string, number[]>;

interface ExploreFlags extends Flags {
  readonly vary: Vary;
  readonly cost?: Record<string, number>;
  readonly weight?: Record<string, number>;
  readonly target?: number;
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
    "explore fir.c iir.c --vary mul=1..4 --vary alu=1..4 --cost mul=5 --cost alu=1 --weight fir.c=10 --target 60",
  )
    .requiredOption(
      "--vary <name=values...>",
      "a class of unit, OPERATION.latency, issue, registers or units; values as 1..4 or 1,2,8",
      parseVary,
    )
    .option("--cost <name=number>", "what one unit of a class costs (default: 1 for each that is varied)", parseEntry)
    .option("--weight <file=number>", "how much the loops of a file, or of FILE:LINE, count (default: 1)", parseEntry)
    .option("--target <cycles>", "name the cheapest machine whose II is no more than this", positiveNumber)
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

function parseEntry(text: string, before: Record<string, number> = {}): Record<string, number> {
  const [, name, value] = /^(.+)=(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Write it as NAME=2.5.");
  return { ...before, [name]: Number(value) };
}

async function run(files: string[], flags: ExploreFlags): Promise<void> {
  const loaded = [];
  for (const file of files) loaded.push(await load(file, flags));
  const bar = progressBar();
  const onProgress = (done: number, total: number): void => bar.show(`${done} of ${total} machines`, done / total);
  const inputs = loaded.map(({ text, options }) => ({ ...options, text }));
  const { options } = loaded[0];
  const report = bar.during(() =>
    explore(inputs, { ...options, costs: flags.cost, weights: flags.weight, onProgress }),
  );
  const extension = /\.(csv|json|svg)$/i.exec(flags.output ?? "")?.[1].toLowerCase() as ExploreFlags["format"];
  const format = flags.format ?? (flags.json ? "json" : (extension ?? "table"));
  writeOutputs([{ path: flags.output, text: FORMATS[format](report, flags) }]);
  if (flags.target !== undefined && format !== "table") console.error(printable(answer(report, flags.target)));
}

/** The cost has a column only if it has been asked about. */
function rows(
  { points }: ExploreReport,
  flags: ExploreFlags,
  share: (value: number) => string | number,
): (string | number)[][] {
  const units = [...new Set(points.flatMap(({ utilisation }) => Object.keys(utilisation)))];
  const isPriced = flags.cost !== undefined || flags.target !== undefined;
  return [
    [
      ...Object.keys(points[0].parameters),
      "II",
      "optimal",
      ...units.map((unit) => `${unit} busy`),
      "bottleneck",
      "pareto",
      ...(isPriced ? ["cost"] : []),
    ],
    ...points.map(({ parameters, ii, optimal, utilisation, bottleneck, pareto, cost }) => [
      ...Object.values(parameters),
      ii === null ? "" : rounded(ii, 3),
      optimal ? "yes" : "no",
      ...units.map((unit) => (ii === null ? "" : share(utilisation[unit] ?? 0))),
      bottleneck,
      pareto ? "yes" : "no",
      ...(isPriced ? [rounded(cost, 3)] : []),
    ]),
  ];
}

function asTable(report: ExploreReport, flags: ExploreFlags): string {
  const count = Math.max(...report.points.map(({ loops }) => loops.length));
  return (
    table(rows(report, flags, (share) => `${Math.round(100 * share)}%`.padStart(4))) +
    (count > 1 ? `\n  II is the ${flags.weight ? "weighted " : ""}sum over ${count} loops.\n` : "") +
    (flags.target === undefined ? "" : `\n  ${printable(answer(report, flags.target))}\n`)
  );
}

function asCsv(report: ExploreReport, flags: ExploreFlags): string {
  // A spreadsheet would run a name that starts like a formula.
  const text = (cell: string): string =>
    cell.replace(/^[-=+@\t\r]/, "'$&").replace(/^[^]*[",\r\n][^]*$/, (all) => `"${all.replaceAll('"', '""')}"`);
  return rows(report, flags, (share) => rounded(share, 4))
    .map((row) => `${row.map((cell) => (typeof cell === "number" ? cell : text(cell))).join()}\n`)
    .join("");
}

function asPlot({ points, cheapest }: ExploreReport, { target }: ExploreFlags): string {
  const dots = new Map<Point, Dot>();
  for (const point of points) {
    if (point.ii === null) continue;
    const note = `${describe(point)}: II ${rounded(point.ii)}, cost ${rounded(point.cost)}, bound by ${point.bottleneck}`;
    dots.set(point, { x: point.cost, y: point.ii, label: Object.values(point.parameters).join(", "), note });
  }
  return plot({
    xLabel: "cost",
    yLabel: "II (cycles)",
    key: Object.keys(points[0].parameters).join(", "),
    dots: [...dots.values()],
    target: target === undefined ? undefined : { y: target, chosen: cheapest ? dots.get(cheapest) : undefined },
  });
}

function describe({ parameters }: Point): string {
  return Object.entries(parameters)
    .map((pair) => pair.join(" = "))
    .join(", ");
}

function answer({ points, cheapest }: ExploreReport, target: number): string {
  if (cheapest)
    return `The cheapest machine with an II of ${target} or less: ${describe(cheapest)}, with II ${rounded(cheapest.ii ?? 0)} at a cost of ${rounded(cheapest.cost)}.`;
  return `No machine has an II of ${target} or less; the least is ${rounded(Math.min(...points.map(({ ii }) => ii ?? Infinity)))}.`;
}
