/** Hands fast paths to the printers of JavaScript, with what those must know of the code around. */
import { Declarations } from "../codegen/javascript/declarations.js";
import { GLOBALS, javascript, type JavaScriptOptions, restate } from "../codegen/javascript/dialect.js";
import { javascriptStyle, printModule } from "../codegen/javascript/module.js";
import { type Insertion, splice } from "../codegen/text/splice.js";
import type { Dialect, Line } from "../codegen/text/dialect.js";
import { type KernelStyle, printStatements } from "../codegen/text/kernel.js";
import { formatOf, Output, PLAIN } from "../codegen/text/output.js";
import { printFastPath, printFunction, type PrintOptions } from "../codegen/text/printer.js";
import { describePlan } from "../passes/loop/description.js";
import type { Module } from "../passes/loop/outlining.js";
import { describeTiles } from "../passes/vector/description.js";
import { instructionsIn, type Routine } from "../src/ir/ir.js";
import { Refusal } from "../src/ir/refusal.js";
import type { Code, Site } from "../src/read/code.js";
import { Script } from "../src/read/javascript/lower.js";
import type { Method } from "../src/read/javascript/methods.js";
import { surroundingsOf } from "../src/read/javascript/surroundings.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import type { FastPath } from "./plan.js";
import type { VectorPath } from "./vectorize.js";

export function printOptions(code: Code, { plan }: FastPath, dialect: Dialect): PrintOptions {
  return { dialect, taken: (name) => code.uses(name), keepsOrder: plan.layout.order === "cycle" };
}

/** A file that is being given fast paths in JavaScript. */
export class JavaScriptFile {
  /** Those that its fast paths have inlined. */
  readonly methods = new Set<Method>();
  readonly #blocks = new Map<Site, Line[]>();
  readonly #added = new Map<FastPath, Line[]>();
  readonly #vectorized = new Set<Site>();
  readonly #declarations: Declarations;

  constructor(private readonly code: Script | KernelFile) {
    const script = code instanceof Script ? code : undefined;
    const output = new Output(code.source, script ? formatOf(code.source.text) : PLAIN);
    this.#declarations = new Declarations(
      output,
      code.prefix,
      (name) => code.uses(name),
      script?.program.typescript ?? false,
    );
  }

  /** Returns what goes in front of the loop, and then the function that this calls, if it calls one. A path is added only once. */
  add(path: FastPath): Line[] {
    const { code } = this;
    const { plan } = path;
    const known = this.#added.get(path);
    if (known) return known;
    const { sees, ...options } = this.#optionsAt(plan.site);
    const declarations = this.#declarations;
    const module: Module = {
      declare: (kind) => declarations.declare(kind),
      anchor: () => options.helper("apart"),
      sees,
    };
    this.#capture(path.routine);
    const { caller, callees } = plan.place(module, !plan.target.issuesInOrder);

    const finish = (result?: { text: string }): string =>
      result ? `return ${result.text}${options.typescript ? " as never" : ""};` : `break ${labelOf(plan.site)};`;
    const printing = { ...printOptions(code, path, javascript(options)), finish };
    const block = printFastPath(caller.body, describePlan(plan), printing);
    const functions = callees.map(({ name, routine }) => printFunction(name, routine, describePlan(plan), printing));
    for (const lines of functions) declarations.add(lines);
    this.addBlock(plan.site, block);
    const lines = [...block, ...(functions.at(0) ?? [])];
    this.#added.set(path, lines);
    return lines;
  }

  /** It must come before any other fast path of its loop, and is added only once. `instrument` may add to its routine. */
  addVectors(path: VectorPath, instrument?: (routine: Routine) => void): void {
    const { code } = this;
    if (this.#vectorized.has(path.site)) return;
    if (code instanceof Script && !code.scopes.isBuiltIn(code.own(path.site), "globalThis"))
      throw new Refusal("globalThis is redefined here", path.site.span, "rename it");
    const declarations = this.#declarations;
    const options = this.#optionsAt(path.site);
    const routine = path.finish({
      link: (table, maths) => declarations.embed({ table, maths, kernels: path.kernels }),
      declareCounter: () => declarations.declare("counter"),
    });
    instrument?.(routine);
    this.#capture(routine);
    const printing = { dialect: javascript(options), taken: (name: string) => code.uses(name), keepsOrder: false };
    const block = printFastPath(routine.body, `WebAssembly, ${describeTiles(path.nest, path.arrangements)}`, printing);
    this.addBlock(path.site, block);
    this.#vectorized.add(path.site);
  }

  /** At the end of the file. */
  addComment(text: string): void {
    this.#declarations.add([{ text, depth: 0 }]);
  }

  addBlock(site: Site, lines: readonly Line[]): void {
    this.#blocks.set(site, [...(this.#blocks.get(site) ?? []), ...lines]);
  }

  /** The whole file, or only one loop of it. */
  write(only?: Site): Output {
    const { code } = this;
    const declarations = this.#declarations.finish();
    if (code instanceof Script) {
      const around = (site: Site): Omit<Insertion, "lines"> => {
        const surroundings = surroundingsOf(code, code.own(site));
        return { ...surroundings, label: labelOf(site), resume: restate(surroundings.counters ?? []) };
      };
      const insertions = Array.from(this.#blocks, ([site, block]) => ({ ...around(site), lines: block }));
      const patches = only ? [] : [...this.methods].flatMap((method) => method.patches);
      return splice(insertions, patches, declarations, only && around(only).loop);
    }
    const fastPathOf = lookUp(code, (site) => this.#blocks.get(site));
    const output = new Output(code.source);
    output.addLines(
      only
        ? printStatements([code.own(only).statement], javascriptStyle(fastPathOf), 0)
        : printModule(code.kernel, fastPathOf),
    );
    output.append(declarations);
    return output;
  }

  #capture({ body }: Routine): void {
    const { code } = this;
    for (const { op, name = "" } of instructionsIn(body)) {
      const method =
        op === "read" && code instanceof Script && name.startsWith(code.prefix) && code.methods.capturedBy(name);
      if (method) this.methods.add(method);
    }
  }

  /** JavaScript as it can be written at a loop, where the author may have hidden a built-in. */
  #optionsAt(anySite: Site): JavaScriptOptions & Required<Pick<JavaScriptOptions, "helper">> & Pick<Module, "sees"> {
    const { code } = this;
    if (!(code instanceof Script))
      return { sees: () => false, helper: (name) => this.#declarations.helper(name, (same) => same) };
    const { scopes, program } = code;
    const site = code.own(anySite);
    const hidden = GLOBALS.filter((name) => !scopes.isBuiltIn(site, name));
    if (hidden.length > 0 && !scopes.isBuiltIn(site, "globalThis")) {
      throw new Refusal(`both ${hidden[0]} and globalThis are redefined here`, site.span, "rename one of them");
    }
    const replaced = hidden.find((name) => scopes.replacesGlobal(name));
    if (replaced)
      throw new Refusal(`this script replaces the global ${replaced}`, site.span, "rename that declaration");
    const global = (name: string): string => (hidden.includes(name) ? `globalThis.${name}` : name);
    return {
      typescript: program.typescript,
      global,
      helper: (name) => this.#declarations.helper(name, global),
      mayBeUntyped: (name) => program.directives.length > 0 && scopes.lookUp(site, name) === name,
      sees: (name) => scopes.meansTheSameAtTopLevel(site, name),
    };
  }
}

/** Loops that are nested start at different places. */
function labelOf({ span }: Site): string {
  return `loopshift_done_at${span.start}`;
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
