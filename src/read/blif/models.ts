/** Parses a BLIF file into its models, as they are written. */
import { type Source, unknownName } from "../../diagnostic.js";
import { coverGate, type Logic } from "../../netlist/logic.js";
import type { FlipFlop, Gate } from "../../netlist/netlist.js";
import { linesOf } from "../text.js";

export interface Model {
  readonly name: string;
  readonly inputs: Set<string>;
  readonly outputs: string[];
  readonly gates: Gate[];
  readonly latches: Latch[];
  readonly instances: Instance[];
  /** From `.conn`: a second name for a signal. */
  readonly wires: Wire[];
  isBlackBox?: boolean;
}

export interface Latch extends Omit<FlipFlop, "initial"> {
  /** Undefined if the file does not say. */
  readonly initial: 0 | 1 | undefined;
  readonly clock?: { readonly signal: string; readonly isRising: boolean };
}

export interface Instance {
  readonly model: string;
  /** By the model's name for a port: the signal that is on it. */
  readonly pins: ReadonlyMap<string, string>;
  readonly at: number;
}

export interface Wire {
  readonly name: string;
  readonly input: string;
  readonly at: number;
}

const UNSUPPORTED: Record<string, string> = {
  ".search": "models in other files (.search); put them into this one",
  ".mlatch": "library latches (.mlatch); write them as .latch",
  ".start_kiss": "state tables (.start_kiss); encode the table with `loopshift minimize FILE.kiss2 -o FILE.blif`",
};
/** They say nothing of the logic. Clocks are known by the latches that they drive. */
const IGNORED =
  /^\.(area|delay|and_gate_delay|wire|wire_load_slope|(default_)?(input_arrival|output_required|input_drive|output_load|max_input_load)|cycle|clock|clock_event|cname|attr|attrib|param)$/;
const KEYWORDS = [".model", ".inputs", ".outputs", ".clock", ".names", ".latch", ".subckt", ".conn", ".exdc", ".end"];

export function parseModels(source: Source): { models: Model[]; notes: string[]; isWhole: boolean } {
  const models: Model[] = [];
  const notes = new Set<string>();
  const logics = new Map<string, Logic>();
  let model: Model | undefined;
  let table: { pins: string[]; rows: string[]; value?: string; at: number } | undefined;
  let hasEnded = false;

  const newModel = (name: string): Model => ({
    name,
    inputs: new Set(),
    outputs: [],
    gates: [],
    latches: [],
    instances: [],
    wires: [],
  });

  function readLatch([input, name, ...rest]: string[], at: number): Latch {
    const initial = rest.length % 2 === 1 ? rest.pop() : "3";
    const [type, signal] = rest;
    if (!name || rest.length > 2 || !/^[0-3]$/.test(String(initial)))
      throw source.error("syntax error: expected .latch input output [type clock] [0|1|2|3]", at);
    if (type && !/^(re|fe)$/i.test(type))
      throw source.error(`unsupported: level-sensitive or asynchronous latches (type ${type})`, at);
    const clock = type ? { signal, isRising: /^re$/i.test(type) } : undefined;
    return { name, input, initial: initial === "1" ? 1 : initial === "0" ? 0 : undefined, clock, at };
  }

  function readInstance([name, ...connections]: string[], at: number): Instance {
    const pairs = connections.map((word): [string, string] => [
      word.slice(0, word.indexOf("=")),
      word.slice(word.indexOf("=") + 1),
    ]);
    if (!name || connections.some((word) => !/^[^=]+=./.test(word)))
      throw source.error("syntax error: expected .subckt model port=signal …", at);
    return { model: name, pins: new Map(pairs), at };
  }

  function readRow(words: string[], at: number): void {
    if (!table) throw source.error("syntax error: expected a line that starts with a dot, such as .names", at);
    const width = table.pins.length - 1;
    // A long cube may have been continued over several lines.
    const [cube, value] = [words.slice(0, -1).join(""), words[words.length - 1]];
    if (cube.length !== width || /[^-01]/.test(cube) || !/^[01]$/.test(value)) {
      throw source.error(`syntax error: expected ${width} of 0, 1 or -, and then 0 or 1`, at);
    }
    if ((table.value ??= value) !== value)
      throw source.error("the rows of one table must all give 1, or all give 0", at);
    table.rows.push(cube);
  }

  function closeTable(): void {
    if (!table) return;
    const { pins, rows, value = "1", at } = table;
    const key = `${pins.length} ${value} ${rows.length} ${rows.join()}`;
    const logic = logics.get(key) ?? coverGate(rows, value === "1", pins.length - 1);
    logics.set(key, logic);
    model?.gates.push({ name: pins[pins.length - 1], inputs: pins.slice(0, -1), logic, at });
    table = undefined;
  }

  // A backslash continues a line, even before a comment. All up to the next line becomes blanks, so that positions stay.
  const text = source.text.replace(/#[^\r\n]*|\\[^\S\r\n]*(#[^\r\n]*)?(\r\n?|\n|$)/g, (match) =>
    match[0] === "#" ? match : " ".repeat(match.length),
  );
  linesOf(text, (line, at) => {
    const [first, ...words] = line.split(/\s+/);
    const keyword = first.toLowerCase();
    if (hasEnded && keyword !== ".model") throw source.error("syntax error: there is more after .end", at);
    if (keyword[0] !== ".") return readRow([first, ...words], at);
    closeTable();
    if (keyword in UNSUPPORTED) throw source.error(`unsupported: ${UNSUPPORTED[keyword]}`, at);
    if (keyword === ".model" || !model) models.push((model = newModel(keyword === ".model" ? words.join("_") : "")));
    hasEnded = keyword === ".end";
    if (keyword === ".inputs") for (const word of words) model.inputs.add(word);
    else if (keyword === ".outputs") for (const word of words) model.outputs.push(word);
    else if (keyword === ".names" && words.length === 0) throw source.error("syntax error: .names needs a signal", at);
    else if (keyword === ".names") table = { pins: words, rows: [], at };
    else if (keyword === ".latch") model.latches.push(readLatch(words, at));
    else if (keyword === ".subckt" || keyword === ".gate") model.instances.push(readInstance(words, at));
    else if (keyword === ".conn" && words.length !== 2) throw source.error("syntax error: expected .conn from to", at);
    else if (keyword === ".conn") model.wires.push({ input: words[0], name: words[1], at });
    else if (keyword === ".blackbox") model.isBlackBox = true;
    else if (keyword === ".exdc") {
      // What follows goes into a model that is not kept.
      model = newModel("");
      notes.add("dropped the external don't-cares (.exdc); the result is exact for those inputs too");
    } else if (keyword !== ".model" && !hasEnded && !IGNORED.test(keyword))
      throw source.error(`syntax error: ${unknownName("keyword", first, KEYWORDS)}`, at);
  });

  // The format lets `.end` be left out; but an empty table at the very end is much more likely a file cut short.
  if (!hasEnded && table && table.pins.length > 1 && table.rows.length === 0)
    throw source.error("the file ends in the middle of this table", table.at);
  closeTable();
  if (!hasEnded) notes.add("there is no .end; check that the file is whole");
  return { models, notes: [...notes], isWhole: hasEnded };
}
