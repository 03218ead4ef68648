/** Hands fast paths to the printers, with what those must know of the code around. */
import { GLOBALS, javascript } from "../codegen/javascript/dialect.js";
import { javascriptStyle, printModule } from "../codegen/javascript/module.js";
import { type Insertion, splice } from "../codegen/javascript/splice.js";
import type { Dialect, Line } from "../codegen/text/dialect.js";
import { type KernelStyle, printStatements } from "../codegen/text/kernel.js";
import { Output } from "../codegen/text/output.js";
import { printFastPath } from "../codegen/text/printer.js";
import { type Listing, printBundles } from "../codegen/vliw/listing.js";
import { describePlan } from "../passes/loop/description.js";
import { allocateRegisters } from "../passes/loop/register-allocation.js";
import { LoopshiftError } from "../src/diagnostic.js";
import { Refusal } from "../src/ir/refusal.js";
import type { Site } from "../src/read/code.js";
import type { CodeInput } from "../src/read/input.js";
import { Script } from "../src/read/javascript/lower.js";
import { surroundingsOf } from "../src/read/javascript/surroundings.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import { peakLiveValues, stageCount } from "../src/schedule/schedule.js";
import type { FastPath, Planner, SitePlan } from "./plan.js";

/** A fast path as statements: in JavaScript, unless another dialect is given. */
export function linesOf(code: CodeInput, { plan, routine }: FastPath, dialect = javascriptAt(code, plan.site)): Line[] {
  const options = { dialect, taken: (name: string) => code.uses(name), keepsOrder: plan.layout.order === "cycle" };
  return printFastPath(routine.body, describePlan(plan), options);
}

/** JavaScript as it can be written at a loop, where the author may have hidden a built-in. */
function javascriptAt(code: CodeInput, anySite: Site): Dialect {
  if (!(code instanceof Script)) return javascript();
  const { scopes, program } = code;
  const site = code.own(anySite);
  const hidden = GLOBALS.filter((name) => !scopes.isBuiltIn(site, name));
  if (hidden.length > 0 && !scopes.isBuiltIn(site, "globalThis")) {
    throw new Refusal(`both ${hidden[0]} and globalThis are redefined here`, site.span, "rename one of them");
  }
  return javascript({
    typescript: program.typescript,
    global: (name) => (hidden.includes(name) ? `globalThis.${name}` : name),
    mayBeUntyped: (name) => program.directives.length > 0 && scopes.lookUp(site, name) === name,
  });
}

/** The lines that go in front of each loop. Those of an outer loop come before those of the loops inside it. */
export type Blocks = Map<Site, Line[]>;

export function addBlocks(blocks: Blocks, code: CodeInput, paths: readonly FastPath[]): Blocks {
  const printed = paths.map((path) => [path.plan.site, linesOf(code, path)] as const);
  for (const [site, lines] of printed) blocks.set(site, [...(blocks.get(site) ?? []), ...lines]);
  return blocks;
}

/** The whole file as JavaScript, or only one loop of it. */
export function writeJavaScript(code: CodeInput, blocks: Blocks, only?: Site): Output {
  if (code instanceof Script) {
    const around = (site: Site): Omit<Insertion, "lines"> => surroundingsOf(code.scopes, code.own(site));
    const insertions = Array.from(blocks, ([site, lines]) => ({ ...around(site), lines }));
    return splice(
      code.source,
      insertions.sort((a, b) => a.loop.start - b.loop.start),
      only && around(only).loop,
    );
  }
  const fastPathOf = lookUp(code, (site) => blocks.get(site));
  const output = new Output(code.source);
  output.addLines(
    only
      ? printStatements([code.own(only).statement], javascriptStyle(fastPathOf), 0)
      : printModule(code.kernel, fastPathOf),
  );
  return output;
}

/** Lets the printer of a kernel, which knows its statements, find what belongs to their sites. */
export function lookUp(
  code: KernelFile,
  linesAt: (site: Site, dialect: Dialect) => readonly Line[] | undefined,
): KernelStyle["fastPathOf"] {
  const sites = new Map(code.sites.map((site) => [site.statement, site]));
  return (statement, dialect) => {
    const site = sites.get(statement);
    return (site && linesAt(site, dialect)) ?? [];
  };
}

export interface Assembly extends FastPath {
  readonly listing: Listing;
  readonly registers: number;
}

/** A loop as VLIW code. Whole registers can be more than the live values, and then the loop is planned again with fewer. */
export function assemble(planner: Planner, site: Site): Assembly {
  const { machine } = planner.target;
  if (planner.options.grain === "statement")
    throw new LoopshiftError("a VLIW listing is made of operations; leave out --grain statement");
  if (machine.reorderWindow !== undefined)
    throw new LoopshiftError(`${machine.name} is no VLIW machine; choose another with --machine`);

  for (let mostLive = Infinity; ;) {
    const assembly = assemblePlan(planner, planner.plan(site, 1, { mostLive }));
    if (assembly.registers <= (machine.registers ?? Infinity)) return assembly;
    const { problem, schedule } = assembly.plan.solution;
    mostLive = peakLiveValues(problem.graph, schedule) - 1;
  }
}

function assemblePlan(planner: Planner, plan: SitePlan): Assembly {
  const { problem, schedule } = plan.solution;
  const { copies, count, register } = allocateRegisters(plan);
  const path = planner.generate({ ...plan, layout: { copies, order: "cycle" } }, "vliw");
  const listing = printBundles({
    ...path,
    lengths: { prologue: (stageCount(schedule) - 1) * schedule.ii, kernel: copies * schedule.ii },
    unitOf: (node) => problem.units[schedule.unit[node]]?.name,
    registerOf: register,
  });
  return { ...path, listing, registers: listing.fixedRegisters + count };
}
