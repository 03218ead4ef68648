/** Hands fast paths to the printers of C: in place, for a C file; and into a new function, for a `.loop` kernel. */
import { nativeC } from "../codegen/c/dialect.js";
import { printCFile } from "../codegen/c/file.js";
import type { Dialect, Line } from "../codegen/text/dialect.js";
import { formatOf, Output } from "../codegen/text/output.js";
import { printFastPath } from "../codegen/text/printer.js";
import { type Insertion, splice } from "../codegen/text/splice.js";
import { describePlan } from "../passes/loop/description.js";
import { instructionsIn, sliceOf, type Value } from "../src/ir/ir.js";
import { classOf, isMath } from "../src/ir/ops.js";
import { Refusal } from "../src/ir/refusal.js";
import type { CFile } from "../src/read/c/file.js";
import type { Site } from "../src/read/code.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import type { Patch } from "../src/surroundings.js";
import { lookUp, printOptions } from "./emit.js";
import type { FastPath } from "./plan.js";

/** A file that calls `__builtin_sqrt` may have no declaration of `sqrt`. */
export function dialectOf(code: CFile): Dialect {
  return nativeC((name) => (code.uses(name) ? name : `__builtin_${name}`));
}

export function printNative(code: CFile, path: FastPath): Line[] {
  return printFastPath(path.routine.body, describePlan(path.plan), printOptions(code, path, dialectOf(code)));
}

export function writeInPlace(code: CFile, paths: readonly FastPath[]): Output {
  const format = formatOf(code.source.text);
  const patches = new Map<string, Patch>();
  const blocks = new Map<Site, Line[]>();
  for (const path of paths) {
    const { site } = path.plan;
    blocks.set(site, [...(blocks.get(site) ?? []), ...printNative(code, path)]);
  }
  const insertions = Array.from(blocks, ([site, block]): Insertion => {
    const witnesses = code.witnesses(code.own(site), format.newline);
    for (const { name, patch } of witnesses) patches.set(name, patch);
    const expressions = witnesses.filter(({ isExpression }) => isExpression).map(({ name }) => name);
    const tested = expressions.length > 0 ? between(`if (${expressions.join(" && ")}) {`, block, "}", 1) : block;
    const condition = witnesses.map(({ name }) => `defined(${name})`).join(" && ");
    const lines = condition ? between(`#if ${condition}`, tested, "#endif", 0) : tested;
    return { ...code.surroundings(code.own(site)), lines };
  });
  return splice(insertions, [...patches.values()], new Output(code.source, format));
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
export function refuseFoldedCalls({ routine, plan }: FastPath): void {
  const isConstant = (value: Value): boolean => [...sliceOf([value])].every(({ op }) => !/^(load|read|phi)$/.test(op));
  if (
    instructionsIn(routine.body).some((value) => isMath(value.op) && classOf(value.op) === "math" && isConstant(value))
  )
    throw new Refusal(
      "the C compiler would compute a call of math.h in place of the library",
      plan.site.span,
      "keep those values in a table",
    );
}

export function writeKernel(code: KernelFile, paths: readonly FastPath[]): string {
  const fastPathOf = lookUp(code, (site, dialect) => {
    const path = paths.find(({ plan }) => plan.site === site);
    return path && printFastPath(path.routine.body, describePlan(path.plan), printOptions(code, path, dialect));
  });
  return printCFile(code.kernel, fastPathOf);
}
