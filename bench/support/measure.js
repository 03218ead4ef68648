/** Timing, and tables of the results. */
import { cpus } from "node:os";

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
