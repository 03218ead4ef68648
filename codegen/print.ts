/**
 * Prints a pipeline as statements: guard, prologue, kernel, epilogue. The block runs as many iterations as it can, and
 * leaves the variables as they then are. The original loop follows it and runs the rest: all, if the guard fails.
 */
import { plural } from "../src/diagnostic.js";
import { type Counter, invariantsOf, type Loop, type Operand, type Operation } from "../src/loop/loop.js";
import type { ElementType, Value } from "../src/loop/value.js";
import { atom, binary, type Code, type Dialect, type Line, number, shifted } from "./dialect.js";
import { type Instance, keyOf, type Pipeline, sourceOf, type Step } from "./expand.js";
import { assignRoles, carriedInstances } from "./locals.js";
import { type Computation, stemOf, Writer } from "./writer.js";

export interface PrintOptions {
  readonly dialect: Dialect;
  /** Whether the code around uses a name. */
  readonly taken: (name: string) => boolean;
  /** Shorter loops are left to the original. At least the pipeline's own `leastTrips`. */
  readonly leastTrips: number;
  /** Whether operations of different nodes may share a statement, which gives up the order of the schedule for them. */
  readonly joinNodes: boolean;
}

export function printPipeline(pipeline: Pipeline, options: PrintOptions): Line[] {
  return new Printer(pipeline, options).print();
}

class Printer {
  readonly #out: Writer;
  readonly #loop: Loop;
  /** The outside values that the iterations read. */
  readonly #invariants: Value[];
  readonly #counters = new Map<Counter, Code>();
  /** The results that exist before the kernel, and those of the section being printed. */
  readonly #early = new Map<number, Code>();
  #current = this.#early;
  readonly #storedBy = new Map<Operation, Value>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly options: PrintOptions,
  ) {
    this.#out = new Writer(options.dialect, options.taken);
    this.#loop = pipeline.loop;
    this.#invariants = [...invariantsOf(pipeline.loop), ...(pipeline.loop.precision ? [pipeline.loop.precision] : [])];
    for (const { op, operands, origin } of pipeline.loop.operations) {
      if (op === "store" && operands[2].kind === "result") this.#storedBy.set(operands[2].operation, origin);
    }
  }

  print(): Line[] {
    const out = this.#out;
    const { ii, stages, prologue, epilogue, ahead } = this.pipeline;
    const { lanes, finals } = this.#loop;
    const { open, leave, close } = out.dialect.block(out.fresh("pipelined", true), lanes > 1);
    out.leave = leave;
    out.write(
      `// loopshift: II ${ii}, ${plural(stages, "stage")}${lanes > 1 ? `, ${lanes} outer iterations at once` : ""}`,
    );
    out.write(open);
    out.depth++;
    out.write("// guard");
    const trips = this.#guard();

    const carried = carriedInstances(this.pipeline);
    out.write("// prologue");
    this.#prepare(carried);
    this.#section(prologue, new Set(carried.map(keyOf)));
    this.#kernel(trips, carried);
    out.write("// epilogue");
    this.#current = new Map();
    const read = [...finals.values()].flatMap((operand) => sourceOf(operand, ahead - 1) ?? []);
    this.#section(epilogue, new Set(read.map(keyOf)));
    this.#finish();

    out.depth--;
    out.write(close);
    return out.lines;
  }

  /** The trip count is tested first, so that a short loop pays for nothing else. Returns it. */
  #guard(): Code {
    const out = this.#out;
    const { entryTests, trips, guard } = this.#loop;
    for (const test of entryTests) out.test(out.code(test));
    out.test(binary(out.simple(trips, "trips"), ">=", number(this.options.leastTrips)));
    for (const test of guard) {
      const code = out.code(test);
      if (test.op !== "integer") out.test(code);
    }
    return out.simple(trips);
  }

  /** Everything that the iterations read and do not compute. */
  #prepare(carried: readonly Instance[]): void {
    const out = this.#out;
    const { before, after, guard, operations, counters } = this.#loop;
    const initialOf = ({ operation, iteration }: Instance): Value | undefined => operation.initial[-1 - iteration];
    // An element that is loaded only to start one rotating local is loaded straight into it.
    const initials = operations.flatMap(({ initial }) => initial);
    const others = reachable([
      ...this.#keptInvariants(),
      ...guard,
      ...[...before, ...after, ...initials].flatMap(({ args }) => args),
    ]);
    for (const value of carried.flatMap((instance) => initialOf(instance) ?? [])) {
      const isSole = !others.has(value) && initials.indexOf(value) === initials.lastIndexOf(value);
      if (value.op === "load" && isSole && !out.knows(value)) out.mutable.add(value);
    }

    for (const access of before) out.code(access);
    for (const value of this.#invariants) out.simple(value);
    for (const value of initials) out.code(value);
    for (const counter of counters) {
      const start = out.dialect.integer(out.code(counter.start)!).whole;
      this.#counters.set(counter, this.#countsInPlace(counter) ? start : out.local(counter.name, start, true));
    }
    for (const instance of carried) {
      if (instance.iteration >= 0) continue;
      const first = { ...this.#result(instance), type: "real" } as const;
      const isLocal = out.mutable.has(initialOf(instance)!);
      this.#early.set(keyOf(instance), isLocal ? first : out.local(this.#stem(instance), first, true));
    }
  }

  #kernel(trips: Code, carried: readonly Instance[]): void {
    const out = this.#out;
    const { kernel, ahead, perRound } = this.pipeline;
    const { counters, precision } = this.#loop;
    const steps = counters.map((counter) => {
      const { text } = this.#counters.get(counter)!;
      const sum = this.#count(counter, perRound).text;
      return `${text} ${sum[text.length + 1]}= ${sum.slice(text.length + 3)}`;
    });
    const spare = shifted(trips, -(ahead + perRound));
    const pace = counters.find(({ step }) => step.op === "constant");
    const limit = out.fresh(pace ? "last" : "spare", true);
    let head = `${out.dialect.declare(limit, spare, true)}; ${limit} >= 0; ${limit} -= ${perRound}, `;
    if (pace) {
      const [name, step] = [this.#counters.get(pace)!, pace.step.literal as number];
      const last = out.dialect.declare(limit, shifted(name, step, spare), false);
      head = `${last}; ${name.text} ${step > 0 ? "<=" : ">="} ${limit}; `;
    }

    const successors = carried.map((instance) => ({ ...instance, iteration: instance.iteration + perRound }));
    const writeLoop = (rounding?: ElementType): void => {
      out.write(`for (${head}${steps.join(", ")}) {`);
      out.depth++;
      this.#current = new Map();
      this.#section(kernel, new Set(successors.map(keyOf)), rounding);
      carried.forEach((each, k) => out.write(`${this.#result(each).text} = ${this.#result(successors[k]).text};`));
      out.depth--;
      out.write("}");
    };

    const pacing = perRound > 1 ? `, ${perRound} iterations a round` : "";
    if (!precision) {
      out.write(`// kernel${pacing}`);
      return writeLoop();
    }
    // One loop for each element type: a branch inside it that is never taken would stop V8 from hoisting its checks.
    out.write(`// kernel${pacing}: for Float64Array, for Float32Array, and for any other array`);
    const bits = out.simple(precision).text;
    const versions = [
      [`if (${bits} === 64) {`, "float64"],
      [`} else if (${bits} === 32) {`, "float32"],
      ["} else {", undefined],
    ] as const;
    for (const [opening, rounding] of versions) {
      out.write(opening);
      out.depth++;
      out.reusingNames(() => writeLoop(rounding));
      out.depth--;
    }
    out.write("}");
  }

  /** `kept` are the results that are read after the section; `rounding` is the element type, where that is known. */
  #section(steps: readonly Step[], kept: ReadonlySet<number>, rounding?: ElementType): void {
    const out = this.#out;
    const together = (a: Step, b: Step): boolean => this.options.joinNodes || a.node === b.node;
    const roles = assignRoles(steps, kept, together);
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

  /** The rest of a nest, and the variables that outlive the loop. */
  #finish(): void {
    const out = this.#out;
    const { finals, after, results, counters } = this.#loop;
    for (const [value, operand] of finals) out.define(value, this.#operand(operand, this.pipeline.ahead - 1));
    for (const access of after) out.code(access);

    // The assignments take place at once: each reads the variables as they were, and the counters are assigned last.
    const inPlace = new Set(counters.filter((counter) => this.#countsInPlace(counter)).map(({ name }) => name));
    const ordered = results.toSorted((a, b) => Number(inPlace.has(a.variable)) - Number(inPlace.has(b.variable)));
    const codes = ordered.map(({ value }, k) => {
      const stale = ordered.slice(0, k).some(({ variable }) => mentions([value], variable));
      return stale ? out.local("t", out.code(value)!) : out.code(value)!;
    });
    ordered.forEach(({ variable }, k) => {
      if (codes[k].text !== variable) out.write(`${out.dialect.assign(variable, codes[k])};`);
    });
  }

  #operand(operand: Operand, iteration: number): Code {
    if (operand.kind === "invariant") return this.#out.simple(operand.value);
    if (operand.kind === "counter") return this.#count(operand.counter, iteration - operand.distance, operand.offset);
    return this.#result(sourceOf(operand, iteration)!);
  }

  /** A result from before the first iteration that has no initial value is never looked at. */
  #result(instance: Instance): Code {
    const known = this.#current.get(keyOf(instance)) ?? this.#early.get(keyOf(instance));
    if (known) return known;
    if (instance.iteration >= 0) throw new Error("a result is read before it is computed");
    const initial = instance.operation.initial[-1 - instance.iteration];
    return initial ? this.#out.code(initial)! : number(0);
  }

  /** A counter, so many iterations on. */
  #count(counter: Counter, iterations: number, offset = 0): Code {
    const name = this.#counters.get(counter) ?? atom(counter.name);
    if (counter.step.op === "constant") return shifted(name, iterations * (counter.step.literal as number) + offset);
    return shifted(shifted(name, iterations, this.#out.simple(counter.step)), offset);
  }

  /** The author's own variable can count, unless its value on entry is needed once it has moved. */
  #countsInPlace({ name, start }: Counter): boolean {
    const isOwn = this.#loop.lanes === 1 && start.op === "variable" && start.name === name;
    return this.options.dialect.countsInPlace && isOwn && !mentions(this.#keptInvariants(), name);
  }

  /** The outside values that are still read once the kernel has started. */
  #keptInvariants(): Value[] {
    return [...this.#invariants, ...this.#loop.results.map(({ value }) => value)];
  }

  /** The author's word for a result: its variable, or the array that it comes from or goes to. */
  #stem({ operation }: Instance): string {
    const { origin } = operation;
    const access = origin.op === "load" || origin.op === "store" ? origin : this.#storedBy.get(operation);
    return origin.name ?? (access ? stemOf(access) : "t");
  }
}

/** The values, and all the outside values that they are computed from. */
function reachable(values: readonly Value[]): Set<Value> {
  const seen = new Set(values);
  for (const { op, args, when } of seen)
    if (op !== "final") for (const input of when ? [...args, when] : args) seen.add(input);
  return seen;
}

/** Whether any of the values is computed from a variable's value on entry. */
function mentions(values: readonly Value[], variable: string): boolean {
  return [...reachable(values)].some(({ op, name }) => op === "variable" && name === variable);
}
