/**
 * Expands a periodic schedule into prologue, kernel and epilogue (Huard §5.2.3). Every back end prints this.
 *
 * Iterations are numbered from the one that the counters stand at: in the prologue that is the first, and each round of
 * the kernel moves it on by `perRound`. So the prologue starts iterations 0 to `ahead − 1`; the kernel goes on with
 * those and starts `perRound` more; and the epilogue finishes the `ahead` that are left, numbered from 0 again.
 */
import { LIMITS } from "../src/limits.js";
import type { Loop, Operand, Operation } from "../src/loop/loop.js";
import { Refusal } from "../src/loop/value.js";
import type { Layout, Schedule } from "../src/schedule/schedule.js";

/** One run of one operation. */
export interface Instance {
  readonly operation: Operation;
  readonly iteration: number;
}

export interface Step extends Instance {
  /** Counted from the start of its section. */
  readonly cycle: number;
  /** The node of the schedule that it is an instance of. */
  readonly node: number;
}

export interface Pipeline {
  readonly loop: Loop;
  readonly ii: number;
  readonly stages: number;
  readonly prologue: readonly Step[];
  readonly kernel: readonly Step[];
  /** A nest cannot leave iterations to the original loop, so after a repeated kernel it runs this one, of one iteration. */
  readonly remainder?: readonly Step[];
  readonly epilogue: readonly Step[];
  /** The iterations that are under way, but not finished, when the kernel starts. */
  readonly ahead: number;
  /** The iterations that one round of the kernel finishes. */
  readonly perRound: number;
  /** How many times the kernel repeats the pattern of II cycles. */
  readonly copies: number;
  /** The shortest loop that it can run. */
  readonly leastTrips: number;
}

export interface Placement {
  readonly schedule: Schedule;
  /** The node of each operation. With `unroll` > 1, the schedule has that many copies of all nodes, one after another. */
  readonly nodeOf: readonly number[];
  readonly unroll: number;
}

export function expand(loop: Loop, { schedule, nodeOf, unroll }: Placement, { copies, order }: Layout): Pipeline {
  const { ii, start } = schedule;
  const nodes = start.length / unroll;
  const firstBlock: Step[] = [];
  for (const operation of loop.operations) {
    for (let iteration = 0; iteration < unroll; iteration++) {
      const skewed = iteration + laneOf(operation) * loop.skew;
      const node = (skewed % unroll) * nodes + nodeOf[operation.index];
      firstBlock.push({ operation, iteration, node, cycle: start[node] + Math.floor(skewed / unroll) * ii });
    }
  }
  const filling = Math.floor(firstBlock.reduce((last, { cycle }) => Math.max(last, cycle), 0) / ii);
  if (firstBlock.length * (filling + copies) > LIMITS.expansion) {
    const cause = `its ${filling + 1} stages would take more than ${LIMITS.expansion} operations to write out`;
    throw new Refusal(cause, loop.trips.span, "use the default scheduler, which prefers few stages");
  }

  const pass = ({ cycle }: Step): number => Math.floor(cycle / ii);
  const compare = {
    cycle: (a: Step, b: Step) => a.cycle - b.cycle || inProgramOrder(a, b),
    pass: (a: Step, b: Step) => pass(a) - pass(b) || inProgramOrder(a, b),
    lane: inProgramOrder,
  }[order];

  /** The steps of the first `blocks` blocks of iterations that fall in the passes from `first` up to `end`. */
  function section(blocks: number, first: number, end: number): Step[] {
    const steps: Step[] = [];
    for (const step of firstBlock) {
      const { operation, iteration, node, cycle } = step;
      for (let block = Math.max(0, first - pass(step)); block < Math.min(blocks, end - pass(step)); block++) {
        steps.push({ operation, iteration: iteration + block * unroll, node, cycle: cycle + (block - first) * ii });
      }
    }
    return steps.sort(compare);
  }

  return {
    loop,
    ii,
    stages: filling + 1,
    prologue: section(filling, 0, filling),
    kernel: section(Infinity, filling, filling + copies),
    remainder: loop.lanes > 1 && copies > 1 ? section(Infinity, filling, filling + 1) : undefined,
    epilogue: section(filling, filling, Infinity),
    ahead: filling * unroll,
    perRound: copies * unroll,
    copies,
    leastTrips: Math.max(loop.leastTrips, (filling + copies) * unroll),
  };
}

const laneOf = (operation: Operation): number => operation.origin.lane;

/** Every dependence leads forwards in this order, so it is safe among any steps that run together. */
function inProgramOrder(a: Step, b: Step): number {
  return (
    laneOf(a.operation) - laneOf(b.operation) || a.iteration - b.iteration || a.operation.index - b.operation.index
  );
}

/** The instance that an operand of iteration `iteration` reads, if it reads one. */
export function sourceOf(operand: Operand, iteration: number): Instance | undefined {
  return operand.kind === "result"
    ? { operation: operand.operation, iteration: iteration - operand.distance }
    : undefined;
}

/** A number that tells instances apart. */
export function keyOf({ operation, iteration }: Instance): number {
  return iteration * 2 ** 15 + operation.index;
}
