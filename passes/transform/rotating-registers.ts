/**
 * Assigns rotating registers (Rau, Lee, Tirumalai and Schlansker). After each II, what was in register k is in register k + 1, so
 * each iteration finds a fresh one under the same name, and the kernel need not be repeated.
 *
 * One physical register holds an iteration of each value in turn, on a circle of `count × II` cycles. A value whose base is b comes
 * b × II cycles later than it would with a base of 0. So the bases are chosen, first fit, for lifetimes that do not meet.
 */
import { lifetimes } from "../../src/schedule/schedule.js";
import type { ScheduledLoop } from "../plan/scheduling.js";
import { type Allocation, heldIterations } from "./register-allocation.js";

export function allocateRotating(scheduled: ScheduledLoop): Allocation {
  const { schedule, unroll, problem } = scheduled.solution;
  const { ii, start } = schedule;
  const { delay } = problem.graph;
  const { size } = scheduled.graph;
  const lifetime = lifetimes(problem.graph, schedule);
  const held = heldIterations(scheduled);
  const length = Math.max(...Array.from(start, (cycle, node) => cycle + delay[node]));

  const bases = new Map<number, number>();
  const taken: (readonly [number, number])[] = [];
  for (let node = 0; node < size * unroll; node++) {
    const blocks = Math.ceil(held[node % size] / unroll);
    if (lifetime[node] === 0 && blocks === 0) continue;
    // What is set before the loop, or read after it, is there from the start of an iteration to beyond its end.
    const born = blocks > 0 ? 0 : start[node] + delay[node];
    const dead = Math.max(start[node] + delay[node] + lifetime[node], blocks > 0 ? length + 1 + (blocks - 1) * ii : 0);
    let base = -Math.floor(born / ii);
    while (taken.some(([from, to]) => born + base * ii < to && from < dead + base * ii)) base++;
    bases.set(node, base);
    taken.push([born + base * ii, dead + base * ii]);
  }
  const count = Math.ceil(Math.max(0, ...taken.map(([, to]) => to)) / ii);
  return {
    copies: 1,
    count,
    register({ operation, iteration }, pass) {
      const block = Math.floor(iteration / unroll);
      const base = bases.get((iteration - block * unroll) * size + operation);
      return base === undefined ? undefined : (((base + pass - block) % count) + count) % count;
    },
  };
}
