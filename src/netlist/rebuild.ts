/** A circuit as a netlist again. The edges from one gate share flip-flops for as long as their initial values agree. */
import { edgesAt } from "../graph/graph.js";
import { type Circuit, HOST } from "./circuit.js";
import { standardGate } from "./logic.js";
import { type FlipFlop, type Gate, namer, type Netlist } from "./netlist.js";

/** The output of a node, or of a flip-flop after it. */
interface Signal {
  readonly node: number;
  readonly depth: number;
  name?: string;
  readonly after: (Signal | undefined)[];
}

export function rebuildNetlist({ netlist, graph, logic, initial }: Circuit): Netlist {
  const fresh = namer(netlist);
  const roots = graph.ids.map((id, node): Signal => ({
    node,
    depth: 0,
    name: logic[node] ? undefined : id,
    after: [],
  }));
  const flipFlops: { input: Signal; output: Signal; initial: 0 | 1 }[] = [];
  const ends = Array.from(graph.from, (node, e) =>
    (initial.get(e) ?? []).reduce((input, value) => {
      if (!input.after[value]) {
        input.after[value] = { node, depth: input.depth + 1, after: [] };
        flipFlops.push({ input, output: input.after[value], initial: value as 0 | 1 });
      }
      return input.after[value];
    }, roots[node]),
  );

  // Outputs keep their names, wherever they now are; unless one is named after an input, and has come to follow it.
  const twins: [string, Signal][] = [];
  const outputs = Array.from(edgesAt(graph.entering, HOST), (e, k) => {
    const old = netlist.outputs[k];
    const output = ends[e].name !== old && netlist.inputs.includes(old) ? fresh(`${old}_out`) : old;
    if ((ends[e].name ??= output) !== output) twins.push([output, ends[e]]);
    return output;
  });
  const isOutput = new Set(outputs);
  const nameOf = (signal: Signal): string => {
    const id = graph.ids[signal.node];
    return (signal.name ??=
      signal.depth > 0 ? fresh(`${id}_ff${signal.depth}`) : isOutput.has(id) ? fresh(`${id}_gate`) : id);
  };

  const gateAt = (node: number, name: string): Gate => ({
    name,
    inputs: Array.from(edgesAt(graph.entering, node), (e) => nameOf(ends[e])),
    logic: logic[node]!,
  });
  return {
    ...netlist,
    outputs,
    gates: [
      ...roots.filter(({ node }) => logic[node]).map((root) => gateAt(root.node, nameOf(root))),
      // A second output on one gate gets a copy of it, since a buffer would lengthen the path.
      ...twins.map(([name, signal]) =>
        signal.depth === 0 && logic[signal.node]
          ? gateAt(signal.node, name)
          : { name, inputs: [nameOf(signal)], logic: standardGate("BUFF", 1)! },
      ),
    ],
    flipFlops: flipFlops.map(({ input, output, initial }): FlipFlop => ({
      name: nameOf(output),
      input: nameOf(input),
      initial,
    })),
  };
}
