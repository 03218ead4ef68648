/** The plan for a vector kernel: whether a nest is worth one, which versions it needs, and which runs the guard lets through to the launcher. */
import {
  isImmediate,
  type Loop,
  loopsAround,
  loopsIn,
  predicateOf,
  type Routine,
  type Value,
} from "../../src/ir/ir.js";
import { isArithmetic, isElementType, TYPED_ARRAYS } from "../../src/ir/ops.js";
import { NoGain, Refusal } from "../../src/ir/refusal.js";
import { Cycles, Gain, Use } from "../../src/launch.js";
import type { Site } from "../../src/site.js";
import type { LoopFacts } from "../analysis/loop-facts.js";
import { workOf } from "../analysis/workload.js";
import { leanCycles } from "../targets/engine-costs.js";
import { type Admission, type Estimated, EVERY_RUN, type VectorPlan } from "./plan.js";
import { arrange } from "./tiling.js";
import { type Arrangement, tilesOf } from "./arrangement.js";
import {
  type CostTerm,
  ROUND,
  rivalCosts,
  typicalCopying,
  typicalCycles,
  typicalTrips,
  type Work,
} from "./vector-costs.js";
import type { Conversion } from "../targets/vector.js";
import { Packings } from "./packing.js";
import { Nest } from "../analysis/nest.js";
import { type Growth, growthOf } from "../analysis/whole-sums.js";
import { kernelCosts } from "./kernel-costs.js";

/** A kernel adds kilobytes to the output, so it must promise to beat the best JavaScript by this much. */
const WORTH_A_KERNEL = 1.6;
/** And a version for one element type must beat the one for all by this much. */
const WORTH_A_VERSION = 1.2;
/** No kernel does the work of JavaScript in less than this share of its time. */
const BEST_CASE = 0.15;
/** Cycles that a nest must have been asked for before the module is worth compiling. */
export const STARTING = 1e6;
/** Work under a condition gets a probe if it is at least this share of all. */
const WORTH_A_PROBE = 0.05;
/** The values that a probe may compute. They all go into the output, and into each sample. */
const LARGEST_PROBE = 64;
/** If a condition may skip the hottest loop, a run must be so many times as long before the launcher is asked. */
const IF_SKIPPED = 16;

export interface Version {
  /** The kind of array that it reads back. Empty stands for any. */
  readonly kind: string;
  readonly conversion: Conversion;
  /** In vector ops. */
  readonly size: number;
  readonly costs: readonly CostTerm[];
  /** If it can serve integer arrays too, without wrapping each sum. */
  readonly growth?: Growth;
}

export interface Forecast {
  readonly versions: readonly Version[];
  /** What JavaScript surely does, and what it does under conditions that the launcher can sample. */
  readonly rival: readonly Work[];
  readonly hottest: Loop;
  readonly admission: Admission;
  /** For one iteration of the hottest loop, at typical trip counts and with the copying. */
  readonly cycles: Estimated;
}

/** Throws a `Refusal` if the nest cannot run in vectors, or would gain nothing and is not `forced`. */
export function planVectors(site: Site, routine: Routine, force: boolean): VectorPlan {
  const nest = new Nest(routine);
  const insists = force && site.inner.length > 0;
  const rival = rivalCosts(nest);
  if (!insists && isStreaming(typicalCycles(nest, rival), typicalCopying(nest))) throw notWorthIt(nest.root, true);
  const arrangements = arrange(nest, insists);
  if (tilesOf(arrangements).length === 0) {
    if (nest.space.slopes.size > 0)
      throw new Refusal("the trip count of a loop varies from lane to lane", site.span, "make the nest rectangular");
    throw new Refusal(
      "the iterations of each of its loops depend on each other",
      site.span,
      "let the iterations of one loop write their own elements",
    );
  }
  const packings = new Packings(nest, arrangements);
  return {
    kind: "vector",
    site,
    nest,
    arrangements,
    packings,
    ...forecast(nest, packings, arrangements, rival, { insists, waits: !force }),
  };
}

/** Spares a single loop that can gain nothing an analysis of its own. Each array that it goes through must be copied at least once. */
export function refusalIfStreaming({ loop, operations, accesses, reuse }: LoopFacts): Refusal | undefined {
  if (!accesses.some(({ isStore }) => isStore)) return notWorthIt(loop, false);
  const arrays = new Set(accesses.filter(({ index }) => index?.stride.constant !== 0).map(({ base }) => base));
  const reloaded = Array.from({ length: reuse.loads }, () => ({
    op: "load" as const,
    isField: false,
    isConditional: false,
  }));
  const work = { operations: [...workOf(operations, loop), ...reloaded] };
  return isStreaming(ROUND + leanCycles(work, 0), Cycles.InBulk * arrays.size) ? notWorthIt(loop, true) : undefined;
}

function isStreaming(before: number, copying: number): boolean {
  return before < WORTH_A_KERNEL * (BEST_CASE * before + copying);
}

function notWorthIt({ origin }: Loop, isCopying: boolean): NoGain {
  const cause = isCopying ? "it uses each element too few times to repay copying it" : "vectors would gain too little";
  return new NoGain(cause, origin.span, "use --force, and expect no gain");
}

/** Throws a `Refusal` if no version gains, unless the author `insists`. If the guard never `waits`, no run is weighed. */
function forecast(
  nest: Nest,
  packings: Packings,
  arrangements: readonly Arrangement[],
  rival: readonly Work[],
  { insists, waits }: { insists: boolean; waits: boolean },
): Forecast {
  const before = typicalCycles(nest, rival);
  const copying = typicalCopying(nest);
  const after = ({ costs }: Version): number => typicalCycles(nest, costs) + copying;
  const growth = growthOf(nest);
  const all = conversionsOf(nest, !!growth).map((conversion): Version => {
    const { terms, size } = kernelCosts(nest, packings, arrangements, conversion ?? "float64");
    const kind = isElementType(conversion) ? TYPED_ARRAYS[conversion].name : "";
    return {
      kind,
      conversion: conversion ?? "float64",
      size,
      costs: terms,
      growth: conversion === "float64" ? growth : undefined,
    };
  });
  const general = all.find(({ kind }) => !kind);
  const versions = all
    .filter((version) => !general || version === general || WORTH_A_VERSION * after(version) < after(general))
    .filter((version) => insists || WORTH_A_KERNEL * after(version) <= before);
  if (versions.length === 0) throw notWorthIt(nest.root, 2 * copying > after(all[0]));

  const counted = rival.filter((work) => isCounted(nest, work, before));
  if (!insists && versions.every((version) => typicalCycles(nest, counted) < Gain.Least * after(version))) {
    const cause = "a condition on its own results may skip most of the work, all of which vectors would do";
    throw new NoGain(cause, nest.root.origin.span, "use --force, if the condition mostly holds");
  }

  const iterationsOf = (loop: Loop): number =>
    [...loopsAround(loop), loop].reduce((product, each) => product * typicalTrips(nest, each), 1);
  const weight = (loop: Loop): number =>
    typicalCycles(
      nest,
      rival.filter((work) => work.loop === loop),
    );
  const innermost = nest.space.loops.filter(({ body }) => loopsIn(body).length === 0);
  const hottest = innermost.reduce((a, b) => (weight(b) > weight(a) ? b : a));
  const cycles = { before: before / iterationsOf(hottest), after: after(versions[0]) / iterationsOf(hottest) };
  if (!waits) return { versions, rival: [], hottest, admission: EVERY_RUN, cycles };

  // A run that the launcher turns down must be long enough not to notice having asked.
  const launching = Cycles.Block + Cycles.Panel * nest.panels.length;
  const leastInNest = Math.ceil((4 * launching * (predicateOf(hottest) ? IF_SKIPPED : 1)) / cycles.before);
  const isTooSmall =
    nest.space.loops.every((loop) => nest.space.trips(loop).constant) && iterationsOf(hottest) < leastInNest;
  if (isTooSmall)
    throw new NoGain(
      "it is too small to repay starting a kernel",
      nest.root.origin.span,
      "use --force, and expect no gain",
    );
  const leastWork = Math.ceil(STARTING / cycles.before / 1000) * 1000;
  return { versions, rival: counted, hottest, admission: { leastTrips: 1, leastInNest, leastWork }, cycles };
}

/** Work under a condition that is not sampled is taken to be skipped, so that the kernel wins whatever the data is. */
function isCounted(nest: Nest, work: Work, total: number): boolean {
  return !work.condition || (typicalCycles(nest, [work]) >= WORTH_A_PROBE * total && canProbe(nest, work.condition));
}

/** Whether a condition follows from counters, scalars that the kernel is given, and elements that still are what they were before the nest. */
function canProbe(nest: Nest, condition: Value): boolean {
  const needed = new Set([condition]);
  for (const value of needed) {
    const { op, args } = value;
    if (
      needed.size > LARGEST_PROBE ||
      !(isImmediate(value) || nest.data.values.has(value) || op === "not" || op === "both")
    )
      return false;
    if (isImmediate(value) || nest.invariants.isScalarInput(value)) continue;
    if (nest.isAccess(value)) {
      if (nest.useOf(nest.accessOf(value).panel) & Use.ReadsBack) return false;
    } else if (nest.data.steps.has(value)) needed.add(args[0]);
    else if (isArithmetic(op)) for (const arg of args) needed.add(arg);
    else return false;
  }
  return true;
}

/** What a store may have to round to. Undefined, if nothing that is stored is read again. */
function conversionsOf(nest: Nest, isSum: boolean): (Conversion | undefined)[] {
  const arrays = nest.panels.filter((panel) => nest.useOf(panel) & Use.ReadsBack).map(({ array }) => array);
  if (arrays.length === 0) return [undefined];
  const declared = arrays.map(({ operator, name = "" }) =>
    operator.op === "read" ? (nest.routine.elementTypes?.get(name) ?? operator.array?.elements) : undefined,
  );
  const type = declared.find(Boolean);
  if (!type) return isSum ? ["float64", "float32", "any"] : ["float64", "float32", "int32", "any"];
  return type === "any" || (isSum && type !== "float32") ? ["float64"] : [type];
}
