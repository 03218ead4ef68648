/** Takes each loop of a file from its syntax to a schedule, or to the reason why it has none. */
import { listSchedule } from "../passes/schedule/list.js";
import { scheduleGraph, type Solution } from "../passes/schedule/scheduler.js";
import { LIMITS } from "../src/limits.js";
import { analyze } from "../src/loop/analyze.js";
import { dependenceGraph, type LoopGraph } from "../src/loop/dependence-graph.js";
import { peakLiveValues } from "../src/schedule/schedule.js";
import { fixedRegisters, type Loop } from "../src/loop/loop.js";
import { Refusal } from "../src/loop/value.js";
import { lowerLoop } from "../src/read/javascript/lower.js";
import { type LoopSite, spanOf } from "../src/read/javascript/program.js";
import type { Machine } from "../src/schedule/machine.js";
import { V8 } from "../src/schedule/presets.js";
import { createProblem } from "../src/schedule/problem.js";
import type { CodeInput } from "./input.js";
import type { ScheduleOptions } from "./options.js";

export interface Plan extends LoopGraph {
  /** The loop that the pipeline goes in front of. */
  readonly site: LoopSite;
  readonly loop: Loop;
  readonly machine: Machine;
  readonly solution: Solution;
  /** How many times the printed kernel repeats the pattern. */
  readonly copies: number;
  /** Shorter loops would not win back the cost of the guard. */
  readonly worthwhileTrips: number;
  /** Modelled cycles for one iteration, as written and as planned. */
  readonly cycles: { readonly before: number; readonly after: number };
  readonly gains: boolean;
}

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

/** Throws a `Refusal` if the loop cannot be pipelined. `mostLive` limits the live values further than the machine does. */
export function planLoop(
  input: CodeInput,
  site: LoopSite,
  machine: Machine,
  options: ScheduleOptions,
  mostLive = Infinity,
): Plan {
  const span = spanOf(site.node);
  if (site.pragma === "off") throw new Refusal("it is marked `@pipeline off`", span, "remove that comment");
  const { grain = "operation" } = options;
  const body = { ...lowerLoop(input.scopes, site, grain), types: input.types };
  let shortage = "";
  // Elements kept from earlier iterations save loads, but cost registers.
  for (const locals of [8, 0]) {
    const loop = analyze(body, { grain, loadLocals: locals, storeDistance: locals || 1 });
    if (loop.operations.length === 0) throw new Refusal("it only counts", span, "compute the counters directly");
    if (loop.operations.length > LIMITS.operations) {
      throw new Refusal(`it has more than ${LIMITS.operations} operations`, span, "split it into smaller loops");
    }
    const graph = dependenceGraph(loop, grain, input);
    const forV8 = machine === V8 && options.scheduler === undefined;
    // V8 spills what does not fit, so there the registers are a cost and not a limit.
    const limited = machine !== V8 && machine.registers !== undefined;
    const registers = limited ? Math.min(mostLive, machine.registers! - fixedRegisters(loop)) : undefined;
    const solution = scheduleGraph(
      graph.graph,
      { ...machine, registers },
      forV8 ? { scheduler: "cdr", zeroEdges: false, period: Infinity } : options,
    );
    if (!solution.fitsRegisters) {
      shortage = tooFewRegisters(solution, machine);
      continue;
    }
    const cycles = {
      before: listSchedule(createProblem(graph.graph, machine)).ii,
      after: solution.schedule.ii / solution.unroll,
    };
    const gains = forV8 ? loop.operations.some(({ initial }) => initial.length > 0) : cycles.after < cycles.before;
    return {
      ...graph,
      site,
      loop,
      machine,
      solution,
      copies: forV8 ? 2 : 1,
      worthwhileTrips: forV8 ? 32 : 1,
      cycles,
      gains,
    };
  }
  throw new Refusal(shortage, span, "split it into smaller loops, or choose a machine with more registers");
}

export function tooFewRegisters({ problem, schedule }: Solution, { name, registers }: Machine): string {
  const needed = peakLiveValues(problem.graph, schedule) + registers! - problem.registers;
  return `the least hungry schedule found needs ${needed} registers, and machine "${name}" has ${registers}`;
}
