/** What a pipeline in the loop language takes from around its operations: names, invariants, counters and bounds. */
import type { Graph } from "../../src/graph/graph.js";
import { isImmediate, literalOf, stepOf, type Value } from "../../src/ir/ir.js";
import {
  apply,
  assignedIn,
  type Expression,
  type ForStatement,
  type Kernel,
  isSteady,
  partsOf,
  type Place,
  safeName,
  type ScheduledStatement,
  type KernelStatement,
  statementsIn,
} from "../../src/kernel.js";
import { stageCount } from "../../src/schedule/schedule.js";
import type { ScheduledLoop } from "../plan/scheduling.js";
import type { Polynomial } from "../analysis/polynomial.js";
import { Affine } from "./affine.js";
import { expressionOf } from "./operators.js";

/** The value of the loop's counter that a section counts its iterations from. */
export type Anchor = "first" | "counter" | "last";

export class LoopContext {
  readonly affine: Affine;
  /** What must be assigned before the prologue, and at the end of the kernel. */
  readonly setup: ScheduledStatement[] = [];
  readonly advances: ScheduledStatement[] = [];
  /** By the name that the IR has. */
  readonly #sourceNames: Map<string, string>;
  readonly #taken: Set<string>;
  readonly #claimed = new Set<string>();
  readonly #changing: ReadonlySet<string>;
  readonly #invariants = new Map<Value, Expression>();
  /** The counters that cannot be written from the loop's own, and so are variables that move with it. */
  readonly #followers = new Map<Value, Expression>();
  readonly #first: Expression;
  readonly #step: Polynomial;
  #last: Polynomial | undefined;

  constructor(
    private readonly scheduled: ScheduledLoop,
    private readonly kernel: Kernel,
    private readonly loop: ForStatement,
    private readonly joins: boolean,
  ) {
    const counters = statementsIn(kernel.body).flatMap((each) => (each.kind === "for" ? each.counter : []));
    this.#taken = new Set([...kernel.arrays.keys(), ...kernel.scalars.keys(), ...counters]);
    this.#sourceNames = new Map(Array.from(this.#taken, (name) => [safeName(name), name]));
    this.#changing = new Set(assignedIn(loop.body));
    this.affine = new Affine(loop.span);
    // The counter is the first atom, and so leads in each sum.
    this.affine.of(this.scalar(loop.counter));
    this.#first = this.#isSteady(loop.first) ? loop.first : this.#keep(`${loop.counter}_first`, loop.first);
    const own = scheduled.recurrences.counters.find(({ name }) => name === safeName(loop.counter));
    const step = own && stepOf(own);
    this.#step = step ? this.#whole(step) : this.affine.of(loop.step).times(loop.downward ? -1 : 1);
  }

  nameOf(name: string): string {
    return this.#sourceNames.get(name) ?? name;
  }

  /** The scalar that the loop assigns, if the IR's name is one. */
  scalarNamed(name: string): string | undefined {
    const own = this.nameOf(name);
    return this.#changing.has(own) && !this.kernel.arrays.has(own) ? own : undefined;
  }

  /** Whether the pipeline reads the value that a scalar has before the loop. */
  isCarried(scalar: string): boolean {
    return this.scheduled.recurrences.routine.body.some((each) => each.op === "read" && each.name === safeName(scalar));
  }

  /** Undefined if it has been given away. */
  claim(name: string): string | undefined {
    return this.#claimed.has(name) ? undefined : (this.#claimed.add(name), name);
  }

  fresh(stem: string): string {
    let name = stem;
    for (let count = 2; this.#taken.has(name); count++) name = /\d$/.test(stem) ? `${stem}v${count}` : stem + count;
    this.#taken.add(name);
    return name;
  }

  number(value: number): Expression {
    return { kind: "number", value, span: this.loop.span };
  }

  assign(name: string, value: Expression): KernelStatement {
    return { kind: "assign", target: this.scalar(name), value, span: this.loop.span };
  }

  element(row: Expression, index: Expression): Place {
    if (row.kind === "element") return { ...row, indices: [...row.indices, index] };
    if (row.kind !== "scalar") throw new Error("an array has no name");
    return { kind: "element", array: row.name, indices: [index], span: this.loop.span };
  }

  isRow(value: Value): boolean {
    return this.scheduled.accesses.some(({ instruction }) => instruction.args[0] === value);
  }

  /** The label and the delay that the author has given a node. */
  annotation(node: number, { ids }: Graph): { label?: string; delay?: number } {
    const isOwn = (each: KernelStatement): boolean =>
      each.kind === "assign" && each.span === this.scheduled.spans[node];
    const statement = this.joins ? statementsIn(this.loop.body).find(isOwn) : undefined;
    return statement?.kind === "assign" ? { label: statement.label && ids[node], delay: statement.delay } : {};
  }

  /** A value from outside the loop, for use before the loop has changed anything. */
  before(value: Value): Expression {
    const { op, args, name = "", when } = value;
    if (op === "constant") return this.number(Number(literalOf(value)));
    if (op === "read") return this.nameOf(name) === this.loop.counter ? this.#first : this.scalar(this.nameOf(name));
    const operands = args.map((arg) => this.before(arg));
    // The pipeline asks for an iteration in any case.
    if (this.loop.testsLast && value.origin.span === this.loop.last.span && (op === "min" || op === "max"))
      return operands[0];
    if (op === "load") {
      const element = this.element(operands[0], operands[1]);
      return when && !this.#isPartial(element)
        ? apply("select", [this.before(when), element, this.number(0)])
        : element;
    }
    const expression = expressionOf(value, operands);
    return op.startsWith("int.") ? this.affine.simplify(expression) : expression;
  }

  /** The same, for use anywhere. One that an operation has computed ahead of the loop is computed ahead here too. */
  invariant(value: Value): Expression {
    let expression = this.#invariants.get(value);
    if (expression) return expression;
    expression = this.before(value);
    const isPlain = this.joins || isImmediate(value) || value.floats || expression.kind === "scalar";
    if (!this.#isPartial(expression) && !(isPlain && this.#isSteady(expression)))
      expression = this.#keep("invariant", expression);
    this.#invariants.set(value, expression);
    return expression;
  }

  /** A counter, so many iterations after an anchor. */
  counter(phi: Value, anchor: Anchor, iteration: number): Expression {
    const { affine } = this;
    const start = this.before(phi.args[0]);
    const step = this.#whole(stepOf(phi) ?? phi);
    const ratio = step.over(this.#step);
    const unit = this.#step.constant === 1 || this.#step.constant === -1 ? this.#step : undefined;
    const factor =
      ratio !== undefined && Number.isInteger(ratio) ? affine.of(this.number(ratio)) : unit && step.times(unit);
    if (factor && this.#isSteady(start)) {
      const distance = this.#position(anchor).minus(affine.of(this.#first));
      return affine.write(affine.of(start).plus(distance.times(factor)).plus(step, iteration));
    }
    // The variable stands at the first iteration through the prologue, and moves on at the end of each round of the kernel.
    const ahead = stageCount(this.scheduled.solution.schedule) - 1;
    const variable = affine.of(this.#follower(phi, start, step));
    return affine.write(
      variable.plus(step, anchor === "first" ? iteration : iteration + ahead - (anchor === "last" ? 1 : 0)),
    );
  }

  get endsOnBound(): boolean {
    return !!this.loop.endsOnBound;
  }

  get trips(): Expression {
    const trips = this.before(this.scheduled.recurrences.loop.control);
    return this.loop.endsOnBound && trips.kind === "apply" && trips.op === "ceil" ? trips.args[0] : trips;
  }

  /** Its counter is that of the first stage, as in Huard's. */
  kernelHead(ahead: number): Omit<ForStatement, "kind" | "body"> {
    const { affine } = this;
    const { counter, downward, span } = this.loop;
    const first = affine.write(this.#position("first").plus(this.#step, ahead));
    const step = affine.write(this.#step.times(downward ? -1 : 1));
    return { counter, first, last: affine.write(this.#position("last")), step, downward, span };
  }

  #position(anchor: Anchor): Polynomial {
    const { affine } = this;
    if (anchor !== "last") return affine.of(anchor === "first" ? this.#first : this.scalar(this.loop.counter));
    if (this.#last) return this.#last;
    const { endsOnBound, testsLast, last: bound } = this.loop;
    if (endsOnBound) return affine.of(testsLast && bound.kind === "apply" ? bound.args[0] : bound).minus(this.#step);
    const last = affine.write(affine.of(this.#first).plus(this.#step.times(affine.of(this.trips).plus(-1))));
    const isSimple = partsOf(last).every((part) => part.kind !== "apply" || /^(add|sub|mul)$/.test(part.op));
    return (this.#last = affine.of(
      isSimple && this.#isSteady(last) ? last : this.#keep(`${this.loop.counter}_last`, last),
    ));
  }

  #follower(phi: Value, start: Expression, step: Polynomial): Expression {
    let variable = this.#followers.get(phi);
    if (variable) return variable;
    const own = phi.name === undefined ? undefined : this.scalarNamed(phi.name);
    const name = this.fresh(own ? `${own}_now` : "at");
    variable = this.scalar(name);
    this.setup.push({ statement: this.assign(name, start) });
    this.advances.push({ statement: this.assign(name, this.affine.write(this.affine.of(variable).plus(step))) });
    this.#followers.set(phi, variable);
    return variable;
  }

  #whole(value: Value): Polynomial {
    const expression = this.before(value);
    return this.affine.of(this.#isSteady(expression) ? expression : this.invariant(value));
  }

  #keep(stem: string, value: Expression): Expression {
    const name = this.fresh(stem);
    this.setup.push({ statement: this.assign(name, value) });
    return this.scalar(name);
  }

  #isSteady(expression: Expression): boolean {
    return isSteady(expression, this.#changing);
  }

  /** Whether it is an array or a row, and no number. */
  #isPartial(expression: Expression): boolean {
    const { arrays } = this.kernel;
    if (expression.kind === "scalar") return arrays.has(expression.name);
    return expression.kind === "element" && expression.indices.length < (arrays.get(expression.array)?.dimensions ?? 0);
  }

  scalar(name: string): Extract<Place, { kind: "scalar" }> {
    return { kind: "scalar", name, span: this.loop.span };
  }
}
