/** The JSON of `schedule --json` and `compile --report`. docs/commands.md describes each field. */
import { assumedOverlaps, describeOutline } from "../passes/plan/description.js";
import { type ScheduledLoop, techniquesOf } from "../passes/plan/scheduling.js";
import type { Admission, Technique } from "../passes/plan/plan.js";
import { SIMD128 } from "../passes/targets/vector.js";
import type { Solution } from "../passes/schedule/scheduler.js";
import { describeKernel } from "../passes/plan/vector-description.js";
import { withCommas, plural, type Span } from "../src/diagnostic.js";
import { byNode, type Graph } from "../src/graph/graph.js";
import { tidy } from "../src/graph/retiming.js";
import type { Loop } from "../src/ir/ir.js";
import type { Refusal } from "../src/ir/refusal.js";
import type { Code } from "../src/read/code.js";
import { type Site, sitesIn } from "../src/site.js";
import type { Machine } from "../src/schedule/machine.js";
import { peakLiveValues, stageCount, stageOf } from "../src/schedule/schedule.js";
import type { KernelJob } from "./jobs.js";

export interface Report {
  readonly version: 1;
  readonly loops: readonly LoopReport[];
}

export type LoopReport = PipelinedLoop | SkippedLoop;

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface PipelinedLoop extends Place {
  readonly status: "pipelined";
  /** Whether it is a call with a callback, such as one of `map`. */
  readonly callback?: true;
  readonly machine: string;
  /** The length of the kernel, which holds `unroll` iterations. */
  readonly ii: number;
  readonly unroll: number;
  readonly stages: number;
  /** True only if it is proved that no schedule has a lower `ii`. */
  readonly optimal: boolean;
  readonly bounds: { readonly resource: number; readonly recurrence: number; readonly proven: number };
  /** The class of unit that sets the resource bound, and the nodes of the cycle that sets the recurrence bound. */
  readonly bottleneck: string;
  readonly criticalCycle: readonly string[];
  /** If `unroll: "auto"` gave up for the size of the graph, while more might have gained: the most that it tried. */
  readonly unrollStoppedAt?: number;
  /** For code: the overlaps of accesses that could not be ruled out, and that the slowest recurrence goes through. */
  readonly assumed?: readonly string[];
  /** The step that found the schedule. */
  readonly foundBy: string;
  /** What Calland–Darte–Robert reached, if it ran: the clock period, the II, and the II that it cannot exceed. */
  readonly cdr?: { readonly period: number; readonly ii: number; readonly guarantee: number };
  /** The most values that are live at once. For a loop, its invariants and counters take registers too. */
  readonly liveValues: number;
  /** The II with no limit on registers, if the limit raised it. */
  readonly iiBeforeRegisters?: number;
  /** By node: the start cycle of iteration 0, its stage, and its class of unit. */
  readonly start: Readonly<Record<string, number>>;
  readonly retiming: Readonly<Record<string, number>>;
  readonly unit: Readonly<Record<string, string | null>>;
  /** With `unroll` above 1: the start cycle of each iteration in the kernel. */
  readonly starts?: Readonly<Record<string, readonly number[]>>;
  /** For code: the source of each node. */
  readonly labels?: Readonly<Record<string, string>>;
  /** For code: modelled cycles for one iteration. They are no measured time. */
  readonly cycles?: { readonly before: number; readonly after: number };
  /** For code: how many times the printed kernel repeats the pattern, and how many outer iterations it runs at once. */
  readonly copies?: number;
  readonly interleaved?: number;
  /** For code: what was applied, by the names that `without` takes. */
  readonly techniques?: readonly Technique[];
  /** For code: what the plan was chosen for. Where it is `time`, the II is not what an iteration takes. */
  readonly aim?: "ii" | "time";
  /** From `compile`: the shortest loop that the fast path runs. */
  readonly leastTrips?: number;
  /** From `compile`: the iterations that the loop must have been asked for, over all its runs, before the fast path takes any. */
  readonly leastWork?: number;
  /** If the schedule and the trips are those of a loop that has been inlined into this one: where that is, or its call if it is imported. */
  readonly inlined?: { readonly line: number; readonly column: number };
  /** With a profile: the share of its non-idle time, from 0 to 1, that the loop may have taken. */
  readonly share?: number;
  /** From `compile`, for JavaScript: the WebAssembly kernel that the loop is in, or why its nest has none. */
  readonly wasm?: VectorKernel | NoVectorKernel;
}

export interface VectorKernel {
  readonly status: "vectorized";
  readonly kind: "dense" | "gang";
  /** Where the outermost loop of the nest starts. */
  readonly nest: { readonly line: number; readonly column: number };
  /** The register tiles, or the lanes of a gang, in words. */
  readonly tiles: string;
  /** Modelled cycles for an iteration of the busiest loop: in the best JavaScript, and in vectors with the copying. */
  readonly cycles: { readonly before: number; readonly after: number };
  /** The iterations of that loop that a run must have, and that all runs so far must have, before the launcher is asked. */
  readonly leastIterations: number;
  readonly leastWork: number;
}

export interface NoVectorKernel extends Pick<SkippedLoop, "reason" | "fix" | "at"> {
  readonly status: "skipped";
}

export interface SkippedLoop extends Place {
  readonly status: "skipped";
  /** Whether it is a call with a callback, such as one of `map`. */
  readonly callback?: true;
  readonly reason: string;
  /** What would let the loop be pipelined. */
  readonly fix: string;
  /** Where the cause is. */
  readonly at: { readonly line: number; readonly column: number };
  /** Whether the loop is marked `// @pipeline`. */
  readonly marked: boolean;
  /** From `compile`, for JavaScript: why the nest around it has no WebAssembly kernel. */
  readonly wasm?: NoVectorKernel;
  /** With a profile: the share of its non-idle time, from 0 to 1, that the loop may have taken. */
  readonly share?: number;
}

export function reportSolution(place: Place, graph: Graph, machine: Machine, solution: Solution): PipelinedLoop {
  const { problem, schedule, bounds, unroll, foundBy, provenBound, cdr } = solution;
  return {
    file: place.file,
    line: place.line,
    column: place.column,
    status: "pipelined",
    machine: machine.name,
    ii: schedule.ii,
    unroll,
    stages: stageCount(schedule),
    optimal: schedule.ii <= provenBound,
    bounds: { resource: bounds.resource, recurrence: bounds.recurrence, proven: provenBound },
    bottleneck: bounds.bottleneck.name,
    criticalCycle: bounds.critical.cycle.map((e) => problem.graph.ids[problem.graph.from[e]]),
    unrollStoppedAt: solution.unrollStoppedAt,
    foundBy,
    cdr: cdr && { period: cdr.period, ii: cdr.schedule.ii, guarantee: cdr.guarantee },
    liveValues: peakLiveValues(problem.graph, schedule),
    iiBeforeRegisters: solution.iiBeforeRegisters,
    start: byNode(graph, (v) => schedule.start[v]),
    starts:
      unroll > 1
        ? byNode(graph, (v) => Array.from({ length: unroll }, (_, copy) => schedule.start[copy * graph.size + v]))
        : undefined,
    retiming: byNode(graph, (v) => stageOf(schedule, v)),
    unit: byNode(graph, (v) => problem.units[schedule.unit[v]]?.name ?? null),
  };
}

export function reportPlan(code: Code, site: Site, scheduled: ScheduledLoop, admission?: Admission): PipelinedLoop {
  const { graph, target, solution, cycles } = scheduled;
  const assumed = assumedOverlaps(scheduled);
  const inlined = sitesIn(site).find(({ copyOf, span }) => copyOf && span === scheduled.recurrences.loop.origin.span);
  return {
    ...reportSolution(placeOf(code, site.span), graph, target.machine, solution),
    ...kindOf(site),
    inlined: inlined && code.source.position(inlined.span.start),
    assumed: assumed.length > 0 ? assumed : undefined,
    labels: byNode(graph, (v) => graph.nodes[v].label ?? ""),
    cycles: { before: tidy(cycles.before), after: tidy(cycles.after) },
    copies: scheduled.layout.copies,
    interleaved: scheduled.rows,
    techniques: techniquesOf(scheduled),
    aim: target.issuesInOrder ? "ii" : "time",
    leastTrips: admission?.leastTrips,
    leastWork: admission?.leastWork,
  };
}

export function reportRefusal(code: Code, site: Site, { message, fix, span }: Refusal): SkippedLoop {
  const { line, column } = placeOf(code, span);
  const marked = site.pragma === "on";
  return {
    ...placeOf(code, site.span),
    status: "skipped",
    reason: message,
    fix,
    at: { line, column },
    marked,
    ...kindOf(site),
  };
}

/** A loop that has no other fast path is reported with the plan that it has in the kernel. */
export function reportVectors(code: Code, site: Site, scalar: LoopReport, job: KernelJob): LoopReport {
  const { plan } = job;
  const { cycles, admission } = plan;
  const loop = scalar.status === "pipelined" ? scalar : reportInKernel(code, site, job);
  const wasm: VectorKernel = {
    status: "vectorized",
    kind: plan.kind === "gang" ? "gang" : "dense",
    nest: code.source.position(plan.site.span.start),
    tiles: describeKernel(plan),
    cycles: { before: tidy(cycles.before), after: tidy(cycles.after) },
    leastIterations: admission.leastInNest,
    leastWork: admission.leastWork,
  };
  return { ...loop, techniques: [...(loop.techniques ?? []), "wasm"], wasm };
}

function reportInKernel(code: Code, site: Site, job: KernelJob): PipelinedLoop {
  const isOwn = ({ origin }: Loop): boolean => sitesIn(site).some(({ span }) => span === origin.span);
  if (job.kind === "vector")
    return reportPlan(code, site, job.loops.find(({ recurrences }) => isOwn(recurrences.loop)) ?? job.loops[0]);
  const { graph, solution } = job.loops.find(({ loop }) => isOwn(loop)) ?? job.loops[0];
  const labels = byNode(graph, (v) => graph.nodes[v].label ?? "");
  return { ...reportSolution(placeOf(code, site.span), graph, SIMD128, solution), labels, aim: "time" };
}

/** Only a nest is told why it has no kernel, and only if that says something new. */
export function reportNoVectors(code: Code, site: Site, loop: LoopReport, { message, fix, span }: Refusal): LoopReport {
  if ((!site.outer && site.inner.length === 0) || (loop.status === "skipped" && loop.reason === message)) return loop;
  return { ...loop, wasm: { status: "skipped", reason: message, fix, at: code.source.position(span.start) } };
}

function kindOf({ isCallback }: Site): Pick<LoopReport, "callback"> {
  return isCallback ? { callback: true } : {};
}

export function placeOf({ source }: Code, span: Span): Place {
  return { file: source.file, ...source.position(span.start) };
}

export function inSourceOrder(loops: readonly LoopReport[]): LoopReport[] {
  return loops.toSorted((a, b) => a.line - b.line || a.column - b.column);
}

/** What became of a loop, in one line. */
export function remark(loop: LoopReport): string {
  const { file, line, column, wasm } = loop;
  if (!wasm) return scalarRemark(loop);
  if (wasm.status === "skipped") {
    const place = wasm.at.line === line ? "" : ` (line ${wasm.at.line})`;
    return `${scalarRemark(loop).replace(/\.?$/, ".")} No WebAssembly: ${wasm.reason}${place}; to get it, ${wasm.fix}.`;
  }
  const gain = (wasm.cycles.before / wasm.cycles.after).toFixed(1);
  const vectors = `the nest of line ${wasm.nest.line} runs in WebAssembly, in ${wasm.kind === "dense" ? "tiles of " : ""}${wasm.tiles}; modelled gain ${gain}× over JavaScript's best`;
  const hasOwn = loop.status === "pipelined" && loop.leastTrips !== undefined;
  return hasOwn
    ? `${scalarRemark(loop)}. Where it can, ${vectors}`
    : `${file}:${line}:${column}: loop rewritten: ${vectors}`;
}

function scalarRemark(loop: LoopReport): string {
  const { file, line, column } = loop;
  const noun = loop.callback ? "callback" : "loop";
  if (loop.status === "pipelined") {
    const { ii, stages, unroll, copies = 1, interleaved = 1, techniques = [], aim, leastTrips = 1, cycles } = loop;
    const how = describeOutline({
      techniques,
      stages,
      perRound: unroll * copies,
      rows: interleaved,
      ii: aim === "time" ? undefined : ii,
    });
    const gain = cycles ? `; modelled gain ${(cycles.before / cycles.after).toFixed(1)}×` : "";
    const wait = loop.leastWork ? `, after ${withCommas(loop.leastWork)} in all` : "";
    const overlap = aim === "ii" && loop.assumed ? `; it is assumed that ${loop.assumed[0]}` : "";
    const inlined = loop.inlined ? `, with the loop of line ${loop.inlined.line} inlined` : "";
    return `${file}:${line}:${column}: ${noun} rewritten${inlined}: ${how}; from ${plural(leastTrips, "trip")} on${wait}${gain}${overlap}`;
  }
  const { at, reason, fix } = loop;
  return `${file}:${at.line}:${at.column}: ${at.line === line ? noun : `${noun} of line ${line}`} left as it is: ${reason}. To pipeline it, ${fix}.`;
}
