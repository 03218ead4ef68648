/** Makes a fast path tell `verify` what it does, by calls that are added to its IR. */
import type { Listing } from "../../codegen/vliw/listing.js";
import type { Recurrences } from "../../passes/analysis/recurrences.js";
import { Editor } from "../../src/ir/editor.js";
import { instructionsIn, isInstruction, type Routine, type Statement, type Value } from "../../src/ir/ir.js";
import type { Machine } from "../../src/schedule/machine.js";
import { HOOKS, type Hooks, withPublicFields } from "./harness.js";
import { parseOperand, type Registers } from "./instruction.js";
import { loadListing } from "./simulate.js";

function callOf(routine: Routine, hook: keyof Hooks, args: Value[]): Value {
  return routine.create("call", args, routine.origin, `${HOOKS}.${hook}`);
}

/** Calls `entered` wherever the guard has passed. */
export function addProbe(routine: Routine): void {
  for (const mark of instructionsIn(routine.body)) {
    if (mark.as("mark")?.section !== "epilogue") continue;
    const block = mark.loop?.body ?? routine.body;
    const probe = callOf(routine, "entered", []);
    probe.loop = mark.loop;
    block.splice(block.indexOf(mark), 0, probe);
  }
}

export interface SimulatedHost {
  readonly simulate: NonNullable<Hooks["simulate"]>;
  /** The longest run so far. */
  longest?: { readonly iterations: number; readonly cycles: number };
}

/** Puts one call of `simulate` in place of the pipeline of a routine, whose guard and results stay. */
export function simulatedHost(
  { routine, loop }: Recurrences,
  { text, inputs, outputs }: Listing,
  machine: Machine,
  { ahead, perRound }: { ahead: number; perRound: number },
): SimulatedHost {
  const call = callOf(routine, "simulate", [loop.control, ...inputs.map(([, value]) => value)]);
  const results = new Map(
    Array.from(outputs.keys(), (value, k) => [value, routine.create("load", [call, routine.constant(k)])]),
  );
  const inPipeline = (statement: Statement): boolean =>
    statement.op === "loop" || (statement.op !== "if" && !!statement.slot);
  const writes = routine.body.filter(isInstruction).filter(({ op }) => op === "write");
  for (const write of writes) write.args = write.args.map((arg) => results.get(arg) ?? arg);
  routine.body = [
    ...routine.body.filter((each) => !inPipeline(each) && each.op !== "write"),
    call,
    ...results.values(),
    ...writes,
  ];
  new Editor(routine).finish();

  let run: ReturnType<typeof loadListing> | undefined;
  const host: SimulatedHost = {
    simulate(trips, ...values) {
      const registers: Registers = Object.fromEntries(inputs.map(([register], k) => [register, values[k]]));
      const rounds = Math.floor((trips - ahead) / perRound);
      const iterations = ahead + rounds * perRound;
      const cycles = (run ??= loadListing(withPublicFields(text), machine))(rounds, registers);
      if (iterations > (host.longest?.iterations ?? 0)) host.longest = { iterations, cycles };
      return Array.from(outputs.values(), (operand) => parseOperand(operand)(registers));
    },
  };
  return host;
}
