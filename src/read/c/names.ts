/** A fast path is printed from the IR, with names and keywords. Each must mean there what it meant where we read it. */
import type { Value } from "../../ir/ir.js";
import { isMath } from "../../ir/ops.js";
import { Refusal } from "../../ir/refusal.js";
import { scalarOf } from "../../ir/scalars.js";
import { LIBRARY } from "./standard-library.js";
import type { Loop } from "./syntax.js";
import type { TranslationUnit } from "./translation-unit.js";

/** The words of the types that any fast path may have. */
const KEYWORDS = ["char", "short", "int", "long", "float", "double", "signed", "unsigned"];

const wordsOf = (...texts: unknown[]): string[] => texts.join(" ").match(/[A-Za-z_]\w*/g) ?? [];

export function refuseIfMisread(unit: TranslationUnit, value: Value, loop: Loop): void {
  const { op, name, native } = value;
  const scalar = scalarOf(value);
  const refuse = (cause: string, fix: string): never => {
    throw new Refusal(cause, loop.span, fix);
  };
  const isPlainMacro = (word: string): boolean => {
    const macro = unit.macros.getAt(word, loop.span.start);
    return !!macro && !macro.parameters;
  };
  const member = value.as("address")?.member;
  const types = wordsOf(native?.spelling?.replace(/\b(struct|union) \w+|\bconst\b/g, ""));
  const library = isMath(op) || op === "rem" ? [...LIBRARY] : [];
  const functions = library.filter(([, known]) => known.op === op && known.scalar === scalar).map(([word]) => word);
  const names = wordsOf(op === "read" || op === "write" ? name : "", native?.member, member);
  const misread =
    [...names, ...types, ...functions, ...KEYWORDS].find(isPlainMacro) ??
    types.find((word) => unit.isRedeclaredType(word)) ??
    functions.find((word) => (loop.lookUp(word)?.kind ?? "function") !== "function");
  if (misread) refuse(`the name ${misread} has two meanings in this file`, "rename one of them");

  const local = types.find((word) => !KEYWORDS.includes(word) && !loop.lookUp(word));
  if (local) refuse(`the type ${local} cannot be named where the loop starts`, "declare it before the loop");
  if (functions.length > 0 && scalar === "float64" && unit.unread.includes("<tgmath.h>"))
    refuse(`with <tgmath.h>, the precision of ${functions[0]}() depends on its argument`, "include <math.h> instead");
  if (member && unit.isPacked)
    refuse("it points into a structure that may be packed", "copy that member to an array first");
}
