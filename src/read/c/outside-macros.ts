/** The macros of `-D` and `-U`. The output may be compiled with others, so each is an assumption. */
import { LoopshiftError } from "../../diagnostic.js";
import type { Assumption } from "./assumptions.js";
import { type Macro, type Macros, tokensOf } from "./macros.js";
import { spell } from "./tokens.js";

export interface MacroOptions {
  /** As for `-D`: `NAME`, `NAME=VALUE` or `NAME(a)=VALUE`. */
  readonly define?: readonly string[];
  readonly undefine?: readonly string[];
}

/** A macro whose value no `#if` can test. Its assumption is yet to get an expression that does. */
export interface Spelt {
  readonly name: string;
  readonly macro: Macro | undefined;
  readonly assumption: Assumption;
}

/** `at` is the top of the file. */
export function defineFromOutside(macros: Macros, { define = [], undefine = [] }: MacroOptions, at: number): Spelt[] {
  const spelt: Spelt[] = [];
  for (const definition of define) {
    const line = tokensOf(definition.includes("=") ? definition.replace("=", " ") : `${definition} 1`);
    if (line[0]?.kind !== "name")
      throw new LoopshiftError(`"${definition}" defines no macro; write NAME or NAME=VALUE`);
    const [{ text: name }, ...value] = line;
    macros.define(line);
    const isWhole = /^-?\d+$/.test(spell(value));
    const assumption = { condition: `defined(${name})${isWhole ? ` && ${name} + 0 == ${spell(value)}` : ""}`, at };
    if (!isWhole && value.length > 0) spelt.push({ name, macro: macros.get(name), assumption });
    macros.dependOn(name, new Set([assumption]));
  }
  for (const name of undefine) {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new LoopshiftError(`"${name}" is not the name of a macro`);
    if (macros.get(name)) throw new LoopshiftError(`${name} is both defined and undefined; leave out one of the two`);
    macros.undefine(name);
    macros.dependOn(name, new Set([{ condition: `!defined(${name})`, at }]));
  }
  return spelt;
}
