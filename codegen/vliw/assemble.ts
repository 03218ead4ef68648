/**
 * Prints a pipeline as VLIW bundles, one line for each cycle. docs/vliw.md describes the listing.
 *
 * Invariants and counters get the first registers, and keep them. Counters move on at the end of each round of the
 * kernel, and adding a constant to one is free, as with the addressing modes and hardware loops of a DSP.
 */
import { type Counter, invariantsOf, isImmediate, type Loop, type Operand } from "../../src/loop/loop.js";
import type { Value } from "../../src/loop/value.js";
import type { Problem } from "../../src/schedule/problem.js";
import { expand, type Pipeline, type Placement, sourceOf, type Step } from "../expand.js";
import { allocate } from "./allocate.js";
import { mnemonicOf } from "./instructions.js";

export interface Assembly {
  readonly pipeline: Pipeline;
  /** The three sections. */
  readonly listing: string;
  readonly registers: number;
  /** What the registers must hold at the start. */
  readonly inputs: readonly (readonly [string, Value])[];
  /** Where an operand of the last iteration is at the end: a register, or a sum of registers and numbers. */
  final(operand: Operand): string;
}

/** The graph must have a node for each operation. */
export function assemble(loop: Loop, placement: Placement, problem: Problem): Assembly {
  const allocation = allocate(loop, placement, problem);
  const pipeline = expand(loop, placement, { copies: allocation.copies, order: "cycle" });
  const { ii, stages, copies, perRound, ahead } = pipeline;
  const fixed: (Value | Counter)[] = [...loop.counters, ...invariantsOf(loop).filter((value) => !isImmediate(value))];
  const fixedName = (owner: Value | Counter): string => `r${fixed.indexOf(owner)}`;

  function invariant(value: Value): string {
    if (!isImmediate(value)) return fixedName(value);
    return value.op === "field" ? `.${value.name}` : Object.is(value.literal, -0) ? "-0" : String(value.literal);
  }

  function counted(counter: Counter, iterations: number, offset: number): string {
    const signed = (amount: number, unit = ""): string =>
      amount === 0 ? "" : `${amount > 0 ? "+" : ""}${amount}${unit}`;
    const { step } = counter;
    if (isImmediate(step)) return fixedName(counter) + signed(iterations * (step.literal as number) + offset);
    return fixedName(counter) + signed(iterations, `*${fixedName(step)}`) + signed(offset);
  }

  function operand(input: Operand, iteration: number): string {
    if (input.kind === "invariant") return invariant(input.value);
    if (input.kind === "counter") return counted(input.counter, iteration - input.distance, input.offset);
    return `r${fixed.length + allocation.register(sourceOf(input, iteration)!)!}`;
  }

  function instruction(step: Step): string {
    const { operation, iteration, node } = step;
    const { op, type, when } = operation;
    const args = operation.operands.map((input) => operand(input, iteration));
    if (op === "load" || op === "store")
      args.splice(0, 2, args[1].startsWith(".") ? args[0] + args[1] : `${args[0]}[${args[1]}]`);
    const target = allocation.register(step);
    const unit = problem.units[placement.schedule.unit[node]]?.name ?? "-";
    return [
      `${/^[\w-]+$/.test(unit) ? unit : encodeURIComponent(unit)}:`,
      ...(when ? [`(${operand(when, iteration)})`] : []),
      ...(target === undefined ? [] : [`r${fixed.length + target} =`]),
      `${mnemonicOf(op, type)} ${args.join(", ")}`,
    ].join(" ");
  }

  function section(title: string, steps: readonly Step[], length: number): string[] {
    const bundles = Array.from({ length }, (): string[] => []);
    for (const step of steps) bundles[step.cycle].push(instruction(step));
    return [
      `${title}:`,
      ...bundles.map((bundle, cycle) => `${String(cycle).padStart(5)}  { ${bundle.join(" | ") || "nop"} }`),
    ];
  }

  const moves = loop.counters.map((counter) => `${fixedName(counter)} = ${counted(counter, perRound, 0)}`);
  const listing = [
    ...section("prologue", pipeline.prologue, (stages - 1) * ii),
    ...section("kernel", pipeline.kernel, copies * ii),
    `  repeat ${moves.join(", ")}`,
    ...section("epilogue", pipeline.epilogue, (pipeline.epilogue.at(-1)?.cycle ?? -1) + 1),
  ];
  const initials = loop.operations.flatMap((operation) =>
    operation.initial.flatMap((value, k) => {
      const register = allocation.register({ operation, iteration: -1 - k });
      return register === undefined ? [] : [[`r${fixed.length + register}`, value] as const];
    }),
  );
  return {
    pipeline,
    listing: listing.join("\n"),
    registers: fixed.length + allocation.count,
    inputs: [...fixed.map((owner) => [fixedName(owner), "start" in owner ? owner.start : owner] as const), ...initials],
    final: (input) => operand(input, ahead - 1),
  };
}
