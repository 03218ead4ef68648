/** Timing, and tables of the results. */
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";

export const machine = `Node ${process.version}, ${cpus()[0].model.trim()}`;

/** Milliseconds that one call of `action` takes. */
export function time(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** The most memory that this process has held, in MB. */
export function peakMemory() {
  return Math.round(process.resourceUsage().maxRSS / 1024);
}

/** Prints a Markdown table, ready for the docs. */
export function printTable(head, rows) {
  const cells = [head, head.map(() => "---"), ...rows].map((row) => row.map(String));
  const widths = head.map((_, k) => Math.max(...cells.map((row) => row[k].length)));
  for (const row of cells) console.log(`| ${row.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`);
  console.log();
}

/** One run of the command line, in a process of its own: its output, and its cost as seconds and peak megabytes. */
export function runCommand(words, input) {
  const report = 'process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))';
  const args = [
    "--import",
    `data:text/javascript,${report}`,
    fileURLToPath(new URL("../../dist/cli.js", import.meta.url)),
    ...words.split(" "),
  ];
  let run;
  const ms = time(() => (run = spawnSync(process.execPath, args, { input, encoding: "utf8", maxBuffer: 2 ** 30 })));
  if (run.status !== 0) throw new Error(run.stderr);
  return { stdout: run.stdout, cost: [(ms / 1000).toFixed(2), Math.round(/peak (\d+)/.exec(run.stderr)[1] / 1024)] };
}
