/** Reads flat BLIF: one model of `.names` and `.latch`, on one clock edge. */
import { type Source, unknownName } from "../diagnostic.js";
import { coverGate, type Logic } from "../netlist/logic.js";
import type { FlipFlop, Gate, Netlist } from "../netlist/netlist.js";
import { linesOf } from "./text.js";

const UNSUPPORTED: Record<string, string> = {
  ".subckt": "hierarchy (.subckt); flatten the design first",
  ".search": "hierarchy (.search); flatten the design first",
  ".blackbox": "hierarchy (.blackbox); flatten the design first",
  ".gate": "library gates (.gate); write them as .names",
  ".mlatch": "library latches (.mlatch); write them as .latch",
  ".exdc": "external don't-cares (.exdc); remove that section",
  ".start_kiss": "state tables (.start_kiss); encode the machine first",
};
/** They say nothing of the logic. */
const IGNORED =
  /^\.(area|delay|and_gate_delay|wire|wire_load_slope|(default_)?(input_arrival|output_required|input_drive|output_load|max_input_load)|cycle|clock_event|cname|attr|param)$/;
const KEYWORDS = [".model", ".inputs", ".outputs", ".clock", ".names", ".latch", ".end"];

export function readBlif(source: Source): { netlist: Netlist; notes: string[] } {
  const [inputs, outputs, clocks] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const tables: { pins: string[]; rows: string[]; value?: string; at: number }[] = [];
  const flipFlops: FlipFlop[] = [];
  let name: string | undefined;
  let clock: string | undefined;
  let table: (typeof tables)[number] | undefined;
  let [ended, unknownValues] = [false, 0];

  function readLatch([input, output, ...rest]: string[], at: number): void {
    const initial = rest.length % 2 === 1 ? rest.pop()! : "3";
    const [type, control] = rest;
    if (!output || rest.length > 2 || !/^[0-3]$/.test(initial))
      throw source.error("syntax error: expected .latch input output [type clock] [0|1|2|3]", at);
    if (type && !/^(re|fe)$/i.test(type))
      throw source.error(`unsupported: level-sensitive or asynchronous latches (type ${type})`, at);
    const own = type && `${type.toLowerCase()} ${control}`;
    if (own && (clock ??= own) !== own) throw source.error(`unsupported: several clocks (${clock}, and ${own})`, at);
    if (Number(initial) > 1) unknownValues++;
    flipFlops.push({ name: output, input, initial: initial === "1" ? 1 : 0, at });
  }

  function readRow(words: string[], at: number): void {
    if (!table) throw source.error("syntax error: expected a line that starts with a dot, such as .names", at);
    const width = table.pins.length - 1;
    // A long cube may have been continued over several lines.
    const [cube, value] = [words.slice(0, -1).join(""), words.at(-1)!];
    if (cube.length !== width || /[^-01]/.test(cube) || !/^[01]$/.test(value)) {
      throw source.error(`syntax error: expected ${width} of 0, 1 or -, and then 0 or 1`, at);
    }
    if ((table.value ??= value) !== value)
      throw source.error("the rows of one table must all give 1, or all give 0", at);
    table.rows.push(cube);
  }

  // A backslash continues a line, even before a comment. All up to the next line becomes blanks, so that positions stay.
  const text = source.text.replace(/#[^\r\n]*|\\[^\S\r\n]*(#[^\r\n]*)?(\r\n?|\n|$)/g, (match) =>
    match[0] === "#" ? match : " ".repeat(match.length),
  );
  linesOf(text, (line, at) => {
    const [first, ...words] = line.split(/\s+/);
    const keyword = first.toLowerCase();
    if (keyword === ".model" && (ended || name !== undefined))
      throw source.error("unsupported: hierarchy (a second model); flatten the design first", at);
    if (ended) throw source.error("syntax error: there is more after .end", at);
    if (keyword === ".names" && words.length === 0) throw source.error("syntax error: .names needs a signal", at);
    if (keyword[0] !== ".") return readRow([first, ...words], at);
    table = undefined;
    if (keyword in UNSUPPORTED) throw source.error(`unsupported: ${UNSUPPORTED[keyword]}`, at);
    const ports = { ".inputs": inputs, ".outputs": outputs, ".clock": clocks }[keyword];
    if (ports) for (const word of words) ports.add(word);
    else if (keyword === ".model") name = words.join("_");
    else if (keyword === ".names") tables.push((table = { pins: words, rows: [], at }));
    else if (keyword === ".latch") readLatch(words, at);
    else if (keyword === ".end") ended = true;
    else if (!IGNORED.test(keyword)) throw source.error(`syntax error: ${unknownName("keyword", first, KEYWORDS)}`, at);
  });

  if (outputs.size === 0) throw source.error("the circuit has no .outputs");
  // The format lets `.end` be left out; but an empty table at the very end is much more likely a file cut short.
  if (!ended && table && table.pins.length > 1 && table.rows.length === 0)
    throw source.error("the file ends in the middle of this table", table.at);
  const control = clock?.slice(3);
  if (clocks.size > 1) throw source.error(`unsupported: several clocks (${[...clocks].join(", ")})`);
  if (
    control &&
    (tables.some(({ pins }) => pins.at(-1) === control) || flipFlops.some((each) => each.name === control))
  ) {
    throw source.error(`unsupported: a gated or derived clock (${control})`);
  }

  const known = new Map<string, Logic>();
  const gates = tables.map(({ pins, rows, value = "1", at }): Gate => {
    const key = `${pins.length} ${value} ${rows.length} ${rows.join()}`;
    if (!known.has(key)) known.set(key, coverGate(rows, value === "1", pins.length - 1));
    return { name: pins.at(-1)!, inputs: pins.slice(0, -1), logic: known.get(key)!, at };
  });
  const notes = [
    ...(unknownValues > 0
      ? [`${unknownValues} of the latches have no definite initial value, and are taken to start at 0`]
      : []),
    ...(ended ? [] : ["there is no .end; check that the file is whole"]),
  ];
  return {
    netlist: { name: name || "circuit", inputs: [...inputs], outputs: [...outputs], gates, flipFlops, clock },
    notes,
  };
}
