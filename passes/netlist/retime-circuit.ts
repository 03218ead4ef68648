/**
 * Retimes a circuit so that it keeps its behaviour from the first cycle. Where backward moves leave no initial state, one
 * of them is forbidden and the goal is solved again: of those that the period can do without, the one nearest the inputs,
 * which forbids least. Each round lowers a limit on some lag, and no lag above 0 is always safe, so it ends.
 */
import type { Graph } from "../../src/graph/graph.js";
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Netlist } from "../../src/netlist/netlist.js";
import { rebuildNetlist } from "../../src/netlist/rebuild.js";
import { applyRetiming, registersOn, type Retiming } from "../../src/graph/retiming.js";
import { type Bound, withBounds } from "../../src/graph/transforms.js";
import { type Circuit, HOST } from "../../src/netlist/circuit.js";
import { leastLags } from "../retime/cheapest.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { initialState } from "./initial-state.js";

export interface Goaled {
  readonly retiming: Retiming;
  /** The period that it had to keep; Infinity if none. */
  readonly period: number;
}

/** Inputs keep the lag of the host, whose edges to them already hold them from below. */
export function inputBounds({ netlist }: Circuit): Bound[] {
  return netlist.inputs.map((_, k) => ({ from: k + 1, to: HOST, weight: 0 }));
}

export interface RetimedCircuit<T> {
  readonly result: T;
  readonly netlist: Netlist;
  /** How many backward moves were ruled out. */
  readonly forbidden: number;
}

/** On a larger circuit, the second way is tried only if the first has more registers than the original. */
const QUICK = 15_000;

/**
 * `solve` meets the goal on the circuit's graph with more bounds. Two edges that need different initial values cannot share
 * a register; where that happens, forbidding the move instead may cost less, so both ways are tried.
 */
export function retimeCircuit<T extends Goaled>(circuit: Circuit, solve: (graph: Graph) => T): RetimedCircuit<T> {
  const attempt = (limits: readonly Bound[]): Attempt<T> => {
    const graph = withBounds(circuit.graph, [...inputBounds(circuit), ...limits]);
    return { graph, result: solve(graph) };
  };
  const unlimited = attempt([]);
  const limited = (limits: readonly Bound[]): Attempt<T> => (limits.length === 0 ? unlimited : attempt(limits));
  const first = withInitialState(circuit, limited, false);
  const count = first.netlist.flipFlops.length;
  const unshared = count > registersOn(applyRetiming(circuit.graph, first.result.retiming));
  if (!unshared || (circuit.graph.size > QUICK && count <= registersOn(circuit.graph))) return first;
  try {
    const second = withInitialState(circuit, limited, true);
    return second.result.period <= first.result.period && second.netlist.flipFlops.length < count ? second : first;
  } catch (error) {
    if (error instanceof LoopshiftError) return first;
    throw error;
  }
}

interface Attempt<T> {
  readonly graph: Graph;
  readonly result: T;
}

function withInitialState<T extends Goaled>(
  circuit: Circuit,
  attempt: (limits: readonly Bound[]) => Attempt<T>,
  mustShare: boolean,
): RetimedCircuit<T> {
  const limits: Bound[] = [];
  for (;;) {
    const { graph, result } = attempt(limits);
    const retiming = result.retiming.map((lag) => lag - result.retiming[HOST]);
    const state = initialState(circuit, retiming, mustShare);
    if (!state.conflicts) {
      const retimed = { ...circuit, graph: applyRetiming(circuit.graph, retiming), initial: state.initial };
      return { result: { ...result, retiming }, netlist: rebuildNetlist(retimed), forbidden: limits.length };
    }
    const needed = leastLags(Constraints.legal(graph), { ...graph, host: HOST }, result.period);
    for (const moves of state.conflicts) {
      const { node, lag } = moves.find((move) => needed[move.node] < move.lag) ?? moves[0];
      limits.push({ from: node, to: HOST, weight: lag - 1 });
    }
  }
}
