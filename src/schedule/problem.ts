/** A scheduling problem: a graph bound to a machine, with every time in whole cycles. */
import { LoopshiftError } from "../diagnostic.js";
import { describeCycle, describeEdge, type Graph } from "../graph/graph.js";
import { zeroWeightCycle } from "../graph/order.js";
import { requireOneRate } from "../graph/rates.js";
import { LIMITS } from "../limits.js";
import { bound } from "./binding.js";
import type { Machine, MachineOperation } from "./machine.js";
import { bypassBetween, leastLatency, operationOf } from "./operations.js";

export interface UnitClass {
  readonly name: string;
  readonly count: number;
}

/** What a node takes. Nodes that ask for the same share one object. */
export interface Demand {
  /** The classes that can run it, by number. None, if it takes only an issue slot. */
  readonly units: readonly number[];
  /** Cycles for which it holds the unit. At 0 it takes nothing, not even an issue slot. */
  readonly occupancy: number;
  /** The other units that it holds. */
  readonly reserves?: readonly Use[];
}

export interface Use {
  readonly unit: number;
  readonly cycle: number;
}

export interface Problem {
  /** Here, the delay of a node is its least latency. An edge that no bypass shortens adds the rest. */
  readonly graph: Graph;
  readonly demand: readonly Demand[];
  readonly units: readonly UnitClass[];
  readonly issueWidth: number;
  readonly registers: number;
}

/** The cycles that edge `e` demands between the starts of its two nodes. */
export function edgeLatency(graph: Graph, e: number): number {
  return graph.delay[graph.from[e]] + graph.edgeDelay[e];
}

/** Fractional delays are rounded up. */
export function createProblem(given: Graph, machine: Machine): Problem {
  const graph = { ...given, nodes: given.nodes.map((node) => bound(node, machine)) };
  requireOneRate(graph, "scheduling");
  const block = graph.kind.indexOf("block");
  if (block >= 0)
    throw new LoopshiftError(`edge ${describeEdge(graph, block)} lies inside a block, which only retiming knows of`);
  const units = Object.entries(machine.units).map(([name, count]) => ({ name, count }));
  const delay = new Float64Array(graph.size);
  const shared = new Map<string, Demand>();
  const blocks: boolean[] = [];
  const latencies = new Float64Array(graph.size);

  const demand = graph.nodes.map((node, v) => {
    const operation = operationOf(node, machine);
    latencies[v] = cycles(node.delay ?? operation.latency ?? 1, () => `node "${node.id}"`);
    delay[v] = node.delay === undefined ? leastLatency(machine, node.unit, latencies[v]) : latencies[v];
    blocks[v] = operation.occupancy === "latency";
    const occupancy = operation.occupancy === "latency" ? latencies[v] : (operation.occupancy ?? 1);
    const key = `${occupancy} ${operation.units.join("\n")}${operation.reserves ? JSON.stringify(operation.reserves) : ""}`;
    if (!shared.has(key)) {
      const own = demandOf(operation, occupancy, units);
      if (own.units.length === 0 && operation.units.length > 0) {
        const missing = `it needs ${operation.units.join(" or ")}, of which there are none`;
        throw new LoopshiftError(`no unit of machine "${machine.name}" runs "${node.unit ?? node.id}": ${missing}`);
      }
      shared.set(key, own);
    }
    return shared.get(key)!;
  });

  const edgeDelay = graph.edgeDelay.map((extra, e) => {
    const u = graph.from[e];
    const own = cycles(extra, () => `edge ${describeEdge(graph, e)}`);
    const { unit, delay: given } = graph.nodes[u];
    // A pipelined load reads memory as it starts, so the store that follows it need not wait for its result.
    if (graph.kind[e] === "anti" && unit?.split(".")[0] === "load" && !blocks[u]) return own - delay[u];
    const mayBypass = machine.bypasses && graph.kind[e] === "value" && given === undefined;
    const latency =
      (mayBypass ? bypassBetween(machine, unit, graph.nodes[graph.to[e]].unit) : undefined) ?? latencies[u];
    if (latency + own < 0) throw new LoopshiftError(`edge ${describeEdge(graph, e)} takes less than no time`);
    return latency + own - delay[u];
  });

  const longestWait = delay.slice();
  graph.from.forEach((u, e) => (longestWait[u] = Math.max(longestWait[u], delay[u] + edgeDelay[e])));
  if (demand.reduce((sum, each, v) => sum + Math.max(spanOf(each), longestWait[v]), 0) > LIMITS.cycles) {
    throw new LoopshiftError(`the delays add up to more than ${LIMITS.cycles} cycles, the limit for scheduling`);
  }
  const timed = { ...graph, delay, edgeDelay, host: -1 };
  const cycle = graph.host >= 0 && zeroWeightCycle(timed);
  if (cycle)
    throw new LoopshiftError(`a graph with a zero-weight cycle has no schedule: ${describeCycle(graph, cycle)}`);
  return {
    graph: timed,
    demand,
    units,
    issueWidth: machine.issueWidth ?? Infinity,
    registers: machine.registers ?? Infinity,
  };
}

/** Each cycle, counted from its start, in which a node holds a unit, if it runs on class `unit`. */
export function usesOf({ occupancy, reserves = [] }: Demand, unit: number): Use[] {
  return [...Array.from({ length: unit < 0 ? 0 : occupancy }, (_, cycle) => ({ unit, cycle })), ...reserves];
}

/** The cycles from its start until it holds no unit. */
export function spanOf({ occupancy, reserves = [] }: Demand): number {
  return reserves.reduce((span, { cycle }) => Math.max(span, cycle + 1), occupancy);
}

function demandOf(operation: MachineOperation, occupancy: number, units: readonly UnitClass[]): Demand {
  const usable = units.flatMap(({ name, count }, k) => (count > 0 && operation.units.includes(name) ? [k] : []));
  if (!operation.reserves?.length || occupancy === 0) return { units: usable, occupancy };
  const reserves = operation.reserves.flatMap(({ unit: name, at = 0, cycles = 1 }) => {
    const unit = units.findIndex((each) => each.name === name);
    return Array.from({ length: cycles }, (_, k) => ({ unit, cycle: at + k }));
  });
  const fits = (unit: number): boolean => {
    const counts = new Map<string, number>();
    return usesOf({ units: usable, occupancy, reserves }, unit).every((use) => {
      const key = `${use.unit} ${use.cycle}`;
      return counts.set(key, (counts.get(key) ?? 0) + 1).get(key)! <= (units[use.unit]?.count ?? 0);
    });
  };
  if (!fits(-1)) throw new LoopshiftError("an operation reserves more units at once than the machine has");
  return { units: usable.filter(fits), occupancy, reserves };
}

function cycles(time: number, owner: () => string): number {
  if (time > LIMITS.latency) {
    throw new LoopshiftError(`${owner()} has a delay of ${time}; the limit for scheduling is ${LIMITS.latency} cycles`);
  }
  return Math.ceil(time) + 0;
}
