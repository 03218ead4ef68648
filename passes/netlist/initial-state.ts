/**
 * The initial values of the registers of a retimed circuit, such that it behaves as the original from its first cycle.
 *
 * A gate with lag r computes in cycle t what it used to in cycle t − r, so the j-th register after it starts with its old
 * value of cycle −r − j. From cycle 0 on, those values follow by simulation; they need no input, or the retiming would not
 * be legal. Before cycle 0 a past has to be invented: one in which the gates that now run early compute just what the
 * original registers held. That is a satisfiability problem, and it may have no solution.
 */
import { edgesAt } from "../../src/graph/graph.js";
import { zeroWeightOrder } from "../../src/graph/order.js";
import { retimedWeights, type Retiming } from "../../src/graph/retiming.js";
import type { Circuit } from "../../src/netlist/circuit.js";
import { evaluate, type Logic } from "../../src/netlist/logic.js";
import { FALSE, Formula, TRUE } from "../solvers/sat.js";
import { type Condition, resolveConflicts } from "./conflicts.js";

/** A gate that runs so many cycles before the original's first, or more. */
export interface Move {
  readonly node: number;
  readonly lag: number;
}

/** Either the values, or sets of moves that cannot all be made. In each set, those nearest the inputs come first. */
export type InitialState = { initial: Map<number, number[]>; conflicts?: undefined } | { conflicts: Move[][] };

/** With `mustShare`, moves are given up rather than registers that two edges could share. */
export function initialState(circuit: Circuit, retiming: Retiming, mustShare: boolean): InitialState {
  const { graph } = circuit;
  const order = zeroWeightOrder(graph);
  const past = inventPast(circuit, retiming, order, mustShare);
  if (Array.isArray(past)) return { conflicts: past };
  const future = simulate(circuit, retiming, order);

  const initial = new Map<number, number[]>();
  retimedWeights(graph, retiming).forEach((weight, e) => {
    const u = graph.from[e];
    const valueAt = (cycle: number): number =>
      cycle >= 0 ? future[u][cycle] : (circuit.initial.get(e)?.[-1 - cycle] ?? past(e, cycle));
    if (weight > 0)
      initial.set(
        e,
        Array.from({ length: weight }, (_, j) => valueAt(-retiming[u] - 1 - j)),
      );
  });
  return { initial };
}

/** For each gate with a negative lag, its values in the cycles that it now skips. */
function simulate({ graph, logic, initial }: Circuit, retiming: Retiming, order: Int32Array): number[][] {
  const values: number[][] = graph.ids.map(() => []);
  for (let cycle = 0; (order = order.filter((v) => cycle < -retiming[v])).length > 0; cycle++) {
    for (const v of order) {
      const pins = edgesAt(graph.entering, v);
      const read = (e: number, at: number): number => (at >= 0 ? values[graph.from[e]][at] : initial.get(e)![-1 - at]);
      values[v].push(evaluate(logic[v]!, (k) => read(pins[k], cycle - graph.weight[pins[k]])) & 1);
    }
  }
  return values;
}

/**
 * Each move is a condition, and so is each wish that two edges from one gate remember the same past, which lets them
 * share a register. In a conflict, a wish is given up if there is one; otherwise the moves are reported.
 */
function inventPast(
  circuit: Circuit,
  retiming: Retiming,
  order: Int32Array,
  mustShare: boolean,
): ((e: number, cycle: number) => number) | Move[][] {
  const { graph, logic, initial } = circuit;
  const moved = order.filter((v) => retiming[v] > 0);
  if (moved.length === 0) return () => 0;
  let clauses: number[][] = [];
  const formula = new Formula((clause) => clauses.push(clause));
  const conditions: (Condition & { move?: Move })[] = [];
  const [ofNode, ofEdge] = [new Map<number, number>(), new Map<number, number>()];
  const [nodeKey, edgeKey] = [graph.size, graph.from.length].map(
    (count) => (k: number, cycle: number) => k - cycle * count,
  );
  const original = (e: number, cycle: number): number | undefined => [FALSE, TRUE][initial.get(e)?.[-1 - cycle] ?? 2];
  const equalIf = (condition: number, a: number, b: number): void =>
    [1, -1].forEach((sign) => formula.clause(-condition, sign * a, -sign * b));

  /** `state` gives its clauses. Without a move, it is a wish. */
  function addCondition(literal: number, move: Move | undefined, state: () => void): void {
    clauses = [];
    state();
    conditions.push({ literal, clauses, isWish: !move, move });
  }

  /** What a gate computes in a cycle; or, earlier than it runs, what the register after it should hold. */
  function output(u: number, cycle: number): number {
    let literal = ofNode.get(nodeKey(u, cycle));
    if (literal !== undefined) return literal;
    if (cycle < -retiming[u]) for (const e of edgesAt(graph.leaving, u)) literal ??= original(e, cycle);
    ofNode.set(nodeKey(u, cycle), (literal ??= formula.variable()));
    return literal;
  }

  function input(e: number, cycle: number): number {
    const u = graph.from[e];
    if (cycle >= -retiming[u]) return output(u, cycle);
    if (mustShare || graph.leaving.first[u + 1] - graph.leaving.first[u] === 1)
      return remember(e, cycle, output(u, cycle));
    const [own, wish] = [formula.variable(), formula.variable()];
    addCondition(wish, undefined, () => equalIf(wish, own, output(u, cycle)));
    return remember(e, cycle, own);
  }

  function remember(e: number, cycle: number, literal: number): number {
    ofEdge.set(edgeKey(e, cycle), literal);
    return literal;
  }

  const deepest = moved.reduce((most, v) => Math.max(most, retiming[v]), 0);
  for (let lag = deepest; lag > 0; lag--) {
    for (const node of moved.filter((v) => retiming[v] >= lag)) {
      const move = formula.variable();
      const inputs = Array.from(edgesAt(graph.entering, node), (e) => input(e, -lag - graph.weight[e]));
      addCondition(move, { node, lag }, () => {
        computesIf(formula, move, logic[node]!, inputs, output(node, -lag));
        for (const e of edgesAt(graph.leaving, node)) {
          const held = original(e, -lag);
          if (held) equalIf(move, output(node, -lag), held);
        }
      });
    }
  }

  const { conflicts, values } = resolveConflicts(conditions, formula.variables);
  if (conflicts.length > 0) return conflicts.map((conflict) => conflict.flatMap(({ move }) => move ?? []));
  return (e, cycle) => {
    const literal = ofEdge.get(edgeKey(e, cycle)) ?? FALSE;
    return values[Math.abs(literal)] ^ Number(literal < 0);
  };
}

/** Demands, under a condition, that a gate gives `output`. */
function computesIf(
  formula: Formula,
  condition: number,
  { cubes, value }: Logic,
  inputs: readonly number[],
  output: number,
): void {
  const someMatch = value ? output : -output;
  const matches = cubes.map((cube) => {
    const literals = inputs.flatMap((literal, k) => (cube[k] === "-" ? [] : cube[k] === "1" ? literal : -literal));
    formula.clause(-condition, someMatch, ...literals.map((literal) => -literal));
    const match = cubes.length === 1 ? someMatch : formula.variable();
    for (const literal of literals) formula.clause(-condition, -match, literal);
    return match;
  });
  if (cubes.length !== 1) formula.clauseOf([-condition, -someMatch, ...matches]);
}
