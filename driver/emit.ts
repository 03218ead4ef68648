/** Hands fast paths to the printers of JavaScript, with what those must know of the code around. */
import { Declarations } from "../codegen/javascript/declarations.js";
import { javascript, type JavaScriptOptions, restate } from "../codegen/javascript/dialect.js";
import { javascriptStyle, printModule } from "../codegen/javascript/module.js";
import { printFunction } from "../codegen/javascript/statements.js";
import { type Insertion, splice } from "../codegen/text/splice.js";
import type { Dialect, Line } from "../codegen/text/dialect.js";
import { type KernelStyle, printStatements } from "../codegen/text/kernel.js";
import { formatOf, Output, PLAIN } from "../codegen/text/output.js";
import { printFastPath, type PrintOptions } from "../codegen/text/printer.js";
import { withAccessors } from "../codegen/wasm/embedding.js";
import { describePlan } from "../passes/plan/description.js";
import type { Module, Outlined } from "../passes/transform/outlining.js";
import { describeKernel } from "../passes/plan/vector-description.js";
import { instructionsIn, type Routine } from "../src/ir/ir.js";
import type { Code } from "../src/read/code.js";
import type { Site } from "../src/site.js";
import { Script } from "../src/read/javascript/lower.js";
import type { Method } from "../src/read/javascript/methods.js";
import { isFunction } from "../src/read/javascript/program.js";
import { surroundingsOf } from "../src/read/javascript/surroundings.js";
import type { KernelFile } from "../src/read/loop-language/lower.js";
import type { FastPath } from "./loop-compiler.js";
import type { KernelJob } from "./jobs.js";

export function printOptions(code: Code, { scheduled }: FastPath, dialect: Dialect): PrintOptions {
  return { dialect, taken: (name) => code.uses(name), keepsOrder: scheduled.layout.order === "cycle" };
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
      code.fingerprint,
      (name) => code.uses(name),
      script?.program.typescript ?? false,
    );
  }

  /** Returns what goes in front of the loop, and then the function that this calls, if it calls one. A path is added only once. */
  add(path: FastPath): Line[] {
    const { code } = this;
    const { job, site, scheduled } = path;
    const known = this.#added.get(path);
    if (known) return known;
    const { sees, isGlobal, ...options } = this.#optionsAt(site);
    const declarations = this.#declarations;
    job.module = { declare: (kind) => declarations.declare(kind), sees, isGlobal };
    this.#capture(path.routine);
    job.runThrough().verify("outlining");
    const { caller, callees } = job.outlined as Outlined;

    const printing = printOptions(code, path, javascript({ ...options, exitLabel: labelOf(site) }));
    const block = printFastPath(caller.body, describePlan(scheduled), { ...printing, prefix: this.#prefixAt(site) });
    const functions = callees.map(({ name, routine }) =>
      printFunction(name, routine, describePlan(scheduled), printing),
    );
    for (const lines of functions) declarations.add(lines);
    this.addBlock(site, block);
    const lines = [...block, ...(functions.at(0) ?? [])];
    this.#added.set(path, lines);
    return lines;
  }

  /** It must come before any other fast path of its loop, and is added only once. `instrument` may add to its routine. */
  addVectors(job: KernelJob, instrument?: (routine: Routine) => void): void {
    const { code } = this;
    const { site, routine, kernels, plan } = job;
    if (this.#vectorized.has(site)) return;
    const declarations = this.#declarations;
    const options = this.#optionsAt(site);
    job.linker = {
      link: (table, maths) => declarations.embed("dense", { table, maths, kernels }),
      linkGang: (table, maths) =>
        declarations.embed("gang", { table: withAccessors(table, options.isQuoted), maths, kernels }),
      declareCounter: () => declarations.declare("counter"),
    };
    job.runThrough().verify("launching");
    instrument?.(routine);
    this.#capture(routine);
    const printing = {
      dialect: javascript(options),
      taken: (name: string) => code.uses(name),
      keepsOrder: false,
      prefix: this.#prefixAt(site),
    };
    const block = printFastPath(routine.body, `WebAssembly, ${describeKernel(plan)}`, printing);
    this.addBlock(site, block);
    this.#vectorized.add(site);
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

  /** A `var` that is in no function is visible to the whole file, and in a script to other scripts. */
  #prefixAt(site: Site): string {
    const { code } = this;
    const isVisible =
      code instanceof Script && !code.program.syntax.hasBlockScope && !code.own(site).ancestors.some(isFunction);
    return isVisible ? code.prefix : "";
  }

  /** JavaScript as it can be written at a loop. */
  #optionsAt(anySite: Site): JavaScriptOptions & Pick<Module, "sees" | "isGlobal"> {
    const { code } = this;
    const { helper, link } = this.#declarations;
    if (!(code instanceof Script))
      return { helper, link, builtIn: (path) => this.#builtIn(path, true), sees: () => false, isGlobal: () => false };
    const { scopes, program } = code;
    const site = code.own(anySite);
    const hasMath = scopes.isBuiltIn(site, "Math");
    return {
      typescript: program.typescript,
      hasBlockScope: program.syntax.hasBlockScope,
      helper,
      link,
      builtIn: (path) => this.#builtIn(path, hasMath && !program.rebound.has(path)),
      isQuoted: (key) => code.quotedKeys(site).has(key),
      mayBeUntyped: (name) => program.directives.length > 0 && scopes.lookUp(site, name) === name,
      isGlobal: (name) => !scopes.isDeclaredHere(scopes.lookUp(site, name)),
      sees: (name) => scopes.meansTheSameAtTopLevel(site, name),
    };
  }

  /** A function of `Math` may be called in a kernel, and engines know it best by its own name. So it keeps that, if the file lets it. */
  #builtIn(path: string, isUntouched: boolean): string {
    const { code } = this;
    const [owner, name] = path.split(".");
    if (owner !== "Math" || !isUntouched) return this.#declarations.builtIn(path);
    this.#declarations.relyOn(path);
    return code instanceof Script && code.program.typescript && !MATH_OF_ES5.has(name) ? `(Math as any).${name}` : path;
  }
}

const MATH_OF_ES5 = new Set(
  "abs acos asin atan atan2 ceil cos exp floor log max min pow round sin sqrt tan".split(" "),
);

/** Loops that are nested start at different places. */
export function labelOf({ span }: Site): string {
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
