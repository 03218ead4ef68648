/** Writes a state table in KISS2. */
import type { StateMachine } from "../../src/fsm/state-machine.js";

export function writeKiss2({ inputs, outputs, hasPortNames, states, reset, rows }: StateMachine): string {
  // A state exists only through its rows.
  const open = { input: "-".repeat(inputs.length), output: "-".repeat(outputs.length), next: -1 };
  const lines = rows.flatMap((own, state) =>
    (own.length > 0 ? own : [open]).map(({ input, output, next }) =>
      `${input} ${states[state]} ${states[next] ?? "*"} ${output}`.trim(),
    ),
  );
  const names = hasPortNames ? [`.ilb ${inputs.join(" ")}`, `.ob ${outputs.join(" ")}`] : [];
  const head = [
    `.i ${inputs.length}`,
    `.o ${outputs.length}`,
    ...names,
    `.p ${lines.length}`,
    `.s ${states.length}`,
    `.r ${states[reset]}`,
  ];
  return `${[...head, ...lines, ".e"].join("\n")}\n`;
}
