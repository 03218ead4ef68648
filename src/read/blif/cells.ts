/** The cells that Yosys writes as `.subckt`, each as a model. An enable or a synchronous reset is a gate in front of a plain flip-flop. */
import type { LoopshiftError } from "../../diagnostic.js";
import { tableGate } from "../../netlist/logic.js";
import type { Model } from "./models.js";

type Bits = readonly boolean[];

/** With their inputs, and what they compute of those. */
const GATES: Record<string, [string, (inputs: Bits) => boolean]> = {
  BUF: ["A", ([a]) => a],
  NOT: ["A", ([a]) => !a],
  AND: ["AB", ([a, b]) => a && b],
  NAND: ["AB", ([a, b]) => !(a && b)],
  OR: ["AB", ([a, b]) => a || b],
  NOR: ["AB", ([a, b]) => !(a || b)],
  XOR: ["AB", ([a, b]) => a !== b],
  XNOR: ["AB", ([a, b]) => a === b],
  ANDNOT: ["AB", ([a, b]) => a && !b],
  ORNOT: ["AB", ([a, b]) => a || !b],
  MUX: ["ABS", ([a, b, s]) => (s ? b : a)],
  NMUX: ["ABS", ([a, b, s]) => !(s ? b : a)],
  AOI3: ["ABC", ([a, b, c]) => !((a && b) || c)],
  OAI3: ["ABC", ([a, b, c]) => !((a || b) && c)],
  AOI4: ["ABCD", ([a, b, c, d]) => !((a && b) || (c && d))],
  OAI4: ["ABCD", ([a, b, c, d]) => !((a || b) && (c || d))],
};

/** The polarity of the clock; of the reset, with its value; and of the enable. */
const FLIP_FLOP = /^\$_(DFF_[PN]|DFFE_[PN]{2}|SDFF_[PN]{2}[01]|SDFFC?E_[PN]{2}[01][PN])_$/;
const ASYNCHRONOUS = /^\$(_DFFE?_[PN]{2}[01]|_?(al?dff|dffsr))/i;

/** Undefined if the name is none of Yosys's. */
export function cellModel(name: string, at: number, fail: (message: string) => LoopshiftError): Model | undefined {
  if (!name.startsWith("$")) return undefined;
  const empty = { name, gates: [], latches: [], instances: [], wires: [] };
  const type = /^\$_(\w+)_$/.exec(name)?.[1] ?? "";
  if (Object.hasOwn(GATES, type)) {
    const [pins, compute] = GATES[type];
    const gate = { name: "Y", inputs: [...pins], logic: tableGate(pins.length, compute), at };
    return { ...empty, inputs: new Set(pins), outputs: ["Y"], gates: [gate] };
  }
  if (ASYNCHRONOUS.test(name))
    throw fail(
      `unsupported: a flip-flop with an asynchronous reset (${name}); in Yosys, run "async2sync; dffunmap" before write_blif`,
    );
  if (/latch|^\$_SR_/i.test(name)) throw fail(`unsupported: a level-sensitive latch (${name})`);
  if (!FLIP_FLOP.test(name))
    throw fail(`unsupported: the cell ${name}; in Yosys, run "synth -flatten" before write_blif`);

  const [kind, levels] = type.split("_");
  const [hasReset, hasEnable] = [kind.startsWith("S"), kind.endsWith("E")];
  const pins = ["D", ...(hasReset ? ["R"] : []), ...(hasEnable ? ["E", "Q"] : [])];
  function next(bits: Bits): boolean {
    const pin = (own: string): boolean => bits[pins.indexOf(own)];
    const resets = hasReset && pin("R") === (levels[1] === "P");
    const holds = hasEnable && pin("E") !== levels.endsWith("P");
    if (holds && (!resets || kind === "SDFFCE")) return pin("Q");
    return resets ? levels[2] === "1" : pin("D");
  }
  const gates = pins.length > 1 ? [{ name: "next", inputs: pins, logic: tableGate(pins.length, next), at }] : [];
  const latch = {
    name: "Q",
    input: gates[0]?.name ?? "D",
    initial: undefined,
    clock: { signal: "C", isRising: levels[0] === "P" },
    at,
  };
  return {
    ...empty,
    inputs: new Set(["C", ...pins.filter((pin) => pin !== "Q")]),
    outputs: ["Q"],
    gates,
    latches: [latch],
  };
}
