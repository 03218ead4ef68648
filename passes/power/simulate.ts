/**
 * Glitch counting by timed simulation on seeded random inputs (the thesis's GC, §3.2.2), 32 streams at once.
 *
 * A retiming changes when a gate computes a value, and not the value. So the settled values are computed once, from the
 * circuit's own initial state, and each retiming only replays the cycles with its own registers.
 */
import { zeroWeightOrder } from "../../src/graph/order.js";
import { retimedWeights, type Retiming } from "../../src/graph/retiming.js";
import { type Circuit, HOST } from "../../src/netlist/circuit.js";
import { evaluate } from "../../src/netlist/logic.js";
import { seededRandom } from "../../src/random.js";
import { clockCycle, type Waveform } from "./waveforms.js";

/** The spurious transitions of each gate, for one input vector on average. */
export type GlitchCounter = (retiming: Retiming) => Float64Array;

/** Cycles that pass before the counting starts, so that the initial state matters little. */
const WARM_UP = 8;

export function glitchSimulator(circuit: Circuit, cycles: number, seed: number): GlitchCounter {
  const { graph, logic } = circuit;
  const settled = settledValues(circuit, seed);
  const step = (v: number, cycle: number): Waveform<number> => ({
    times: [0],
    values: [settled(cycle - 1)[v], settled(cycle)[v]],
  });

  return (retiming) => {
    const lag = retiming.map((r) => r - retiming[HOST]);
    const run = clockCycle(circuit, retimedWeights(graph, lag));
    const start = graph.weight.reduce((most, w, e) => Math.max(most, w + lag[graph.to[e]] + 1), WARM_UP);
    const glitches = new Float64Array(graph.size);
    for (let cycle = start; cycle < start + cycles; cycle++) {
      const waves = run<number>({
        input: (v) => step(v, cycle),
        registered: (e) => step(graph.from[e], cycle - lag[graph.to[e]] - graph.weight[e]),
        gate(v, inputs, _, last) {
          const value = evaluate(logic[v]!, (k) => inputs[k]);
          return value === last ? undefined : value;
        },
      });
      waves.forEach(({ values }, v) => {
        let transitions = -ones(values[0] ^ values[values.length - 1]);
        for (let k = 1; k < values.length; k++) transitions += ones(values[k - 1] ^ values[k]);
        glitches[v] += transitions / (32 * cycles);
      });
    }
    return glitches;
  };
}

/** The value of each node at the end of a cycle, computed as far as it is asked for. */
function settledValues({ graph, logic, initial }: Circuit, seed: number): (cycle: number) => Int32Array {
  const { from, weight, entering } = graph;
  const random = seededRandom(seed);
  const order = zeroWeightOrder(graph);
  const history: Int32Array[] = [];
  return (cycle) => {
    for (let now = history.length; now <= cycle; now++) {
      const values = (history[now] = new Int32Array(graph.size));
      const along = (e: number): number =>
        weight[e] <= now ? history[now - weight[e]][from[e]] : -initial.get(e)![weight[e] - 1 - now];
      for (const v of order)
        values[v] = logic[v]
          ? evaluate(logic[v], (k) => along(entering.edges[entering.first[v] + k]))
          : random() * 2 ** 32;
    }
    return history[cycle];
  };
}

function ones(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
