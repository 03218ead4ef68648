/** A scheduling problem: a graph bound to a machine, with every time in whole cycles. */
import { LoopshiftError, unknownName } from "../diagnostic.js";
import { describeCycle, describeEdge, type Graph, type NodeSpec } from "../graph/graph.js";
import { zeroWeightCycle } from "../graph/order.js";
import { requireOneRate } from "../graph/rates.js";
import { LIMITS } from "../limits.js";
import type { Machine, MachineOperation } from "./machine.js";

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
}

export interface Problem {
  /** Here, the delay of a node is its latency. */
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
export function createProblem(graph: Graph, machine: Machine): Problem {
  requireOneRate(graph, "scheduling");
  const block = graph.kind.indexOf("block");
  if (block >= 0)
    throw new LoopshiftError(`edge ${describeEdge(graph, block)} lies inside a block, which only retiming knows of`);
  const units = Object.entries(machine.units).map(([name, count]) => ({ name, count }));
  const delay = new Float64Array(graph.size);
  const shared = new Map<string, Demand>();
  const blocks: boolean[] = [];

  const demand = graph.nodes.map((node, v) => {
    const operation = operationOf(node, machine);
    delay[v] = cycles(node.delay ?? operation.latency ?? 1, () => `node "${node.id}"`);
    blocks[v] = operation.occupancy === "latency";
    const occupancy = operation.occupancy === "latency" ? delay[v] : (operation.occupancy ?? 1);
    const key = `${occupancy} ${operation.units.join("\n")}`;
    if (!shared.has(key)) {
      const usable = units.flatMap(({ name, count }, k) => (count > 0 && operation.units.includes(name) ? [k] : []));
      if (usable.length === 0 && operation.units.length > 0) {
        const missing = `it needs ${operation.units.join(" or ")}, of which there are none`;
        throw new LoopshiftError(`no unit of machine "${machine.name}" runs "${node.unit ?? node.id}": ${missing}`);
      }
      shared.set(key, { units: usable, occupancy });
    }
    return shared.get(key)!;
  });

  const edgeDelay = graph.edgeDelay.map((extra, e) => {
    const u = graph.from[e];
    const own = cycles(extra, () => `edge ${describeEdge(graph, e)}`);
    // A pipelined load reads memory as it starts, so the store that follows it need not wait for its result.
    return graph.kind[e] === "anti" && graph.nodes[u].unit === "load" && !blocks[u] ? own - delay[u] : own;
  });

  const longestWait = delay.slice();
  graph.from.forEach((u, e) => (longestWait[u] = Math.max(longestWait[u], delay[u] + edgeDelay[e])));
  if (demand.reduce((sum, { occupancy }, v) => sum + Math.max(occupancy, longestWait[v]), 0) > LIMITS.cycles) {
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

/** What a machine says of a node: by its operation, by its class of unit, or by `*`. */
export function operationOf({ id, unit }: NodeSpec, machine: Machine): MachineOperation {
  const { operations, units } = machine;
  if (unit !== undefined && Object.hasOwn(operations, unit)) return operations[unit];
  if (Object.hasOwn(operations, "*") && !(unit !== undefined && Object.hasOwn(units, unit))) return operations["*"];
  if (unit === undefined) return { units: Object.keys(units) };
  if (Object.hasOwn(units, unit)) return { units: [unit] };
  const unknown = unknownName("operation", unit, new Set([...Object.keys(operations), ...Object.keys(units)]));
  throw new LoopshiftError(`no unit of machine "${machine.name}" runs node "${id}": ${unknown}`);
}

function cycles(time: number, owner: () => string): number {
  if (time > LIMITS.latency) {
    throw new LoopshiftError(`${owner()} has a delay of ${time}; the limit for scheduling is ${LIMITS.latency} cycles`);
  }
  return Math.ceil(time);
}
