/** `compile`: read, plan each loop, expand and print it, and put the result together. */
import { SourceMap } from "magic-string";
import { printCFile } from "../codegen/c-file.js";
import { splice, type Spliced } from "../codegen/splice.js";
import { printListing } from "../codegen/vliw/host.js";
import { spanOf } from "../src/read/javascript/program.js";
import type { Machine } from "../src/schedule/machine.js";
import { V8, VLIW4 } from "../src/schedule/presets.js";
import { CodeInput, type InputOptions, readInput } from "./input.js";
import { checkChoice, chosenMachine } from "./options.js";
import { type LoopReport, placeOf } from "./report.js";
import { assemblePlan, printPlan, printPlans, rewriteLoops, type RewriteOptions } from "./rewrite.js";

export const TARGETS = ["js", "c", "vliw"] as const;

export interface CompileOptions extends RewriteOptions {
  /** `js` by default. For the others, the default machine is `vliw4`. */
  readonly emit?: (typeof TARGETS)[number];
}

export interface CompileResult {
  readonly code: string;
  /** A version 3 source map. It is made when it is first read. For C and VLIW code it is empty. */
  readonly map: SourceMap;
  /** One entry for each innermost loop. */
  readonly loops: readonly LoopReport[];
}

export function compile(text: string, options: CompileOptions = {}): CompileResult {
  const input = readCode(text, options);
  const emit = { js: emitJavaScript, c: emitC, vliw: emitVliw }[options.emit ?? "js"];
  const { code, loops, spliced } = input.source.blame(() => emit(input, targetMachine(options), options));
  let map: SourceMap | undefined;
  return {
    code,
    get map() {
      return (map ??= sourceMap(input, spliced));
    },
    loops,
  };
}

export function readCode(text: string, options: InputOptions & Pick<CompileOptions, "emit">): CodeInput {
  checkChoice("target", options.emit, TARGETS);
  const input = readInput(text, options);
  if (input instanceof CodeInput) return input;
  throw input.source.error("this is a graph, which has no code; use schedule or retime");
}

export function targetMachine(options: CompileOptions): Machine {
  return chosenMachine(options) ?? ((options.emit ?? "js") === "js" ? V8 : VLIW4);
}

interface Emitted {
  readonly code: string;
  readonly loops: LoopReport[];
  readonly spliced?: Spliced;
}

function emitJavaScript(input: CodeInput, machine: Machine, options: CompileOptions): Emitted {
  const { printed, loops } = rewriteLoops(input, machine, options, (plans) => ({
    plan: plans[0],
    output: printPlans(input, plans, options.force),
  }));
  const spliced = splice(input.program.source, printed.flat());
  return { code: spliced.code, loops, spliced };
}

function emitC(input: CodeInput, machine: Machine, options: CompileOptions): Emitted {
  if (!input.kernel) throw input.source.error("C output needs a .loop file, which declares its element types");
  const { printed, loops } = rewriteLoops(input, machine, { ...options, without: ["interleaving"] }, ([plan]) => {
    // Printing it as JavaScript finds a pipeline that is too long to write out, while there is still time to refuse.
    printPlan(input, plan);
    return { plan, output: [input.statementAt(spanOf(plan.site.node)), plan] as const };
  });
  const plans = new Map(printed);
  const code = printCFile(
    input.kernel,
    (loop, dialect) => plans.get(loop) && printPlan(input, plans.get(loop)!, true, dialect).lines,
  );
  return { code, loops };
}

/** A listing has no original loop to stand in for it, so every loop that is legal gets one. */
function emitVliw(input: CodeInput, machine: Machine, options: CompileOptions): Emitted {
  const { printed, loops } = rewriteLoops(input, machine, { ...options, force: true }, ([first]) => {
    const { plan, assembly } = assemblePlan(input, first, options);
    const { file, line } = placeOf(input, spanOf(plan.site.node));
    return {
      plan,
      output: printListing(assembly, `${file}:${line} on ${machine.name}`, (name) => input.program.names.has(name)),
    };
  });
  return { code: printed.join("\n"), loops };
}

function sourceMap(input: CodeInput, spliced?: Spliced): SourceMap {
  const { source, program, kernel } = input;
  let mappings = spliced?.mappings() ?? [];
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
