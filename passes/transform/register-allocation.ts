/**
 * Assigns registers by modulo variable expansion (Lam): a value that lives longer than II needs several registers, which
 * successive iterations take in turn, so the kernel is repeated until each is back at its first.
 *
 * Each value in each repetition is an arc on the circle of the kernel's cycles, and arcs that do not meet share a
 * register, first fit. A value that is set before the loop or read after it keeps its registers to itself.
 */
import { isInstruction, type Slot } from "../../src/ir/ir.js";
import { lifetimes } from "../../src/schedule/schedule.js";
import type { ScheduledLoop } from "../plan/scheduling.js";

export interface Allocation {
  /** How many times the kernel must repeat the pattern. */
  readonly copies: number;
  readonly count: number;
  /** In a pass of the pattern, counted as the slot's iteration is. Undefined for a result that nothing reads. */
  register(slot: Slot, pass: number): number | undefined;
}

/** For each operation that is set before the loop or read after it: how many iterations must be held at once. */
export function heldIterations({ recurrences }: ScheduledLoop): number[] {
  const held = recurrences.operations.map((_, operation) => recurrences.delays.get(operation)?.length ?? 0);
  for (const { op, args } of recurrences.routine.body.filter(isInstruction)) {
    const last = op === "final" ? recurrences.sourceOf(args[0].args[1]) : undefined;
    if (last) held[last.operation] = Math.max(held[last.operation], last.distance + 1);
  }
  return held;
}

/** The graph must have a node for each operation. */
export function allocateRegisters(scheduled: ScheduledLoop): Allocation {
  const { schedule, unroll, problem } = scheduled.solution;
  const { graph } = problem;
  const { ii, start } = schedule;
  const { size } = scheduled.graph;
  const lifetime = lifetimes(graph, schedule).subarray(0, size * unroll);
  const held = heldIterations(scheduled);

  const heldBy = (node: number): number => Math.ceil(held[node % size] / unroll);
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
      return registers[(place % unroll) * size + operation][Math.floor(place / unroll)];
    },
  };
}
