/**
 * Prints an expanded routine as VLIW bundles, one line for each cycle. docs/vliw.md describes the listing.
 *
 * Counters and invariants get the first registers, and keep them. Counters move on at the end of each round of the
 * kernel, and adding a constant to one is free, as with the addressing modes and hardware loops of a DSP.
 */
import {
  inputsOf,
  instructionsIn,
  isInstruction,
  type Loop,
  numberOf,
  type Routine,
  type Slot,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import type { Section } from "../../src/ir/ops.js";
import { mnemonicOf } from "./instructions.js";

/** What the planner and the register allocator have decided. */
export interface Placement {
  readonly routine: Routine;
  readonly kernel: Loop;
  readonly ii: number;
  /** How many times the prologue and the kernel go through the pattern. */
  readonly passes: { readonly prologue: number; readonly kernel: number };
  /** How many registers rotate. */
  readonly rotating: number;
  /** What keeps the loop going, if that takes units. */
  readonly overhead: readonly { readonly name: string; readonly node: number; readonly cycle: number }[];
  /** The class of unit that runs a node, if it needs one. */
  unitOf(node: number): string | undefined;
  /** Among the registers that are left for results. Undefined for a result that nothing reads. */
  registerOf(slot: Slot, pass: number): number | undefined;
}

export interface Listing {
  /** The three sections. */
  readonly text: string;
  /** How many registers hold counters and invariants. */
  readonly fixedRegisters: number;
  /** What the registers must hold at the start. */
  readonly inputs: readonly (readonly [string, Value])[];
  /** For each operand of a `write` that the pipeline computes: where that is at the end, as an operand. */
  readonly outputs: ReadonlyMap<Value, string>;
}

/** A counter, plus multiples of invariants, plus a number. */
interface Address {
  readonly counter: Value;
  readonly multiples: ReadonlyMap<Value, number>;
  readonly offset: number;
}

export function printBundles(placement: Placement): Listing {
  const { routine, kernel, ii, passes, rotating, overhead, unitOf, registerOf } = placement;
  const instructions = instructionsIn(routine.body);
  const issued = instructions.filter(({ slot }) => slot?.issue);
  const written = routine.body.filter(isInstruction).flatMap(({ op, args }) => (op === "write" ? args : []));
  const results = written.filter((value) => value.slot || addressOf(value));
  const operands = [...issued.flatMap(inputsOf), ...results];
  const counters = new Set(operands.flatMap((value) => addressOf(value)?.counter ?? []));
  const moves = kernel.phis.filter((phi) => stepOf(phi) && counters.has(phi.args[0])).map(({ args }) => args);
  const fixed = [...counters, ...new Set([...operands, ...moves.map(([, next]) => next)].flatMap(invariantsOf))];
  const fixedName = (value: Value): string => `r${fixed.indexOf(value)}`;

  function resultName({ slot }: Value, pass: number): string | undefined {
    const register = slot && registerOf(slot, pass);
    return register === undefined ? undefined : rotating > 0 ? `R${register}` : `r${fixed.length + register}`;
  }

  function operandIn(pass: number, value: Value): string {
    const address = addressOf(value);
    if (address) {
      const signed = (amount: number, unit = ""): string =>
        amount === 0 ? "" : `${amount > 0 ? "+" : ""}${amount}${unit}`;
      const steps = Array.from(address.multiples, ([step, count]) => signed(count, `*${fixedName(step)}`));
      return fixedName(address.counter) + steps.join("") + signed(address.offset);
    }
    if (isBuiltIn(value)) return Object.is(numberOf(value), -0) ? "-0" : String(numberOf(value));
    return resultName(value, pass) ?? fixedName(value);
  }

  function unitName(node: number): string {
    const unit = unitOf(node) ?? "-";
    return `${/^[\w-]+$/.test(unit) ? unit : encodeURIComponent(unit)}:`;
  }

  function instruction(value: Value, node: number, pass: number): string {
    const { op, args, native, when } = value;
    const operand = (each: Value): string => operandIn(pass, each);
    const [object, key, ...rest] = args;
    const place = (): string =>
      key.op === "field"
        ? `${operand(object)}.${key.name}`
        : `${operand(object)}[${operand(key)}]${native?.member ?? ""}`;
    const listed = op === "load" || op === "store" ? [place(), ...rest.map(operand)] : args.map(operand);
    const target = resultName(value, pass);
    return [
      unitName(node),
      ...(when ? [`(${operand(when)})`] : []),
      ...(target ? [`${target} =`] : []),
      `${mnemonicOf(value)} ${listed.join(", ")}`,
    ].join(" ");
  }

  function section(name: Section, firstPass: number, length = 0): string[] {
    const bundles = Array.from({ length }, (): string[] => []);
    for (const value of issued) {
      const issue = value.slot?.issue;
      if (issue?.section !== name) continue;
      (bundles[issue.cycle] ??= []).push(instruction(value, issue.node, firstPass + Math.floor(issue.cycle / ii)));
    }
    for (const each of name === "kernel" ? overhead : [])
      bundles[length - ii + each.cycle].push(`${unitName(each.node)} ${each.name}`);
    const lines = Array.from(
      bundles,
      (bundle = [], cycle) => `${String(cycle).padStart(5)}  { ${bundle.join(" | ") || "nop"} }`,
    );
    return [`${name}:`, ...lines];
  }

  const initials = instructions.filter(({ op, slot }) => op === "copy" && slot && !slot.issue);
  const epilogue = section("epilogue", passes.prologue);
  const lastPass = passes.prologue + Math.floor((epilogue.length - 1) / ii);
  return {
    text: [
      ...(rotating > 0 ? [`  rotate ${rotating} registers every ${ii}`] : []),
      ...section("prologue", 0, passes.prologue * ii),
      ...section("kernel", passes.prologue, passes.kernel * ii),
      `  repeat ${moves.map(([counter, next]) => `${fixedName(counter)} = ${operandIn(0, next)}`).join(", ")}`,
      ...epilogue,
    ].join("\n"),
    fixedRegisters: fixed.length,
    inputs: [
      ...fixed.map((value) => [fixedName(value), counters.has(value) ? value.args[0] : value] as const),
      ...initials.map((copy) => [operandIn(0, copy), copy.args[0]] as const),
    ],
    outputs: new Map(results.map((value) => [value, operandIn(lastPass, value)])),
  };
}

/** A finite number is part of an instruction. */
function isBuiltIn(value: Value): boolean {
  return Number.isFinite(numberOf(value));
}

/** The invariants that an operand needs in registers. */
function invariantsOf(value: Value): Value[] {
  const address = addressOf(value);
  if (address) return [...address.multiples.keys()];
  return value.slot || value.op === "field" || isBuiltIn(value) ? [] : [value];
}

/** A counter goes by the copy that expansion has made of its first value. Undefined for any other value. */
function addressOf(value: Value): Address | undefined {
  const { op, args, slot } = value;
  if (slot) return undefined;
  if (op === "copy") return { counter: value, multiples: new Map(), offset: 0 };
  if (op === "phi" || op === "final") return addressOf(args[0]);
  const left = op === "int.add" ? addressOf(args[0]) : undefined;
  if (!left) return undefined;
  const offset = numberOf(args[1]);
  if (offset !== undefined) return { ...left, offset: left.offset + offset };

  const factor = args[1].op === "int.mul" ? numberOf(args[1].args[1]) : undefined;
  const step = factor === undefined ? args[1] : args[1].args[0];
  return { ...left, multiples: new Map(left.multiples).set(step, (left.multiples.get(step) ?? 0) + (factor ?? 1)) };
}
