/** What an explanation shows. It all comes from the passes that the other commands run, and from their traces. */
import { fewestZeroEdges, type HuardStep } from "../../passes/retime/huard.js";
import { minimumPeriod } from "../../passes/retime/zhou.js";
import { cdr } from "../../passes/schedule/cdr.js";
import { listSchedule, type ListStep } from "../../passes/schedule/list.js";
import type { Solution } from "../../passes/schedule/scheduler.js";
import type { Graph } from "../../src/graph/graph.js";
import { zeroWeightCycle } from "../../src/graph/order.js";
import { requireOneRate } from "../../src/graph/rates.js";
import type { Retiming } from "../../src/graph/retiming.js";
import { withBounds } from "../../src/graph/transforms.js";
import { Refusal } from "../../src/loop/value.js";
import { spanOf } from "../../src/read/javascript/program.js";
import type { Machine } from "../../src/schedule/machine.js";
import { V8 } from "../../src/schedule/presets.js";
import type { Schedule } from "../../src/schedule/schedule.js";
import { CodeInput, type Input } from "../input.js";
import { chosenMachine, type ScheduleOptions } from "../options.js";
import { attempt, innermostLoops, type Plan, planLoop } from "../plan/plan.js";
import { placeOf } from "../report.js";
import { subjectOf } from "../retime/subject.js";
import { scheduleWholeGraph } from "../schedule.js";

export interface ExplainOptions extends ScheduleOptions {
  /** Explain the loop that starts on this line, and not the first that can be pipelined. */
  readonly line?: number;
}

export interface Retimings {
  /** The lesson's graph, then the pieces of its pipelined operations, or the bounds on a circuit's inputs. */
  readonly timed: Graph;
  /** After the first step, and after the second. */
  readonly fastest: Retiming;
  readonly final: Retiming;
  /** Undefined if the second step was left out. Empty for a large graph. */
  readonly huard?: readonly HuardStep[];
}

export interface Lesson extends Retimings {
  readonly input: Input;
  readonly graph: Graph;
  /** A circuit is only retimed, and has none. */
  readonly scheduled?: Scheduled;
  readonly plan?: Plan;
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

export function prepareLesson(input: Input, options: ExplainOptions): Lesson {
  const chosen = chosenMachine(options);
  if (input instanceof CodeInput) {
    const plan = chosenPlan(input, chosen ?? V8, options);
    return { input, plan, ...traceSchedule(plan.machine, plan.solution, options) };
  }
  requireOneRate(input.graph, "explain");
  if (input.circuit || input.graph.kind.includes("block") || zeroWeightCycle({ ...input.graph, host: -1 })) {
    const { graph, bounds } = subjectOf(input, {});
    return { input, graph, ...traceRetiming(withBounds(graph, bounds), options) };
  }
  const { machine, solution } = scheduleWholeGraph(input, options);
  return { input, ...traceSchedule(machine, solution, options) };
}

function chosenPlan(input: CodeInput, machine: Machine, options: ExplainOptions): Plan {
  const all = innermostLoops(input);
  const lines = all.map(({ node }) => placeOf(input, spanOf(node)).line);
  let first: Refusal | undefined;
  for (const site of all.filter((_, k) => (options.line ?? lines[k]) === lines[k])) {
    const plan = attempt(site, () => planLoop(input, site, machine, options));
    if (!(plan instanceof Refusal)) return plan;
    first ??= plan;
  }
  if (first) {
    const message = `this loop cannot be pipelined: ${first.message}. To pipeline it, ${first.fix}`;
    throw input.source.error(message, input.origin(first.span).start);
  }
  if (all.length === 0) throw input.source.error("there is no loop here");
  throw input.source.error(`no innermost loop starts on line ${options.line}; they start on ${lines.join(", ")}`);
}

function traceSchedule(
  machine: Machine,
  solution: Solution,
  { zeroEdges = true }: ExplainOptions,
): Omit<Lesson, "input"> {
  const { graph } = solution.problem;
  const [huard, list]: [HuardStep[], ListStep[]] = [[], []];
  let [timed, fastest, final]: [Graph?, Retiming?, Retiming?] = [];
  const result = cdr(solution.problem, {
    zeroEdges,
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
    huard: zeroEdges ? huard : undefined,
    scheduled: { machine, solution, cdr: result, plain: listSchedule(solution.problem), list },
  };
}

function traceRetiming(timed: Graph, { zeroEdges = true }: ExplainOptions): Retimings {
  const { period, retiming: fastest } = minimumPeriod(timed);
  if (!zeroEdges) return { timed, fastest, final: fastest };
  const huard: HuardStep[] = [];
  const final = fewestZeroEdges(timed, period, fastest, {
    trace: isLarge(timed) ? undefined : (step) => huard.push(step),
  });
  return { timed, fastest, final, huard };
}
