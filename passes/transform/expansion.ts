/**
 * Expansion: a periodic schedule becomes a prologue, a kernel and an epilogue (Huard §5.2.3). All unrolling happens here.
 *
 * Iterations are numbered from the one that the counters stand at: in the prologue that is the first, and each round of
 * the kernel moves it on by `perRound`. So the prologue starts iterations 0 to `ahead − 1`; the kernel goes on with
 * those and starts `perRound` more; and the epilogue finishes the `ahead` that are left, numbered from 0 again.
 *
 * A result that a round needs and does not compute is a φ of the kernel, which at the end of the round takes the result of
 * the same operation `perRound` iterations on. So an edge of weight w becomes w rotating locals.
 */
import { Copier, copyInstruction } from "../../src/ir/copy.js";
import { Editor } from "../../src/ir/editor.js";
import { finalOf, isAccess, Loop, type Slot, type Statement, stepOf, type Value } from "../../src/ir/ir.js";
import type { Section } from "../../src/ir/ops.js";
import { Refusal } from "../../src/ir/refusal.js";
import { LIMITS } from "../../src/limits.js";
import { stageOf } from "../../src/schedule/schedule.js";
import { depthOf, type ScheduledLoop } from "../plan/scheduling.js";
import type { Recurrences } from "../analysis/recurrences.js";
import { addCounter } from "./strength-reduction.js";
import { type Pace, paceOf } from "./test-replacement.js";

/** One run of one operation, and the node of the schedule that it is an instance of. */
export interface Step {
  readonly operation: number;
  readonly iteration: number;
  readonly node: number;
  /** Counted from the start of its section. */
  readonly cycle: number;
}

/**
 * With `keepsSchedule`, every copy stays an instruction, and each value that the pipeline starts with gets one: a VLIW
 * listing has a register for each. Returns the kernel.
 */
export function expand(scheduled: ScheduledLoop, keepsSchedule: boolean): Loop {
  const { recurrences } = scheduled;
  const { routine, loop } = recurrences;
  const { ahead, perRound } = depthOf(scheduled);
  const steps = stepsOf(scheduled);
  const editor = new Editor(routine);
  const pace = paceOf(editor, loop);
  const expansion = new Expansion(editor, recurrences, perRound, keepsSchedule);
  const { prologue, kernel, epilogue } = expansion;

  prologue.run(steps.prologue);
  kernel.run(steps.kernel);
  epilogue.run(steps.epilogue);
  expansion.loop.control = pace.hasLeft(kernel.at(pace.phi, 0), ahead + perRound);
  // The kernel may make no round, so a φ that it carries is asked for itself, even if its next value is a constant.
  const state = loop.phis.map((phi) =>
    stepOf(phi) || recurrences.sourceOf(phi) ? epilogue.at(phi, ahead) : epilogue.at(phi.args[1], ahead - 1),
  );
  const code = expansion.finish();

  // Only the root can leave iterations to the original. Any other loop runs those that fill no round by itself.
  const results =
    (loop.loop || routine.finishes) && perRound > 1 ? addRemainder(editor, loop, pace, state, code) : state;

  const parent = loop.loop ?? routine;
  for (const final of parent.body) {
    if (final.op === "final") editor.replace(final, results[loop.phis.indexOf(final.args[0])]);
  }
  parent.body = parent.body.flatMap((statement) => (statement === loop ? code : statement));
  editor.finish({ keepsSchedule });
  return expansion.loop;
}

/** Adds to `code` a copy of the loop whose φs start with `state`. Returns what they end with. */
function addRemainder(editor: Editor, loop: Loop, pace: Pace, state: readonly Value[], code: Statement[]): Value[] {
  const copier = new Copier(editor.routine);
  const remainder = copier.loop(loop, loop.loop);
  const counter = copier.of(pace.phi);
  remainder.phis.forEach((phi, k) => (phi.args[0] = state[k]));
  remainder.when = pace.hasLeft(counter.args[0], 1);
  remainder.control = pace.hasLeft(counter, 1);
  remainder.counted = false;
  const finals = remainder.phis.map((phi) => finalOf(editor.routine, phi));
  code.push(remainder, ...finals);
  return finals;
}

/** The steps of each section, in the order in which they are written. Every back end prints these, the loop language too. */
export function stepsOf(scheduled: ScheduledLoop): Record<Section, Step[]> {
  const { recurrences, nodeOf, solution, layout, graph } = scheduled;
  const { operations, loop } = recurrences;
  const { schedule, unroll } = solution;
  const { ii, start } = schedule;
  const filling = depthOf(scheduled).ahead / unroll;
  if (operations.length * unroll * (filling + layout.copies) > LIMITS.expansion) {
    const cause = `its ${filling + 1} stages would take more than ${LIMITS.expansion} operations to write out`;
    throw new Refusal(cause, loop.origin.span, "use the default scheduler, which prefers few stages");
  }

  // Every dependence leads forwards in the order of the program, so that is safe among any steps that run together.
  const inProgramOrder = (a: Step, b: Step): number => a.iteration - b.iteration || a.operation - b.operation;
  const leading: Record<typeof layout.order, (step: Step) => number> = {
    cycle: ({ cycle }) => cycle,
    pass: ({ cycle }) => Math.floor(cycle / ii),
    strand: ({ operation }) => operations[operation].strand,
  };
  const key = leading[layout.order];

  /** Of the first `blocks` blocks of `unroll` iterations, the steps that fall in the passes from `first` up to `end`. */
  function section(blocks: number, first: number, end: number): Step[] {
    const steps: Step[] = [];
    for (let copy = 0; copy < unroll; copy++) {
      nodeOf.forEach((own, operation) => {
        const node = copy * graph.size + own;
        const stage = stageOf(schedule, node);
        for (let block = Math.max(0, first - stage); block < Math.min(blocks, end - stage); block++) {
          steps.push({ operation, iteration: block * unroll + copy, node, cycle: start[node] + (block - first) * ii });
        }
      });
    }
    return steps.sort((a, b) => key(a) - key(b) || inProgramOrder(a, b));
  }
  return {
    prologue: section(filling, 0, filling),
    kernel: section(Infinity, filling, filling + layout.copies),
    epilogue: section(filling, filling, Infinity),
  };
}

/** The three sections, and how each takes over the values of the one before. */
class Expansion {
  readonly prologue: SectionWriter;
  readonly kernel: SectionWriter;
  readonly epilogue: SectionWriter;
  readonly loop: Loop;
  readonly #setup: Value[] = [];
  readonly #finals: Value[] = [];
  /** The φs of the kernel that are no counters. Their next values are filled in last. */
  readonly #carried: { phi: Value; slot: Slot }[] = [];

  constructor(
    readonly editor: Editor,
    readonly recurrences: Recurrences,
    private readonly perRound: number,
    readonly keepsSchedule: boolean,
  ) {
    const { origin, loop: around } = recurrences.loop;
    this.loop = new Loop(editor.constant(false), origin, around);
    this.prologue = new SectionWriter(
      this,
      "prologue",
      (counter) => this.#start(counter.args[0], "integer"),
      (slot) => this.#initial(slot),
    );
    this.kernel = new SectionWriter(
      this,
      "kernel",
      (counter) => this.#counter(counter),
      (slot) => this.#carry(slot),
    );
    this.epilogue = new SectionWriter(
      this,
      "epilogue",
      (counter) => this.#final(this.kernel.at(counter, 0)),
      (slot) => this.#final(this.kernel.result(slot.operation, slot.iteration)),
    );
  }

  finish(): Statement[] {
    for (const { phi, slot } of this.#carried) {
      phi.args.push(this.kernel.result(slot.operation, slot.iteration + this.perRound));
    }
    this.loop.body = this.kernel.code;
    const { prologue, epilogue } = this;
    return [
      this.#mark("prologue"),
      ...this.#setup,
      ...prologue.code,
      this.#mark("kernel", this.perRound),
      this.loop,
      ...this.#finals,
      this.#mark("epilogue"),
      ...epilogue.code,
    ];
  }

  #start(value: Value, type = value.type, slot?: Slot): Value {
    if (!this.keepsSchedule) return value;
    const copy = this.editor.routine.create("copy", [value], value.origin);
    copy.type = type;
    copy.slot = slot;
    this.#setup.push(copy);
    return copy;
  }

  /** A result from before the first iteration that has no initial value is never looked at. */
  #initial(slot: Slot): Value {
    if (slot.iteration >= 0) throw new Error("a result is read before it is computed");
    const initial = this.recurrences.delays.get(slot.operation)?.[-1 - slot.iteration]?.args[0];
    return initial ? this.#start(initial, initial.type, slot) : this.editor.constant(0);
  }

  #counter(counter: Value): Value {
    const { editor } = this;
    const step = editor.float("int.mul", [counter.args[1].args[1], editor.constant(this.perRound)]);
    return addCounter(editor, this.loop, counter.name ?? "at", this.prologue.at(counter, 0), step);
  }

  #carry(slot: Slot): Value {
    const operation = this.recurrences.operations[slot.operation];
    const phi = this.editor.routine.create(
      "phi",
      [this.prologue.result(slot.operation, slot.iteration)],
      operation.origin,
    );
    phi.name = operation.name ?? (isAccess(operation) ? operation.args[0].name : undefined);
    phi.slot = slot;
    phi.loop = this.loop;
    this.loop.phis.push(phi);
    this.#carried.push({ phi, slot });
    return phi;
  }

  #final(phi: Value): Value {
    const final = finalOf(this.editor.routine, phi);
    this.#finals.push(final);
    return final;
  }

  #mark(section: Section, perRound?: number): Value {
    return this.editor.routine.create({ op: "mark", section, perRound }, []);
  }
}

/** Writes one section. It takes the counters, and the results that it does not compute, from the section before. */
class SectionWriter {
  readonly code: Value[] = [];
  readonly #counters = new Map<Value, Value>();
  readonly #results = new Map<number, Value>();

  constructor(
    private readonly expansion: Expansion,
    private readonly section: Section,
    private readonly inheritCounter: (counter: Value) => Value,
    private readonly inheritResult: (slot: Slot) => Value,
  ) {}

  run(steps: readonly Step[]): void {
    const { editor, recurrences, keepsSchedule } = this.expansion;
    for (const { operation, iteration, node, cycle } of steps) {
      const original = recurrences.operations[operation];
      let result: Value;
      if (original.op === "copy" && !keepsSchedule) result = this.at(original.args[0], iteration);
      else {
        result = copyInstruction(editor.routine, original, (input) => this.at(input, iteration));
        result.slot = { operation, iteration, issue: { section: this.section, cycle, node } };
        this.code.push(result);
      }
      this.#results.set(this.#key(operation, iteration), result);
    }
  }

  /** What a value of the loop is in an iteration. */
  at(value: Value, iteration: number): Value {
    const { editor, recurrences } = this.expansion;
    if (value.loop !== recurrences.loop) return value;
    const source = recurrences.sourceOf(value);
    if (source) return this.result(source.operation, iteration - source.distance);
    const step = stepOf(value);
    if (step) return editor.advance(this.#counter(value), iteration, step);
    if (value.op !== "int.add") throw new Error(`${value.op} is neither an operation nor an index`);
    return editor.float(
      "int.add",
      value.args.map((arg) => this.at(arg, iteration)),
    );
  }

  result(operation: number, iteration: number): Value {
    const key = this.#key(operation, iteration);
    let result = this.#results.get(key);
    if (!result) this.#results.set(key, (result = this.inheritResult({ operation, iteration })));
    return result;
  }

  #counter(counter: Value): Value {
    let position = this.#counters.get(counter);
    if (!position) this.#counters.set(counter, (position = this.inheritCounter(counter)));
    return position;
  }

  #key(operation: number, iteration: number): number {
    return iteration * this.expansion.recurrences.operations.length + operation;
  }
}
