/**
 * Retiming across multiplexers and demultiplexers (Simon, Hofner and Nossek, §IV).
 *
 * Measured in ticks, and not in registers, this is plain retiming (the paper's lemma 3), but for one thing: a node moves
 * only in whole periods of its slower clock, or some register count would be a fraction. The paper cuts fractions off one
 * pair of nodes at a time. Here lags are rounded up until nothing changes, which gives the least solution and needs no
 * pairs; and the fewest registers are an integer program. Both are exact.
 */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Graph } from "../../src/graph/graph.js";
import { clocksOf, type Clocks } from "../../src/graph/rates.js";
import { exceeds, retimedWeights, type Retiming, timing } from "../../src/graph/retiming.js";
import { LIMITS } from "../../src/limits.js";
import { Constraints } from "../solvers/difference-constraints.js";
import { Milp } from "../solvers/milp.js";
import { addViolatedClockEdges, solveUnderPeriod } from "./clock-edges.js";
import { bisect } from "./period.js";
import type { Retimed } from "./zhou.js";
import { gcd, largest } from "../../src/numbers.js";

const MOST_SEARCH_NODES = 50_000;

/** Inside, a lag is a shift in ticks. Outside, it counts the registers at a node's inputs. */
export class Multirate {
  readonly #clocks: Clocks;
  readonly #inTicks: Graph;
  readonly #step: readonly number[];
  /** The ticks after which all the clocks are in step again. Shifting every node by that changes nothing. */
  readonly #beat: number;
  /** If there is a solution, there is one with shifts from 0 to this: a wider gap could be closed by a beat. */
  readonly #furthest: number;

  constructor(private readonly graph: Graph) {
    const { input, output } = (this.#clocks = clocksOf(graph));
    const step = input.map((ticks, v) => Math.max(ticks, output[v]));
    this.#beat = step.reduce((a, b) => (a > LIMITS.rate ? a : (a * b) / gcd(a, b)), 1);
    this.#step = step.map((ticks, v) => (v === graph.host ? this.#beat : ticks));
    const weight = Array.from(graph.weight, (w, e) => w * output[graph.from[e]]);
    this.#furthest = weight.reduce((sum, w) => sum + w, graph.size * (this.#beat + 1));
    if (this.#beat > LIMITS.rate || this.#furthest > 2 ** 30)
      throw new LoopshiftError("these clocks are too rarely in step, for the size of the graph");
    this.#inTicks = { ...graph, weight: Int32Array.from(weight) };
  }

  reach(period: number): Retiming | undefined {
    const shift = this.#leastShift(period);
    return shift && this.#lags(shift);
  }

  minimum(): Retimed {
    const inTicks = this.#inTicks;
    const slowest = largest(inTicks.delay);
    const periodOf = (shift: Int32Array): number => timing(inTicks, retimedWeights(inTicks, shift)).period;
    const best = bisect(slowest, (period) => this.#leastShift(period), periodOf, new Int32Array(inTicks.size));
    return { retiming: this.#lags(best.retiming), period: best.period };
  }

  /** Under a period that can be reached. Undefined if the search was stopped before it found anything. */
  fewestRegisters(period: number, seconds?: number): { retiming: Retiming; optimal: boolean } | undefined {
    const { size, from, to, kind } = this.graph;
    const step = this.#step;
    const milp = new Milp();
    for (const ticks of step) milp.variable(0, Math.ceil(this.#furthest / ticks));
    const shared = step.map(() => milp.variable(0, 2 * this.#furthest, false));
    this.#inTicks.weight.forEach((w, e) => {
      const [u, v] = [from[e], to[e]];
      if (kind[e] === "value")
        milp.atLeast(
          [
            [this.#clocks.output[u], shared[u]],
            [step[u], u],
            [-step[v], v],
          ],
          w,
        );
    });

    const system = Constraints.legal(this.#inTicks);
    for (let known = 0; ;) {
      for (; known < system.from.length; known++) {
        const [u, v] = [system.from[known], system.to[known]];
        milp.atLeast(
          [
            [step[v], v],
            [-step[u], u],
          ],
          -system.weight[known],
        );
      }
      const { status, values } = milp.minimize(
        shared.map((x) => [1, x]),
        { nodes: MOST_SEARCH_NODES, seconds },
      );
      if (!values) return undefined;
      const shift = Int32Array.from({ length: size }, (_, v) => values[v] * step[v]);
      if (!addViolatedClockEdges(system, this.#inTicks, period, shift))
        return { retiming: this.#lags(shift), optimal: status === "optimal" };
    }
  }

  #leastShift(period: number): Int32Array | undefined {
    if (this.graph.delay.some((delay) => exceeds(delay, period))) return undefined;
    const system = Constraints.legal(this.#inTicks);
    for (let floor = new Int32Array(system.size); ;) {
      const shift = solveUnderPeriod(system, this.#inTicks, period, floor);
      if (!shift || shift.every((x) => x >= this.#beat) || shift.some((x) => x > this.#furthest)) return undefined;
      floor = shift.map((x, v) => Math.ceil(x / this.#step[v]) * this.#step[v]);
      if (floor.every((x, v) => x === shift[v])) return shift;
    }
  }

  #lags(shift: Int32Array): Retiming {
    const { host } = this.graph;
    const lowest = shift.reduce((a, b) => Math.min(a, b));
    const zero = host >= 0 ? shift[host] : lowest - (lowest % this.#beat);
    return shift.map((x, v) => (x - zero) / this.#clocks.input[v]);
  }
}
