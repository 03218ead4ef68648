/** Which loops are hot, and the list of those that were not rewritten. */
import type { LoopReport } from "../report.js";

/**
 * The least share of a profile's non-idle time for which a loop is rewritten. Below it, even twice the speed would save
 * the program a quarter of a percent; and it is five samples in a second at Node's default rate, so seldom just noise.
 */
export const HOT_SHARE = 0.005;

export function percent(share: number): string {
  return `${Number((100 * share).toFixed(share < 0.01 ? 2 : 1))}%`;
}

/** Hottest first, each with its reason. Undefined if there are none. */
export function hotLoopsLeft(loops: readonly LoopReport[]): string | undefined {
  const rows = loops
    .filter((loop) => loop.status === "skipped")
    .map((loop) => ({ ...loop, share: loop.share ?? 0 }))
    .filter(({ share }) => share >= HOT_SHARE)
    .sort((a, b) => b.share - a.share || a.file.localeCompare(b.file, "en"))
    .map(
      ({ share, file, line, column, reason, fix }) =>
        `${percent(share).padStart(7)}  ${file}:${line}:${column}: ${reason}. To pipeline it, ${fix}.`,
    );
  return rows.length > 0 ? ["Hot loops left as they are, hottest first:", ...rows].join("\n") : undefined;
}
