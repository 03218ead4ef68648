/**
 * A netlist as a Graph (Huard §2.1.1). Gates and inputs are nodes; a chain of flip-flops is the weight of an edge. The
 * host feeds every input, and every output feeds it.
 */
import { plural, type Source, unknownName } from "../diagnostic.js";
import { createNetwork, describeCycle, type Graph, graphOn, type NodeSpec } from "../graph/graph.js";
import { zeroWeightCycle } from "../graph/order.js";
import { LIMITS } from "../limits.js";
import { GATE_TYPES, type Logic, standardGate } from "./logic.js";
import type { FlipFlop, Gate, Netlist } from "./netlist.js";
import { SignalTable } from "./signals.js";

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
  const { inputs, outputs } = netlist;
  /** By signal: its gate or flip-flop; none for an input. */
  const drivers: (Gate | FlipFlop | undefined)[] = [
    ...inputs.map(() => undefined),
    ...netlist.gates,
    ...netlist.flipFlops,
  ];
  const signals = new SignalTable(drivers.length);
  drivers.forEach((driver, k) => {
    if (signals.add(driver?.name ?? inputs[k]) < 0)
      throw source.error(`signal "${driver?.name}" has two drivers`, driver?.at);
  });
  const delayOf = delayTable(delays, signals, source);

  const nodes: NodeSpec[] = [
    { id: signals.find("host") >= 0 ? "(host)" : "host", delay: 0 },
    ...inputs.map((id) => ({ id, delay: 0 })),
  ];
  const logic = new Array<Logic | undefined>(nodes.length).fill(undefined);
  const gates: Gate[] = [];
  /** By signal: the node that drives it, once that has been reached; and whether its flip-flop has been. */
  const nodeOf = Int32Array.from(drivers, (driver, k) => (driver ? -1 : k + 1));
  const isUsed = new Uint8Array(drivers.length);
  /** The nodes that the netlist has no gate for: by the name of a signal that is tied to 0, or that closes a ring. */
  const [constants, rings] = [new Map<string, number>(), new Map<FlipFlop, number>()];

  const most = netlist.gates.reduce(
    (sum, gate) => sum + pinCount(gate),
    inputs.length + outputs.length + netlist.flipFlops.length,
  );
  const [from, to, weight] = [0, 1, 2].map(() => new Int32Array(most));
  const initial = new Map<number, number[]>();
  let edges = 0;
  for (; edges < inputs.length; edges++) to[edges] = edges + 1;

  function addNode(gate: Gate, delay: number): number {
    gates.push(gate);
    logic.push(gate.logic);
    return nodes.push({ id: gate.name, delay }) - 1;
  }

  function constantFor(name: string, at: number | undefined): number {
    const type =
      /^(gnd|vdd)$/i.test(name) && !netlist.tiesUndriven ? name.toUpperCase() : netlist.tiesUndriven && "GND";
    if (!type) throw source.error(`nothing drives this: ${unknownName("signal", name, signals.names)}`, at);
    if (!constants.has(name)) constants.set(name, addNode({ name, inputs: [], logic: standardGate(type, 0)! }, 0));
    return constants.get(name)!;
  }

  /** A ring of flip-flops needs some node to hang on: a buffer that takes no time, before one of them. */
  function closeRing(flipFlop: FlipFlop): void {
    let name = `${flipFlop.name}_ring`;
    while (signals.find(name) >= 0) name += "_";
    rings.set(flipFlop, addNode({ name, inputs: [flipFlop.input], logic: standardGate("BUFF", 1)! }, 0));
  }

  /** Follows a signal back through flip-flops to its gate, which becomes a node when it is first reached. */
  function connect(start: string, reader: number, at: number | undefined): void {
    let held: number[] | undefined;
    let node: number | undefined;
    for (let name = start; node === undefined;) {
      const signal = signals.find(name);
      const driver = drivers[signal];
      if (signal < 0) node = constantFor(name, at);
      else if (nodeOf[signal] >= 0) node = nodeOf[signal];
      else if (driver && "logic" in driver) node = nodeOf[signal] = addNode(driver, delayOf(driver));
      else if (driver && (held ??= []).length > netlist.flipFlops.length) {
        closeRing(driver);
        return connect(start, reader, at);
      } else if (driver) {
        held?.push(driver.initial);
        isUsed[signal] = 1;
        [name, at, node] = [driver.input, driver.at, rings.get(driver)];
      }
    }
    if (held && held.length > LIMITS.distance)
      throw source.error(`more than ${LIMITS.distance} flip-flops in a row`, at);
    if (held) initial.set(edges, held.reverse());
    from[edges] = node;
    to[edges] = reader;
    weight[edges++] = held?.length ?? 0;
  }

  for (const output of outputs) connect(output, HOST, undefined);
  const firstGate = 1 + inputs.length;
  for (let k = 0; k < gates.length; k++)
    for (const input of gates[k].inputs) connect(input, firstGate + k, gates[k].at);

  const network = createNetwork(
    nodes.length,
    from.subarray(0, edges),
    to.subarray(0, edges),
    weight.subarray(0, edges),
  );
  const graph = graphOn(network, nodes, HOST);
  const cycle = zeroWeightCycle(graph);
  if (cycle)
    throw source.error(
      `zero-weight cycle, with no flip-flop on it: ${describeCycle(graph, cycle)}`,
      gates[graph.from[cycle[0]] - firstGate].at,
    );

  const liveFlipFlops = isUsed.reduce((sum, bit) => sum + bit, 0);
  const deadGates = netlist.gates.length + rings.size + constants.size - gates.length;
  const deadFlipFlops = netlist.flipFlops.length - liveFlipFlops;
  const notes: string[] = [];
  if (deadGates + deadFlipFlops > 0)
    notes.push(`dropped ${plural(deadGates, "gate")} and ${plural(deadFlipFlops, "flip-flop")} that reach no output`);
  const tied = netlist.tiesUndriven ? [...constants.keys()] : [];
  if (tied.length > 0)
    notes.push(
      `tied to 0, since nothing drives them: ${tied.slice(0, 8).join(", ")}${tied.length > 8 ? `, and ${tied.length - 8} more` : ""}`,
    );
  // The netlist gets its constants, so that no new name takes one of theirs.
  const tiedGates = Array.from(constants.values(), (node) => gates[node - firstGate]);
  const whole = tiedGates.length > 0 ? { ...netlist, gates: [...netlist.gates, ...tiedGates] } : netlist;
  return { netlist: whole, graph, logic, initial, liveFlipFlops, notes };
}

function pinCount(gate: Gate): number {
  return gate.logic.cubes.at(0)?.length ?? gate.inputs.length;
}

function delayTable(delays: Delays, signals: SignalTable, source: Source): (gate: Gate) => number {
  const types = [...GATE_TYPES, "LOGIC", "*"];
  const table = new Map<string, number>();
  for (const [key, delay] of Object.entries(delays)) {
    const name = signals.find(key) >= 0 ? key : key.toUpperCase().replace(/^BUF$/, "BUFF");
    if (signals.find(name) < 0 && !types.includes(name))
      throw source.error(`in the delays: ${unknownName("gate", key, [...types, ...signals.names])}`);
    if (!Number.isFinite(delay) || delay < 0) throw source.error(`the delay of ${key} must be a number, 0 or more`);
    table.set(name, delay);
  }
  if (table.size === 0) return (gate) => Math.min(1, pinCount(gate));
  return (gate) =>
    table.get(gate.name) ?? table.get(gate.logic.type) ?? (pinCount(gate) === 0 ? 0 : (table.get("*") ?? 1));
}
