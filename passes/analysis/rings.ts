/** Ring buffers: the indices that wrap, by `%`, by a mask or by an `if`, and move by a fixed step from one wrap to the next. */
import { inputsOf, isAccess, isInstruction, type Loop, type Value } from "../../src/ir/ir.js";
import type { Op } from "../../src/ir/ops.js";
import type { ScalarEvolution } from "./scalar-evolution.js";

const COMPARISONS = new Set<Op>(["lt", "le", "gt", "ge", "is", "isnt", "eq", "ne"]);

/** Which values of a loop move by a constant stride, as long as nothing wraps. */
export class Rings {
  readonly #strides = new Map<Value, number | undefined>();

  constructor(
    private readonly evolution: ScalarEvolution,
    private readonly loop: Loop,
  ) {}

  /** Those that indices rely on. An integer may be -0, and a counter is not; so nothing else may rely on them. */
  wrapsInIndices(): Value[] {
    const instructions = this.loop.body.filter(isInstruction);
    const keys = instructions.filter(isAccess).map(({ args }) => args[1]);
    const relied = new Set(keys.filter((key) => key.op !== "field" && this.strideOf(key) !== undefined));
    for (const value of relied) for (const arg of value.args) if (this.#varies(arg)) relied.add(arg);
    const wraps = instructions.filter((value) => relied.has(value) && isWrap(value));

    const tainted = new Set([...wraps, ...this.loop.phis.filter(({ args }) => wraps.includes(args[1]))]);
    for (const value of instructions) {
      const data = isAccess(value) ? [value.args[0], ...value.args.slice(2)] : value.args;
      if (COMPARISONS.has(value.op) || !data.some((input) => tainted.has(input))) continue;
      if (isAccess(value)) return [];
      tainted.add(value);
    }
    const leaks = this.loop.phis.some(({ args: [, next] }) => tainted.has(next) && !wraps.includes(next));
    return leaks || wraps.some((wrap) => inputsOf(wrap).length > wrap.args.length) ? [] : wraps;
  }

  strideOf(value: Value): number | undefined {
    let stride = 0;
    for (const { coefficient, atoms } of this.evolution.polynomial(value).terms) {
      if (atoms.some(({ op }) => op === "constant")) return undefined;
      if (!atoms.some((atom) => this.#varies(atom))) continue;
      const own = atoms.length === 1 ? this.#strideOfAtom(atoms[0]) : undefined;
      if (own === undefined) return undefined;
      stride += coefficient * own;
    }
    return stride;
  }

  #varies(value: Value): boolean {
    return !this.evolution.invariant(value, this.loop);
  }

  #strideOfAtom(atom: Value): number | undefined {
    if (this.#strides.has(atom)) return this.#strides.get(atom);
    this.#strides.set(atom, undefined);
    const stride = atom.op === "phi" ? this.#strideOfPhi(atom) : this.#strideOfWrap(atom);
    this.#strides.set(atom, stride);
    return stride;
  }

  /** For a φ that wraps, it is first guessed. A segment in which the guess is wrong has a single trip. */
  #strideOfPhi(phi: Value): number | undefined {
    const next = phi.args[1];
    if (!isWrap(next)) return this.evolution.progression(phi, this.loop)?.stride.constant;
    const arms = next.op === "select" ? next.args.slice(1) : [next.args[0]];
    const steps = arms
      .map((arm) => this.evolution.polynomial(arm))
      .filter((arm) => arm.along(phi).stride.constant === 1);
    const guess = steps.map(({ constantTerm }) => constantTerm).find((step) => Math.abs(step) === 1);
    this.#strides.set(phi, guess);
    this.#strides.delete(next);
    return guess !== undefined && this.#strideOfAtom(next) === guess ? guess : undefined;
  }

  #strideOfWrap(value: Value): number | undefined {
    const { op, args } = value;
    if (!isWrap(value)) return undefined;
    if (op !== "select") return this.#varies(args[1]) ? undefined : unit(this.strideOf(args[0]));
    const [left, right] = args[0].args.map((arg) => this.strideOf(arg));
    const [a, b] = [args[1], args[2]].map((arm) => this.strideOf(arm));
    if (left === undefined || right === undefined || a === undefined || b === undefined || !unit(left - right))
      return undefined;
    // An arm that stands still is taken for one trip at a time. That suits the reset of a φ, and not a clamp.
    const resets = this.loop.phis.some((phi) => phi.args[1] === value) && a * b === 0;
    return a === b || resets ? unit(a || b) : undefined;
  }
}

function unit(stride: number | undefined): number | undefined {
  return stride === 1 || stride === -1 ? stride : undefined;
}

export function isWrap({ op, args }: Value): boolean {
  return op === "rem" || op === "and" || (op === "select" && COMPARISONS.has(args[0].op));
}
