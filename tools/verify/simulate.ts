/**
 * Runs a listing, cycle by cycle. It reads only the text and the machine, so it checks scheduler, allocator and printer
 * alike.
 *
 * The pipeline is exposed: an instruction reads its registers, or memory, as it issues, and its result or its store
 * lands when its latency has passed. Until then the old value shows, and nothing stalls. Using more units, issue slots or
 * registers than the machine has is an error, and so is reading a register that was never written.
 */
import { decode, type Decoded } from "../../codegen/vliw/instructions.js";
import { ARITHMETIC, classOf, type Meaning, TYPED_ARRAYS } from "../../src/ir/ops.js";
import type { Machine } from "../../src/schedule/machine.js";
import { operationOf } from "../../src/schedule/problem.js";

export class SimulationError extends Error {}

export type Registers = Record<string, unknown>;
type Memory = Record<PropertyKey, unknown>;
type Reader = (registers: Registers) => unknown;

interface Instruction {
  readonly unit: string | undefined;
  readonly latency: number;
  readonly occupancy: number;
  readonly when?: Reader;
  readonly target?: string;
  /** Reads the operands now, and returns what happens when the result lands. */
  issue(registers: Registers): () => unknown;
}

/** Returns a function that runs the listing with so many rounds of the kernel, in `registers`, and gives the cycles. */
export function loadListing(listing: string, machine: Machine): (rounds: number, registers: Registers) => number {
  const sections: Record<string, Instruction[][]> = {};
  let moves: [string, Reader][] = [];
  let current: Instruction[][] = [];
  for (const line of listing.split("\n")) {
    const [, title, bundle, repeat] = /^(\w+):|^ *\d+ +\{ (.*) \}|^ *repeat (.*)/.exec(line) ?? [];
    if (title) sections[title] = current = [];
    if (bundle)
      current.push(bundle === "nop" ? [] : bundle.split(" | ").map((text) => parseInstruction(text, machine)));
    if (repeat) moves = repeat.split(", ").map((move) => [move.split(" = ")[0], parseOperand(move.split(" = ")[1])]);
  }
  const highest = Math.max(
    -1,
    ...new Set(Array.from(listing.matchAll(/(?<![.\w])r(\d+)\b(?!:)/g), (match) => Number(match[1]))),
  );
  if (highest >= (machine.registers ?? Infinity)) throw new SimulationError(`the machine has no register r${highest}`);

  return (rounds, registers) => {
    const landing = new Map<number, (() => unknown)[]>();
    const freeAt = new Map<string, number[]>();
    let cycle = 0;

    function land(): void {
      for (const effect of landing.get(cycle) ?? []) effect();
      landing.delete(cycle);
    }

    function run(bundle: Instruction[]): void {
      land();
      if (bundle.filter(({ occupancy }) => occupancy > 0).length > (machine.issueWidth ?? Infinity)) {
        throw new SimulationError(`cycle ${cycle} issues more than ${machine.issueWidth} instructions`);
      }
      for (const { unit, latency, occupancy, when, target, issue } of bundle) {
        if (unit !== undefined && occupancy > 0) {
          const busy = [...(freeAt.get(unit) ?? []).filter((free) => free > cycle), cycle + occupancy];
          if (busy.length > machine.units[unit])
            throw new SimulationError(`cycle ${cycle} needs more than ${machine.units[unit]} of ${unit}`);
          freeAt.set(unit, busy);
        }
        // An instruction whose condition fails gives 0, and touches no memory.
        const result = !when || when(registers) ? issue(registers) : (): number => 0;
        const effect = (): unknown => (target ? (registers[target] = result()) : result());
        if (latency === 0) effect();
        else landing.set(cycle + latency, [...(landing.get(cycle + latency) ?? []), effect]);
      }
      cycle++;
    }

    sections.prologue.forEach(run);
    for (let round = 0; round < rounds; round++) {
      sections.kernel.forEach(run);
      for (const [register, next] of moves) registers[register] = next(registers);
    }
    sections.epilogue.forEach(run);
    for (land(); landing.size > 0; land()) cycle++;
    return cycle;
  };
}

function parseInstruction(text: string, machine: Machine): Instruction {
  const [, unitName, when, target, mnemonic, rest] = /^(\S+): (?:\((\S+)\) )?(?:(r\d+) = )?(\S+) (.*)$/.exec(text)!;
  const decoded = decode(mnemonic);
  const { op } = decoded;
  const meaning = meaningOf(decoded);
  const { units, latency = 1, occupancy = 1 } = operationOf({ id: mnemonic, unit: classOf(op) }, machine);
  const unit = units.length > 0 && occupancy !== 0 ? decodeURIComponent(unitName) : undefined;
  if (unit !== undefined && !units.includes(unit)) throw new SimulationError(`${unit} cannot run ${mnemonic}`);

  const operands = rest.split(", ");
  const [, object, index, field] = meaning ? [] : /^(.+?)(?:\[(.*)\]|\.(\D.*))$/.exec(operands.shift()!)!;
  const readers = operands.map(parseOperand);
  if (!meaning) readers.unshift(parseOperand(object), field ? (): string => field : parseOperand(index));

  function issue(registers: Registers): () => unknown {
    const values = readers.map((read) => read(registers));
    const [memory, key, stored] = values as [Memory, PropertyKey, unknown];
    if (op === "store") return () => (Reflect.set(memory, key, stored), memory[key]);
    const result = meaning ? meaning(...(values as [number, number, number])) : memory[key];
    return () => result;
  }
  return {
    unit,
    latency,
    occupancy: occupancy === "latency" ? latency : occupancy,
    when: when ? parseOperand(when) : undefined,
    target,
    issue,
  };
}

/** Registers hold JavaScript's values, and each instruction means what its op does there. Undefined for an access. */
function meaningOf(decoded: Decoded): Meaning | undefined {
  if (decoded.op === "convert") return (value) => TYPED_ARRAYS[decoded.type].of(value)[0];
  return decoded.op === "load" || decoded.op === "store" ? undefined : ARITHMETIC[decoded.op].meaning;
}

/** A number, a register, or a register plus multiples of another and a number: `r1+2*r4-1`. */
export function parseOperand(text: string): Reader {
  if (!text.startsWith("r")) return () => Number(text);
  const [, base, times, step, offset] = /^(r\d+)(?:([-+]\d+)\*(r\d+))?([-+]\d+)?$/.exec(text)!;
  const read = (registers: Registers, name: string): number => {
    if (!(name in registers)) throw new SimulationError(`${name} is read before it is written`);
    return registers[name] as number;
  };
  if (!step && !offset) return (registers) => read(registers, base);
  return (registers) =>
    read(registers, base) + (step ? Number(times) * read(registers, step) : 0) + Number(offset ?? 0);
}
