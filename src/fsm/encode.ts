/** A state machine as a netlist. The states are numbered in binary, with the reset state at 0, and what is unspecified is 0. */
import { coverGate } from "../netlist/logic.js";
import { type Gate, namer, type Netlist } from "../netlist/netlist.js";
import { ANY_STATE, type Row, type StateMachine } from "./state-machine.js";

export function encodeMachine({ inputs, outputs, states, reset, rows }: StateMachine, name: string): Netlist {
  const ports = { name, inputs, outputs };
  const fresh = namer({ ...ports, gates: [], flipFlops: [] });
  const width = Math.ceil(Math.log2(states.length));
  const codeOf = (state: number): string => {
    const number = state === reset ? 0 : state === 0 ? reset : state;
    return width === 0 ? "" : number.toString(2).padStart(width, "0");
  };
  const flipFlops = Array.from({ length: width }, (_, k) => ({
    name: fresh(`state${k}`),
    input: fresh(`next${k}`),
    initial: 0 as const,
  }));
  const pins = [...inputs, ...flipFlops.map((flipFlop) => flipFlop.name)];

  /** It reads only the signals that some row looks at. */
  function gate(signal: string, isSet: (row: Row) => boolean): Gate {
    const cubes = rows.flatMap((own, state) => own.filter(isSet).map(({ input }) => input + codeOf(state)));
    const used = pins.flatMap((_, k) => (cubes.some((cube) => cube[k] !== "-") ? k : []));
    const narrow = used.length === pins.length ? cubes : cubes.map((cube) => used.map((k) => cube[k]).join(""));
    return {
      name: signal,
      inputs: used.map((k) => pins[k]),
      logic: coverGate([...new Set(narrow)], true, used.length),
    };
  }

  const gates = [
    ...flipFlops.map(({ input }, k) => gate(input, ({ next }) => next !== ANY_STATE && codeOf(next)[k] === "1")),
    ...outputs.map((output, k) => gate(output, (row) => row.output[k] === "1")),
  ];
  return { ...ports, gates, flipFlops };
}
