/** Reads the ISCAS `.bench` format, with what ABC adds to it. Its flip-flops start at 0. */
import { type Source, unknownName } from "../diagnostic.js";
import { GATE_TYPES, type Logic, standardGate, tableGate } from "../netlist/logic.js";
import type { FlipFlop, Gate, Netlist } from "../netlist/netlist.js";
import { linesOf } from "./text.js";

const SYNONYMS: Record<string, string> = { BUF: "BUFF", INV: "NOT", NXOR: "XNOR" };
const PORT = /^(INPUT|OUTPUT)\s*\(\s*([^\s(),=]+)\s*\)$/i;
const GATE = /^([^\s(),=]+)\s*=\s*(\w+)(?:\s+0x([\da-f]+))?\s*(?:\(([^()=]*)\))?$/i;
/** A truth table has 2ⁿ rows. */
const WIDEST_TABLE = 15;

/** It keeps its inputs as they are written. Their names would be most of what the garbage collector has to move. */
class WrittenGate implements Gate {
  constructor(
    readonly name: string,
    private readonly list: string,
    readonly logic: Logic,
    readonly at: number,
  ) {}

  get inputs(): string[] {
    return namesIn(this.list);
  }
}

function namesIn(list: string): string[] {
  const names: string[] = [];
  for (let start = 0, end; start <= list.length && list !== ""; start = end + 1) {
    end = list.indexOf(",", start);
    if (end < 0) end = list.length;
    names.push(list.slice(start, end).trim());
  }
  return names;
}

export function readBench(source: Source): Netlist {
  const inputs = new Set<string>();
  const outputs: string[] = [];
  const gates: Gate[] = [];
  const flipFlops: FlipFlop[] = [];
  /** By the type as it is written, and then by the number of inputs. */
  const logics = new Map<string, Logic[]>();

  function logicOf(written: string, table: string | undefined, count: number, at: number): Logic {
    const type = SYNONYMS[written.toUpperCase()] ?? written.toUpperCase();
    if (type === "LUT" && table !== undefined && count <= WIDEST_TABLE) {
      const bit = (row: number): number => (parseInt(table.at(-1 - (row >> 2)) ?? "0", 16) >> (row & 3)) & 1;
      return tableGate(count, (bits) => bit(bits.reduce((row, isSet, k) => row + (Number(isSet) << k), 0)) === 1);
    }
    if (type === "LUT")
      throw source.error(`a LUT is written y = LUT 0x8 (a, b), with at most ${WIDEST_TABLE} inputs`, at);
    if (!GATE_TYPES.includes(type) || table !== undefined)
      throw source.error(unknownName("gate", written, [...GATE_TYPES, "DFF", "LUT"]), at);
    const logic = standardGate(type, count);
    if (!logic) throw source.error(`${written.toUpperCase()} cannot have ${count} inputs`, at);
    return logic;
  }

  linesOf(source.text, (line, at) => {
    const gate = GATE.exec(line);
    if (!gate) {
      const port = PORT.exec(line);
      if (!port) throw source.error("syntax error: expected INPUT(a), OUTPUT(y) or y = GATE(a, b)", at);
      return void (port[1].toUpperCase() === "INPUT" ? inputs.add(port[2]) : outputs.push(port[2]));
    }
    const [, name, type, table, list = ""] = gate;
    const trimmed = list.trim();
    const pins = namesIn(trimmed);
    if (pins.includes("")) throw source.error("syntax error: an input has no name", at);
    const key = table === undefined ? type : `${type} ${table}`;
    let known = logics.get(key);
    if (!known && /^DFF([01]|RSE)?$/i.test(type)) {
      const isPlain =
        type.length > 4 ? pins.length > 0 && pins.slice(1).every((pin) => /^gnd$/i.test(pin)) : pins.length === 1;
      if (!isPlain)
        throw source.error(
          type.length > 4 ? "the other inputs of a DFFRSE must be gnd" : `DFF cannot have ${pins.length} inputs`,
          at,
        );
      return void flipFlops.push({ name, input: pins[0], initial: type.endsWith("1") ? 1 : 0, at });
    }
    if (!known) logics.set(key, (known = []));
    gates.push(new WrittenGate(name, trimmed, (known[pins.length] ??= logicOf(type, table, pins.length, at)), at));
  });
  if (outputs.length === 0) throw source.error("the circuit has no OUTPUT");
  return {
    name: /([^\\/]*?)(\.\w*)?$/.exec(source.file)![1],
    inputs: [...inputs],
    outputs,
    gates,
    flipFlops,
  };
}
