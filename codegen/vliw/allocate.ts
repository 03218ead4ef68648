/**
 * Assigns registers by modulo variable expansion (Lam): a value that lives longer than II needs several registers, which
 * successive iterations take in turn, so the kernel is repeated until each is back at its first.
 *
 * Each value in each repetition is an arc on the circle of the kernel's cycles, and arcs that do not meet share a
 * register, first fit. A value that is set before the loop or read after it keeps its registers to itself.
 */
import { inputsOf, type Loop, type Operation } from "../../src/loop/loop.js";
import type { Problem } from "../../src/schedule/problem.js";
import { lifetimes } from "../../src/schedule/schedule.js";
import type { Instance, Placement } from "../expand.js";

export interface Allocation {
  /** How many times the kernel must repeat the pattern. */
  readonly copies: number;
  readonly count: number;
  /** Undefined for a result that nothing reads. */
  register(instance: Instance): number | undefined;
}

export function allocate(loop: Loop, { schedule, unroll }: Placement, { graph }: Problem): Allocation {
  const { ii, start } = schedule;
  const size = loop.operations.length;
  const lifetime = lifetimes(graph, schedule);

  /** For each operation that is set before the loop or read after it: how many iterations must be held at once. */
  const held = new Map<Operation, number>();
  const hold = (operation: Operation, count: number): unknown =>
    held.set(operation, Math.max(count, held.get(operation) ?? 0));
  for (const operand of loop.operations.flatMap(inputsOf)) {
    if (operand.kind === "result" && operand.distance > 0) hold(operand.operation, operand.distance);
  }
  for (const operand of loop.finals.values())
    if (operand.kind === "result") hold(operand.operation, operand.distance + 1);

  const heldBy = (node: number): number => Math.ceil((held.get(loop.operations[node % size]) ?? 0) / unroll);
  const needs = Array.from(lifetime, (cycles, node) => Math.max(Math.ceil(cycles / ii), heldBy(node)));
  const copies = needs.reduce((a, b) => Math.max(a, b), 1);
  const circle = copies * ii;

  /** For each register, the cycles in which it is taken. */
  const taken: Uint8Array[] = [];
  const registers: number[][] = needs.map(() => []);
  const arcs: { node: number; copy: number; first: number }[] = [];
  needs.forEach((need, node) => {
    if (heldBy(node) === 0) {
      for (let copy = 0; need > 0 && copy < copies; copy++)
        arcs.push({ node, copy, first: (start[node] + graph.delay[node] + copy * ii) % circle });
      return;
    }
    while (copies % need !== 0) need++;
    for (let copy = 0; copy < copies; copy++) registers[node][copy] = taken.length + (copy % need);
    for (let k = 0; k < need; k++) taken.push(new Uint8Array(circle).fill(1));
  });

  // Arcs that cross the start of the circle all need a register of their own; the rest are then intervals.
  const wraps = ({ node, first }: (typeof arcs)[number]): number => Number(first + lifetime[node] > circle);
  for (const { node, copy, first } of arcs.sort((a, b) => wraps(b) - wraps(a) || a.first - b.first)) {
    const cycles = Array.from({ length: lifetime[node] }, (_, k) => (first + k) % circle);
    let register = taken.findIndex((busy) => cycles.every((cycle) => !busy[cycle]));
    if (register < 0) register = taken.push(new Uint8Array(circle)) - 1;
    for (const cycle of cycles) taken[register][cycle] = 1;
    registers[node][copy] = register;
  }

  const perRound = copies * unroll;
  return {
    copies,
    count: taken.length,
    register({ operation, iteration }) {
      const place = ((iteration % perRound) + perRound) % perRound;
      return registers[(place % unroll) * size + operation.index][Math.floor(place / unroll)];
    },
  };
}
