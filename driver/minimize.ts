/** `minimize`: the fewest states that do what a state table specifies. */
import { writeKiss2 } from "../codegen/graphs/kiss2.js";
import { writeBench, writeBlif } from "../codegen/graphs/netlist.js";
import { minimizeStates } from "../passes/fsm/minimize.js";
import { LoopshiftError } from "../src/diagnostic.js";
import { checkCover } from "../src/fsm/check.js";
import { encodeMachine } from "../src/fsm/encode.js";
import type { StateMachine } from "../src/fsm/state-machine.js";
import { dataSource, type InputOptions } from "../src/read/input.js";
import { readKiss2 } from "../src/read/kiss2.js";
import { checkChoice } from "./options.js";

export const MACHINE_FORMATS = ["kiss2", "blif", "bench"] as const;

export interface MinimizeOptions extends Pick<InputOptions, "filename" | "onWarning"> {
  /** Also write the result: as a state table, or encoded as a netlist. */
  readonly to?: (typeof MACHINE_FORMATS)[number];
  /** Keeps the states that the reset state does not lead to. */
  readonly keepUnreachable?: boolean;
  /** Seconds for the search of a cover. Without it, its effort is bounded in steps. */
  readonly timeLimit?: number;
}

export interface MinimizeReport {
  readonly version: 1;
  readonly before: { readonly states: number };
  readonly after: { readonly states: number };
  /** Whether it is proved that no machine has fewer states. None has fewer than `lowerBound`. */
  readonly optimal: boolean;
  readonly lowerBound: number;
  /** Partition refinement; or after that, a closed cover. */
  readonly method: "equivalence" | "compatibles";
  /** Each state of the result, with those of the original that it stands for. One of those may be in several. */
  readonly states: readonly { readonly name: string; readonly members: readonly string[] }[];
  readonly reset: string;
  readonly unreachable: readonly string[];
  /** The result as a file, if `to` names a format. */
  readonly output?: string;
}

/** For an incompletely specified machine, call `await loadSolvers()` first. */
export function minimize(text: string, options: MinimizeOptions = {}): MinimizeReport {
  const { to, keepUnreachable, timeLimit } = options;
  checkChoice("format", to, MACHINE_FORMATS);
  const deadline = timeLimit === undefined ? undefined : performance.now() + 1000 * timeLimit;
  const source = dataSource(text, options.filename);
  const original = readKiss2(source, options.onWarning);
  return source.blame(() => {
    const { machine, members, unreachable, method, lowerBound } = minimizeStates(original, {
      keepUnreachable,
      deadline,
    });
    const pairs = members.flatMap((states, image) => states.map((state) => [state, image] as const));
    const fault = checkCover(original, machine, [[original.reset, machine.reset], ...pairs]);
    if (fault) throw new Error(`an invalid machine: ${fault}`);

    const nameOf = (state: number): string => original.states[state];
    return {
      version: 1,
      before: { states: original.states.length },
      after: { states: machine.states.length },
      optimal: machine.states.length <= lowerBound,
      lowerBound,
      method,
      states: machine.states.map((name, k) => ({ name, members: members[k].map(nameOf) })),
      reset: machine.states[machine.reset],
      unreachable: unreachable.map(nameOf),
      output: to && write(to, machine, options.filename),
    };
  });
}

function write(format: NonNullable<MinimizeOptions["to"]>, machine: StateMachine, filename = ""): string {
  if (format === "kiss2") return writeKiss2(machine);
  if (machine.outputs.length === 0)
    throw new LoopshiftError("a netlist needs an output, and this machine has none; write .kiss2");
  const netlist = encodeMachine(machine, /(\w*)[^\\/]*$/.exec(filename.replace(/.*[\\/]/, ""))?.[1] || "machine");
  return format === "blif" ? writeBlif(netlist) : writeBench(netlist).text;
}
