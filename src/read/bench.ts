/** Reads the ISCAS `.bench` format. Its flip-flops start at 0. */
import { type Source, unknownName } from "../diagnostic.js";
import { GATE_TYPES, standardGate } from "../netlist/logic.js";
import type { FlipFlop, Gate, Netlist } from "../netlist/netlist.js";
import { linesOf } from "./text.js";

const SYNONYMS: Record<string, string> = { BUF: "BUFF", INV: "NOT", NXOR: "XNOR" };
const PORT = /^(INPUT|OUTPUT)\s*\(\s*([^\s(),=]+)\s*\)$/i;
const GATE = /^([^\s(),=]+)\s*=\s*(\w+)\s*(?:\(([^()=]*)\))?$/;

export function readBench(source: Source): Netlist {
  const [inputs, outputs] = [new Set<string>(), new Set<string>()];
  const gates: Gate[] = [];
  const flipFlops: FlipFlop[] = [];
  linesOf(source.text, (line, at) => {
    const gate = GATE.exec(line);
    if (!gate) {
      const port = PORT.exec(line);
      if (!port) throw source.error("syntax error: expected INPUT(a), OUTPUT(y) or y = GATE(a, b)", at);
      return void (port[1].toUpperCase() === "INPUT" ? inputs : outputs).add(port[2]);
    }
    const [name, written, list] = [gate[1], gate[2].toUpperCase(), gate[3]?.trim()];
    const pins = list ? list.split(",").map((pin) => pin.trim()) : [];
    const type = SYNONYMS[written] ?? written;
    if (pins.includes("")) throw source.error("syntax error: an input has no name", at);
    if (type === "DFF" && pins.length === 1) return void flipFlops.push({ name, input: pins[0], initial: 0, at });
    if (type !== "DFF" && !GATE_TYPES.includes(type))
      throw source.error(unknownName("gate", gate[2], [...GATE_TYPES, "DFF"]), at);
    const logic = type === "DFF" ? undefined : standardGate(type, pins.length);
    if (!logic) throw source.error(`${written} cannot have ${pins.length} inputs`, at);
    gates.push({ name, inputs: pins, logic, at });
  });
  if (outputs.size === 0) throw source.error("the circuit has no OUTPUT");
  return {
    name: /([^\\/]*?)(\.\w*)?$/.exec(source.file)![1],
    inputs: [...inputs],
    outputs: [...outputs],
    gates,
    flipFlops,
  };
}
