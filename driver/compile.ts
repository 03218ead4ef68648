/** `compile`: read, make the fast paths of each loop, and print them in their places. */
import { SourceMap } from "magic-string";
import { printCFile } from "../codegen/c/file.js";
import type { Output } from "../codegen/text/output.js";
import { printFastPath } from "../codegen/text/printer.js";
import { printListing } from "../codegen/vliw/file.js";
import { describePlan } from "../passes/loop/description.js";
import { depthOf } from "../passes/loop/planning.js";
import { plural } from "../src/diagnostic.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import { innermostSites, type Site } from "../src/read/code.js";
import { type CodeInput, type InputOptions, isCode, readInput } from "../src/read/input.js";
import { KernelFile } from "../src/read/loop-language/lower.js";
import { V8, VLIW4 } from "../src/schedule/presets.js";
import { stageCount } from "../src/schedule/schedule.js";
import { assemble } from "./assemble.js";
import { withinBudget } from "./budget.js";
import { JavaScriptFile, lookUp, printOptions } from "./emit.js";
import { checkChoice, chosenMachine, type RewriteOptions } from "./options.js";
import type { BackEnd } from "./passes.js";
import { type FastPath, Planner, targetOf } from "./plan.js";
import { Guide, type ProfileOptions, type ProfileWarning } from "./profile/guide.js";
import { type LoopReport, placeOf, reportNoVectors, reportPlan, reportRefusal, reportVectors } from "./report.js";
import { Rewriter } from "./rewriter.js";

export const TARGETS = ["js", "c", "vliw"] as const satisfies readonly BackEnd[];

export interface CompileOptions extends RewriteOptions, ProfileOptions {
  /** `js` by default. For the others, the default machine is `vliw4`. */
  readonly emit?: (typeof TARGETS)[number];
}

export interface CompileResult {
  readonly code: string;
  /** A version 3 source map. It is made when it is first read. For C and VLIW code it is empty. */
  readonly map: SourceMap;
  /** One entry for each innermost loop; and then, for JavaScript output, one for each callback that an array may loop over. */
  readonly loops: readonly LoopReport[];
  /** Says so if the profile does not fit the file. */
  readonly warnings: readonly ProfileWarning[];
}

export function compile(text: string, options: CompileOptions = {}): CompileResult {
  const input = readCode(text, options);
  const { source } = input;
  const emit = { js: emitJavaScript, c: emitC, vliw: emitVliw }[options.emit ?? "js"];
  const guide = new Guide(input, options);
  const { output, loops } = source.blame(() => emit(input, options, guide));
  let map: SourceMap | undefined;
  return {
    code: typeof output === "string" ? output : output.text,
    get map() {
      const mappings = map || typeof output === "string" ? [] : output.mappings();
      return (map ??= new SourceMap({
        file: "",
        sources: [source.file],
        sourcesContent: [source.text],
        names: [],
        mappings,
      }));
    },
    loops: guide.withShares(loops),
    warnings: guide.warnings,
  };
}

export function readCode(text: string, options: InputOptions & Pick<CompileOptions, "emit">): CodeInput {
  checkChoice("target", options.emit, TARGETS);
  const input = readInput(text, options);
  if (isCode(input)) return input;
  throw input.source.error("this is a graph, which has no code; use schedule or retime");
}

export function plannerFor(code: CodeInput, options: CompileOptions): Planner {
  const machine = chosenMachine(options) ?? ((options.emit ?? "js") === "js" ? V8 : VLIW4);
  return new Planner(code, targetOf(machine, options), options);
}

/** Reports on an innermost loop: the fast path that `rewrite` returns for it, or the refusal that it throws. */
function reportOn(code: CodeInput, site: Site, rewrite: (site: Site) => FastPath): LoopReport {
  const path = attempt(site.span, () => rewrite(site));
  return path instanceof Refusal ? reportRefusal(code, site, path) : reportPlan(code, site, path.plan, path.admission);
}

function rewriteEach(code: CodeInput, rewrite: (site: Site) => FastPath): LoopReport[] {
  return innermostSites(code).map((site) => reportOn(code, site, rewrite));
}

interface Emitted {
  readonly output: Output | string;
  readonly loops: LoopReport[];
}

function emitJavaScript(code: CodeInput, options: CompileOptions, guide: Guide): Emitted {
  const planner = plannerFor(code, options);
  const rewriter = new Rewriter(planner, guide);
  const file = new JavaScriptFile(code);
  const all = new Map(planner.sites.map((site) => [site, rewriter.rewrite(site)]));
  const chosen = options.force || guide.hasProfile ? all : withinBudget(all, code);
  const loops = Array.from(chosen, ([site, { vectors: kernel, paths }]) => {
    const vectors =
      kernel instanceof Refusal ? kernel : kernel && attempt(site.span, () => (file.addVectors(kernel), kernel));
    const scalar = reportOn(code, site, () => {
      if (paths instanceof Refusal) throw paths;
      for (const path of paths) file.add(path);
      return paths[0];
    });
    if (vectors instanceof Refusal) return reportNoVectors(code, site, scalar, vectors);
    return vectors ? reportVectors(code, site, scalar, vectors) : scalar;
  });
  return { output: file.write(), loops };
}

function emitC(code: CodeInput, options: CompileOptions, guide: Guide): Emitted {
  if (!(code instanceof KernelFile))
    throw code.source.error("C output needs a .loop file, which declares its element types");
  const planner = plannerFor(code, options);
  const paths = new Map<Site, FastPath>();
  const loops = rewriteEach(code, (site) => {
    const plan = planner.plan(site);
    guide.admit(site);
    const [path] = planner.fastPaths(plan, "c");
    paths.set(site, path);
    return path;
  });
  const fastPathOf = lookUp(code, (site, dialect) => {
    const path = paths.get(site);
    return path && printFastPath(path.routine.body, describePlan(path.plan), printOptions(code, path, dialect));
  });
  return { output: printCFile(code.kernel, fastPathOf), loops };
}

/** A listing has no original loop to stand in for it, so every loop that is legal gets one. */
function emitVliw(code: CodeInput, options: CompileOptions): Emitted {
  const planner = plannerFor(code, { ...options, force: true });
  const listings: string[] = [];
  const loops = rewriteEach(code, (site) => {
    const assembly = assemble(planner, site);
    const { plan, routine, listing, registers } = assembly;
    const { schedule } = plan.solution;
    const { ahead, perRound } = depthOf(plan);
    const { file, line } = placeOf(code, site.span);
    const heading = {
      title: `${file}:${line} on ${plan.target.machine.name}: II ${schedule.ii}, ${plural(stageCount(schedule), "stage")}, ${plural(registers, "register")}`,
      summary: `Runs ${ahead} + ${perRound} × k iterations, for k ≥ 1 rounds of the kernel. The original loop runs the rest.`,
      trips: plan.recurrences.loop.control,
    };
    listings.push(printListing(routine, listing, heading, (name) => code.uses(name)));
    return assembly;
  });
  return { output: listings.join("\n"), loops };
}
