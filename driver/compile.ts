/** `compile`: read, plan each loop, expand and print it, and splice the result into the source. */
import { SourceMap } from "magic-string";
import { expand } from "../codegen/expand.js";
import { GLOBALS, javascript } from "../codegen/javascript.js";
import { printPipeline } from "../codegen/print.js";
import { type Insertion, splice, type Spliced } from "../codegen/splice.js";
import { Refusal } from "../src/loop/value.js";
import { type LoopSite, spanOf } from "../src/read/javascript/program.js";
import { V8 } from "../src/schedule/presets.js";
import { CodeInput, readInput } from "./input.js";
import { chosenMachine, type ScheduleOptions } from "./options.js";
import { attempt, innermostLoops, type Plan, planLoop } from "./plan.js";
import { type LoopReport, reportPlan, reportRefusal } from "./report.js";

export interface CompileOptions extends ScheduleOptions {
  /** Rewrite every loop that is legal, whether or not it gains, and run the pipeline on the shortest trips too. */
  readonly force?: boolean;
}

export interface CompileResult {
  readonly code: string;
  /** A version 3 source map. It is made when it is first read. */
  readonly map: SourceMap;
  /** One entry for each innermost loop. */
  readonly loops: readonly LoopReport[];
}

export function compile(text: string, options: CompileOptions = {}): CompileResult {
  const input = readCode(text, options);
  const { rewrites, loops } = rewriteLoops(input, options);
  const spliced = splice(input.program.source, rewrites);
  let map: SourceMap | undefined;
  return {
    code: spliced.code,
    get map() {
      return (map ??= sourceMap(input, spliced));
    },
    loops,
  };
}

export function readCode(text: string, options: CompileOptions): CodeInput {
  const input = readInput(text, options);
  if (input instanceof CodeInput) return input;
  throw input.source.error("this is a graph, which has no code; use schedule or retime");
}

export interface Rewrite extends Insertion {
  readonly plan: Plan;
  /** The shortest loop that the pipeline runs. */
  readonly leastTrips: number;
}

export function rewriteLoops(input: CodeInput, options: CompileOptions): { rewrites: Rewrite[]; loops: LoopReport[] } {
  const machine = chosenMachine(options) ?? V8;
  const rewrites: Rewrite[] = [];
  const loops = innermostLoops(input).map((site) => {
    const forced = options.force || site.pragma === "on";
    const rewrite = attempt(site, () => {
      const plan = input.source.blame(() => planLoop(input, site, machine, options));
      if (plan.gains || forced) return printPlan(input, plan, options.force ? 1 : plan.worthwhileTrips);
      throw new Refusal(
        `it would gain nothing on ${machine.name}`,
        spanOf(site.node),
        "mark it `// @pipeline`, or use --force",
      );
    });
    if (rewrite instanceof Refusal) return reportRefusal(input, site, rewrite);
    rewrites.push(rewrite);
    return reportPlan(input, site, rewrite.plan);
  });
  return { rewrites, loops };
}

function printPlan(input: CodeInput, plan: Plan, worthwhileTrips: number): Rewrite {
  const { site, loop, nodeOf, solution, copies, machine } = plan;
  const { names, typescript } = input.program;
  const pipeline = expand(loop, { ...solution, nodeOf }, copies);
  const leastTrips = Math.max(pipeline.leastTrips, worthwhileTrips);
  const lines = printPipeline(pipeline, {
    dialect: javascript({ typescript, global: globalsAt(input, site) }),
    taken: (name) => names.has(name),
    leastTrips,
    joinNodes: machine === V8 && loop.operations.length === plan.graph.size,
  });
  const initializer = site.node.type === "ForStatement" && site.node.init ? spanOf(site.node.init) : undefined;
  return { plan, leastTrips, loop: { start: site.start, end: spanOf(site.node).end }, initializer, lines };
}

/** How generated code names a built-in at a loop, where the author may have hidden it. */
function globalsAt({ scopes }: CodeInput, site: LoopSite): (name: string) => string {
  const hidden = GLOBALS.filter((name) => !scopes.isBuiltIn(site, name));
  if (hidden.length > 0 && !scopes.isBuiltIn(site, "globalThis")) {
    throw new Refusal(`both ${hidden[0]} and globalThis are redefined here`, spanOf(site.node), "rename one of them");
  }
  return (name) => (hidden.includes(name) ? `globalThis.${name}` : name);
}

function sourceMap(input: CodeInput, spliced: Spliced): SourceMap {
  const { source, program, kernel } = input;
  let mappings = spliced.mappings();
  if (kernel) {
    // Each line of the plain JavaScript is one statement of the `.loop` file.
    mappings = mappings.map((segments) =>
      segments.slice(0, 1).map(([generated, , line]) => {
        const start = program.source.lineStarts[line!];
        const origin = source.position(input.origin({ start, end: start }).start);
        return [generated, 0, origin.line - 1, origin.column - 1];
      }),
    );
  }
  return new SourceMap({ file: "", sources: [source.file], sourcesContent: [source.text], names: [], mappings });
}
