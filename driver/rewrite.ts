/** Decides which loops of a file are rewritten, and prints each of them with a given back end. */
import { expand } from "../codegen/expand.js";
import type { Dialect } from "../codegen/dialect.js";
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
import type { ScheduleOptions } from "./options.js";
import { attempt, innermostLoops, type Plan, planLoop } from "./plan.js";
import { type LoopReport, reportPlan, reportRefusal } from "./report.js";

export interface RewriteOptions extends ScheduleOptions {
  /** Rewrite every loop that is legal, whether or not it gains, and run the pipeline on the shortest trips too. */
  readonly force?: boolean;
}

/** Plans each innermost loop, and hands those that gain to `print`, which may still refuse one. */
export function rewriteLoops<T extends { plan: Plan }>(
  input: CodeInput,
  machine: Machine,
  options: RewriteOptions,
  print: (plan: Plan) => T,
): { printed: T[]; loops: LoopReport[] } {
  const printed: T[] = [];
  const loops = innermostLoops(input).map((site) => {
    const result = attempt(site, () => {
      const plan = input.source.blame(() => planLoop(input, site, machine, options));
      if (plan.gains || options.force || site.pragma === "on") return print(plan);
      throw new Refusal(
        `it would gain nothing on ${machine.name}`,
        spanOf(site.node),
        "mark it `// @pipeline`, or use --force",
      );
    });
    if (result instanceof Refusal) return reportRefusal(input, site, result);
    printed.push(result);
    return reportPlan(input, site, result.plan);
  });
  return { printed, loops };
}

export interface Rewrite extends Insertion {
  readonly plan: Plan;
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
  const { site, loop, nodeOf, solution, copies, machine } = plan;
  const pipeline = expand(loop, { ...solution, nodeOf }, copies);
  const leastTrips = Math.max(pipeline.leastTrips, force ? 1 : plan.worthwhileTrips);
  const joinNodes = machine === V8 && loop.operations.length === plan.graph.size;
  const lines = printPipeline(pipeline, {
    dialect,
    taken: (name) => input.program.names.has(name),
    leastTrips,
    joinNodes,
  });
  return { plan, leastTrips, lines, ...placeOfLoop(site) };
}

export function placeOfLoop({ node, start }: LoopSite): Omit<Insertion, "lines"> {
  const initializer = node.type === "ForStatement" && node.init ? spanOf(node.init) : undefined;
  return { loop: { start, end: spanOf(node).end }, initializer };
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
