/**
 * The output is compiled later, perhaps with other macros than those that we were given. An `#if` may then go the other way,
 * and a type or a constant be another. So each token knows the outcomes that it depends on, and a fast path is compiled only
 * where they hold.
 */
import type { Patch } from "../../surroundings.js";

export interface Assumption {
  /** A condition for `#if`, on macros that the file has not defined. */
  readonly condition: string;
  /** For a `-D` whose value no `#if` can test: a call of the macro, and what that must come to. */
  readonly spelling?: { readonly call: string; readonly text: string };
  /** The offset of the directive at which it held. */
  readonly at: number;
}

export type Assumptions = ReadonlySet<Assumption> | undefined;

export function union(a: Assumptions, b: Assumptions): Assumptions {
  if (!a || !b || a === b) return a ?? b;
  return [...b].every((each) => a.has(each)) ? a : new Set([...a, ...b]);
}

/** The macro that says, further down, that an assumption has held. */
export function witnessOf({ condition, at }: Assumption): string {
  let hash = 0;
  for (const letter of condition) hash = (31 * hash + letter.charCodeAt(0)) % 1_000_003;
  return `LOOPSHIFT_ASSUMED_${at}_${hash}`;
}

export function patchFor(assumption: Assumption, newline: string): Patch {
  const { condition, spelling, at } = assumption;
  const witness = witnessOf(assumption);
  const definitions = spelling ? spellingTest(witness, spelling) : [`#define ${witness}`];
  return { at, text: [`#if ${condition}`, ...definitions, "#endif", ""].join(newline) };
}

/** Defines the witness as an expression that compares letter by letter. The C compiler folds it. */
function spellingTest(witness: string, { call, text }: NonNullable<Assumption["spelling"]>): string[] {
  const quoted = `LOOPSHIFT_SPELL(${call})`;
  const bytes = Array.from(new TextEncoder().encode(text));
  const tests = [
    `sizeof ${quoted} == ${bytes.length + 1}`,
    ...bytes.map((byte, k) => `${quoted}[${k} % sizeof ${quoted}] == (char)${byte}`),
  ];
  return [
    "#define LOOPSHIFT_QUOTE(...) #__VA_ARGS__",
    "#define LOOPSHIFT_SPELL(...) LOOPSHIFT_QUOTE(__VA_ARGS__)",
    `#define ${witness} (${tests.join(" && ")})`,
  ];
}
