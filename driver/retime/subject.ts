/** What is retimed: a graph, the dependence graph of a loop, or a circuit; slowed down and with stages added, if asked. */
import { LoopshiftError } from "../../src/diagnostic.js";
import { withWires } from "../../src/graph/wires.js";
import { describeCycle, describeEdge, type Graph } from "../../src/graph/graph.js";
import { zeroWeightCycle } from "../../src/graph/order.js";
import { addStages, type Bound, nodeNamed, openEnds, slowDown, sources, tied } from "../../src/graph/transforms.js";
import { LIMITS } from "../../src/limits.js";
import { attempt, Refusal } from "../../src/ir/refusal.js";
import { type Circuit, HOST } from "../../src/netlist/circuit.js";
import { inputBounds } from "../../passes/netlist/retime-circuit.js";
import { inOrderTarget } from "../../passes/targets/in-order.js";
import { innermostSites } from "../../src/read/code.js";
import { type CodeInput, type GraphInput, type Input, isCode, readInput } from "../../src/read/input.js";
import { UNLIMITED } from "../../src/schedule/machine.js";
import { LoopCompiler } from "../loop-compiler.js";
import { checkRetimeOptions, type SubjectOptions } from "./options.js";

export interface Subject extends GraphInput {
  /** What ties the inputs and outputs to each other, and the nodes of a block. */
  readonly bounds: readonly Bound[];
}

/** The graph in a file: for a netlist, that of its gates; for code, the dependence graph of its first loop that has one. */
export function readGraph(text: string, options: SubjectOptions = {}): Graph {
  return subjectOf(readInput(text, options), options, true).graph;
}

export function subjectOf(input: Input, options: SubjectOptions, allowsBypasses = false): Subject {
  checkRetimeOptions(options);
  const { source } = input;
  const { slow = 1, stages = 0 } = options;
  const circuit = isCode(input) ? undefined : input.circuit;
  let graph = isCode(input) ? firstLoop(input, options) : input.graph;
  if (options.host !== undefined && circuit) throw new LoopshiftError("a netlist has its own host");
  if (options.host !== undefined) graph = { ...graph, host: nodeNamed(graph, options.host) };
  if (graph.weight.some((weight) => weight * slow + stages > LIMITS.distance))
    throw source.error(`an edge would have more than ${LIMITS.distance} registers`);

  const bypass = graph.edgeDelay.findIndex((delay) => delay < 0);
  if (bypass >= 0 && !allowsBypasses)
    throw source.error(
      `the delay of edge ${describeEdge(graph, bypass)} must be 0 or more; only a schedule knows of bypasses`,
    );

  const inputs = circuit ? circuit.netlist.inputs.map((_, k) => k + 1) : undefined;
  const bounds = circuit
    ? inputBounds(circuit)
    : stages > 0 && graph.host < 0
      ? tied([...sources(graph), ...openEnds(graph, graph.leaving)])
      : [];
  graph.kind.forEach((kind, e) => kind === "block" && bounds.push({ from: graph.to[e], to: graph.from[e], weight: 0 }));
  if (options.wires) graph = withWires(graph, options.wires, circuit && HOST);
  if (slow > 1) graph = slowDown(graph, slow);
  if (stages > 0) graph = addStages(graph, stages, inputs);
  const filled = graph.kind.findIndex((kind, e) => kind === "block" && graph.weight[e] > 0);
  if (filled >= 0)
    throw source.error(`no stage can go on edge ${describeEdge(graph, filled)}, which lies inside a block`);
  if (options.throughHost) {
    graph = { ...graph, host: -1 };
    const cycle = zeroWeightCycle(graph);
    if (cycle)
      throw source.error(`with paths through the host there is a zero-weight cycle: ${describeCycle(graph, cycle)}`);
  }
  return {
    ...(isCode(input) ? { source } : input),
    graph,
    bounds,
    circuit: circuit && changed(circuit, graph, slow),
  };
}

/** Each old register is there `slow` times with its value, after new ones that start at 0. */
function changed(circuit: Circuit, graph: Graph, slow: number): Circuit {
  if (graph === circuit.graph) return circuit;
  const initial = new Map<number, number[]>();
  graph.weight.forEach((weight, e) => {
    const old = (circuit.initial.get(e) ?? []).flatMap((value) => new Array<number>(slow).fill(value));
    if (weight > 0) initial.set(e, [...new Array<number>(weight - old.length).fill(0), ...old]);
  });
  return { ...circuit, graph, initial };
}

function firstLoop(input: CodeInput, { grain = "operation" }: SubjectOptions): Graph {
  // No machine is to run the loop, so no instructions are selected for one.
  const compiler = new LoopCompiler(input, { ...inOrderTarget(UNLIMITED), issuesInOrder: false }, { grain });
  let first: Refusal | undefined;
  for (const site of innermostSites(input)) {
    const graph = attempt(site.span, () => compiler.graphOf(site));
    if (!(graph instanceof Refusal)) return graph;
    first ??= graph;
  }
  if (!first) throw input.source.error("there is no loop here");
  throw input.source.error(`this loop has no dependence graph: ${first.message}`, first.span.start);
}
