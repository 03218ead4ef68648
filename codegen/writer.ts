/** Writes lines of code: the names, the guard, and the values that are computed outside the loop. */
import { STEPS, type Literal, type Span, type Value } from "../src/loop/value.js";
import { atom, type Code, conditional, type Dialect, type Line, number, type Page, unary } from "./dialect.js";

/** An expression longer than this gets a name, rather than being written out wherever it is used. */
const SHORT = 24;
/** These go without a number if they can. A word from the source always gets one: it may be `this`, or `default`. */
const OUR_WORDS = new Set(["trips", "bits", "step", "end", "left", "at", "buffer", "registers"]);

export class Writer implements Page {
  readonly lines: Line[] = [];
  depth = 0;
  /** The loads whose locals will be assigned again. */
  readonly mutable = new Set<Value>();
  readonly #codes = new Map<Value, Code | undefined>();
  #numbers = new Map<string, number>();
  /** The lines that only give a name to an outside value, with that name. */
  readonly #definitions = new Map<Line, string>();
  readonly #passed = new Set<string>();
  /** The statement that gives up, and leaves everything to the original loop. */
  leave = "";

  constructor(
    readonly dialect: Dialect,
    private readonly taken: (name: string) => boolean,
  ) {}

  fresh(stem: string, bare = false): string {
    stem = stem.replace(/^#/, "");
    for (let count = this.#numbers.get(stem) ?? (bare ? 0 : 1); ; count++) {
      const name = count === 0 ? stem : `${stem}_${count}`;
      if (this.taken(name)) continue;
      this.#numbers.set(stem, count + 1);
      return name;
    }
  }

  /** Runs `action`, which writes a block of its own, and then frees the names that it took. */
  reusingNames(action: () => void): void {
    const numbers = new Map(this.#numbers);
    action();
    this.#numbers = numbers;
  }

  write(text: string, span?: Span, node?: number): void {
    this.lines.push({ text, depth: this.depth, span, node });
  }

  /** Gives up unless `condition` is truthy. */
  test(condition: Code | undefined): void {
    if (!condition || this.#passed.has(condition.text)) return;
    this.#passed.add(condition.text);
    this.write(`if (${unary("!", condition).text}) ${this.leave}`);
  }

  /** Writes `const name = code`, and returns the name. */
  local(stem: string, code: Code, mutable = false, span?: Span, node?: number): Code {
    const name = this.fresh(stem, OUR_WORDS.has(stem));
    this.write(`${this.dialect.declare(name, code, mutable)};`, span, node);
    return atom(name, code.type);
  }

  /** Writes a result into a new local. One under a condition is 0 when that fails; nothing looks at it then. */
  compute(stem: string, how: Computation, mutable: boolean, span?: Span, node?: number): Code {
    const { op, args, when } = how;
    if (STEPS[op]) {
      // Only `++` itself adds 1 to a number, a string and a BigInt alike.
      const name = this.local(stem, args[0], true, span, node);
      this.#statement(`${name.text}${op === "increment" ? "++" : "--"}`, when, span, node);
      return name;
    }
    const code = this.dialect.apply(how, args, this)!;
    return this.local(stem, when ? conditional(this.dialect.truth(when), code, number(0)) : code, mutable, span, node);
  }

  store(args: readonly Code[], when: Code | undefined, span?: Span, node?: number): void {
    this.#statement(this.dialect.store(args), when, span, node);
  }

  #statement(text: string, when: Code | undefined, span?: Span, node?: number): void {
    this.write(`${when ? `if (${this.dialect.truth(when).text}) ` : ""}${text};`, span, node);
  }

  knows(value: Value): boolean {
    return this.#codes.has(value);
  }

  /** The lines, without the outside values that were made in case they were needed, and were not. */
  finished(): Line[] {
    let { lines } = this;
    for (let before = Infinity; lines.length < before;) {
      const text = lines.map((line) => line.text).join("\n");
      before = lines.length;
      lines = lines.filter((line) => !this.#definitions.has(line) || isRepeated(this.#definitions.get(line)!, text));
    }
    return lines;
  }

  /** Notes that the last line does nothing but define `local`. */
  #defined(local: Code): Code {
    this.#definitions.set(this.lines.at(-1)!, local.text);
    return local;
  }

  /** Says what a value is called, for one that only the caller can compute. */
  define(value: Value, code: Code): void {
    this.#codes.set(value, code);
  }

  /** The code for a value outside the loop. Whatever has to be computed or tested first is written now. */
  code(value: Value): Code | undefined {
    if (!this.#codes.has(value)) this.#codes.set(value, this.#spell(value));
    return this.#codes.get(value);
  }

  /** The same as a name or a literal, so that reading it in the loop costs nothing. */
  simple(value: Value, stem = value.name ?? "c"): Code {
    const code = this.code(value)!;
    if (value.args.length > 0 && !/^[\p{ID_Continue}$]+$/u.test(code.text))
      this.define(value, this.#defined(this.local(stem, code)));
    return this.code(value)!;
  }

  #spell(value: Value): Code | undefined {
    const { dialect } = this;
    const { op, name, span } = value;
    if (op === "constant") return dialect.literal(value.literal);
    if (op === "variable") return dialect.variable(name!, this);
    if (op === "field") return atom(`.${name}`);
    if (op === "integer") {
      const { test, whole } = dialect.integer(this.simple(value.args[0]));
      this.test(test);
      return whole;
    }

    const when = value.when && this.code(value.when);
    const args = value.args.map((arg) => this.code(arg));
    if (!args.every((arg) => arg !== undefined)) return undefined;
    if (op === "store") {
      this.store(args, when, span);
      return undefined;
    }
    const stem = name ?? (op === "load" ? stemOf(value) : "c");
    if (op === "load" || STEPS[op] || when) {
      const local = this.compute(stem, { op, literal: value.literal, args, when }, this.mutable.has(value), span);
      return op === "load" ? this.#defined(local) : local;
    }
    const code = dialect.apply(value, args, this);
    const deservesName =
      code && (op === "buffer" || (code.text.length > SHORT && code.type !== "boolean" && op !== "select"));
    return deservesName ? this.#defined(this.local(stem, code)) : code;
  }
}

export interface Computation {
  readonly op: string;
  readonly literal: Literal;
  readonly args: readonly Code[];
  readonly when?: Code;
}

/** The author's word for what a load reads: the field, or else the array. */
export function stemOf({ args: [object, key] }: Value): string {
  if (key.op === "field") return key.name!;
  return object.name ?? (object.op === "load" ? stemOf(object) : "t");
}

/** Whether a name stands in a text more than once, other than as the start of one with a longer number. */
function isRepeated(name: string, text: string): boolean {
  let count = 0;
  for (let at = text.indexOf(name); at >= 0 && count < 2; at = text.indexOf(name, at + 1)) {
    if (!/\d/.test(text[at + name.length])) count++;
  }
  return count > 1;
}
