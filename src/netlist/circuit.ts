/**
 * A netlist as a Graph (Huard §2.1.1). Gates and inputs are nodes; a chain of flip-flops is the weight of an edge. The
 * host feeds every input, and every output feeds it.
 */
import { plural, type Source, unknownName } from "../diagnostic.js";
import { assembleGraph, describeCycle, type EdgeSpec, type Graph, type NodeSpec } from "../graph/graph.js";
import { zeroWeightCycle } from "../graph/order.js";
import { LIMITS } from "../limits.js";
import { GATE_TYPES, type Logic, standardGate } from "./logic.js";
import type { FlipFlop, Gate, Netlist } from "./netlist.js";

export interface Circuit {
  readonly netlist: Netlist;
  /** The host is node 0, and the inputs follow. The edges that enter a node are in the order of its pins. */
  readonly graph: Graph;
  /** For each node that is a gate. */
  readonly logic: readonly (Logic | undefined)[];
  /** For each edge that has registers: what they hold at the start, from the driver on. */
  readonly initial: ReadonlyMap<number, readonly number[]>;
  /** How many flip-flops of the netlist reach an output. */
  readonly liveFlipFlops: number;
  readonly notes: readonly string[];
}

export const HOST = 0;

/** By signal, by type of gate, or `*` for the rest. Without an entry, 1. */
export type Delays = Readonly<Record<string, number>>;

export function buildCircuit(netlist: Netlist, source: Source, delays: Delays = {}): Circuit {
  const drivers = new Map<string, Gate | FlipFlop | number>();
  netlist.inputs.forEach((name, k) => drivers.set(name, k + 1));
  for (const parts of [netlist.gates, netlist.flipFlops]) {
    for (const part of parts) {
      if (drivers.has(part.name)) throw source.error(`signal "${part.name}" has two drivers`, part.at);
      drivers.set(part.name, part);
    }
  }
  const delayOf = delayTable(delays, drivers, source);

  const nodes: NodeSpec[] = [
    { id: drivers.has("host") ? "(host)" : "host", delay: 0 },
    ...netlist.inputs.map((id) => ({ id, delay: 0 })),
  ];
  const logic = new Array<Logic | undefined>(nodes.length).fill(undefined);
  const edges: EdgeSpec<number>[] = netlist.inputs.map((_, k) => ({ from: HOST, to: k + 1, weight: 0 }));
  const initial = new Map<number, number[]>();
  const gates: Gate[] = [];
  const used = new Set<FlipFlop>();
  let rings = 0;

  function addNode(gate: Gate, delay: number): number {
    drivers.set(gate.name, nodes.length);
    gates.push(gate);
    logic.push(gate.logic);
    return nodes.push({ id: gate.name, delay }) - 1;
  }

  /** Follows a signal back through flip-flops to its gate, which becomes a node when it is first reached. */
  function connect(signal: string, to: number, at: number | undefined): void {
    const chain: FlipFlop[] = [];
    let driver = drivers.get(signal);
    while (typeof driver === "object" && "initial" in driver) {
      if (chain.length > netlist.flipFlops.length) {
        // A ring of flip-flops needs some node to hang on: a buffer that takes no time, before this one.
        const buffer = { name: `${driver.name}_ring`, inputs: [driver.input], logic: standardGate("BUFF", 1)! };
        while (drivers.has(buffer.name)) buffer.name += "_";
        used.delete(driver);
        drivers.set(driver.name, { ...driver, input: buffer.name });
        addNode(buffer, 0);
        rings++;
        return connect(signal, to, at);
      }
      chain.push(driver);
      driver = drivers.get(driver.input);
    }
    if (driver === undefined) {
      const last = chain.at(-1);
      throw source.error(
        `nothing drives this: ${unknownName("signal", last?.input ?? signal, drivers.keys())}`,
        last?.at ?? at,
      );
    }
    if (chain.length > LIMITS.distance) throw source.error(`more than ${LIMITS.distance} flip-flops in a row`, at);
    for (const flipFlop of chain) used.add(flipFlop);
    if (chain.length > 0) initial.set(edges.length, chain.map((flipFlop) => flipFlop.initial).reverse());
    edges.push({
      from: typeof driver === "number" ? driver : addNode(driver, delayOf(driver)),
      to,
      weight: chain.length,
    });
  }

  for (const output of netlist.outputs) connect(output, HOST, undefined);
  const firstGate = 1 + netlist.inputs.length;
  for (let k = 0; k < gates.length; k++)
    for (const input of gates[k].inputs) connect(input, firstGate + k, gates[k].at);

  const graph = assembleGraph(nodes, edges, HOST);
  const cycle = zeroWeightCycle(graph);
  if (cycle)
    throw source.error(
      `zero-weight cycle, with no flip-flop on it: ${describeCycle(graph, cycle)}`,
      gates[graph.from[cycle[0]] - firstGate].at,
    );

  const dropped = [netlist.gates.length + rings - gates.length, netlist.flipFlops.length - used.size];
  const notes =
    dropped[0] + dropped[1] > 0
      ? [`dropped ${plural(dropped[0], "gate")} and ${plural(dropped[1], "flip-flop")} that reach no output`]
      : [];
  return { netlist, graph, logic, initial, liveFlipFlops: used.size, notes };
}

function delayTable(delays: Delays, signals: ReadonlyMap<string, unknown>, source: Source): (gate: Gate) => number {
  const types = [...GATE_TYPES, "LOGIC", "*"];
  const table = new Map<string, number>();
  for (const [key, delay] of Object.entries(delays)) {
    const name = signals.has(key) ? key : key.toUpperCase().replace(/^BUF$/, "BUFF");
    if (!signals.has(name) && !types.includes(name))
      throw source.error(`in the delays: ${unknownName("gate", key, [...types, ...signals.keys()])}`);
    if (!Number.isFinite(delay) || delay < 0) throw source.error(`the delay of ${key} must be a number, 0 or more`);
    table.set(name, delay);
  }
  if (table.size === 0) return ({ inputs }) => Math.min(1, inputs.length);
  return ({ name, logic, inputs }) =>
    table.get(name) ?? table.get(logic.type) ?? (inputs.length === 0 ? 0 : (table.get("*") ?? 1));
}
