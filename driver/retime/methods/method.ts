/** How a subject is retimed, checked and measured. Each model or goal beyond the plain ones overrides a part. */
import type { IterationBound } from "../../../passes/retime/iteration-bound.js";
import type { LatchCounts } from "../../../src/graph/check-latches.js";
import type { Graph } from "../../../src/graph/graph.js";
import type { Measures, Retiming } from "../../../src/graph/retiming.js";
import type { Outcome } from "../goals.js";

export interface ModelMeasures extends Measures, Partial<LatchCounts> {
  /** For `power`: spurious transitions for each input vector, simulated, and estimated from probabilities. */
  readonly glitches?: number;
  readonly estimatedGlitches?: number;
}

/** An edge with registers, and the delay from its start to each. */
export interface PlacedWire {
  readonly from: string;
  readonly to: string;
  readonly delay: number;
  readonly registers: readonly number[];
}

export interface Method {
  /** `bounded` is the subject's graph, with bounds on the lags. */
  solve(bounded: Graph): Outcome;
  apply(retiming: Retiming): Graph;
  measure(retimed: Graph, retiming: Retiming): ModelMeasures;
  wires?(retimed: Graph): PlacedWire[];
  /** Why the result is no netlist with flip-flops, if it is not. */
  readonly noNetlist?: string;
  /** The cycle that limits its period, if one does. */
  readonly bound?: (graph: Graph) => IterationBound;
}

/** A checker's verdict. A fault is ours, and never the input's. */
export function demand(fault: string | false | undefined): void {
  if (fault) throw new Error(`an invalid retiming: ${fault}`);
}
