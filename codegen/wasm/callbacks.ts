/**
 * Prints the JavaScript that a launcher calls: the operations that vectors do not have, and the probes of conditions.
 * src/launch.ts has their parameters. Like the launcher, they are ES5 and name no global.
 */
import { isInstruction, numberOf, type Routine, type Value } from "../../src/ir/ir.js";
import { isBinary, isMath, type Op, SYMBOLS } from "../../src/ir/ops.js";
import type { HostOperation } from "./module.js";

const SETTINGS = { kernel: "s", operands: "o", point: "t" };
const PREFIXES: Partial<Record<Op, string>> = { negate: "-", not: "!", invert: "~", plus: "+" };

export class Callbacks {
  /** The functions of `Math` that the launcher is to find. A callback has them in `f`, in this order. */
  readonly maths: string[];
  readonly #annotation: string;

  constructor(maths: Iterable<string>, typescript: boolean) {
    this.maths = [...new Set(maths)];
    this.#annotation = typescript ? ":any" : "";
  }

  /** The operands are in `h`, each with its lanes, and the result takes the place of the first. */
  host({ op, operands, lanes }: HostOperation): string {
    const statements = Array.from({ length: lanes }, (_, lane) => {
      if (op === "convert") return `s[0]=h[${lane}];h[${lane}]=s[0]`;
      const args = Array.from({ length: operands }, (_, k) => `h[${lanes * k + lane}]`);
      return `h[${lane}]=${this.#apply(op, args)}`;
    });
    return this.#function(["h", "f", "s"], statements);
  }

  /** Reads a field as the source does, so that a minifier renames both or neither. */
  accessor(field: string, isQuoted: boolean): string {
    return this.#function(["o"], [isQuoted ? `return o["${field}"]` : `return o.${field}`]);
  }

  /** passes/transform/vector/probes.ts says what the routine may have. */
  probe({ body }: Routine): string {
    const values = body.filter(isInstruction);
    const uses = values.flatMap(({ args }) => args);
    // TypeScript would object to the types of some operands, such as a comparison that is multiplied.
    const isShared = (value: Value): boolean => !!this.#annotation || uses.indexOf(value) < uses.lastIndexOf(value);
    const shared = values.filter((value) => value.args.length > 0 && value.op !== "return" && isShared(value));
    const operand = (value: Value): string => {
      if (shared.includes(value)) return `v${shared.indexOf(value)}`;
      const text = expression(value);
      return /^\w+(\[\d+])?$/.test(text) || value.op === "load" ? text : `(${text})`;
    };
    const expression = (value: Value): string => {
      const { op, operator } = value;
      const number = numberOf(value);
      if (number !== undefined) return Number.isFinite(number) ? `${number}` : `${Math.sign(number) || 0}/0`;
      if (operator.op === "setting") return `${SETTINGS[operator.of ?? "kernel"]}[${operator.index}]`;
      const args = value.args.map(operand);
      if (op === "return") return `return ${args[0]}`;
      // Where the condition does not hold, a row may be missing.
      return op === "load" ? `(${args[0]}||t)[${args[1]}]` : this.#apply(op, args);
    };
    const declarations = shared.map((value, k) => `var v${k}${this.#annotation}=${expression(value)}`);
    return this.#function(["o", "t", "s", "f"], [...declarations, expression(values[values.length - 1])]);
  }

  #apply(op: Op, args: readonly string[]): string {
    const name = op === "power" ? "pow" : op;
    const [a, b, c] = args;
    if (isMath(name)) {
      if (!this.maths.includes(name)) this.maths.push(name);
      return `f[${this.maths.indexOf(name)}](${args})`;
    }
    if (isBinary(name)) return `${a}${SYMBOLS[name]}${b}`;
    if (name === "select") return `${a}?${b}:${c}`;
    const prefix = PREFIXES[name];
    if (!prefix) throw new Error(`a callback has no ${name}`);
    return prefix + a;
  }

  /** TypeScript lets a parameter go unused if its name starts with `_`. */
  #function(parameters: readonly string[], statements: readonly string[]): string {
    const body = statements.join(";");
    const named = parameters.map((name) => (new RegExp(`\\b${name}\\b`).test(body) ? name : `_${name}`));
    return `function(${named.map((name) => name + this.#annotation)}){${body}}`;
  }
}
