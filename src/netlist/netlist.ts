/** A flat netlist with one clock, as a file gives it. A gate or a flip-flop has the name of the signal that it drives. */
import type { Logic } from "./logic.js";

export interface Netlist {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly gates: readonly Gate[];
  readonly flipFlops: readonly FlipFlop[];
  /** For BLIF: how the flip-flops are clocked, such as `re clk`. */
  readonly clock?: string;
  /** Whether a signal that nothing drives is 0. Otherwise it is an error. */
  readonly tiesUndriven?: boolean;
}

export interface Gate {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly logic: Logic;
  /** Its offset in the file, for messages. */
  readonly at?: number;
}

export interface FlipFlop {
  readonly name: string;
  readonly input: string;
  readonly initial: 0 | 1;
  readonly at?: number;
}

/** A function that makes names that the netlist does not use: the one wanted, or that with underscores. */
export function namer({ inputs, outputs, gates, flipFlops }: Netlist): (wanted: string) => string {
  const taken = new Set([...inputs, ...outputs]);
  for (const parts of [gates, flipFlops]) for (const { name } of parts) taken.add(name);
  return (name) => {
    while (taken.has(name)) name += "_";
    taken.add(name);
    return name;
  };
}
