/** The macros of `-D` and `-U`. The output may be compiled with others, so each is an assumption. */
import { LoopshiftError } from "../../diagnostic.js";
import type { Assumption } from "./assumptions.js";
import type { Conditions } from "./conditions.js";
import { type Macro, type Macros, tokensOf } from "./macros.js";
import { spell } from "./tokens.js";

export interface MacroOptions {
  /** As for `-D`: `NAME`, `NAME=VALUE` or `NAME(a)=VALUE`. */
  readonly define?: readonly string[];
  readonly undefine?: readonly string[];
}

/** The macro of a `-D`. So far its assumption is only that it is defined. */
export interface OutsideMacro {
  readonly name: string;
  readonly macro: Macro | undefined;
  readonly assumption: Assumption;
}

/** `at` is the top of the file. */
export function defineFromOutside(
  macros: Macros,
  { define = [], undefine = [] }: MacroOptions,
  at: number,
): OutsideMacro[] {
  const outside: OutsideMacro[] = [];
  for (const definition of define) {
    const line = tokensOf(definition.includes("=") ? definition.replace("=", " ") : `${definition} 1`);
    if (line[0]?.kind !== "name")
      throw new LoopshiftError(`"${definition}" defines no macro; write NAME or NAME=VALUE`);
    const name = line[0].text;
    macros.define(line);
    const assumption = { condition: `defined(${name})`, at };
    outside.push({ name, macro: macros.get(name), assumption });
    macros.dependOn(name, new Set([assumption]));
  }
  for (const name of undefine) {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new LoopshiftError(`"${name}" is not the name of a macro`);
    if (macros.get(name)) throw new LoopshiftError(`${name} is both defined and undefined; leave out one of the two`);
    macros.undefine(name);
    macros.dependOn(name, new Set([{ condition: `!defined(${name})`, at }]));
  }
  return outside;
}

/**
 * Once the file has been read, adds a test of as much of the value as it has used. In code that is the spelling: an `#if` takes
 * `2u` and `1 + 1` for 2, and any name for 0, and `2.5` is an error there.
 */
export function pinValue({ name, macro, assumption }: OutsideMacro, conditions: Conditions): void {
  if (!macro?.usedIn.size) return;
  const value = spell(macro.body);
  const isCompared = macro.usedIn.has("condition") && !macro.parameters && /^-?\d+$/.test(value);
  if (isCompared) assumption.condition += ` && ${name} + 0 == ${value}`;
  if (isCompared && !macro.usedIn.has("code")) return;
  assumption.expression = conditions.valueTest(name, macro);
  assumption.isUntestable = assumption.expression === undefined;
}
