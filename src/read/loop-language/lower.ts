/** A `.loop` file as code for the compiler: lowers a loop, with those inside it, to a routine. */
import type { Source, Span } from "../../diagnostic.js";
import { Builder, type Grain } from "../../ir/builder.js";
import type { Routine, Value } from "../../ir/ir.js";
import type { ElementType, ArithmeticOp } from "../../ir/ops.js";
import {
  type Expression,
  type ForStatement,
  isCondition,
  type Kernel,
  type Place,
  safeName,
  type KernelStatement,
  testOf,
} from "../../kernel.js";
import { Code } from "../code.js";
import type { Site } from "../../site.js";

export interface KernelSite extends Site {
  readonly statement: ForStatement;
  readonly outer?: KernelSite;
  readonly inner: KernelSite[];
}

/** A name, or the counter of an inner loop, which may hide a scalar of the same name. */
type Variable = string | ForStatement | symbol;

export class KernelFile extends Code<KernelSite> {
  readonly language = "loop";
  readonly sites: KernelSite[] = [];
  /** By the names that generated code has for the arrays. */
  readonly elementTypes: ReadonlyMap<string, ElementType>;
  readonly #names: Set<string>;
  readonly #assignments = new Map<Span, Extract<KernelStatement, { kind: "assign" }>>();
  /** The first and the last offset at which each scalar is read. */
  readonly #reads = new Map<string, { first: number; last: number }>();

  constructor(
    readonly source: Source,
    readonly kernel: Kernel,
  ) {
    super();
    this.#names = new Set([kernel.name, ...kernel.arrays.keys(), ...kernel.scalars.keys()].map(safeName));
    this.elementTypes = new Map(Array.from(kernel.arrays, ([name, { type }]) => [safeName(name), type]));
    this.#survey(kernel.body, undefined);
  }

  uses(name: string): boolean {
    return this.#names.has(name);
  }

  annotation(statement: Span): { label?: string; delay?: number } {
    return this.#assignments.get(statement) ?? {};
  }

  siblingsOf(site: KernelSite): KernelSite[] {
    return [site];
  }

  lower({ statement }: KernelSite, grain: Grain, comesFirst: boolean): Routine {
    const variables = {
      nameOf: (variable: Variable) =>
        typeof variable === "symbol" ? undefined : safeName(typeof variable === "string" ? variable : variable.counter),
      mayBeMissing: () => false,
      escapes: (variable: Variable) => typeof variable === "string" && this.escapes(variable, statement),
      elementTypes: this.elementTypes,
    };
    const builder = new Builder<Variable>(statement.span, variables, grain);
    const { counter, first } = statement;
    if (first.kind === "number" && comesFirst) builder.write(counter, builder.constant(first.value), first.span);
    new Lowering(builder).iterations(statement);
    return builder.finish();
  }

  /** Whether anything outside a loop, or in its first bound, reads a scalar. */
  escapes(scalar: string, loop: ForStatement): boolean {
    if (this.kernel.results.includes(scalar)) return true;
    const reads = this.#reads.get(scalar);
    return reads !== undefined && (reads.first < loop.first.span.end || reads.last >= endOf(loop));
  }

  #survey(statements: readonly KernelStatement[], outer: KernelSite | undefined): void {
    for (const statement of statements) {
      if (statement.kind === "assign") {
        const { span, target, value } = statement;
        this.#assignments.set(span, statement);
        this.#noteReads([...(target.kind === "element" ? target.indices : []), value]);
      } else if (statement.kind === "if") {
        this.#noteReads([statement.condition]);
        this.#survey([...statement.consequent, ...statement.alternate], outer);
      } else {
        const site: KernelSite = {
          statement,
          span: statement.span,
          outer,
          inner: [],
          pragma: statement.pragma ?? outer?.pragma,
        };
        outer?.inner.push(site);
        this.sites.push(site);
        this.#names.add(safeName(statement.counter));
        this.#noteReads([statement.first, statement.last, statement.step]);
        this.#survey(statement.body, site);
      }
    }
  }

  /** It recurses, unlike `partsOf`. So an expression that is too deep for the call stack is refused here, as the file is read. */
  #noteReads(expressions: readonly Expression[]): void {
    for (const expression of expressions) {
      if (expression.kind === "element") this.#noteReads(expression.indices);
      if (expression.kind === "apply") this.#noteReads(expression.args);
      if (expression.kind !== "scalar") continue;
      const { start } = expression.span;
      const { first = start, last = start } = this.#reads.get(expression.name) ?? {};
      this.#reads.set(expression.name, { first: Math.min(first, start), last: Math.max(last, start) });
    }
  }
}

/** Where the last statement inside a statement ends. */
function endOf(statement: KernelStatement): number {
  if (statement.kind === "assign") return statement.span.end;
  const last =
    statement.kind === "for" ? statement.body.at(-1) : (statement.alternate.at(-1) ?? statement.consequent.at(-1));
  return last ? endOf(last) : statement.span.end;
}

class Lowering {
  readonly #innerLoops: ForStatement[] = [];

  constructor(private readonly builder: Builder<Variable>) {}

  iterations(loop: ForStatement): void {
    const { counter, last, step, downward, body, span } = loop;
    const { builder } = this;
    const variable = this.#variable(counter);
    builder.loop(span, () => {
      builder.startStatement(span);
      const test = builder.emit(testOf(loop), [builder.read(variable, span), this.#expression(last)], span);
      this.#statements(body);
      builder.startStatement(span);
      const operands = [builder.read(variable, span), this.#expression(step)];
      builder.write(variable, this.#arithmetic(downward ? "sub" : "add", operands, span), span);
      return test;
    });
  }

  #variable(name: string): Variable {
    return this.#innerLoops.find(({ counter }) => counter === name) ?? name;
  }

  #statements(statements: readonly KernelStatement[]): void {
    const { builder } = this;
    for (const statement of statements) {
      const { span } = statement;
      builder.startStatement(span);
      if (statement.kind === "for") {
        builder.declare(statement, this.#expression(statement.first), span);
        this.#innerLoops.push(statement);
        this.iterations(statement);
        this.#innerLoops.pop();
      } else if (statement.kind === "if") {
        builder.branch(
          this.#expression(statement.condition),
          span,
          [() => this.#statements(statement.consequent), () => this.#statements(statement.alternate)],
          () => builder.startStatement(span),
        );
      } else if (statement.target.kind === "scalar") {
        builder.write(statement.target.name, this.#expression(statement.value), span);
      } else {
        builder.emit("store", [...this.#address(statement.target), this.#expression(statement.value)], span);
      }
    }
  }

  /** The row that an element is in, and its index there. */
  #address({ array, indices, span }: Extract<Place, { kind: "element" }>): Value[] {
    let row = this.builder.read(array, span);
    for (const index of indices.slice(0, -1)) row = this.builder.emit("load", [row, this.#expression(index)], span);
    return [row, this.#expression(indices[indices.length - 1])];
  }

  #expression(expression: Expression): Value {
    const { builder } = this;
    const { span } = expression;
    if (expression.kind === "number") return builder.constant(expression.value);
    if (expression.kind === "scalar") return builder.read(this.#variable(expression.name), span);
    if (expression.kind === "element") return builder.emit("load", this.#address(expression), span);

    const { op, args } = expression;
    const first = this.#expression(args[0]);
    const later = (k: number) => () => this.#expression(args[k]);
    if (op === "select") return builder.choose(first, span, later(1), later(2));
    if (op === "both") return builder.choose(first, span, later(1), () => first);
    if (op === "either") return builder.choose(first, span, () => first, later(1));
    const operands = [first, ...args.slice(1).map((arg) => this.#expression(arg))];
    return isCondition(expression) ? builder.emit(op, operands, span) : this.#arithmetic(op, operands, span);
  }

  /** The language has only numbers. */
  #arithmetic(op: ArithmeticOp, operands: Value[], span: Span): Value {
    const value = this.builder.emit(op, operands, span);
    value.type = "number";
    return value;
  }
}
