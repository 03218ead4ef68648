/**
 * One clock cycle of a circuit, with its gate delays (Schimpfle's thesis, §3.1–3.2). Inputs and registers change at time
 * 0, and a gate's output follows each change of its inputs after its delay, however short the pulse. What a signal is at
 * one moment is left open: 32 simulated cases, or probabilities.
 */
import type { Graph } from "../../src/graph/graph.js";
import { zeroWeightOrder } from "../../src/graph/order.js";
import type { Circuit } from "../../src/netlist/circuit.js";
import { largest } from "../../src/numbers.js";

/** What a signal is at first, and then from each of `times` on. */
export interface Waveform<T> {
  readonly times: number[];
  readonly values: T[];
}

export interface Signals<T> {
  /** An input of the circuit. */
  input(v: number): Waveform<T>;
  /** What the last register of an edge gives. */
  registered(e: number): Waveform<T>;
  /** A gate's next value, or undefined for no change. `changed` says which inputs just did. */
  gate(v: number, inputs: readonly T[], changed: readonly boolean[], last?: T): T | undefined;
}

/** Other delays are rounded to this many steps for the slowest gate, which bounds the length of a waveform. */
const STEPS = 100;

/** A function that gives the waveform of each node, for a circuit with `weight` registers on its edges. */
export function clockCycle(
  { graph, logic }: Circuit,
  weight: Graph["weight"],
): <T>(signals: Signals<T>) => Waveform<T>[] {
  const order = zeroWeightOrder(graph, weight).filter((v) => v !== graph.host);
  const slowest = largest(graph.delay);
  const whole = slowest <= STEPS && graph.delay.every(Number.isInteger);
  const delay = graph.delay.map((time) => (whole ? time : Math.round((time / slowest) * STEPS)));
  const { first, edges } = graph.entering;
  const pins = graph.ids.map((_, v) => Array.from(edges.subarray(first[v], first[v + 1])));

  return <T>(signals: Signals<T>) => {
    const waves = new Array<Waveform<T>>(graph.size);
    for (const v of order) {
      if (!logic[v]) {
        waves[v] = signals.input(v);
        continue;
      }
      const sources = pins[v].map((e) => (weight[e] > 0 ? signals.registered(e) : waves[graph.from[e]]));
      const inputs = sources.map(({ values }) => values[0]);
      const [done, changed] = [sources.map(() => 0), sources.map(() => false)];
      waves[v] = { times: [], values: [signals.gate(v, inputs, changed)!] };
      const { times, values } = waves[v];
      for (;;) {
        let now = Infinity;
        for (let k = 0; k < sources.length; k++)
          if (done[k] < sources[k].times.length) now = Math.min(now, sources[k].times[done[k]]);
        if (now === Infinity) break;
        for (let k = 0; k < sources.length; k++) {
          changed[k] = done[k] < sources[k].times.length && sources[k].times[done[k]] === now;
          if (changed[k]) inputs[k] = sources[k].values[++done[k]];
        }
        const next = signals.gate(v, inputs, changed, values[values.length - 1]);
        if (next === undefined) continue;
        times.push(now + delay[v]);
        values.push(next);
      }
    }
    return waves;
  };
}
