/** Text for a terminal. */

/** Rows in aligned columns, indented by two spaces. A column of numbers is aligned to the right. */
export function table(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, k) => (widths[k] = Math.max(widths[k] ?? 0, cell.length)));
  const numeric = widths.map((_, k) => rows.slice(1).every((row) => typeof row[k] === "number" || row[k] === ""));
  const line = (row: string[]): string =>
    row.map((cell, k) => (numeric[k] ? cell.padStart(widths[k]) : cell.padEnd(widths[k]))).join("  ");
  return cells.map((row) => `  ${line(row).trimEnd()}\n`).join("");
}

/** Names come from files, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, "�");
}

export function rounded(value: number, digits = 2): number {
  return Number(value.toFixed(digits));
}
