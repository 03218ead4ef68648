/** What an explanation shows. It all comes from the passes that the other commands run, and from their traces. */
import type { Line } from "../../codegen/text/dialect.js";
import type { ScheduledLoop } from "../../passes/plan/scheduling.js";
import { fewestZeroEdges, type HuardStep } from "../../passes/retime/huard.js";
import { minimumPeriod } from "../../passes/retime/zhou.js";
import { cdr } from "../../passes/schedule/cdr.js";
import { listSchedule, type ListStep } from "../../passes/schedule/list.js";
import type { Solution } from "../../passes/schedule/scheduler.js";
import type { GangPlan, VectorPlan } from "../../passes/plan/plan.js";
import type { Graph } from "../../src/graph/graph.js";
import type { Retiming } from "../../src/graph/retiming.js";
import type { Routine } from "../../src/ir/ir.js";
import type { Refusal } from "../../src/ir/refusal.js";
import type { Site } from "../../src/site.js";
import type { Input } from "../../src/read/input.js";
import type { Machine } from "../../src/schedule/machine.js";
import type { Schedule } from "../../src/schedule/schedule.js";

/** A loop, as `compile` treats it. */
export interface ExplainedLoop {
  readonly innermost: Site;
  /** The loop that the fast path goes in front of: the one around it, if that is interleaved. */
  readonly site: Site;
  readonly scheduled: ScheduledLoop;
  /** The fast path, unless it cannot be written out. */
  readonly lines?: readonly Line[];
  /** For a `.loop` file: the same in the loop language. */
  readonly textbook?: readonly Line[];
  /** And the whole file in C, if it can be. */
  readonly inC?: readonly Line[];
  /** Why `compile` leaves the loop as it is, if it does. */
  readonly refusal?: string;
  /** The vector kernel of its nest, or why that has none. Undefined for a single loop that has none. */
  readonly vectors?: ExplainedVectors | ExplainedGang | Refusal;
}

export interface ExplainedGang {
  readonly kind: "gang";
  readonly plan: GangPlan;
}

export interface ExplainedVectors {
  readonly kind: "vector";
  readonly plan: VectorPlan;
  /** The innermost loops of all versions of the kernel. */
  readonly loops: readonly ScheduledLoop[];
  readonly kernels: readonly (readonly Routine[])[];
}

export interface Retimings {
  /** The lesson's graph, then the pieces of its pipelined operations, or the bounds on a circuit's inputs. */
  readonly timed: Graph;
  /** After the first step, and after the second. */
  readonly fastest: Retiming;
  readonly final: Retiming;
  /** Undefined if the second step was left out. Empty for a large graph. */
  readonly huard?: readonly HuardStep[];
  /** The period at which the first step stopped, if it did not go for the least. */
  readonly affordable?: number;
}

export interface Lesson extends Retimings {
  readonly input: Input;
  readonly graph: Graph;
  /** A circuit is only retimed, and has none. */
  readonly scheduled?: Scheduled;
  readonly loop?: ExplainedLoop;
}

export interface Scheduled {
  readonly machine: Machine;
  readonly solution: Solution;
  /** What Calland–Darte–Robert reaches, whichever scheduler has the last word. */
  readonly cdr: NonNullable<Solution["cdr"]>;
  /** One iteration after another. */
  readonly plain: Schedule;
  /** Empty for a large graph. */
  readonly list: readonly ListStep[];
}

/** A larger graph is not traced, and only its critical parts are drawn. */
export function isLarge(graph: Graph): boolean {
  return graph.size > 48 || graph.from.length > 120;
}

export function traceSchedule(
  machine: Machine,
  solution: Solution,
  { zeroEdges, period }: { zeroEdges: boolean; period?: number },
): Omit<Lesson, "input"> {
  const { graph } = solution.problem;
  const [huard, list]: [HuardStep[], ListStep[]] = [[], []];
  let [timed, fastest, final]: [Graph?, Retiming?, Retiming?] = [];
  const result = cdr(solution.problem, {
    zeroEdges,
    period,
    trace: {
      period: (split, retiming) => ([timed, fastest] = [split, retiming]),
      retimed: (retiming) => (final = retiming),
      ...(!isLarge(graph) && { huard: (step) => huard.push(step), list: (step) => list.push(step) }),
    },
  });
  return {
    graph,
    timed: timed!,
    fastest: fastest!,
    final: final!,
    affordable: period,
    huard: zeroEdges ? huard : undefined,
    scheduled: { machine, solution, cdr: result, plain: listSchedule(solution.problem), list },
  };
}

export function traceRetiming(timed: Graph, zeroEdges: boolean): Retimings {
  const { period, retiming: fastest } = minimumPeriod(timed);
  if (!zeroEdges) return { timed, fastest, final: fastest };
  const huard: HuardStep[] = [];
  const final = fewestZeroEdges(timed, period, fastest, {
    trace: isLarge(timed) ? undefined : (step) => huard.push(step),
  });
  return { timed, fastest, final, huard };
}
