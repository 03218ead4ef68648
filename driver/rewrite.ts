/** Decides which loops of a file are rewritten, and prints each of them with a given back end. */
import { expand } from "../codegen/expand.js";
import type { Dialect, Line } from "../codegen/dialect.js";
import { GLOBALS, javascript } from "../codegen/javascript.js";
import { printPipeline } from "../codegen/print.js";
import type { Insertion } from "../codegen/splice.js";
import { assemble, type Assembly } from "../codegen/vliw/assemble.js";
import { LoopshiftError } from "../src/diagnostic.js";
import { Refusal } from "../src/loop/value.js";
import { type LoopSite, spanOf } from "../src/read/javascript/program.js";
import type { Machine } from "../src/schedule/machine.js";
import { V8 } from "../src/schedule/presets.js";
import { peakLiveValues } from "../src/schedule/schedule.js";
import type { CodeInput } from "./input.js";
import { planForV8 } from "./plan/v8.js";
import { type Technique, TECHNIQUES } from "../passes/v8/tune.js";
import { checkChoice, type ScheduleOptions } from "./options.js";
import { attempt, innermostLoops, type Plan, planLoop } from "./plan/plan.js";
import { type LoopReport, reportPlan, reportRefusal } from "./report.js";

export interface RewriteOptions extends ScheduleOptions {
  /** Rewrite every loop that is legal, whether or not it gains, and run the pipeline on the shortest trips too. */
  readonly force?: boolean;
  /** For V8: techniques to leave out, to see what each is worth. */
  readonly without?: readonly Technique[];
}

/**
 * Plans each innermost loop, and hands the plans that gain to `print`, which may still refuse them. A loop has several
 * plans if its nest is interleaved; the first is the one that is reported.
 */
export function rewriteLoops<T>(
  input: CodeInput,
  machine: Machine,
  options: RewriteOptions,
  print: (plans: Plan[]) => { plan: Plan; output: T },
): { printed: T[]; loops: LoopReport[] } {
  const { force = false, without, scheduler = "auto", grain = "operation", unroll = 1 } = options;
  for (const technique of without ?? []) checkChoice("technique", technique, TECHNIQUES);
  const local = options.goal === "locality";
  const byCostModel = machine === V8 && scheduler === "auto" && grain === "operation" && unroll === 1 && !local;
  if (!byCostModel && without?.some((technique) => technique !== "interleaving"))
    throw new LoopshiftError(
      "techniques can be left out only on v8, with no scheduler, grain, unrolling or goal given",
    );
  const printed: T[] = [];
  const loops = innermostLoops(input).map((site) => {
    const result = attempt(site, () => {
      const plans = input.source.blame(() =>
        byCostModel ? planForV8(input, site, force, without) : [planLoop(input, site, machine, options)],
      );
      const chosen = plans.filter(
        (plan) => force || local || plan.worthwhileTrips < Infinity || (site.pragma === "on" && plan.site === site),
      );
      if (chosen.length > 0) return print(chosen);
      throw new Refusal(
        `it would gain nothing on ${machine.name}`,
        spanOf(site.node),
        "mark it `// @pipeline`, or use --force",
      );
    });
    if (result instanceof Refusal) return reportRefusal(input, site, result);
    printed.push(result.output);
    return reportPlan(input, site, result.plan);
  });
  return { printed, loops };
}

export interface Rewrite extends Insertion {
  readonly site: LoopSite;
  /** The shortest loop that the pipeline runs. */
  readonly leastTrips: number;
}

/** A plan as statements: in JavaScript, unless another dialect is given. */
export function printPlan(
  input: CodeInput,
  plan: Plan,
  force = false,
  dialect = javascriptAt(input, plan.site),
): Rewrite {
  const { site, loop, nodeOf, solution, layout, worthwhileTrips } = plan;
  const pipeline = expand(loop, { schedule: solution.schedule, unroll: solution.unroll, nodeOf }, layout);
  const leastTrips = Math.max(pipeline.leastTrips, force || worthwhileTrips === Infinity ? 1 : worthwhileTrips);
  const taken = (name: string): boolean => input.program.names.has(name);
  const lines = printPipeline(pipeline, { dialect, taken, leastTrips, joinNodes: layout.order !== "cycle" });
  return rewriteAt(site, lines, leastTrips);
}

/** The plans of one loop as JavaScript. Those for the same place follow each other in one insertion. */
export function printPlans(input: CodeInput, plans: readonly Plan[], force = false): Rewrite[] {
  const rewrites: Rewrite[] = [];
  for (const plan of plans) {
    const next = printPlan(input, plan, force);
    const last = rewrites.at(-1);
    if (last?.site === plan.site) rewrites[rewrites.length - 1] = { ...last, lines: [...last.lines, ...next.lines] };
    else rewrites.push(next);
  }
  return rewrites;
}

export function rewriteAt(site: LoopSite, lines: readonly Line[], leastTrips: number): Rewrite {
  const { node, start } = site;
  const initializer = node.type === "ForStatement" && node.init ? spanOf(node.init) : undefined;
  const { body } = site.ancestors.findLast(({ type }) => type !== "LabeledStatement") as { body?: unknown };
  const previous = Array.isArray(body) ? body.findLast((statement) => spanOf(statement).end <= start) : undefined;
  const needsSemicolon = /^TS(DeclareFunction|ModuleDeclaration)$/.test(previous?.declaration?.type ?? previous?.type);
  return { site, loop: { start, end: spanOf(node).end }, needsSemicolon, initializer, lines, leastTrips };
}

/** JavaScript as it can be written at a loop, where the author may have hidden a built-in. */
export function javascriptAt({ scopes, program }: CodeInput, site: LoopSite): Dialect {
  const hidden = GLOBALS.filter((name) => !scopes.isBuiltIn(site, name));
  if (hidden.length > 0 && !scopes.isBuiltIn(site, "globalThis")) {
    throw new Refusal(`both ${hidden[0]} and globalThis are redefined here`, spanOf(site.node), "rename one of them");
  }
  return javascript({
    typescript: program.typescript,
    global: (name) => (hidden.includes(name) ? `globalThis.${name}` : name),
  });
}

/** A plan as VLIW code. Whole registers can be more than the live values, and then the loop is planned again with fewer. */
export function assemblePlan(
  input: CodeInput,
  first: Plan,
  options: ScheduleOptions,
): { plan: Plan; assembly: Assembly } {
  const { site, machine } = first;
  if (options.grain === "statement")
    throw new LoopshiftError("a VLIW listing is made of operations; leave out --grain statement");
  if (machine === V8) throw new LoopshiftError("v8 is no VLIW machine; choose another with --machine");
  for (let plan = first; ;) {
    const { problem, schedule } = plan.solution;
    const assembly = assemble(plan.loop, { ...plan.solution, nodeOf: plan.nodeOf }, problem);
    if (assembly.registers <= (machine.registers ?? Infinity)) return { plan, assembly };
    plan = planLoop(input, site, machine, options, peakLiveValues(problem.graph, schedule) - 1);
  }
}
