/**
 * Glitch activity from probabilities, without input vectors (Schimpfle, Simon and Nossek, "Optimal Placement of
 * Registers in Data Paths for Low Power Design", §II).
 *
 * A gate may switch at each time at which one of its inputs may. The chance follows from theirs if they are taken to be
 * independent, as in the paper. What the chances add up to, beyond the one transition that is needed, is glitching. Exact
 * on a tree of standard gates; where signals fan out and meet again, only an estimate.
 */
import { edgesAt } from "../../src/graph/graph.js";
import { zeroWeightOrder } from "../../src/graph/order.js";
import { retimedWeights } from "../../src/graph/retiming.js";
import type { Circuit } from "../../src/netlist/circuit.js";
import type { Logic } from "../../src/netlist/logic.js";
import type { GlitchCounter } from "./simulate.js";
import { clockCycle, type Waveform } from "./waveforms.js";

/** The chances that a signal is 1 before a moment, after it, and both. */
interface Moment {
  readonly before: number;
  readonly after: number;
  readonly both: number;
}

/** Passes over the circuit, in which the chances at the registers settle. */
const PASSES = 12;

const steady = (one: number): Moment => ({ before: one, after: one, both: one });
const redrawn = (one: number): Moment => ({ before: one, after: one, both: one * one });
const switching = ({ before, after, both }: Moment): number => before + after - 2 * both;

export function glitchEstimator(circuit: Circuit): GlitchCounter {
  const { graph, logic } = circuit;
  const one = new Float64Array(graph.size).fill(0.5);
  const gates = zeroWeightOrder(graph).filter((v) => logic[v] !== undefined);
  for (let pass = 0; pass < PASSES; pass++) {
    for (const v of gates)
      one[v] = through(
        logic[v]!,
        Array.from(edgesAt(graph.entering, v), (e) => steady(one[graph.from[e]])),
      ).after;
  }
  const step = (v: number): Waveform<Moment> => ({ times: [0], values: [steady(one[v]), redrawn(one[v])] });

  return (retiming) => {
    const waves = clockCycle(
      circuit,
      retimedWeights(graph, retiming),
    )<Moment>({
      input: step,
      registered: (e) => step(graph.from[e]),
      gate: (v, inputs, changed) =>
        through(
          logic[v]!,
          inputs.map((input, k) => (changed[k] ? input : steady(input.after))),
        ),
    });
    return one.map((chance, v) => {
      const transitions = logic[v] ? waves[v].values.reduce((sum, moment) => sum + switching(moment), 0) : 0;
      return Math.max(0, transitions - switching(redrawn(chance)));
    });
  };
}

function through({ type, cubes, value }: Logic, inputs: readonly Moment[]): Moment {
  const literal = (input: Moment, sign: string): Moment =>
    sign === "-" ? steady(1) : sign === "1" ? input : not(input);
  const product = (cube: string): Moment => inputs.map((input, k) => literal(input, cube[k])).reduce(and, steady(1));
  if (type === "XOR" || type === "XNOR") return inputs.reduce(xor, steady(Number(type === "XNOR")));
  const none = cubes.map((cube) => not(product(cube))).reduce(and, steady(1));
  return value ? not(none) : none;
}

function not({ before, after, both }: Moment): Moment {
  return { before: 1 - before, after: 1 - after, both: 1 - before - after + both };
}

function and(a: Moment, b: Moment): Moment {
  return { before: a.before * b.before, after: a.after * b.after, both: a.both * b.both };
}

function xor(a: Moment, b: Moment): Moment {
  const odd = (p: number, q: number): number => p + q - 2 * p * q;
  const [before, after] = [odd(a.before, b.before), odd(a.after, b.after)];
  return { before, after, both: (before + after - odd(switching(a), switching(b))) / 2 };
}
