/** What has been found in a nest, and how it is arranged, in words: for a remark, for `--dump-ir` and for `explain`. */
import { plural } from "../../src/diagnostic.js";
import { Pool } from "../../src/gang.js";
import { type Loop, sliceOf } from "../../src/ir/ir.js";
import { Use } from "../../src/launch.js";
import type { Polynomial } from "../analysis/polynomial.js";
import { type Arrangement, type Tile, tilesOf } from "./arrangement.js";
import type { PlannedGang } from "./gang-plan.js";
import type { GangPlan, KernelPlan } from "./plan.js";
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

/** How a kernel of either kind runs its nest. */
export function describeKernel(plan: KernelPlan): string {
  if (plan.kind === "vector") return describeTiles(plan.nest, plan.arrangements);
  const { root, carried } = plan.nest.slice;
  const counter = carried.find((phi) => sliceOf([root.control]).has(phi))?.name ?? "the index";
  const describe = ({ lanes, version }: PlannedGang): string =>
    `${lanes} lanes of ${counter}${version.kinds.onIntegers ? " on integers" : ""}`;
  return plan.versions.map(describe).join(", or ");
}

/** The object graph of a gang kernel, with what each version does with its pools. */
export function describePools({ nest, versions }: GangPlan): string[][] {
  const describe = (use: number): string => {
    const access =
      use & Pool.Summed
        ? "added to"
        : [use & Pool.Read && "read", use & Pool.Written && "written"].filter(Boolean).join(" and ");
    const way = !(use & Pool.Windowed) ? "in place" : use & Pool.Read ? "in a panel" : "through a log";
    return `${use & Pool.Words ? "words" : "doubles"}, ${access} ${way}`;
  };
  return nest.objects.nodes
    .filter(({ accesses }) => accesses.length > 0)
    .map((node) => [node.path, ...versions.map(({ version }) => describe(version.useOf(node)))]);
}
