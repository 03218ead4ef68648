/** `retime`: retiming alone, of a graph, a netlist, or the dependence graph of a loop. */
import { writeDot } from "../../codegen/graphs/dot.js";
import { writeGraphJson } from "../../codegen/graphs/graph-json.js";
import { writeBench, writeBlif } from "../../codegen/graphs/netlist.js";
import { retimeCircuit } from "../../passes/netlist/retime-circuit.js";
import type { IterationBound } from "../../passes/retime/iteration-bound.js";
import { matrices, periodConstraints } from "../../passes/retime/leiserson-saxe.js";
import { LoopshiftError, plural } from "../../src/diagnostic.js";
import { byNode, edgesAt, type Graph } from "../../src/graph/graph.js";
import { applyRetiming, measure, type Retiming, tidy } from "../../src/graph/retiming.js";
import { withBounds } from "../../src/graph/transforms.js";
import type { Circuit } from "../../src/netlist/circuit.js";
import type { Netlist } from "../../src/netlist/netlist.js";
import { readInput } from "../../src/read/input.js";
import { checkChoice } from "../options.js";
import type { Outcome } from "./goals.js";
import { methodFor } from "./methods/choose.js";
import type { Method, ModelMeasures, PlacedWire } from "./methods/method.js";
import type { RetimeOptions } from "./options.js";
import { type Subject, subjectOf } from "./subject.js";

export const OUTPUT_FORMATS = ["json", "dot", "blif", "bench"] as const;

export interface RetimeReport {
  readonly version: 1;
  readonly retiming: Readonly<Record<string, number>>;
  /** `before` is the input, with any slow-down, and with any added stages still at its inputs. */
  readonly before: ModelMeasures;
  readonly after: ModelMeasures;
  /** Whether the goal is proved to be met as well as it can be. */
  readonly optimal: boolean;
  /** The algorithm for the period, if the goal has one. */
  readonly algorithm?: string;
  /** No retiming has a shorter period than this ratio of delay to weight, which is that of `cycle`. */
  readonly iterationBound?: {
    readonly ratio: number;
    readonly delay: number;
    readonly weight: number;
    readonly cycle: readonly string[];
    /** Whether the cycle passes the host, which then counts as one register. */
    readonly throughHost: boolean;
  };
  readonly matrices?: MatricesReport;
  /** For the wire model. */
  readonly wires?: readonly PlacedWire[];
  readonly notes: readonly string[];
  /** The retimed graph or netlist as a file, if `to` names a format. */
  readonly output?: string;
}

export interface MatricesReport {
  readonly nodes: readonly string[];
  /** Null where there is no path. */
  readonly W: readonly (readonly (number | null)[])[];
  readonly D: readonly (readonly (number | null)[])[];
  /** `r(u) − r(v) ≤ bound`, at the period that was asked for or reached. */
  readonly inequalities: readonly {
    readonly u: string;
    readonly v: string;
    readonly bound: number;
    readonly kind: "edge" | "clock";
  }[];
}

/** On a larger input, only what was asked for is computed: no iteration bound, and initial values only for a netlist to write. */
const LARGE = 200_000;

/** For a netlist, `locality`, the general model, or the registers of a multirate graph, call `await loadSolvers()` first. */
export function retime(
  text: string,
  options: RetimeOptions & { readonly to?: (typeof OUTPUT_FORMATS)[number] } = {},
): RetimeReport {
  const { report, graph, lags } = retimeUnnamed(text, options);
  return withLags(report, graph, lags);
}

export type UnnamedReport = Omit<RetimeReport, "retiming">;

/** Naming a million lags takes as long as finding them, so that is a step of its own. */
export function withLags({ version, ...rest }: UnnamedReport, graph: Graph, lags: Retiming): RetimeReport {
  return { version, retiming: byNode(graph, (v) => lags[v]), ...rest };
}

export function retimeUnnamed(
  text: string,
  options: Parameters<typeof retime>[1] & { readonly onStep?: (step: string) => void } = {},
): { report: UnnamedReport; graph: Graph; lags: Retiming } {
  const { to, onStep } = options;
  onStep?.("reading");
  checkChoice("format", to, OUTPUT_FORMATS);
  const input = readInput(text, options);
  return input.source.blame(() => {
    const subject = subjectOf(input, options);
    const { graph, circuit } = subject;
    const notes = [...(circuit?.notes ?? [])];
    const asNetlist = to === "blif" || to === "bench";
    if (asNetlist && !circuit) throw new LoopshiftError(`only a netlist can be written as .${to}; write .json or .dot`);
    if (options.allowNegative && circuit)
      throw new LoopshiftError("a circuit cannot have a negative number of registers");

    const method = methodFor(subject, options);
    if (asNetlist && method.noNetlist) throw new LoopshiftError(`${method.noNetlist}; write .json or .dot`);
    const asCircuit = circuit && !method.noNetlist && (asNetlist || graph.size <= LARGE);
    if (circuit && !asCircuit && !method.noNetlist)
      notes.push("on a circuit this large, initial values are computed only when the netlist is written");
    onStep?.(`retiming ${plural(graph.size, "node")}`);
    const { outcome, netlist } = asCircuit
      ? retimeNetlist(subject, method, options, notes, onStep)
      : { outcome: method.solve(withBounds(graph, subject.bounds)), netlist: undefined };

    const { retiming, optimal, algorithm } = outcome;
    if (!optimal && (options.goal === "locality" || options.model === "general"))
      notes.push("this is not proved optimal; with a longer time limit, the exact method tries harder");
    onStep?.("measuring");
    const [still, retimed] = [new Int32Array(graph.size), method.apply(retiming)];
    const before = method.measure(method.apply(still), still);
    const after = { ...method.measure(retimed, retiming), ...(netlist && { registers: netlist.flipFlops.length }) };
    const report: UnnamedReport = {
      version: 1,
      before: { ...before, ...(circuit && { registers: registersOf(circuit, options) }) },
      after,
      optimal,
      algorithm,
      iterationBound: method.bound && graph.size <= LARGE ? boundReport(graph, method.bound(graph)) : undefined,
      matrices: options.matrices ? matricesReport(graph, options.period ?? after.period) : undefined,
      wires: method.wires?.(retimed),
      output: to && write(to, retimed, netlist!, notes),
      notes,
    };
    return { report, graph, lags: retiming };
  });
}

function retimeNetlist(
  subject: Subject,
  method: Method,
  options: RetimeOptions,
  notes: string[],
  onStep?: (step: string) => void,
): { outcome: Outcome; netlist: Netlist } {
  const circuit = subject.circuit!;
  // The bounds that rule out a move make cycles, which the two-pass algorithm cannot take.
  const again = options.algorithm === "dag" ? methodFor(subject, { ...options, algorithm: "auto" }) : method;
  let first: Outcome | undefined;
  let rounds = 1;
  const { result, netlist, forbidden } = retimeCircuit(circuit, (graph) => {
    try {
      if (first) onStep?.(`retiming again, without the moves that leave no initial state: round ${++rounds}`);
      const outcome = (first ? again : method).solve(graph);
      first ??= outcome;
      onStep?.("finding initial values");
      return outcome;
    } catch (error) {
      if (first && error instanceof LoopshiftError)
        error.message = `with only the moves that leave an initial state, ${error.message}`;
      throw error;
    }
  });
  const best = measure(applyRetiming(circuit.graph, first!.retiming));
  const same =
    options.goal === "registers"
      ? netlist.flipFlops.length === best.registers
      : (options.goal ?? "period") === "period"
        ? result.period === first!.period
        : forbidden === 0;
  const renamed = netlist.outputs.filter((name, k) => name !== circuit.netlist.outputs[k]);
  if (renamed.length > 0)
    notes.push(
      `${plural(renamed.length, "output")} had the name of an input, and got a new one, such as ${renamed[0]}`,
    );
  if (forbidden > 0)
    notes.push(`${plural(forbidden, "backward move")} would have left no initial state, and had to be forgone`);
  return { outcome: { ...result, optimal: result.optimal && same }, netlist };
}

/** Flip-flops that the file has twice count twice. An input that no gate reads, such as the clock, gets no stage. */
function registersOf({ netlist, graph, liveFlipFlops }: Circuit, { slow = 1, stages = 0 }: RetimeOptions): number {
  const read = netlist.inputs.filter((_, k) => edgesAt(graph.leaving, k + 1).length > 0);
  return liveFlipFlops * slow + read.length * stages;
}

function write(format: (typeof OUTPUT_FORMATS)[number], graph: Graph, netlist: Netlist, notes: string[]): string {
  if (format === "blif") return writeBlif(netlist);
  if (format !== "bench") return (format === "dot" ? writeDot : writeGraphJson)(graph);
  const { text, added } = writeBench(netlist);
  if (added > 0) {
    notes.push(
      `.bench has only plain gates, and flip-flops that start at 0, so it took ${plural(added, "more gate")}, which may lengthen the period; .blif takes none`,
    );
  }
  return text;
}

function boundReport(graph: Graph, { ratio, delay, weight, cycle }: IterationBound): RetimeReport["iterationBound"] {
  return {
    ratio: tidy(ratio),
    delay: tidy(delay),
    weight,
    cycle: cycle.map((e) => graph.ids[graph.from[e]]),
    throughHost: cycle.some((e) => graph.to[e] === graph.host),
  };
}

function matricesReport(graph: Graph, period: number): MatricesReport {
  const { ids } = graph;
  const known = matrices(graph);
  const rows = (matrix: readonly Float64Array[]): (number | null)[][] =>
    matrix.map((row) => Array.from(row, (x) => (Number.isFinite(x) ? x : null)));
  const { from, to, weight } = periodConstraints(graph, known, period, true);
  return {
    nodes: ids,
    W: rows(known.W),
    D: rows(known.D),
    inequalities: weight.map((bound, c) => ({
      u: ids[from[c]],
      v: ids[to[c]],
      bound,
      kind: c < graph.from.length ? "edge" : "clock",
    })),
  };
}
