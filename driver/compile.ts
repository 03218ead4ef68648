/** `compile`: read, make the fast paths of each loop, and print them in their places. */
import { SourceMap } from "magic-string";
import { javascript } from "../codegen/javascript/dialect.js";
import { printKernelFile, type TitledPipeline } from "../codegen/loop/file.js";
import { Output } from "../codegen/text/output.js";
import { printListing } from "../codegen/vliw/file.js";
import { depthOf } from "../passes/plan/scheduling.js";
import { EVERY_RUN } from "../passes/plan/plan.js";
import { inOrderTarget } from "../passes/targets/in-order.js";
import { nativeTarget } from "../passes/targets/native.js";
import { outOfOrderTarget } from "../passes/targets/out-of-order.js";
import { plural } from "../src/diagnostic.js";
import { attempt, NoGain, Refusal } from "../src/ir/refusal.js";
import type { KernelStatement } from "../src/kernel.js";
import { innermostSites } from "../src/read/code.js";
import type { Site } from "../src/site.js";
import { type CodeInput, type InputOptions, isCode, readInput } from "../src/read/input.js";
import { syntaxErrorIn } from "../src/read/javascript/program.js";
import { NATIVE, V8, VLIW4 } from "../src/schedule/presets.js";
import { stageCount } from "../src/schedule/schedule.js";
import { assemble } from "./assemble.js";
import { BUDGET_SPENT, budgetOf } from "../passes/plan/budget.js";
import { dialectOf, warnOfGuesses, writable, writeInPlace, writeKernel } from "./emit-c.js";
import { textbookForm } from "./emit-loop.js";
import { JavaScriptFile } from "./emit.js";
import { checkChoice, chosenMachine, type RewriteOptions } from "./options.js";
import type { BackEnd } from "./jobs.js";
import { type FastPath, LoopCompiler, ownBackEnd } from "./loop-compiler.js";
import { Guide, type ProfileOptions, type ProfileWarning } from "./profile/guide.js";
import { type LoopReport, placeOf, reportNoVectors, reportPlan, reportRefusal, reportVectors } from "./report.js";

export const TARGETS = ["js", "c", "vliw", "loop"] as const satisfies readonly (BackEnd | "loop")[];

export interface CompileOptions extends RewriteOptions, ProfileOptions {
  /** By default `c` for a C file, and `js` for any other. For any other output, the default machine is `vliw4`. */
  readonly emit?: (typeof TARGETS)[number];
}

export interface CompileResult {
  readonly code: string;
  /** A version 3 source map. It is made when it is first read. For a listing, and for a `.loop` file in C, it is empty. */
  readonly map: SourceMap;
  /** One entry for each innermost loop; and then, for JavaScript output, one for each callback that an array may loop over. */
  readonly loops: readonly LoopReport[];
  /** Says so if the profile does not fit the file. */
  readonly warnings: readonly ProfileWarning[];
}

export function compile(text: string, options: CompileOptions = {}): CompileResult {
  const input = readCode(text, options);
  const { source } = input;
  const emit = { js: emitJavaScript, c: emitC, vliw: emitVliw, loop: emitLoop }[options.emit ?? ownBackEnd(input)];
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

/** Whoever asks for a particular schedule is told its II, on any machine. Otherwise the machine says what counts. */
export function compilerFor(code: CodeInput, options: CompileOptions & LoopCompiler["options"]): LoopCompiler {
  const isOwn = (options.emit ?? ownBackEnd(code)) === ownBackEnd(code);
  const machine = chosenMachine(options) ?? (!isOwn ? VLIW4 : code.language === "c" ? NATIVE : V8);
  const { scheduler = "auto", grain = "operation", unroll = 1, goal } = options;
  const asksForSchedule = scheduler !== "auto" || grain !== "operation" || unroll !== 1 || goal === "locality";
  const isInOrder = machine.reorderWindow === undefined || asksForSchedule;
  const target = (isInOrder ? inOrderTarget : code.language === "c" ? nativeTarget : outOfOrderTarget)(machine);
  // C from a `.loop` file has one fast path for each innermost loop.
  return new LoopCompiler(code, isOwn ? target : { ...target, techniques: [] }, options);
}

/** Reports on an innermost loop: the fast path that `rewrite` returns for it, or the refusal that it throws. */
function reportOn(code: CodeInput, site: Site, rewrite: (site: Site) => FastPath): LoopReport {
  const path = attempt(site.span, () => rewrite(site));
  return path instanceof Refusal
    ? reportRefusal(code, site, path)
    : reportPlan(code, site, path.scheduled, path.admission);
}

function rewriteEach(code: CodeInput, rewrite: (site: Site) => FastPath): LoopReport[] {
  return innermostSites(code).map((site) => reportOn(code, site, rewrite));
}

interface Emitted {
  readonly output: Output | string;
  readonly loops: LoopReport[];
}

function emitJavaScript(code: CodeInput, options: CompileOptions, guide: Guide): Emitted {
  if (code.language === "c") throw code.source.error("a C file compiles to C, or to a listing with --emit vliw");
  const compiler = compilerFor(code, { ...options, coldness: guide.coldness });
  const file = new JavaScriptFile(code);
  const budget = options.force || guide.hasProfile ? Infinity : budgetOf(code.source.text, code.sites);
  const { rewrites, isCut } = compiler.rewrite("js", compiler.sites, budget);
  const loops = Array.from(rewrites, ([site, { vectors: kernel, paths }]) => {
    const vectors =
      kernel instanceof Refusal ? kernel : kernel && attempt(site.span, () => (file.addVectors(kernel), kernel));
    const scalar =
      paths instanceof Refusal
        ? reportRefusal(code, site, paths)
        : reportOn(code, site, () => (paths.forEach((path) => file.add(path)), paths[0]));
    if (vectors instanceof Refusal) return reportNoVectors(code, site, scalar, vectors);
    return vectors ? reportVectors(code, site, scalar, vectors) : scalar;
  });
  if (isCut && loops.some(isRewritten)) file.addComment(BUDGET_SPENT);
  const output = file.write();
  const fault = code.language === "javascript" && loops.some(isRewritten) && syntaxErrorIn(output, code.program);
  return fault ? leaveAsItIs(code, compiler.sites, fault, options) : { output, loops };
}

function isRewritten({ status }: LoopReport): boolean {
  return status === "pipelined";
}

/** For a file whose output does not parse. */
function leaveAsItIs(code: CodeInput, sites: readonly Site[], fault: Error, { onWarning }: CompileOptions): Emitted {
  const { source } = code;
  const cause = "loopshift wrote code for this file that does not parse";
  onWarning?.(
    source.error(`${cause} (${fault.message}), so the file is left as it was. The fault is ours: please report it`),
  );
  const output = new Output(source);
  output.copy(0, source.text.length);
  const fix = "report this fault of ours, and mark the loop that causes it `// @pipeline off`";
  return { output, loops: sites.map((site) => reportRefusal(code, site, new Refusal(cause, site.span, fix))) };
}

function emitC(code: CodeInput, options: CompileOptions, guide: Guide): Emitted {
  if (code.language === "javascript")
    throw code.source.error("C output needs a C file, or a .loop file, which declares its element types");
  const { rewrites } = compilerFor(code, { ...options, coldness: guide.coldness }).rewrite("c");
  const paths: FastPath[] = [];
  const loops = rewriteEach(code, (site) => {
    const all = rewrites.get(site)?.paths ?? [];
    // Advice on how to get a gain is of no use for a loop that has no place for a fast path.
    if (code.language === "c" && all instanceof NoGain) code.placement(code.own(site));
    if (all instanceof Refusal) throw all;
    const own = code.language === "c" ? writable(code, all) : all;
    paths.push(...own);
    return own[0];
  });
  if (code.language === "c") {
    if (options.onWarning) warnOfGuesses(code, paths, options.onWarning);
    return { output: writeInPlace(code, paths), loops };
  }
  if (paths.length > 0 && !chosenMachine(options)) options.onWarning?.(code.source.error(FOR_VLIW));
  return { output: writeKernel(code, paths), loops };
}

const FOR_VLIW =
  `this C is scheduled for ${VLIW4.name}, which issues in order. On another processor, such as x86-64, it may be slower than ` +
  "the plain loop. Name yours with --machine";

/** Every loop that is legal gets a pipeline. Unless a machine tells operations apart, it has the author's own statements. */
function emitLoop(code: CodeInput, options: CompileOptions): Emitted {
  if (code.language !== "loop") throw code.source.error("only a .loop file can be written in the loop language");
  const grain = options.grain ?? (options.machine === undefined ? "statement" : "operation");
  const machine = chosenMachine(options) ?? VLIW4;
  const compiler = new LoopCompiler(code, inOrderTarget(machine), { ...options, grain });
  const pipelines = new Map<KernelStatement, TitledPipeline>();
  const loops = innermostSites(code).map((site) => {
    const report = attempt(site.span, () => {
      const job = compiler.schedule(site);
      const pipeline = textbookForm(code, job);
      pipelines.set(code.own(site).statement, pipeline);
      return reportPlan(code, site, job.loops[0], { ...EVERY_RUN, leastTrips: pipeline.leastTrips });
    });
    return report instanceof Refusal ? reportRefusal(code, site, report) : report;
  });
  return { output: printKernelFile(code.kernel, pipelines), loops };
}

/** A listing has no original loop to stand in for it, so every loop that is legal gets one. */
function emitVliw(code: CodeInput, options: CompileOptions): Emitted {
  const compiler = compilerFor(code, { ...options, force: true });
  const listings: string[] = [];
  const loops = rewriteEach(code, (site) => {
    const assembly = assemble(compiler, site);
    const { scheduled, routine, listing, registers } = assembly;
    const { schedule } = scheduled.solution;
    const { ahead, perRound } = depthOf(scheduled);
    const { file, line } = placeOf(code, site.span);
    const heading = {
      title: `${file}:${line} on ${scheduled.target.machine.name}: II ${schedule.ii}, ${plural(stageCount(schedule), "stage")}, ${plural(registers, "register")}`,
      summary: `Runs ${ahead} + ${perRound} × k iterations, for k ≥ 1 rounds of the kernel. The original loop runs the rest.`,
      trips: scheduled.recurrences.loop.control,
    };
    const dialect = code.language === "c" ? dialectOf(code) : javascript();
    listings.push(printListing(routine, listing, heading, { dialect, taken: (name) => code.uses(name) }));
    return assembly;
  });
  return { output: listings.join("\n"), loops };
}
