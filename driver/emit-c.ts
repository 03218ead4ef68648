/** Hands fast paths to the printers of C: in place, for a C file; and into a new function, for a `.loop` kernel. */
import { nativeC } from "../codegen/c/dialect.js";
import { printCFile } from "../codegen/c/file.js";
import type { Dialect, Line } from "../codegen/text/dialect.js";
import { formatOf, Output } from "../codegen/text/output.js";
import { printFastPath } from "../codegen/text/printer.js";
import { type Insertion, splice } from "../codegen/text/splice.js";
import { describePlan } from "../passes/plan/description.js";
import { groupBy } from "../src/collections.js";
import type { Warn } from "../src/diagnostic.js";
import { instructionsIn, sliceOf, type Value } from "../src/ir/ir.js";
import { classOf, isMath } from "../src/ir/ops.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import type { CFile } from "../src/read/c/file.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import type { Patch } from "../src/surroundings.js";
import { lookUp, printOptions } from "./emit.js";
import type { FastPath } from "./loop-compiler.js";

/** A file that calls `__builtin_sqrt` may have no declaration of `sqrt`. Brackets keep a macro of that name from being called. */
export function dialectOf(code: CFile): Dialect {
  return nativeC((name) => (!code.uses(name) ? `__builtin_${name}` : code.isMacro(name) ? `(${name})` : name));
}

export function printNative(code: CFile, path: FastPath): Line[] {
  return printFastPath(path.routine.body, describePlan(path.scheduled), printOptions(code, path, dialectOf(code)));
}

/** Those of the fast paths of an innermost loop that can be written into its file. Throws a `Refusal` if there is none. */
export function writable(code: CFile, paths: readonly FastPath[]): FastPath[] {
  const placements = paths.map(({ site, routine }) =>
    attempt(site.span, () => code.placement(code.own(site), routine)),
  );
  const placed = paths.filter((_, k) => !(placements[k] instanceof Refusal));
  const refusal = placements.find((placement) => placement instanceof Refusal);
  if (refusal && placed.length === 0) throw refusal;
  placed.forEach(refuseFoldedCalls);
  return placed;
}

/** What goes into a file for some fast paths: the lines in front of each loop, and the changes elsewhere that they need. */
export function editsFor(
  code: CFile,
  paths: readonly FastPath[],
  print = printNative,
): { insertions: Insertion[]; patches: Patch[] } {
  const patches = new Map<string, Patch>();
  const insertions = Array.from(
    groupBy(paths, ({ site }) => site),
    ([site, own]): Insertion => {
      const placements = own.map(({ routine }) => code.placement(code.own(site), routine));
      for (const patch of placements.flatMap(({ patches }) => patches)) patches.set(`${patch.at} ${patch.text}`, patch);
      const [{ surroundings, tests, witnesses, expressions }] = placements;
      const block = own.flatMap((path) => print(code, path));
      const tested = expressions.length > 0 ? between(`if (${expressions.join(" && ")}) {`, block, "}", 1) : block;
      const condition = witnesses.map((name) => `defined(${name})`).join(" && ");
      const lines = condition ? between(`#if ${condition}`, tested, "#endif", 0) : tested;
      return { ...surroundings, lines: [...tests.map((text) => ({ text, depth: 0 })), ...lines] };
    },
  );
  return { insertions, patches: [...patches.values()] };
}

export function writeInPlace(code: CFile, paths: readonly FastPath[]): Output {
  const { insertions, patches } = editsFor(code, paths);
  return splice(insertions, patches, new Output(code.source, formatOf(code.source.text)));
}

/** One warning for the file, which names the macros of the compiler that its fast paths hang on. */
export function warnOfGuesses(code: CFile, paths: readonly FastPath[], warn: Warn): void {
  const definitions = new Set(paths.map(({ site }) => code.own(site).definition));
  const assumptions = new Set([...definitions].flatMap(({ assumptions }) => [...(assumptions ?? [])]));
  const guesses = [...assumptions].flatMap(({ at, guesses }) =>
    Array.from(guesses?.() ?? [], ([name, isDefined]) => ({ at, name, isDefined })),
  );
  if (guesses.length === 0) return;
  const taken = Array.from(
    groupBy(guesses, ({ isDefined }) => isDefined),
    ([isDefined, group]) => {
      const names = [...new Set(group.map(({ name }) => name))];
      return `${names.join(", ")} ${names.length > 1 ? "were" : "was"} taken as ${isDefined ? "defined" : "undefined"}`;
    },
  );
  const advice = "A compiler that differs leaves out the fast paths that depend on this; describe yours with -D and -U";
  warn(code.source.error(`${taken.join(", and ")}. ${advice}`, guesses[0].at));
}

function between(first: string, lines: readonly Line[], last: string, indent: number): Line[] {
  return [
    { text: first, depth: 0 },
    ...lines.map((line) => ({ ...line, depth: line.depth + indent })),
    { text: last, depth: 0 },
  ];
}

/**
 * A C compiler works out `cbrt(2.0)` by itself, and more exactly than the library does. A prologue can make such a call of one
 * that depends on the counter.
 */
function refuseFoldedCalls({ routine, site }: FastPath): void {
  const isConstant = (value: Value): boolean => [...sliceOf([value])].every(({ op }) => !/^(load|read|phi)$/.test(op));
  if (
    instructionsIn(routine.body).some((value) => isMath(value.op) && classOf(value.op) === "math" && isConstant(value))
  )
    throw new Refusal(
      "the C compiler would compute a call of math.h in place of the library",
      site.span,
      "keep those values in a table",
    );
}

export function writeKernel(code: KernelFile, paths: readonly FastPath[]): string {
  const fastPathOf = lookUp(code, (site, dialect) => {
    const path = paths.find((path) => path.site === site);
    return path && printFastPath(path.routine.body, describePlan(path.scheduled), printOptions(code, path, dialect));
  });
  return printCFile(code.kernel, fastPathOf);
}
