/** Prints the IR as statements of a language of the C family. Every loop must have its test, as expansion leaves it. */
import type { Span } from "../../src/diagnostic.js";
import {
  type Branch,
  gammasAfter,
  instructionsIn,
  isInstruction,
  type Loop,
  type Statement,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { type CheckOp, isAmong, isPure, type VectorOp } from "../../src/ir/ops.js";
import { isNumber } from "../../src/ir/simplify.js";
import {
  atom,
  binary,
  type Code,
  conditional,
  type Dialect,
  type Key,
  type Line,
  number,
  type OwnOperator,
  type Page,
  unary,
} from "./dialect.js";
import { Naming } from "./naming.js";

export interface PrintOptions {
  readonly dialect: Dialect;
  /** Whether the code around uses a name. */
  readonly taken: (name: string) => boolean;
  /** Whether the statements must keep the order of the schedule, which joining them into expressions would give up. */
  readonly keepsOrder: boolean;
  /** How the names of its locals start, where those are visible to other code. */
  readonly prefix?: string;
}

/** A fast path: a block that its guard can leave. */
export function printFastPath(body: readonly Statement[], title: string, options: PrintOptions): Line[] {
  const printer = new Printer(body, options);
  const { open, leave, close } = options.dialect.block(printer.fresh("pipelined"));
  const lines = printer.print(leave, 1);
  return [
    { text: `// loopshift: ${title}`, depth: 0 },
    { text: open, depth: 0 },
    { text: "// guard", depth: 1 },
    ...lines,
    { text: close, depth: 0 },
  ];
}

/** These go without a number if they can. A word from the source always gets one: it may be `this`, or `default`. */
const OUR_WORDS = new Set(["pipelined", "result", "row", "end", "left", "at", "buffer"]);

/** The ops that are statements, that have a local from the start, or that no text has. A new op is one of these, or needs a case. */
type NoExpression =
  | CheckOp
  | VectorOp
  | "field"
  | "write"
  | "assume"
  | "finish"
  | "phi"
  | "final"
  | "gamma"
  | "mark"
  | "parameter"
  | "return"
  | "handOver"
  | "release"
  | "stored";

export class Printer implements Page {
  readonly #lines: Line[] = [];
  readonly #naming: Naming;
  readonly #dialect: Dialect;
  readonly #codes = new Map<Value, Code>();
  readonly #numbers = new Map<string, number>();
  /** What cannot be null or undefined at this point, and so needs no test before it is read from. */
  readonly #present: Value[] = [];
  #depth = 0;
  /** The statement for a check that fails here. */
  #leave = "";
  #section: Line["section"] = "guard";
  /** The instruction that is being printed. */
  #current: Value | undefined;

  constructor(
    private readonly body: readonly Statement[],
    private readonly options: PrintOptions,
  ) {
    this.#dialect = options.dialect;
    this.#naming = new Naming(body, {
      keepsOrder: options.keepsOrder,
      copiesVariables: options.dialect.copiesVariables,
    });
  }

  /** `leave` is the statement for a check that fails outside any loop. */
  print(leave: string, depth: number): Line[] {
    this.#depth = depth;
    this.#block(this.body, leave);
    return this.#lines;
  }

  /** One that stands for a variable keeps the name of that. */
  nameParameter(parameter: Value): string {
    const name = parameter.as("parameter")?.isVariable
      ? String(parameter.name)
      : this.fresh(this.#naming.stemOf(parameter));
    this.#codes.set(parameter, atom(name));
    return name;
  }

  fresh(word: string): string {
    const stem = word.replace("#", "");
    for (let count = this.#numbers.get(stem) ?? (OUR_WORDS.has(stem) ? 0 : 1); ; count++) {
      const name = count === 0 ? stem : `${stem}_${count}`;
      if (this.options.taken(name)) continue;
      this.#numbers.set(stem, count + 1);
      return name;
    }
  }

  #localName(word: string): string {
    return this.fresh((this.options.prefix ?? "") + word);
  }

  write(text: string, span: Span | undefined = this.#current?.origin.span): void {
    this.#lines.push({
      text,
      depth: this.#depth,
      span,
      section: this.#section,
      node: this.#current?.slot?.issue?.node,
    });
  }

  #block(block: readonly Statement[], leave: string): void {
    for (const [place, statement] of block.entries()) {
      [this.#current, this.#leave] = [isInstruction(statement) ? statement : undefined, leave];
      if (statement.op === "loop") this.#loop(statement);
      else if (statement.op === "if") this.#branch(statement, gammasAfter(block, place), leave);
      else if (statement.op !== "gamma") this.#instruction(statement, leave);
    }
    this.#current = undefined;
  }

  #instruction(value: Value, leave: string): void {
    const dialect = this.#dialect;
    const { operator, args, name = "", native } = value;
    const test = (condition: Code): void => this.write(`if (${unary("!", condition).text}) ${leave}`);
    const isUsed = this.#naming.uses(value) > 0;
    const object = dialect.provesPresent?.(value);
    if (object) this.#present.push(object);
    switch (operator.op) {
      case "check":
      case "assume": {
        const [negated] = args[0].op === "not" && this.#naming.isInline(args[0]) ? args[0].args : [];
        const holds = dialect.truth(this.code(negated ?? args[0]));
        const condition = negated ? holds : unary("!", holds);
        return this.write(
          `if (${(value.when ? binary(this.code(value.when), "both", condition) : condition).text}) ${leave}`,
        );
      }
      case "atLeast":
        return test(dialect.apply({ op: "ge" }, [this.code(args[0]), dialect.literal(operator.least)]));
      case "exists":
      case "linked":
      case "repays":
      case "finish":
      case "return":
      case "handOver":
      case "release":
        return void this.#own(operator, value);
      case "parameter":
        return;
      case "integer": {
        const checked = dialect.integer(this.code(args[0]), isNumber(args[0]));
        this.#codes.set(value, checked.whole);
        return checked.test && test(checked.test);
      }
      case "mark":
        this.#section = operator.section;
        return this.write(
          `// ${operator.section}${Number(operator.perRound) > 1 ? `, ${operator.perRound} iterations a round` : ""}`,
        );
      case "write": {
        const [code, pointer] = args.map((arg) => this.code(arg));
        return this.write(dialect.assign(name, pointer ? dialect.apply({ op: "address" }, [pointer, code]) : code));
      }
      case "store":
        if (operator.appends) return this.#predicated(value, `${this.#own(operator, value).text};`);
        this.#predicated(value, dialect.store(this.code(args[0]), this.#key(args[1]), this.code(args[2]), native));
        return isUsed ? this.#define(value) : undefined;
      case "call":
        return isUsed ? this.#define(value) : this.write(`${this.#expression(value).text};`);
      case "final":
        return void this.#codes.set(value, this.code(args[0]));
      case "increment":
      case "decrement": {
        // Only `++` itself adds 1 to a number, a string and a BigInt alike.
        if (!isUsed) return;
        const local = this.#declare(value, this.code(args[0]), true);
        return this.#predicated(value, `${local.text}${operator.op === "increment" ? "++" : "--"};`);
      }
      default:
        if (isUsed && !this.#naming.isInline(value)) this.#define(value);
    }
  }

  #predicated({ when }: Value, statement: string): void {
    this.write(when ? `if (${this.#dialect.truth(this.code(when)).text}) ${statement}` : statement);
  }

  #define(value: Value): void {
    const code = this.#expression(value);
    const { when } = value;
    this.#declare(value, when ? conditional(this.#dialect.truth(this.code(when)), code, number(0)) : code, false);
  }

  #declare(value: Value, code: Code, mutable: boolean): Code {
    const local = { ...atom(this.#localName(this.#naming.stemOf(value))), ...this.#dialect.local(value, code) };
    this.write(this.#dialect.declare(local, code, mutable));
    this.#codes.set(value, local);
    return local;
  }

  readonly code = (value: Value): Code => this.#codes.get(value) ?? this.#expression(value);

  #key(key: Value): Key {
    return key.op === "field" ? String(key.name) : this.code(key);
  }

  #expression(value: Value): Code {
    const dialect = this.#dialect;
    const { operator, args, name = "", native } = value;
    const mayBeAbsent = (): boolean => operator.op !== "store" && !value.traps && !this.#present.includes(args[0]);
    switch (operator.op) {
      case "constant":
        return dialect.literal(operator.literal);
      case "read":
        return dialect.variable(name, this, native);
      case "load":
      case "store":
        return dialect.load(this.code(args[0]), this.#key(args[1]), mayBeAbsent(), native);
      case "length":
      case "buffer":
        return dialect.load(this.code(args[0]), operator.op, mayBeAbsent());
      case "call":
      case "create":
      case "reserve":
      case "record":
        return this.#own(operator, value);
    }
    if (isAmong(operator, isPure)) return dialect.apply(operator, args.map(this.code), native);
    throw new Error(`${operator.op satisfies NoExpression} is used before it is defined`);
  }

  #own(operator: OwnOperator, value: Value): Code {
    if (!this.#dialect.own) throw new Error(`this language has no ${operator.op}`);
    return this.#dialect.own(operator, value, this, this.#leave) ?? atom("");
  }

  /** A γ is a local that starts with the value that an arm leaves as it is, if one does, and is assigned in the others. */
  #branch({ condition, arms, origin }: Branch, gammas: readonly Value[], leave: string): void {
    const made = new Set(instructionsIn(arms.flat()));
    const moves = gammas
      .filter((gamma) => this.#naming.uses(gamma) > 0)
      .map((gamma) => {
        const [, ...sources] = gamma.args;
        const initial = sources.findLast((source) => !made.has(source));
        return { sources, initial, local: this.#declare(gamma, initial ? this.code(initial) : number(0), true) };
      });
    const due = (side: number): typeof moves => moves.filter(({ sources, initial }) => sources[side] !== initial);
    const test = this.#dialect.truth(this.code(condition));
    const sides = [0, 1].filter((side) => arms[side].length > 0 || due(side).length > 0);
    for (const side of sides) {
      this.write(side === sides[0] ? `if (${(side === 0 ? test : unary("!", test)).text}) {` : "} else {", origin.span);
      this.#depth++;
      this.#block(arms[side], leave);
      for (const { sources, local } of due(side))
        this.write(`${local.text} = ${this.code(sources[side]).text};`, origin.span);
      this.#depth--;
    }
    if (sides.length > 0) this.write("}", origin.span);
  }

  #loop(loop: Loop): void {
    const { phis, when, origin } = loop;
    for (const phi of phis) {
      const [initial] = phi.args;
      // A loop that goes on where another has stopped keeps that one's variable.
      const continues = initial.op === "final" && this.#naming.uses(initial) === 1 && initial.type === phi.type;
      const start = this.code(initial);
      if (continues && this.#dialect.local(phi, start).native === start.native) this.#codes.set(phi, start);
      else this.#declare(phi, start, true);
    }
    const moves = phis.flatMap((phi) => this.#move(phi) ?? []);
    const head = `for (; ${this.#expression(loop.control).text}; ${moves.join(", ")}) {`;
    this.write(when ? `if (${this.#dialect.truth(this.code(when)).text}) ${head}` : head, origin.span);
    this.#depth++;
    const known = this.#present.length;
    this.#block(loop.body, "break;");
    this.#present.length = known;
    this.#rotate(phis.filter((phi) => !stepOf(phi)));
    this.#depth--;
    this.write("}", origin.span);
  }

  /** A counter moves on in the head of its loop. */
  #move(phi: Value): string | undefined {
    const step = stepOf(phi);
    if (!step) return undefined;
    const [counter, change] = [this.code(phi), this.code(step)];
    const isDownward = change.number !== undefined && change.number < 0;
    return isDownward ? `${counter.text} -= ${-Number(change.number)}` : `${counter.text} += ${change.text}`;
  }

  /** The φs take their next values all at once: none is assigned while another still has to read it. */
  #rotate(phis: readonly Value[]): void {
    let pending = phis.map((phi) => ({ target: this.code(phi), source: this.code(phi.args[1]) }));
    while ((pending = pending.filter(({ target, source }) => target !== source)).length > 0) {
      const read = new Set(pending.map(({ source }) => source));
      const free = pending.filter(({ target }) => !read.has(target));
      for (const move of free) {
        this.write(`${move.target.text} = ${move.source.text};`);
        move.source = move.target;
      }
      if (free.length > 0) continue;
      // What is left are cycles, such as a swap.
      const [{ target }] = pending;
      const saved = { ...target, text: this.#localName("t") };
      this.write(this.#dialect.declare(saved, target, false));
      for (const move of pending) if (move.source === target) move.source = saved;
    }
  }
}
