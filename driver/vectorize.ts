/** The vector back end: its passes, in order, and which nests get it. docs/webassembly.md follows one nest through them. */
import { propagateConstants } from "../passes/transform/constant-propagation.js";
import { dependenceGraph } from "../passes/analysis/dependence-graph.js";
import { expand } from "../passes/transform/expansion.js";
import { convertBranches } from "../passes/transform/if-conversion.js";
import { choosePlan, type Plan } from "../passes/plan/scheduling.js";
import { insertCopies } from "../passes/analysis/recurrences.js";
import { NO_REUSE } from "../passes/transform/scalar-replacement.js";
import { replaceTests } from "../passes/transform/test-replacement.js";
import { leastTripsOf } from "../passes/transform/versioning.js";
import { vectorTarget } from "../passes/targets/vector.js";
import { workloadOf } from "../passes/analysis/workload.js";
import { type Arrangement, tilesOf } from "../passes/plan/arrangement.js";
import { predicateOf } from "../passes/plan/vector-costs.js";
import { describeNest } from "../passes/plan/vector-description.js";
import { type Launch, launch, type Linker } from "../passes/transform/vector/launching.js";
import { Packings } from "../passes/plan/packing.js";
import { Nest } from "../passes/analysis/nest.js";
import { type Forecast, forecast, refuseStreaming } from "../passes/plan/vector-plan.js";
import { unrollRotation } from "../passes/transform/rotation.js";
import { outlineTiles } from "../passes/transform/vector/tiering.js";
import { arrange } from "../passes/plan/tiling.js";
import { widen } from "../passes/transform/vector/widening.js";
import { allLoopsIn, isInstruction, type Loop, type Routine } from "../src/ir/ir.js";
import { Refusal } from "../src/ir/refusal.js";
import type { Code, Site } from "../src/read/code.js";
import type { RewriteOptions } from "./options.js";
import type { Observer } from "./passes.js";

export interface VectorPath extends Launch, Pick<Forecast, "cycles"> {
  readonly site: Site;
  /** For each version: its kernel, and the routines that this calls. */
  readonly kernels: readonly (readonly Routine[])[];
  /** The plan of each innermost loop of the first version. */
  readonly plans: readonly Plan[];
  /** Whether the launcher leaves the nest to JavaScript if a condition in the loop around this one mostly skips it. */
  declinesIfSkipped(inner: Site): boolean;
  /** Turns the routine of the nest into the fast path that launches the kernel. */
  finish(linker: Linker): Routine;
}

/** Throws a `Refusal` if the nest cannot run in vectors, or would gain nothing. */
export function vectorize(code: Code, site: Site, options: RewriteOptions, observe?: Observer): VectorPath {
  const routine = code.lower(site, "operation", true);
  convertBranches(routine, true);
  propagateConstants(routine);
  unrollRotation(routine);
  const nest = new Nest(routine);
  const insists = !!options.force && site.inner.length > 0;
  if (!insists) refuseStreaming(nest);
  const arrangements = arrange(nest, insists);
  if (tilesOf(arrangements).length === 0) {
    if (nest.space.slopes.size > 0)
      throw new Refusal("the trip count of a loop varies from lane to lane", site.span, "make the nest rectangular");
    const cause = "the iterations of each of its loops depend on each other";
    throw new Refusal(cause, site.span, "let the iterations of one loop write their own elements");
  }
  const packings = new Packings(nest, arrangements);
  const { versions, ...forecasted } = forecast(nest, packings, arrangements, { insists, waits: !options.force });
  observe?.("analysis", routine, describeNest(nest, arrangements));

  const plans: Plan[] = [];
  const kernels = versions.map(({ kind, conversion, costs }, k) => {
    const kernel = widen(nest, packings, arrangements, conversion);
    const version = kind ? ` for ${kind}` : "";
    observe?.(`widening${version}`, kernel.routine);
    const routines = outlineTiles(kernel);
    for (const part of routines) {
      for (const loop of allLoopsIn(part.body).filter(isPipelined)) {
        const plan = pipeline(
          part,
          loop,
          nest,
          arrangements,
          Math.max(
            ...costs
              .filter(({ extents }) => [...extents.keys()].at(-1)?.origin === loop.origin)
              .map(({ cycles }) => cycles),
          ),
        );
        if (k === 0) plans.push(plan);
      }
      replaceTests(part);
      observe?.(`expansion${version}`, part);
    }
    return routines;
  });

  if (plans.length === 0) throw new Refusal("its inner loops only count", site.span, "remove them");

  function pipeline(
    part: Routine,
    loop: Loop,
    { space, splits, editor }: Nest,
    parts: readonly Arrangement[],
    cycles: number,
  ): Plan {
    const sources = space.loops.filter(({ origin }) => origin === loop.origin);
    const isCut = (source: Loop): boolean =>
      splits.has(source) ||
      space.slopes.has(source) ||
      tilesOf(parts).some(({ across, down }) => source === across || source === down);
    insertCopies(part, loop);
    const graph = dependenceGraph(part, "operation", code, loop);
    const candidate = { lanes: 1, siblings: 1, reuse: NO_REUSE, nesting: 0, written: workloadOf(loop), ...graph };
    const plan = choosePlan(candidate, vectorTarget(cycles, !sources.some(isCut)), { without: options.without });
    for (const source of sources) editor.atLeast(space.evolution.evaluate(space.trips(source)), leastTripsOf(plan));
    expand(plan, false);
    return plan;
  }

  const path = { nest, packings, arrangements, versions, ...forecasted };
  function finish(linker: Linker): Routine {
    launch(path, linker);
    observe?.("launching", routine);
    return routine;
  }
  const skipped = nest.space.loops.filter((loop) => loop.loop && predicateOf(loop) !== predicateOf(loop.loop));
  const declinesIfSkipped = ({ span }: Site): boolean =>
    !options.force && skipped.some(({ origin }) => origin.span.start === span.start);
  return { ...path, site, kernels, plans, declinesIfSkipped, finish };
}

/** Innermost, with something to do, and not a loop that calls a tile. */
function isPipelined({ body }: Loop): boolean {
  const operations = body.filter((statement) => !isInstruction(statement) || !statement.floats);
  return operations.length > 0 && operations.every(({ op }) => op !== "loop" && op !== "call");
}
