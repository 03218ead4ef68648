/** `explain`: every step from a loop, a graph or a netlist to its result, drawn. */
import { printPipeline } from "../codegen/loop/file.js";
import { zeroWeightCycle } from "../src/graph/order.js";
import { requireOneRate } from "../src/graph/rates.js";
import { withBounds } from "../src/graph/transforms.js";
import { attempt, NoGain, Refusal, unlessRefused } from "../src/ir/refusal.js";
import { type Code, innermostSites } from "../src/read/code.js";
import { type Site, sitesIn } from "../src/site.js";
import { type CodeInput, type Input, formatOf, isCode, loadCReader, readInput } from "../src/read/input.js";
import { type Explanation, explainLesson } from "../tools/explain/explain.js";
import { type ExplainedLoop, type Lesson, traceRetiming, traceSchedule } from "../tools/explain/lesson.js";
import { compilerFor } from "./compile.js";
import { printNative, writeKernel } from "./emit-c.js";
import { textbookForm } from "./emit-loop.js";
import { JavaScriptFile } from "./emit.js";
import { chosenMachine, type RewriteOptions } from "./options.js";
import { type FastPath, type LoopCompiler, ownBackEnd, type Rewrite } from "./loop-compiler.js";
import { subjectOf } from "./retime/subject.js";
import { scheduleWholeGraph } from "./schedule.js";

export interface ExplainOptions extends RewriteOptions {
  /** Explain the loop that starts on this line, and not the first that can be pipelined. */
  readonly line?: number;
}

const SCHEDULING = [
  "machine",
  "units",
  "scheduler",
  "unroll",
  "timeLimit",
  "grain",
  "goal",
  "force",
  "without",
] as const;

export async function explain(text: string, options: ExplainOptions = {}): Promise<Explanation> {
  if (formatOf(text, options) === "c") await loadCReader();
  const input = readInput(text, options);
  return explainLesson(input.source.blame(() => lessonOf(input, options)));
}

function lessonOf(input: Input, options: ExplainOptions): Lesson {
  const { zeroEdges = true } = options;
  chosenMachine(options);
  if (isCode(input)) {
    const loop = chosenLoop(input, options);
    const { target, solution, request } = loop.scheduled;
    return {
      input,
      loop,
      ...traceSchedule(target.machine, solution, {
        zeroEdges: request?.zeroEdges ?? zeroEdges,
        period: request?.period,
      }),
    };
  }
  requireOneRate(input.graph, "explain");
  if (input.circuit || input.graph.kind.includes("block") || zeroWeightCycle({ ...input.graph, host: -1 })) {
    const ignored = SCHEDULING.filter((name) => options[name] !== undefined).map((name) => name.replace("L", "-l"));
    const cause = "this is a circuit, which is retimed and not scheduled";
    if (ignored.length > 0) options.onWarning?.(input.source.error(`ignored: --${ignored.join(", --")}: ${cause}`));
    const { graph, bounds } = subjectOf(input, {});
    return { input, graph, ...traceRetiming(withBounds(graph, bounds), zeroEdges) };
  }
  const { machine, solution } = scheduleWholeGraph(input, options);
  return { input, ...traceSchedule(machine, solution, { zeroEdges }) };
}

function chosenLoop(code: CodeInput, options: ExplainOptions): ExplainedLoop {
  const { source } = code;
  const compiler = compilerFor(code, options);
  const all = compiler.sites;
  const lines = all.map(({ span }) => source.position(span.start).line);
  let first: Refusal | undefined;
  for (const site of all.filter((_, k) => (options.line ?? lines[k]) === lines[k])) {
    const { vectors, paths } = rewriteOf(code, options, site);
    const loop = attempt(site.span, () => compiled(code, compiler, site, paths));
    if (!(loop instanceof Refusal)) {
      const shown = { ...loop, ...otherForms(code, compiler, loop) };
      return vectors instanceof Refusal && !site.outer ? shown : { ...shown, vectors };
    }
    first ??= loop;
  }
  if (first)
    throw source.error(
      `this loop cannot be pipelined: ${first.message}. To pipeline it, ${first.fix}`,
      first.span.start,
    );
  if (all.length === 0) throw source.error("there is no loop here");
  throw source.error(`no innermost loop starts on line ${options.line}; they start on ${lines.join(", ")}`);
}

/** Of a single loop in a `.loop` file. Making a fast path uses up its routine, so it is scheduled anew for each. */
function otherForms(
  code: CodeInput,
  compiler: LoopCompiler,
  { site, innermost }: ExplainedLoop,
): Pick<ExplainedLoop, "textbook" | "inC"> {
  if (code.language !== "loop" || site !== innermost) return {};
  const [textbook, inC] = [
    () => printPipeline(textbookForm(code, compiler.schedule(site))),
    () =>
      writeKernel(code, [compiler.generate(compiler.schedule(site), "c")])
        .split("\n")
        .map((text) => ({ text, depth: 0 })),
  ].map((print) => unlessRefused(site.span, print));
  return { textbook, inC };
}

/** A loop may be fused with those before it, which must then be planned too. */
function rewriteOf(code: CodeInput, options: ExplainOptions, site: Site): Rewrite {
  const precedes = (other: Site): boolean =>
    other.span.start < site.span.start &&
    [other, other.outer].some((first) => first && (code as Code).siblingsOf(first).flatMap(sitesIn).includes(site));
  const sites = [...innermostSites(code).filter(precedes), site];
  return compilerFor(code, options).rewrite(ownBackEnd(code), sites).rewrites.get(site) as Rewrite;
}

/** The plan that `compile` reports, with its code. If `compile` leaves the loop alone, the plan that it has turned down. */
function compiled(code: CodeInput, compiler: LoopCompiler, site: Site, paths: Rewrite["paths"]): ExplainedLoop {
  const print = (path: FastPath): ExplainedLoop["lines"] =>
    code.language === "c" ? printNative(code, path) : new JavaScriptFile(code).add(path);
  const emitted = attempt(site.span, () => {
    if (paths instanceof Refusal) throw paths;
    const [path] = paths;
    return { scheduled: path.scheduled, site: path.site, lines: print(path) };
  });
  if (!(emitted instanceof Refusal)) return { ...emitted, innermost: site };
  // A loop whose calls bring loops into it has no schedule by itself.
  if (site.inner.length > 0) throw emitted;
  const job = compiler.schedule(site);
  const lines =
    emitted instanceof NoGain
      ? unlessRefused(site.span, () => print(compiler.generate(job, ownBackEnd(code))))
      : undefined;
  return { scheduled: job.loops[0], site, innermost: site, lines, refusal: emitted.message };
}
