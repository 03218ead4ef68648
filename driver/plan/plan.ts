/** A plan for one loop: its graph, its schedule, and how it is to be written out. Or the reason why it has none. */
import { listSchedule } from "../../passes/schedule/list.js";
import { scheduleGraph, type Solution } from "../../passes/schedule/scheduler.js";
import { LIMITS } from "../../src/limits.js";
import { analyze } from "../../src/loop/analyze.js";
import { dependenceGraph, type LoopGraph } from "../../src/loop/dependence-graph.js";
import type { ReuseOptions } from "../../src/loop/forwarding.js";
import { fixedRegisters, type Grain, type Loop } from "../../src/loop/loop.js";
import { type Body, Refusal } from "../../src/loop/value.js";
import { lowerLoop } from "../../src/read/javascript/lower.js";
import { type LoopSite, spanOf } from "../../src/read/javascript/program.js";
import type { Machine } from "../../src/schedule/machine.js";
import { V8 } from "../../src/schedule/presets.js";
import { createProblem } from "../../src/schedule/problem.js";
import { type Layout, peakLiveValues } from "../../src/schedule/schedule.js";
import type { CodeInput } from "../input.js";
import type { ScheduleOptions } from "../options.js";

export interface Analysis extends LoopGraph {
  readonly loop: Loop;
}

export interface Plan extends Analysis {
  /** The loop that the pipeline goes in front of. */
  readonly site: LoopSite;
  readonly machine: Machine;
  readonly solution: Solution;
  readonly layout: Layout;
  /** Modelled cycles for one iteration, as written and as planned. */
  readonly cycles: { readonly before: number; readonly after: number };
  /** Shorter loops would not win back the cost of the guard. Infinity, if the plan gains nothing. */
  readonly worthwhileTrips: number;
}

/** Elements kept from earlier iterations save loads, but cost registers. */
export const REUSE = { loadLocals: 8, storeDistance: 8 };
const LITTLE_REUSE = { loadLocals: 0, storeDistance: 1 };

export function innermostLoops(input: CodeInput): LoopSite[] {
  return input.program.loops.filter(({ inner }) => inner.length === 0);
}

/** What `action` returns, or the refusal that it throws. */
export function attempt<T>(site: LoopSite, action: () => T): T | Refusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    if (!(error instanceof RangeError)) throw error;
    return new Refusal("its expressions are nested too deeply", spanOf(site.node), "use temporaries");
  }
}

export function bodyOf(input: CodeInput, site: LoopSite, grain: Grain = "operation"): Body {
  if (site.pragma === "off")
    throw new Refusal("it is marked `@pipeline off`", spanOf(site.node), "remove that comment");
  return lowerLoop(input.scopes, site, grain);
}

export function analysisOf(input: CodeInput, site: LoopSite, body: Body, options: ReuseOptions): Analysis {
  const loop = analyze(Object.assign(body, { types: input.types }), options);
  if (loop.operations.length === 0)
    throw new Refusal("it only counts", spanOf(site.node), "compute the counters directly");
  if (loop.operations.length > LIMITS.operations) {
    throw new Refusal(
      `it has more than ${LIMITS.operations} operations`,
      spanOf(site.node),
      "split it into smaller loops",
    );
  }
  const { graph, nodeOf, spans } = dependenceGraph(loop, options.grain ?? "operation", input);
  return { loop, graph, nodeOf, spans };
}

/** The plan with the lowest II that the scheduler finds. `mostLive` limits the live values further than the machine does. */
export function planLoop(
  input: CodeInput,
  site: LoopSite,
  machine: Machine,
  options: ScheduleOptions,
  mostLive = Infinity,
): Plan {
  const body = bodyOf(input, site, options.grain);
  let shortage = "";
  for (const reuse of [REUSE, LITTLE_REUSE]) {
    const analysis = analysisOf(input, site, body, { ...reuse, grain: options.grain });
    // V8 spills what does not fit, so there the registers are no limit.
    const limited = machine !== V8 && machine.registers !== undefined;
    const registers = limited ? Math.min(mostLive, machine.registers! - fixedRegisters(analysis.loop)) : undefined;
    const solution = scheduleGraph(analysis.graph, { ...machine, registers }, options);
    if (solution.fitsRegisters) {
      const cycles = {
        before: listSchedule(createProblem(analysis.graph, machine)).ii,
        after: solution.schedule.ii / solution.unroll,
      };
      const worthwhileTrips = cycles.after < cycles.before ? 1 : Infinity;
      return { ...analysis, site, machine, solution, layout: { copies: 1, order: "cycle" }, cycles, worthwhileTrips };
    }
    shortage = tooFewRegisters(solution, machine);
  }
  throw new Refusal(
    shortage,
    spanOf(site.node),
    "split it into smaller loops, or choose a machine with more registers",
  );
}

export function tooFewRegisters({ problem, schedule }: Solution, { name, registers }: Machine): string {
  const needed = peakLiveValues(problem.graph, schedule) + registers! - problem.registers;
  return `the least hungry schedule found needs ${needed} registers, and machine "${name}" has ${registers}`;
}
