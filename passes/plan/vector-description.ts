/** What has been found in a nest, and how it is arranged, in words: for a remark, for `--dump-ir` and for `explain`. */
import { plural } from "../../src/diagnostic.js";
import type { Loop } from "../../src/ir/ir.js";
import { Use } from "../../src/launch.js";
import type { Polynomial } from "../analysis/polynomial.js";
import { type Arrangement, type Tile, tilesOf } from "./arrangement.js";
import type { Nest } from "../analysis/nest.js";
import type { Panel } from "../analysis/panels.js";

/** A loop goes by the name of the counter in its test. */
export function nameOfLoop({ space }: Nest, loop: Loop): string {
  return space.counterOf(loop)?.name ?? "the index";
}

export function describeTile(nest: Nest, { type, across, vectors, down, rows }: Tile): string {
  const width = `${type.lanes * vectors} iterations of ${nameOfLoop(nest, across)} in ${plural(vectors, "vector")}`;
  return down ? `${width}, by ${rows} of ${nameOfLoop(nest, down)}` : width;
}

export function describeTiles(nest: Nest, arrangements: readonly Arrangement[]): string {
  return [...new Set(tilesOf(arrangements).map((tile) => describeTile(nest, tile)))].join("; ");
}

export function nameOfPanel({ array }: Panel): string {
  return array.name ?? array.args[1]?.name ?? "panel";
}

/** Each access, with its subscripts in iteration numbers. */
export function describeAccesses(nest: Nest, panel: Panel): string[] {
  const subscriptOf = ({ constantTerm, terms }: Polynomial): string => {
    const parts = terms.map(({ coefficient, atoms }) => {
      const loop = nest.space.loopOf(atoms[0]) ?? nest.root;
      return `${coefficient < 0 ? "-" : "+"} ${Math.abs(coefficient) === 1 ? "" : Math.abs(coefficient)}${nameOfLoop(nest, loop)}`;
    });
    if (constantTerm !== 0 || parts.length === 0) parts.push(`+ ${constantTerm}`);
    return parts.join(" ").replace(/^\+ /, "");
  };
  return [
    ...new Set(
      panel.accesses.map(({ subscripts }) => `${nameOfPanel(panel)}(${subscripts.map(subscriptOf).join(", ")})`),
    ),
  ];
}

export function describeCopying(nest: Nest, panel: Panel): string {
  const use = nest.useOf(panel);
  return `copied ${[use & Use.CopyIn && "in", use & Use.CopyOut && "out"].filter(Boolean).join(" and ")}`;
}

export function describeNest(nest: Nest, arrangements: readonly Arrangement[]): string[] {
  const bands = (parts: readonly Arrangement[]): string[] =>
    parts.flatMap(({ order, tile, inner }) => [
      `band ${order.map((loop) => nameOfLoop(nest, loop)).join(", ")}: ${tile ? `tiles of ${describeTile(nest, tile)}` : "in order"}`,
      ...bands([...(inner?.values() ?? [])].flat()),
    ]);
  return [
    ...nest.panels.map((panel) => `panel ${describeAccesses(nest, panel).join(", ")}: ${describeCopying(nest, panel)}`),
    ...bands(arrangements),
  ];
}
