/** Schedules loops on every machine of a family, and finds the machines that no cheaper one matches. */
import type { Solution } from "../passes/schedule/scheduler.js";
import { LoopshiftError, unknownName } from "../src/diagnostic.js";
import { assembleGraph, edgeSpecs } from "../src/graph/graph.js";
import { LIMITS } from "../src/limits.js";
import { type Input, isCode } from "../src/read/input.js";
import { latencyOf, pricing, weighing } from "./pricing.js";
import type { Machine } from "../src/schedule/machine.js";

export interface SweepOptions {
  /** The values to try, by parameter: a class of unit, `OPERATION.latency`, `issue`, `registers`, or `units`. */
  readonly vary: Readonly<Record<string, readonly number[]>>;
  /** What one of each costs, by class of unit, or for `issue` and `registers`. By default, each that is varied costs 1. */
  readonly costs?: Readonly<Record<string, number>>;
  /** How much each kernel counts, by its file's name, or by `FILE:LINE`. By default 1. */
  readonly weights?: Readonly<Record<string, number>>;
  /** The cycles within which the cheapest machine is looked for. */
  readonly target?: number;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface Point {
  readonly parameters: Readonly<Record<string, number>>;
  /** Cycles for one iteration, summed over the loops by their weights; null if this machine cannot run them all. */
  readonly ii: number | null;
  readonly cost: number;
  readonly optimal: boolean;
  /** For each class of unit, the share of its cycles in which it is busy. */
  readonly utilisation: Readonly<Record<string, number>>;
  /** What sets the II of most loops: a class of unit, `issue`, `recurrence` or `registers`. Or why there is no II. */
  readonly bottleneck: string;
  /** No other point is as fast with no more of anything, and no faster operations. With `costs`: no other is as fast and cheaper, or faster and no dearer. */
  readonly pareto: boolean;
  readonly loops: readonly {
    readonly file: string;
    readonly line: number;
    readonly ii: number;
    readonly bottleneck: string;
  }[];
}

export interface ExploreReport {
  readonly version: 1;
  readonly points: readonly Point[];
  /** With a `target`: the cheapest machine that meets it, and of those the fastest; null if there is none. */
  readonly cheapest?: Point | null;
}

/** A file, with the machine that its family starts from. */
export interface Subject {
  readonly input: Input;
  readonly machine: Machine;
}

/** One loop on one machine: its schedule, or why it has none. */
export type Attempt = { readonly file: string; readonly line: number } & (
  { readonly solution: Solution } | { readonly solution?: undefined; readonly reason: string }
);

const MOST_POINTS = 10_000;

export function sweep(
  subjects: readonly Subject[],
  { vary, costs, weights = {}, target, onProgress }: SweepOptions,
  schedule: (subject: Subject) => Attempt[],
): ExploreReport {
  checkParameters(vary, subjects);
  const costOf = pricing(subjects[0].machine, vary, costs);

  const grid = Object.entries(vary).reduce<Record<string, number>[]>(
    (points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
  let done = 0;
  const outcomes = grid.map((parameters) => {
    try {
      return subjects.flatMap(({ input, machine }) =>
        schedule({ input: withoutOwnDelays(input, parameters), machine: variedMachine(machine, input, parameters) }),
      );
    } catch (error) {
      if (!(error instanceof LoopshiftError)) throw error;
      return error;
    } finally {
      onProgress?.(++done, grid.length);
    }
  });

  const runs = outcomes.filter((outcome) => Array.isArray(outcome));
  if (runs.length === 0) throw outcomes[0];
  const counted = runs[0].map((_, k) => runs.some((run) => run[k].solution));
  if (!counted.includes(true))
    throw new LoopshiftError("there is no loop here that can be scheduled; `schedule` says why");
  const weightOf = weighing(runs[0], weights);
  const unranked = outcomes.map((outcome, k) => ({
    ...summarize(grid[k], Array.isArray(outcome) ? outcome.filter((_, loop) => counted[loop]) : outcome, weightOf),
    cost: costOf(grid[k]),
  }));
  const beats = costs ? isBetterValue : dominates;
  const points = unranked.map((point) => ({
    ...point,
    pareto: point.ii !== null && !unranked.some((other) => beats(other, point)),
  }));
  if (target === undefined) return { version: 1, points };
  const fastEnough = points.filter(({ ii }) => ii !== null && ii <= target + 1e-9);
  return { version: 1, points, cheapest: fastEnough.sort((a, b) => a.cost - b.cost || a.ii! - b.ii!)[0] ?? null };
}

function checkParameters(vary: SweepOptions["vary"], subjects: readonly Subject[]): void {
  const known = new Set(["issue", "registers"]);
  for (const { input, machine } of subjects) {
    const units = [...Object.keys(machine.units), ...freeUnits(machine, input)];
    for (const name of units) known.add(name === "unit" ? "units" : name).add(name);
    for (const name of [...units, ...Object.keys(machine.operations)]) if (name !== "*") known.add(`${name}.latency`);
  }
  for (const [name, values] of Object.entries(vary)) {
    if (!known.has(name)) throw new LoopshiftError(unknownName("parameter", name, known));
    const [least, most] = latencyOf(name) ? [0, LIMITS.latency] : [name === "issue" ? 1 : 0, 1_000_000];
    if (values.length === 0 || !values.every((value) => Number.isInteger(value) && value >= least && value <= most)) {
      throw new LoopshiftError(`the values of ${name} must be whole numbers from ${least} to ${most}`);
    }
  }
  const points = Object.values(vary).reduce((product, { length }) => product * length, 1);
  if (points > MOST_POINTS) throw new LoopshiftError(`that is ${points} machines; the limit is ${MOST_POINTS}`);
}

/** What the nodes of a graph ask for and the machine does not limit. Varying one makes it a class of unit. */
function freeUnits({ operations }: Machine, input: Input): string[] {
  const asked = isCode(input) ? [] : new Set(input.graph.nodes.flatMap(({ unit }) => unit ?? []));
  return [...asked].filter(
    (name) => (Object.hasOwn(operations, name) ? operations[name] : operations["*"])?.units.length === 0,
  );
}

function variedMachine(base: Machine, input: Input, parameters: Record<string, number>): Machine {
  const [units, operations] = [{ ...base.units }, { ...base.operations }];
  let { issueWidth, registers } = base;
  for (const [name, value] of Object.entries(parameters)) {
    const timed = latencyOf(name);
    if (Object.hasOwn(units, name)) units[name] = value;
    else if (freeUnits(base, input).includes(name))
      [units[name], operations[name]] = [value, { ...operations[name], units: [name] }];
    else if (name === "units") units.unit = value;
    else if (name === "issue") issueWidth = value;
    else if (name === "registers") registers = value;
    else if (timed) {
      const onUnit = Object.keys(operations).filter((key) => operations[key].units.includes(timed));
      const typed = Object.keys(operations).filter((key) => key.startsWith(`${timed}.`));
      for (const key of Object.hasOwn(operations, timed) || onUnit.length === 0 ? [timed, ...typed] : onUnit) {
        operations[key] = { ...(operations[key] ?? { units: Object.hasOwn(units, key) ? [key] : [] }), latency: value };
      }
    }
  }
  return { ...base, units, operations, issueWidth, registers };
}

/** A node's own delay would win over the latency that is being varied. */
function withoutOwnDelays(input: Input, parameters: Record<string, number>): Input {
  if (isCode(input) || !Object.keys(parameters).some(latencyOf)) return input;
  const { graph } = input;
  const nodes = graph.nodes.map((node) =>
    `${node.unit}.latency` in parameters ? { ...node, delay: undefined } : node,
  );
  return { ...input, graph: assembleGraph(nodes, edgeSpecs(graph), graph.host) };
}

function summarize(
  parameters: Record<string, number>,
  attempts: readonly Attempt[] | LoopshiftError,
  weightOf: (loop: Attempt) => number,
): Omit<Point, "cost"> {
  const failed = (bottleneck: string): Omit<Point, "cost"> => ({
    parameters,
    ii: null,
    optimal: false,
    utilisation: {},
    bottleneck,
    pareto: false,
    loops: [],
  });
  if (attempts instanceof LoopshiftError) return failed(attempts.message);
  for (const attempt of attempts) if (!attempt.solution) return failed(attempt.reason);
  const results = attempts.filter((attempt) => attempt.solution !== undefined);

  const [busy, offered, votes] = [0, 0, 0].map(() => new Map<string, number>());
  const add = (totals: Map<string, number>, name: string, amount: number): unknown =>
    totals.set(name, (totals.get(name) ?? 0) + amount);
  const loops = results.map((result) => {
    const { file, line, solution } = result;
    const { problem, schedule, unroll } = solution;
    const share = weightOf(result) / unroll;
    for (const { name, count } of problem.units) add(offered, name, count * schedule.ii * share);
    schedule.unit.forEach((unit, v) => {
      if (unit >= 0) add(busy, problem.units[unit].name, problem.demand[v].occupancy * share);
      for (const use of problem.demand[v].reserves ?? []) add(busy, problem.units[use.unit].name, share);
    });
    add(votes, bottleneckOf(solution), schedule.ii * share);
    return { file, line, ii: schedule.ii / unroll, bottleneck: bottleneckOf(solution) };
  });
  return {
    parameters,
    ii: loops.reduce((sum, { ii }, k) => sum + ii * weightOf(results[k]), 0),
    optimal: results.every(({ solution }) => solution.schedule.ii <= solution.provenBound),
    utilisation: Object.fromEntries(
      Array.from(busy, ([name, cycles]) => [name, cycles / offered.get(name)!] as const).sort(),
    ),
    bottleneck: [...votes].reduce((a, b) => (b[1] > a[1] ? b : a))[0],
    pareto: false,
    loops,
  };
}

function bottleneckOf({ bounds, iiBeforeRegisters }: Solution): string {
  if (iiBeforeRegisters) return "registers";
  return bounds.recurrence >= bounds.resource ? "recurrence" : bounds.bottleneck.name;
}

function isBetterValue(a: Point, b: Point): boolean {
  return a.ii !== null && a.ii <= b.ii! + 1e-9 && a.cost <= b.cost && (a.ii < b.ii! - 1e-9 || a.cost < b.cost);
}

function dominates(a: Point, b: Point): boolean {
  const noDearer = ([name, value]: [string, number]): boolean =>
    latencyOf(name) ? value >= b.parameters[name] : value <= b.parameters[name];
  const differs = Object.entries(a.parameters).some(([name, value]) => value !== b.parameters[name]);
  return differs && a.ii !== null && a.ii <= b.ii! + 1e-9 && Object.entries(a.parameters).every(noDearer);
}
