/**
 * A plan as statements of the loop language, as Huard prints one in §5.2.3: the author's own, with shifted indices.
 *
 * Expansion says which iteration of which operation each section runs. Indices are written from the first value of the counter
 * in the prologue, from the counter in the kernel, and from its last value in the epilogue.
 *
 * A variable `t` holds the latest result of its statement. Where an older one is still needed, the statement first moves `t` to
 * `t_1`, and that to `t_2`.
 */
import { isInstruction, stepOf, type Value } from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import {
  apply,
  type Expression,
  type ForStatement,
  type Kernel,
  type Pipeline,
  type Place,
  type ScheduledStatement,
  type KernelStatement,
} from "../../src/kernel.js";
import { stageCount, stageOf } from "../../src/schedule/schedule.js";
import type { ScheduledLoop } from "../plan/scheduling.js";
import { type Step, stepsOf } from "../transform/expansion.js";
import { assumptionsOf } from "./assumptions.js";
import { expressionOf } from "./operators.js";
import { type Anchor, LoopContext } from "./loop-context.js";
import { Temporaries } from "./temporaries.js";

export function pipelineOf(scheduled: ScheduledLoop, kernel: Kernel, loop: ForStatement, joins: boolean): Pipeline {
  if (scheduled.solution.unroll > 1) throw new Refusal("its kernel is unrolled", loop.span, "leave out --unroll");
  // A first run finds how many old results each section needs.
  const writer = new StatementWriter(scheduled, kernel, loop, joins);
  writer.write();
  return writer.write();
}

class StatementWriter {
  readonly #around: LoopContext;
  readonly #variables: Temporaries;
  readonly #writes: { name: string; value: Value }[];
  readonly #names = new Map<number, string[]>();
  /** By operation: the oldest result that is read in the prologue, and after it. */
  readonly #depths = [new Map<number, number>(), new Map<number, number>()];
  /** By operation: the last iteration for which it has run. */
  #latest: number[] = [];
  #anchor: Anchor = "first";
  /** The node that is being written, and the operation whose variable is being assigned. */
  #node = -1;
  #assigning: number | undefined;
  /** The variables whose value from before the loop is read. */
  readonly #initial = new Map<string, Value>();

  constructor(
    private readonly scheduled: ScheduledLoop,
    kernel: Kernel,
    private readonly loop: ForStatement,
    private readonly joins: boolean,
  ) {
    this.#around = new LoopContext(scheduled, kernel, loop, joins);
    this.#writes = scheduled.recurrences.routine.body
      .filter(isInstruction)
      .flatMap(({ op, name = "", args: [value] }) => {
        if (op !== "write" || this.#around.nameOf(name) === loop.counter) return [];
        return { name: this.#around.nameOf(name), value: value.op === "final" ? value.args[0].args[1] : value };
      });
    this.#variables = new Temporaries(
      scheduled,
      this.#writes.map(({ value }) => value),
      joins,
    );
  }

  write(): Pipeline {
    const { recurrences, solution } = this.scheduled;
    const around = this.#around;
    const ahead = stageCount(solution.schedule) - 1;
    const steps = stepsOf({ ...this.scheduled, layout: { copies: 1, order: "cycle" } });
    const asAfter = (round: number): number[] =>
      this.scheduled.nodeOf.map((node) => round - stageOf(solution.schedule, node));

    const prologue = this.#section(
      "first",
      0,
      recurrences.operations.map(() => -1),
      steps.prologue,
    );
    const body = this.#section("counter", ahead, asAfter(-1), steps.kernel);
    const epilogue = this.#section("last", ahead - 1, asAfter(0), steps.epilogue);
    for (const { name, value } of this.#writes) epilogue.push(...this.#assignment(name, this.#value(value, 0)));

    const starts = Array.from(this.#initial).flatMap(([name, value]) => this.#assignment(name, around.before(value)));
    const assumptions = assumptionsOf(
      this.scheduled,
      around,
      ahead,
      [...this.#initial.values()].some(({ op }) => op === "load"),
    );
    const head = around.kernelHead(ahead);
    return {
      ...assumptions,
      prologue: [...around.setup, ...starts, ...prologue],
      head,
      body: [...body, ...around.advances],
      epilogue,
    };
  }

  /** The anchor of the section is its iteration `zero`, and the others are counted from that. */
  #section(anchor: Anchor, zero: number, latest: number[], steps: readonly Step[]): ScheduledStatement[] {
    [this.#anchor, this.#latest] = [anchor, latest];
    return steps
      .filter(({ operation }) => this.#variables.hasStatement(this.scheduled.recurrences.operations[operation]))
      .flatMap(({ operation, iteration, node, cycle }) =>
        this.#statements(operation, iteration - zero).map((statement) => ({ statement, node, cycle })),
      );
  }

  #statements(operation: number, iteration: number): KernelStatement[] {
    const { recurrences, graph, nodeOf } = this.scheduled;
    const value = recurrences.operations[operation];
    const { span } = this.loop;
    this.#node = nodeOf[operation];
    const statements: KernelStatement[] = [];
    let result: () => Expression;
    if (value.op === "store") {
      const known = new Set(value.when ? [value.when] : []);
      const target = this.#element(value, iteration, known);
      const source = this.#anchor === "counter" ? this.#around.annotation(nodeOf[operation], graph) : {};
      const store: KernelStatement = {
        kind: "assign",
        target,
        value: this.#value(value.args[2], iteration, known),
        span,
        ...source,
      };
      const condition = value.when && this.#value(value.when, iteration);
      statements.push(condition ? { kind: "if", condition, consequent: [store], alternate: [], span } : store);
      result = () => target;
    } else result = () => this.#compute(value, iteration, new Set());
    if (!this.#variables.hasVariable(value)) return statements;

    this.#assigning = operation;
    const expression = result();
    this.#assigning = undefined;
    const [early, late] = this.#depths.map((depths) => depths.get(operation) ?? 0);
    const existing = iteration + (recurrences.delays.get(operation)?.length ?? 0);
    const depth = this.#anchor === "first" ? Math.min(Math.max(early, late), existing) : late;
    for (let age = depth; age > 0; age--)
      statements.push(
        this.#around.assign(this.#nameOf(operation, age), this.#around.scalar(this.#nameOf(operation, age - 1))),
      );
    this.#latest[operation] = iteration;
    statements.push(this.#around.assign(this.#nameOf(operation, 0), expression));
    return statements;
  }

  /** `known` are the predicates that hold where it is written. */
  #value(value: Value, iteration: number, known: ReadonlySet<Value> = new Set()): Expression {
    const { recurrences } = this.scheduled;
    const around = this.#around;
    if (value.loop !== recurrences.loop) return around.invariant(value);
    if (stepOf(value)) return around.counter(value, this.#anchor, iteration);
    const source = recurrences.sourceOf(value);
    if (!source)
      return around.affine.simplify(
        expressionOf(
          value,
          value.args.map((arg) => this.#value(arg, iteration)),
        ),
      );

    const operation = recurrences.operations[source.operation];
    const wanted = iteration - source.distance;
    if (!this.#variables.hasVariable(operation)) {
      const home = this.#variables.homeOf(operation);
      const isInside =
        source.distance === 0 && this.scheduled.nodeOf[source.operation] === this.#node && operation.op !== "store";
      if (!home || isInside) return this.#compute(operation, wanted, known);
      return this.#element(home, wanted, known);
    }
    let age = this.#latest[source.operation] - wanted;
    // A statement moves its old results on before it reads them.
    if (age > 0 && source.operation === this.#assigning) age++;
    const depths = this.#depths[this.#anchor === "first" ? 0 : 1];
    depths.set(source.operation, Math.max(age, depths.get(source.operation) ?? 0));
    return around.scalar(this.#nameOf(source.operation, age));
  }

  #compute(value: Value, iteration: number, known: ReadonlySet<Value>): Expression {
    const { op, args, when } = value;
    if (op === "load") {
      const isSafe = !when || known.has(when) || this.#around.isRow(value);
      if (isSafe) return this.#element(value, iteration, known);
      const element = this.#element(value, iteration, new Set([...known, when]));
      return apply("select", [this.#value(when, iteration, known), element, this.#around.number(0)]);
    }
    const opposite = (test: Value): Value[] =>
      this.scheduled.recurrences.operations.filter((each) => each.op === "not" && each.args[0] === test);
    const inArm = (k: number): ReadonlySet<Value> =>
      op === "select" && k > 0 ? new Set([...known, ...(k === 1 ? [args[0]] : opposite(args[0]))]) : known;
    return expressionOf(
      value,
      args.map((arg, k) => this.#value(arg, iteration, inArm(k))),
    );
  }

  #element({ args }: Value, iteration: number, known: ReadonlySet<Value>): Place {
    const [row, index] = args.slice(0, 2).map((arg) => this.#value(arg, iteration, known));
    return this.#around.element(row, index);
  }

  /** The operation that gives a scalar its last value takes that scalar's name, unless it must start with another's. */
  #nameOf(operation: number, age: number): string {
    const { recurrences, graph, nodeOf } = this.scheduled;
    const around = this.#around;
    const value = recurrences.operations[operation];
    const delays = recurrences.delays.get(operation) ?? [];
    const names = this.#names.get(operation) ?? [];
    this.#names.set(operation, names);
    if (names.length === 0) {
      const written = this.#writes.find((each) => each.value === value)?.name;
      const own = written ?? (value.name && around.scalarNamed(value.name));
      const start = delays.at(0)?.args[0];
      const keepsStart = !start || (start.op === "read" && around.nameOf(String(start.name)) === own);
      const isFree = own !== undefined && keepsStart && (written !== undefined || !around.isCarried(own) || !!start);
      const isTaken = written === undefined && this.#writes.some(({ name }) => name === own);
      names.push(
        (isFree && !isTaken && around.claim(own)) ||
          around.fresh(own ?? (this.joins ? "t" : graph.ids[nodeOf[operation]])),
      );
      this.#startWith(names[0], delays[0]);
    }
    while (names.length <= age)
      this.#startWith(names[names.push(around.fresh(`${names[0]}_${names.length}`)) - 1], delays[names.length - 1]);
    return names[age];
  }

  #startWith(name: string, phi: Value | undefined): void {
    if (phi) this.#initial.set(name, phi.args[0]);
  }

  #assignment(name: string, value: Expression): ScheduledStatement[] {
    return value.kind === "scalar" && value.name === name ? [] : [{ statement: this.#around.assign(name, value) }];
  }
}
