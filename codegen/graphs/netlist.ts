/** Writes a netlist as BLIF, or as `.bench`. */
import { LoopshiftError } from "../../src/diagnostic.js";
import { type Gate, namer, type Netlist } from "../../src/netlist/netlist.js";

export function writeBlif(netlist: Netlist): string {
  const { name, inputs, outputs, gates, flipFlops, clock } = netlist;
  refuseNames(netlist, /\\$/, ".blif", ".bench");
  const control = clock?.slice(3);
  return [
    `.model ${name.replace(/[\s#\\]/g, "_")}`,
    ...(inputs.length > 0 ? [`.inputs ${inputs.join(" ")}`] : []),
    `.outputs ${outputs.join(" ")}`,
    ...(control && control !== "NIL" && !inputs.includes(control) ? [`.clock ${control}`] : []),
    ...flipFlops.map(({ name, input, initial }) => `.latch ${input} ${name} ${clock ? `${clock} ` : ""}${initial}`),
    ...gates.map(({ name, inputs, logic: { cubes, value } }) =>
      [`.names ${[...inputs, name].join(" ")}`, ...cubes.map((cube) => `${cube} ${Number(value)}`.trim())].join("\n"),
    ),
    ".end\n",
  ].join("\n");
}

/**
 * The format has only standard gates, and flip-flops that start at 0. So any other gate becomes two levels of them, and a
 * flip-flop that starts at 1 goes between two inverters. `added` counts the gates that this takes.
 */
export function writeBench(netlist: Netlist): { text: string; added: number } {
  const { inputs, outputs, gates, flipFlops } = netlist;
  refuseNames(netlist, /[(),=]/, ".bench", ".blif");
  const fresh = namer(netlist);
  const lines: string[] = [];
  let added = 0;
  const define = (name: string, type: string, pins: readonly string[]): string => {
    lines.push(pins.length > 0 ? `${name} = ${type}(${pins.join(", ")})` : `${name} = ${type.toLowerCase()}`);
    return name;
  };
  const helper = (stem: string, type: string, pins: readonly string[]): string => (
    added++,
    define(fresh(`${stem}_${added}`), type, pins)
  );

  function defineCover({ name, inputs, logic: { cubes, value } }: Gate): void {
    const terms = cubes.map((cube) => {
      const literals = inputs.flatMap((input, k) =>
        cube[k] === "-" ? [] : cube[k] === "1" ? input : helper(input, "NOT", [input]),
      );
      return literals.length === 1 ? literals[0] : helper(name, literals.length > 0 ? "AND" : "VDD", literals);
    });
    const [positive, negative] = terms.length > 1 ? ["OR", "NOR"] : terms.length > 0 ? ["BUFF", "NOT"] : ["GND", "VDD"];
    define(name, value ? positive : negative, terms);
  }

  for (const { name, input, initial } of flipFlops) {
    if (initial === 0) define(name, "DFF", [input]);
    else define(name, "NOT", [helper(name, "DFF", [helper(input, "NOT", [input])])]);
  }
  for (const gate of gates) {
    if (gate.logic.type === "LOGIC") defineCover(gate);
    else define(gate.name, gate.logic.type, gate.inputs);
  }
  const ports = [...inputs.map((name) => `INPUT(${name})`), "", ...outputs.map((name) => `OUTPUT(${name})`), ""];
  return { text: `${[...ports, ...lines].join("\n")}\n`, added };
}

function refuseNames({ inputs, gates, flipFlops }: Netlist, awkward: RegExp, format: string, other: string): void {
  const names = [...inputs, ...[...gates, ...flipFlops].map(({ name }) => name)];
  const name = names.find((each) => awkward.test(each));
  if (name) throw new LoopshiftError(`a ${format} file cannot hold the name "${name}"; write ${other} instead`);
}
