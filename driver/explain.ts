/** `explain`: every step from a loop, a graph or a netlist to its result, drawn. */
import { printPipeline } from "../codegen/loop/file.js";
import { zeroWeightCycle } from "../src/graph/order.js";
import { requireOneRate } from "../src/graph/rates.js";
import { withBounds } from "../src/graph/transforms.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import { type Code, innermostSites, type Site, sitesIn } from "../src/read/code.js";
import { type CodeInput, type Input, formatOf, isCode, loadCReader, readInput } from "../src/read/input.js";
import { type Explanation, explainLesson } from "../tools/explain/explain.js";
import { type ExplainedLoop, type Lesson, traceRetiming, traceSchedule } from "../tools/explain/lesson.js";
import { plannerFor } from "./compile.js";
import { printNative, writeKernel } from "./emit-c.js";
import { textbookForm } from "./emit-loop.js";
import { JavaScriptFile } from "./emit.js";
import { chosenMachine, type RewriteOptions } from "./options.js";
import type { FastPath, Planner } from "./plan.js";
import { subjectOf } from "./retime/subject.js";
import { type Rewrite, Rewriter } from "./rewriter.js";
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
    const { target, solution, request } = loop.plan;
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
  const planner = plannerFor(code, options);
  const all = planner.sites;
  const lines = all.map(({ span }) => source.position(span.start).line);
  let first: Refusal | undefined;
  for (const site of all.filter((_, k) => (options.line ?? lines[k]) === lines[k])) {
    const { vectors, paths } = rewriteOf(code, planner, site);
    const loop = attempt(site.span, () => compiled(code, planner, site, paths));
    if (!(loop instanceof Refusal)) {
      const shown = { ...loop, ...otherForms(code, planner, loop) };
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

/** Of a single loop in a `.loop` file. Making a fast path uses up its plan, so it is planned anew for each. */
function otherForms(
  code: CodeInput,
  planner: Planner,
  { site, innermost }: ExplainedLoop,
): Pick<ExplainedLoop, "textbook" | "inC"> {
  if (code.language !== "loop" || site !== innermost) return {};
  const [textbook, inC] = [
    () => printPipeline(textbookForm(code, planner, planner.plan(site))),
    () =>
      writeKernel(code, [planner.generate(planner.plan(site), "c")])
        .split("\n")
        .map((text) => ({ text, depth: 0 })),
  ].map((print) => attempt(site.span, print));
  return {
    textbook: textbook instanceof Refusal ? undefined : textbook,
    inC: inC instanceof Refusal ? undefined : inC,
  };
}

/** A loop may be fused with those before it, which must then be asked for first. */
function rewriteOf(code: CodeInput, planner: Planner, site: Site): Rewrite {
  const rewriter = new Rewriter(planner);
  const precedes = (other: Site): boolean =>
    other.span.start < site.span.start &&
    [other, other.outer].some((first) => first && (code as Code).siblingsOf(first).flatMap(sitesIn).includes(site));
  for (const other of innermostSites(code).filter(precedes)) rewriter.rewrite(other);
  return rewriter.rewrite(site);
}

/** The plan that `compile` reports, with its code. If `compile` leaves the loop alone, the plan that it has turned down. */
function compiled(code: CodeInput, planner: Planner, site: Site, paths: Rewrite["paths"]): ExplainedLoop {
  const print = (path: FastPath): ExplainedLoop["lines"] =>
    code.language === "c" ? printNative(code, path) : new JavaScriptFile(code).add(path);
  const emitted = attempt(site.span, () => {
    if (paths instanceof Refusal) throw paths;
    const [path] = paths;
    return { plan: path.plan, lines: print(path) };
  });
  if (!(emitted instanceof Refusal)) return { ...emitted, innermost: site, site: emitted.plan.site };
  const alone = planner.plan(site);
  const lines = planner.isWanted(alone)
    ? emitted
    : attempt(site.span, () => print(planner.generate(alone, planner.backEnd)));
  return {
    plan: alone,
    site,
    innermost: site,
    lines: lines instanceof Refusal ? undefined : lines,
    refusal: emitted.message,
  };
}
