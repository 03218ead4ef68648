/** Prints a pipeline as statements that run one after another, in JavaScript or C: prologue, kernel and epilogue. */
import { type Counter, invariantsOf, type Loop, type Operand, type Operation } from "../src/loop/loop.js";
import { argsAndCondition, type ElementType, mentions, reachable, type Value } from "../src/loop/value.js";
import { type Code, type Line, number, shifted } from "./dialect.js";
import { type Instance, keyOf, type Pipeline, sourceOf, type Step } from "./expand.js";
import { advanced, type Ending, type FrameOptions, printFrame } from "./frame.js";
import { assignRoles, carriedInstances } from "./locals.js";
import { type Computation, stemOf, type Writer } from "./writer.js";

export interface PrintOptions extends FrameOptions {
  /** Whether operations of different nodes may share a statement, which gives up the order of the schedule for them. */
  readonly joinNodes: boolean;
}

export function printPipeline(pipeline: Pipeline, options: PrintOptions): Line[] {
  return printFrame(pipeline, options, (out, trips) => new Printer(pipeline, out, options.joinNodes).print(trips));
}

class Printer {
  readonly #loop: Loop;
  readonly #carried: readonly Instance[];
  readonly #counters = new Map<Counter, Code>();
  /** The author's own variables that serve as counters. */
  readonly #counting = new Set<string>();
  readonly #storedBy = new Map<Operation, Value>();
  /** The results that exist before the kernel, and those of the section being printed. */
  readonly #early = new Map<number, Code>();
  #current = this.#early;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly out: Writer,
    private readonly joinNodes: boolean,
  ) {
    this.#loop = pipeline.loop;
    this.#carried = carriedInstances(pipeline);
    for (const { op, operands, origin } of pipeline.loop.operations) {
      if (op === "store" && operands[2].kind === "result") this.#storedBy.set(operands[2].operation, origin);
    }
  }

  print(trips: Code): Ending {
    const { prologue, epilogue, ahead } = this.pipeline;
    this.#prepare();
    this.#section(prologue, this.#carried);
    this.#kernel(trips);
    this.out.write("// epilogue");
    this.#current = new Map();
    this.#section(
      epilogue,
      [...this.#loop.finals.values()].flatMap((operand) => sourceOf(operand, ahead - 1) ?? []),
    );
    return { final: (operand) => this.#operand(operand, ahead - 1), counting: this.#counting };
  }

  /** Everything that the iterations read and do not compute. */
  #prepare(): void {
    const { out } = this;
    const { before, after, guard, operations, counters, precision, results, lanes } = this.#loop;
    const invariants = [...invariantsOf(this.#loop), ...(precision ? [precision] : [])];
    const readLater = [...invariants, ...results.map(({ value }) => value)];

    // An element that is loaded only to start one rotating local is loaded straight into it.
    const initials = operations.flatMap(({ initial }) => initial);
    const others = reachable([...readLater, ...guard, ...[...before, ...after, ...initials].flatMap(argsAndCondition)]);
    for (const value of this.#carried.map(initialOf)) {
      const isSole =
        value?.op === "load" && !others.has(value) && initials.indexOf(value) === initials.lastIndexOf(value);
      if (isSole && !out.knows(value)) out.mutable.add(value);
    }

    for (const access of before) out.code(access);
    for (const value of invariants) out.simple(value);
    for (const value of initials) out.code(value);
    for (const counter of counters) {
      const { name, start } = counter;
      // The author's own variable can count, unless its value on entry is needed once it has moved.
      const isOwn = out.dialect.countsInPlace && lanes === 1 && start.op === "variable" && start.name === name;
      const first = out.dialect.integer(out.code(start)!).whole;
      if (isOwn && first.text === name && !mentions(readLater, name)) this.#counting.add(name);
      this.#counters.set(counter, isOwn && this.#counting.has(name) ? first : out.local(name, first, true));
    }
    for (const instance of this.#carried) {
      if (instance.iteration >= 0) continue;
      const first = this.#result(instance);
      const isLocal = out.mutable.has(initialOf(instance)!);
      this.#early.set(
        keyOf(instance),
        isLocal ? first : out.local(this.#stem(instance), { ...first, type: "real" }, true),
      );
    }
  }

  #kernel(trips: Code): void {
    const { out } = this;
    const { kernel, remainder, perRound } = this.pipeline;
    const { precision } = this.#loop;
    const title = perRound > 1 ? `// kernel, ${perRound} iterations a round` : "// kernel";
    out.write(precision ? `${title}: for Float64Array, for Float32Array, and for any other array` : title);
    const head = this.#pace(trips);
    if (!precision) this.#writeLoop(head(perRound), kernel, perRound);
    else {
      // One loop for each element type: a branch inside it that is never taken would stop V8 from hoisting its checks.
      const bits = out.simple(precision).text;
      const versions = [
        [`if (${bits} === 64) {`, "float64"],
        [`} else if (${bits} === 32) {`, "float32"],
        ["} else {", undefined],
      ] as const;
      for (const [opening, rounding] of versions) {
        out.write(opening);
        out.depth++;
        out.reusingNames(() => this.#writeLoop(head(perRound), kernel, perRound, rounding));
        out.depth--;
      }
      out.write("}");
    }
    if (!remainder) return;
    out.write("// the iterations left over");
    out.write(`if (${head(1).split("; ")[1]}) {`);
    out.depth++;
    this.#writeLoop(head(1), remainder, 1);
    out.depth--;
    out.write("}");
  }

  #writeLoop(head: string, steps: readonly Step[], perRound: number, rounding?: ElementType): void {
    const { out } = this;
    const successors = this.#carried.map(({ operation, iteration }) => ({
      operation,
      iteration: iteration + perRound,
    }));
    out.write(`for (${head}) {`);
    out.depth++;
    this.#current = new Map();
    this.#section(steps, successors, rounding);
    this.#carried.forEach((each, k) => out.write(`${this.#result(each).text} = ${this.#result(successors[k]).text};`));
    out.depth--;
    out.write("}");
  }

  /**
   * Gives the head of a loop that makes so many iterations a round, for as long as there are as many left to start. It
   * is paced by a counter with a constant step if there is one, and else by a count of its own.
   */
  #pace(trips: Code): (perRound: number) => string {
    const { out } = this;
    const unstarted = shifted(out.dialect.integer(trips).whole, -this.pipeline.ahead);
    const pace = this.#loop.counters.find(({ step }) => step.op === "constant");
    const [position, step] = pace ? [this.#counters.get(pace)!, pace.step.literal as number] : [];
    const limit = position ? out.local("end", shifted(position, step!, unstarted)) : out.local("left", unstarted, true);
    return (perRound) => {
      const moves = Array.from(this.#counters, ([counter, code]) => {
        const change = advanced(out, counter, code, perRound).text.slice(code.text.length + 1);
        return `${code.text} ${change[0]}=${change.slice(1)}`;
      });
      if (!position) return `; ${limit.text} >= ${perRound}; ${[`${limit.text} -= ${perRound}`, ...moves].join(", ")}`;
      return `; ${shifted(position, step! * (perRound - 1)).text} ${step! > 0 ? "<" : ">"} ${limit.text}; ${moves.join(", ")}`;
    };
  }

  /** `readAfter` are the results that outlive the section; `rounding` is the element type, where that is known. */
  #section(steps: readonly Step[], readAfter: readonly Instance[], rounding?: ElementType): void {
    const { out } = this;
    const kept = new Set(readAfter.map(keyOf));
    const roles = assignRoles(steps, kept, (a, b) => this.joinNodes || a.node === b.node);
    steps.forEach((step, k) => {
      const { operation, iteration, node } = step;
      const { op, type: literal, origin } = operation;
      if (roles[k] === "unused" && op !== "store") return;
      const args = operation.operands.map((operand) => this.#operand(operand, iteration));
      if (roles[k] === "inline") return this.#current.set(keyOf(step), out.dialect.apply({ op, literal }, args, out)!);

      const when = operation.when && this.#operand(operation.when, iteration);
      let how: Computation = { op, literal, args, when };
      if (op === "store") {
        out.store(args, when, origin.span, node);
        if (roles[k] === "unused") return;
        how =
          rounding && operation.rounds
            ? { op: "convert", literal: rounding, args: [args[2]] }
            : { op: "load", literal, args };
      }
      const rotates = this.#current === this.#early && kept.has(keyOf(step));
      this.#current.set(keyOf(step), out.compute(this.#stem(step), how, rotates, origin.span, node));
    });
  }

  #operand(operand: Operand, iteration: number): Code {
    if (operand.kind === "invariant") return this.out.simple(operand.value);
    if (operand.kind === "result") return this.#result(sourceOf(operand, iteration)!);
    const { counter, distance, offset } = operand;
    return advanced(this.out, counter, this.#counters.get(counter)!, iteration - distance, offset);
  }

  /** A result from before the first iteration that has no initial value is never looked at. */
  #result(instance: Instance): Code {
    const known = this.#current.get(keyOf(instance)) ?? this.#early.get(keyOf(instance));
    if (known) return known;
    if (instance.iteration >= 0) throw new Error("a result is read before it is computed");
    const initial = initialOf(instance);
    return initial ? this.out.code(initial)! : number(0);
  }

  /** The author's word for a result: its variable, or the array that it comes from or goes to. */
  #stem({ operation }: Instance): string {
    const { origin } = operation;
    const access = origin.op === "load" || origin.op === "store" ? origin : this.#storedBy.get(operation);
    return origin.name ?? (access ? stemOf(access) : "t");
  }
}

function initialOf({ operation, iteration }: Instance): Value | undefined {
  return operation.initial[-1 - iteration];
}
