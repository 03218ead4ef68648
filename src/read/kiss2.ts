/** Reads a state table in KISS2. docs/state-machines.md describes the format. */
import { plural, type Source, unknownName, type Warn } from "../diagnostic.js";
import { ANY_STATE, meet, type Row, type StateMachine } from "../fsm/state-machine.js";
import { LIMITS } from "../limits.js";
import { linesOf, plainPunctuation } from "./text.js";

const COUNTS = [".i", ".o", ".s", ".p"];
const ENDS = [".e", ".end", ".end_kiss"];
/** What stands around a table in a BLIF file, and an encoding, which the result will not have. */
const IGNORED = [".model", ".inputs", ".outputs", ".start_kiss", ".code", ".latch_order", ".type"];
const WILDCARD = /^(\*|-+|ANY)$/;

type PlacedRow = Omit<Row, "next"> & { next: number; readonly at: number };

export function readKiss2(source: Source, warn?: Warn): StateMachine {
  const counts = new Map<string, { value: number; at: number }>();
  const ports = new Map<string, { names: string[]; at: number }>();
  const numbers = new Map<string, number>();
  const rows: PlacedRow[][] = [];
  const everywhere: PlacedRow[] = [];
  /** States are numbered in the order of their own rows, so the next states wait until all those are known. */
  const targets: [PlacedRow, string][] = [];
  let reset: { name: string; at: number } | undefined;

  function stateOf(name: string): number {
    if (WILDCARD.test(name)) return ANY_STATE;
    if (!numbers.has(name)) numbers.set(name, rows.push([]) - 1);
    return numbers.get(name) ?? ANY_STATE;
  }

  function readRow(words: string[], at: number): void {
    const [inputs, outputs] = [".i", ".o"].map((key) => counts.get(key)?.value);
    if (inputs === undefined || outputs === undefined) throw source.error("a row needs .i and .o before it", at);
    const [input, present, next, output, more] = [
      ...(inputs === 0 ? [""] : []),
      ...words,
      ...(outputs === 0 ? [""] : []),
    ];
    if (output === undefined || more !== undefined)
      throw source.error(
        'syntax error: a row has inputs, a state, the next state and outputs, as in "0-1 s0 s1 10"',
        at,
      );
    for (const [cube, width, what] of [
      [input, inputs, "input"],
      [output, outputs, "output"],
    ] as const) {
      if (cube.length !== width || /[^-01]/.test(cube))
        throw source.error(`"${cube}" must be ${plural(width, what)}, each 0, 1 or -`, at);
    }
    const row = { input, output, next: ANY_STATE, at };
    (rows[stateOf(present)] ?? everywhere).push(row);
    targets.push([row, next]);
  }

  linesOf(plainPunctuation(source.text), (line, at) => {
    const words = line.split(/\s+/);
    if (line[0] !== ".") return readRow(words, at);
    const [keyword, value] = [words[0].toLowerCase(), words[1]];
    if (COUNTS.includes(keyword)) {
      if (!/^\d{1,9}$/.test(value) || words.length > 2)
        throw source.error(`syntax error: ${keyword} takes a whole number`, at);
      if (counts.has(keyword)) throw source.error(`${keyword} is given twice; a file holds one table`, at);
      if (/[io]/.test(keyword) && Number(value) > LIMITS.ports)
        throw source.error(`the limit for ${keyword} is ${LIMITS.ports}`, at);
      counts.set(keyword, { value: Number(value), at });
    } else if (keyword === ".r" && words.length !== 2)
      throw source.error("syntax error: .r takes the name of a state", at);
    else if (keyword === ".r") reset = { name: value, at };
    else if (keyword === ".ilb" || keyword === ".ob") ports.set(keyword, { names: words.slice(1), at });
    else if (!ENDS.includes(keyword) && !IGNORED.includes(keyword))
      throw source.error(
        `syntax error: ${unknownName("keyword", words[0], [...COUNTS, ".r", ".ilb", ".ob", ".e"])}`,
        at,
      );
  });

  for (const [row, name] of targets) row.next = stateOf(name);
  const total = targets.length;
  if (rows.length === 0) throw source.error("the table has no states");
  if (reset && !numbers.has(reset.name))
    throw source.error(unknownName("reset state", reset.name, numbers.keys()), reset.at);
  for (const [key, found, noun] of [
    [".p", total, "row"],
    [".s", rows.length, "state"],
  ] as const) {
    const { value = found, at } = counts.get(key) ?? {};
    if (value !== found)
      warn?.(
        source.error(
          `${key} says ${value}, but the table has ${plural(found, noun)}; check that the file is whole`,
          at,
        ),
      );
  }
  if (total + everywhere.length * rows.length > LIMITS.transitions)
    throw source.error(`it has more than ${LIMITS.transitions} rows`);

  const states = [...numbers.keys()];
  const whole = everywhere.length > 0 ? rows.map((own) => [...own, ...everywhere]) : rows;
  whole.forEach((own, state) => refuseContradictions(source, states[state], own));

  const used = new Set<string>();
  function namesOf(keyword: string, count: string, stem: string): string[] {
    const length = counts.get(count)?.value ?? 0;
    const { names = Array.from({ length }, (_, k) => stem + k), at } = ports.get(keyword) ?? {};
    if (names.length !== length || names.some((name) => used.has(name) || !used.add(name)))
      throw source.error(`${keyword} must have ${plural(length, "name")} that no other port has`, at);
    return names;
  }
  return {
    inputs: namesOf(".ilb", ".i", "in"),
    outputs: namesOf(".ob", ".o", "out"),
    hasPortNames: ports.size > 0,
    states,
    reset: (reset && numbers.get(reset.name)) ?? 0,
    rows: whole,
  };
}

function refuseContradictions(source: Source, state: string, rows: readonly PlacedRow[]): void {
  if (rows.length > LIMITS.transitionsOfState)
    throw source.error(`state ${state} has more than ${LIMITS.transitionsOfState} rows`, rows[0].at);
  for (let second = 1; second < rows.length; second++) {
    for (let first = 0; first < second; first++) {
      const [a, b] = [rows[first], rows[second]];
      if (!meet(a.input, b.input)) continue;
      const isForked = a.next !== b.next && a.next !== ANY_STATE && b.next !== ANY_STATE;
      if (!isForked && meet(a.output, b.output)) continue;
      const { line } = source.position(Math.min(a.at, b.at));
      const both = Array.from(a.input, (bit, k) => (bit === "-" ? b.input[k] : bit)).join("");
      const what = isForked ? "next states" : "outputs";
      throw source.error(
        `this row contradicts that of line ${line}: in state ${state}, on ${both || "any input"}, they give different ${what}`,
        Math.max(a.at, b.at),
      );
    }
  }
}
