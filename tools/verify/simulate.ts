/**
 * Runs a listing, cycle by cycle. It reads only the text and the machine, so it checks scheduler, allocator and printer
 * alike.
 *
 * The pipeline is exposed: an instruction reads its registers, or memory, as it issues, and its result or its store
 * lands when its latency has passed. Until then the old value shows, and nothing stalls. Using more units, issue slots or
 * registers than the machine has is an error. So is reading a register that was never written, or one whose value has so far
 * only reached the end of a bypass to other operations.
 */
import type { Machine } from "../../src/schedule/machine.js";
import { bypassBetween, leastLatency } from "../../src/schedule/operations.js";
import {
  type Instruction,
  parseInstruction,
  parseOperand,
  type Reader,
  type Registers,
  SimulationError,
} from "./instruction.js";

interface Program {
  readonly sections: Record<string, Instruction[][]>;
  readonly moves: readonly [string, Reader][];
  /** How many registers rotate, and after how many cycles. */
  readonly rotation: { readonly count: number; readonly ii: number };
}

/** Returns a function that runs the listing with so many rounds of the kernel, in `registers`, and gives the cycles. */
export function loadListing(listing: string, machine: Machine): (rounds: number, registers: Registers) => number {
  const program = parseListing(listing, machine);
  const { sections, moves } = program;
  return (rounds, registers) => {
    const processor = new Processor(machine, program.rotation, registers);
    processor.run(sections.prologue);
    for (let round = 0; round < rounds; round++) {
      processor.run(sections.kernel);
      for (const [register, next] of moves) registers[register] = next(registers);
    }
    processor.run(sections.epilogue);
    return processor.drain();
  };
}

function parseListing(listing: string, machine: Machine): Program {
  const sections: Program["sections"] = {};
  let moves: Program["moves"] = [];
  let current: Instruction[][] = [];
  for (const line of listing.split("\n")) {
    const [, title, bundle, repeat] = /^(\w+):|^ *\d+ +\{ (.*) \}|^ *repeat (.*)/.exec(line) ?? [];
    if (title) sections[title] = current = [];
    if (bundle)
      current.push(bundle === "nop" ? [] : bundle.split(" | ").map((text) => parseInstruction(text, machine)));
    if (repeat) moves = repeat.split(", ").map((move) => [move.split(" = ")[0], parseOperand(move.split(" = ")[1])]);
  }
  const [count = 0, ii = Infinity] = /^ *rotate (\d+) registers every (\d+)/m.exec(listing)?.slice(1).map(Number) ?? [];
  if (count > 0 && !machine.rotating) throw new SimulationError("the machine's registers do not rotate");
  const numbers = new Set(Array.from(listing.matchAll(/(?<![.\w])r(\d+)\b(?!:)/g), (match) => Number(match[1])));
  const highest = Math.max(-1, ...numbers) + count;
  if (highest >= (machine.registers ?? Infinity)) throw new SimulationError(`the machine has no register r${highest}`);
  return { sections, moves, rotation: { count, ii } };
}

class Processor {
  readonly #landing = new Map<number, (() => unknown)[]>();
  /** By class of unit and cycle: how many are taken. */
  readonly #busy = new Map<string, number>();
  /** By register: the instruction whose result it holds, and when that was issued. */
  readonly #producers: Record<string, { instruction: Instruction; cycle: number }> = {};
  #cycle = 0;
  #rotations = 0;

  constructor(
    private readonly machine: Machine,
    private readonly rotation: Program["rotation"],
    private readonly registers: Registers,
  ) {}

  run(section: readonly Instruction[][]): void {
    const { issueWidth = Infinity } = this.machine;
    section.forEach((bundle, k) => {
      this.#land();
      if (bundle.filter(({ issues }) => issues).length > issueWidth)
        throw new SimulationError(`cycle ${this.#cycle} issues more than ${issueWidth} instructions`);
      for (const instruction of bundle) this.#issue(instruction);
      this.#cycle++;
      if ((k + 1) % this.rotation.ii === 0) this.#rotate();
    });
  }

  /** Returns the cycles. */
  drain(): number {
    for (this.#land(); this.#landing.size > 0; this.#land()) this.#cycle++;
    return this.#cycle;
  }

  #land(): void {
    for (const effect of this.#landing.get(this.#cycle) ?? []) effect();
    this.#landing.delete(this.#cycle);
  }

  #issue(instruction: Instruction): void {
    const { machine, registers } = this;
    const { name, uses, sources, when, target } = instruction;
    const [cycle, rotations] = [this.#cycle, this.#rotations];
    for (const { unit, after } of uses) {
      const key = `${unit} ${cycle + after}`;
      const taken = (this.#busy.get(key) ?? 0) + 1;
      if (taken > machine.units[unit])
        throw new SimulationError(`cycle ${cycle + after} needs more than ${machine.units[unit]} of ${unit}`);
      this.#busy.set(key, taken);
    }
    for (const source of sources) {
      const producer = this.#producers[source];
      const wait =
        producer && (bypassBetween(machine, producer.instruction.name, name) ?? producer.instruction.latency);
      if (producer && cycle < producer.cycle + wait)
        throw new SimulationError(`cycle ${cycle} reads ${source} too early`);
    }

    // An instruction whose condition fails gives 0, and touches no memory.
    const result = !when || when(registers) ? instruction.issue(registers) : (): number => 0;
    const effect = (): void => {
      const value = result();
      if (!target) return;
      const register = this.#renamed(target, this.#rotations - rotations);
      [registers[register], this.#producers[register]] = [value, { instruction, cycle }];
    };
    const latency = instruction.stores ? instruction.latency : leastLatency(machine, name, instruction.latency);
    if (latency === 0) effect();
    else this.#landing.set(cycle + latency, [...(this.#landing.get(cycle + latency) ?? []), effect]);
  }

  #renamed(register: string, rotations: number): string {
    return register.startsWith("R") ? `R${(Number(register.slice(1)) + rotations) % this.rotation.count}` : register;
  }

  #rotate(): void {
    this.#rotations++;
    for (const file of [this.registers, this.#producers] as Registers[]) {
      const entries = Object.entries(file).filter(([register]) => register.startsWith("R"));
      for (const [register] of entries) delete file[register];
      for (const [register, value] of entries) file[this.#renamed(register, 1)] = value;
    }
  }
}
