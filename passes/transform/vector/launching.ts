/** Turns the routine of a nest into its fast path: the guard, a call of the launcher, and the variables that the nest leaves. */
import { type Loop, loopsAround, type Routine, type Value } from "../../../src/ir/ir.js";
import { isMath } from "../../../src/ir/ops.js";
import { type CostTable, type DimensionTable, type Form, type NestTable, Scratch } from "../../../src/launch.js";
import { type Polynomial, ZERO } from "../../analysis/polynomial.js";
import type { VectorPlan } from "../../plan/plan.js";
import { extentOf, tilesOf } from "../../plan/arrangement.js";
import { type CostTerm, shareOf } from "../../plan/vector-costs.js";
import { extremesOf } from "../../analysis/extents.js";
import type { Packing } from "../../plan/packing.js";
import { checkedPanels, type Panel } from "../../analysis/panels.js";
import { Launch, type Linker } from "./launch.js";
import { type Operands, probeOf } from "./probes.js";

/** A panel as the launcher is told of it. */
interface Listed extends Pick<Packing, "order" | "contiguous"> {
  readonly panel: Panel;
  readonly use: number;
}

export function launch(plan: VectorPlan, linker: Linker): void {
  const { nest, packings, hottest, admission } = plan;
  const { editor, invariants, space } = nest;
  const integer = (polynomial: Polynomial): Value => editor.integer(space.evolution.evaluate(polynomial));
  const trips = (loop: Loop): Value => space.evolution.evaluate(space.trips(loop));
  const work = [...loopsAround(hottest), hottest].map(trips).reduce((a, b) => editor.float("int.mul", [a, b]));
  const scalars = packings.scalars.map(({ value, isCondition }) => invariants.scalar(value, isCondition));
  const panels: Listed[] = [
    ...nest.panels.map((panel) => ({ panel, use: nest.useOf(panel), ...packings.of(panel) })),
    ...Array.from(checkedPanels(space, invariants), ([panel, use]) => ({
      panel,
      use,
      order: [...panel.dimensions.keys()],
      contiguous: 0,
    })),
  ];
  const geometry = panels.flatMap(({ panel, order }) =>
    order.flatMap((k, rank) => {
      const { level, stride } = panel.dimensions[k];
      const opensLevel = rank === 0 || panel.dimensions[order[rank - 1]].level !== level;
      return [opensLevel ? panel.origins[level] : ZERO, stride];
    }),
  );
  const maths = [...nest.data.values].map(({ op }) => op).filter(isMath);
  const { launcher, number } = linker.link(tableOf(plan, panels), maths);
  const operands = [
    editor.constant(number),
    work,
    ...panels.map(({ panel }) => panel.array),
    ...[...space.loops.map((loop) => space.trips(loop)), ...geometry].map(integer),
  ];

  const code = new Launch(invariants, launcher);
  const settings = scalars.length > 0 ? [code.settings()] : [];
  scalars.forEach((scalar, k) => code.add("store", [...settings, editor.constant(Scratch.FirstScalar + k), scalar]));
  code.run(work, admission, operands);
  for (const { name, value } of nest.results) code.add("write", [value], name);
  code.finish(linker);
}

function tableOf(plan: VectorPlan, panels: readonly Listed[]): NestTable<Routine> {
  const { nest, packings, rival, versions } = plan;
  const { loops } = nest.space;
  const costs = (terms: readonly CostTerm[], digits = 2): CostTable[] =>
    terms.map(({ cycles, extents }) =>
      trimmed([Number(cycles.toPrecision(digits)), ...loops.map((loop) => extents.get(loop) ?? 0)]),
    );
  const operands = operandsOf(loops, panels);
  const skips = rival.flatMap(({ condition, loop, cycles, extents }): NestTable<Routine>[4] => {
    // The samples are taken from the box around a triangle, so the probe finds the triangle's share of that too.
    const inBox = cycles / shareOf(nest, [...extents.keys()]);
    return condition ? [[probeOf(nest, packings, operands, condition, loop), costs([{ cycles: inBox, extents }])]] : [];
  });
  return [
    loops.map((loop) => Number(nest.splits.has(loop))),
    panels.map(({ panel, use, order, contiguous }) => {
      const dimensions = order.map((k, rank) => {
        const picksRow =
          rank + 1 < order.length && panel.dimensions[order[rank + 1]].level !== panel.dimensions[k].level;
        return dimensionTable(plan, panel, k, picksRow);
      });
      return [use, order.indexOf(contiguous), dimensions];
    }),
    costs(rival.filter(({ condition }) => !condition)),
    versions.map(({ kind, costs: terms, growth }) =>
      growth ? [kind, costs(terms), growth.degree, costs(growth.terms, 17)] : [kind, costs(terms)],
    ),
    skips,
  ];
}

function operandsOf(loops: readonly Loop[], panels: readonly Listed[]): Operands {
  const dimensions = panels.flatMap(({ panel, order }) => order.map((k) => panel.dimensions[k]));
  return {
    trips: (loop) => panels.length + loops.indexOf(loop),
    origin: (panel, k) => panels.length + loops.length + 2 * dimensions.indexOf(panel.dimensions[k]),
  };
}

function dimensionTable(
  { nest, arrangements }: VectorPlan,
  { accesses }: Panel,
  k: number,
  picksRow: boolean,
): DimensionTable {
  const { space } = nest;
  const moves = (subscript: Polynomial): number[] =>
    space.loops.map((loop) => subscript.coefficientOf(space.number(loop)));
  const formsOf = (subscripts: readonly Polynomial[]): Form[] =>
    outermost(subscripts.flatMap((subscript) => extremesOf(space, subscript))).map((extreme) =>
      trimmed([extreme.constantTerm, ...moves(extreme)]),
    );
  const all = accesses.map(({ subscripts }) => subscripts[k]);
  const stored = accesses.filter(({ isStore }) => isStore).map(({ subscripts }) => subscripts[k]);

  const overruns = tilesOf(arrangements).flatMap((tile) =>
    all.map((subscript) => moves(subscript).map((move, l) => move * (extentOf(tile, space.loops[l]) - 1))),
  );
  const reach = (sign: number): number =>
    Math.max(0, ...overruns.map((each) => each.reduce((sum, move) => sum + Math.max(0, sign * move), 0)));
  const inBlocks = moves(all[0]).map((move, l) => (nest.splits.has(space.loops[l]) ? move : 0));
  return [Number(picksRow), formsOf(all), formsOf(stored), trimmed(inBlocks), reach(-1), reach(1)];
}

/** Of extremes that differ by constants, only the least and the greatest matter. */
function outermost(extremes: readonly Polynomial[]): Polynomial[] {
  const shapes = new Set(extremes.map(({ shape }) => shape));
  return [...shapes].flatMap((shape) => {
    const alike = extremes.filter((each) => each.shape === shape).sort((a, b) => a.constantTerm - b.constantTerm);
    const [least, greatest] = [alike[0], alike[alike.length - 1]];
    return least.equals(greatest) ? [least] : [least, greatest];
  });
}

function trimmed(numbers: readonly number[]): number[] {
  return numbers.slice(0, numbers.findLastIndex((number) => number !== 0) + 1);
}
