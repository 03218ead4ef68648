/** What every plugin does, whatever its bundler: it compiles the modules of a build, and sums them up at the end. */
import { relative } from "node:path";
import { keyOf } from "../../codegen/javascript/link.js";
import { LoopshiftError, Source } from "../../src/diagnostic.js";
import { fingerprintOf } from "../../src/read/fingerprint.js";
import type { Format, InputOptions } from "../../src/read/input.js";
import { tryParseProgram } from "../../src/read/javascript/program.js";
import { compile, type CompileOptions, type CompileResult } from "../compile.js";
import { ProfiledBuild } from "../profile/build.js";
import { textIfAny } from "../profile/load.js";
import { inSourceOrder, remark } from "../report.js";
import { loadSolvers } from "../solvers.js";
import { languageOf, MAY_HAVE_LOOP, pathOf } from "./ids.js";
import { Imports, type Resolver, type WithImports } from "./imports.js";
import { type PluginOptions, unknownOptions } from "./options.js";
import { Selection } from "./selection.js";
import { type ModuleRecord, summaryOf, writeReport } from "./summary.js";

/** As much of Rollup's types as we need, so that ours need no bundler installed. */
export interface PluginContext extends Resolver {
  warn(message: string, position?: { line: number; column: number }): void;
  info?(message: string): void;
  error(message: string, position?: { line: number; column: number }): never;
}

export type Transformed = { code: string; map: string | { mappings: "" } } | null;
export type Log = Pick<PluginContext, "warn" | "info">;

const PRAGMA = /(?:\/\/|\/\*)[\s*]*@pipeline(?![\w-]|\s+off\b)/i;
const PRAGMA_OFF = /(?:\/\/|\/\*)[\s*]*@pipeline\s+off\b/i;

/** One run of the compiler. Its warnings are given only if it is the last for its module. */
interface Compilation {
  readonly outcome: CompileResult | Error;
  readonly warnings: readonly LoopshiftError[];
}

export class Build {
  readonly selection: Selection;
  /** By module. They outlast a build, since one in watch mode transforms only what has changed. */
  readonly modules = new Map<string, ModuleRecord>();
  /** Whether JavaScript is left as it is, as it must be while its coverage is measured. A `.loop` file is still compiled. */
  isPaused: () => boolean = () => false;
  readonly profiled: ProfiledBuild | undefined;
  readonly #settings: CompileOptions;
  readonly #imports = new Imports();

  constructor(readonly options: PluginOptions = {}) {
    const { include, exclude, profile, sourceMaps } = options;
    this.selection = new Selection(include, exclude);
    this.profiled = profile === undefined ? undefined : new ProfiledBuild(profile, sourceMaps);
    this.#settings = { ...options, sourceMaps: undefined };
  }

  async start(): Promise<void> {
    this.profiled?.refresh();
    if (this.options.scheduler === "exact" || this.options.goal === "locality") await loadSolvers();
  }

  /** Throws the error that the options would give for the first file with a loop. */
  checkOptions(): void {
    compile("", { ...this.#settings, from: "js", profile: undefined });
  }

  /** Whether a module is worth reading. A profile must be held against every one. */
  wants(id: string): boolean {
    return languageOf(id) !== undefined && (this.profiled !== undefined || this.selection.has(pathOf(id)));
  }

  /** Notes that a module is in the build, and returns whether it is to be compiled. That is all that one from a cache needs. */
  see(id: string): boolean {
    this.profiled?.add(id, pathOf(id));
    return this.selection.has(pathOf(id));
  }

  /** `from` is the language of the code, if the bundler's name for the module does not give it. */
  transform(
    context: PluginContext,
    code: string,
    id: string,
    from = languageOf(id),
  ): Transformed | Promise<Transformed> {
    if (!from) return null;
    this.modules.delete(id);
    if (!this.see(id) || (from !== "loop" && (!MAY_HAVE_LOOP.test(code) || this.isPaused()))) return null;

    // Another tool may have been there first.
    const saved = id.includes("?") ? code : (textIfAny(id) ?? code);
    if (PRAGMA_OFF.test(saved) && !PRAGMA_OFF.test(code)) {
      const cause = "an earlier tool has dropped its comments, and so `@pipeline off`; run loopshift first";
      return this.#leave(context, id, cause, true);
    }
    const language = saved === code ? from : afterOtherTools(code, from);
    const run = this.#imports.withModules(context, id, (readImport) => this.#compile(code, id, language, readImport));
    const conclude = (last: WithImports<Compilation>): Transformed => this.#conclude(context, code, id, from, last);
    return run instanceof Promise ? run.then(conclude) : conclude(run);
  }

  /** Whether a file on disk would be changed, if it came to us. The `include` patterns that match it count as matched. */
  wouldRewrite(path: string): boolean {
    const [from, code = ""] = [languageOf(path), textIfAny(path)];
    if (!from || !this.selection.has(path) || !MAY_HAVE_LOOP.test(code) || this.isPaused()) return false;
    const { outcome } = this.#compile(code, path, from);
    return !(outcome instanceof Error) && outcome.code !== code;
  }

  /** For a file that goes into the build without our being able to change it. */
  passOver(log: Log, id: string, text: string, cause: string): void {
    if (!MAY_HAVE_LOOP.test(text) || !this.selection.has(pathOf(id))) return;
    const file = relative("", pathOf(id));
    this.modules.set(id, { loops: [], added: 0, passedOver: { file, reason: cause } });
    if (PRAGMA.test(text)) log.warn(`${file} has a loop marked @pipeline, but is not compiled: ${cause}`);
    else if (this.options.remarks) log.info?.(`${file}: passed over: ${cause}`);
  }

  /** `siblings` are the other builds of the same plugin, as for a client and a server. They have one report between them. */
  finish(log: Log, siblings: readonly Build[] = []): void {
    const { summary = true, report } = this.options;
    const sorted = modulesOf([this]);
    for (const message of unknownOptions(this.options)) log.warn(message);
    this.profiled?.finish(log, sorted);
    for (const pattern of this.selection.unmatched) {
      if (siblings.every(({ selection }) => selection.unmatched.includes(pattern)))
        log.warn(`include: ${String(pattern)} matches no file that this build compiles`);
    }
    if (report !== undefined) writeReport(report, [...modulesOf([...siblings, this]).values()]);
    if (summary) log.info?.(summaryOf([...sorted.values()]));
  }

  #compile(code: string, id: string, from: Format, readImport?: InputOptions["readImport"]): Compilation {
    const warnings: LoopshiftError[] = [];
    const options = { filename: pathOf(id), from, readImport, profile: this.profiled?.load() };
    try {
      return {
        outcome: compile(code, { ...this.#settings, ...options, onWarning: (each) => warnings.push(each) }),
        warnings,
      };
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      return { outcome: error, warnings };
    }
  }

  #conclude(
    context: PluginContext,
    code: string,
    id: string,
    from: Format,
    { result, specifiers }: WithImports<Compilation>,
  ): Transformed {
    const { outcome, warnings } = result;
    if (outcome instanceof Error) return this.#fail(context, code, id, from, outcome);
    const { sourceMap = true, remarks, onWarning } = this.options;
    for (const warning of warnings) {
      if (onWarning) onWarning(warning);
      else context.warn(warning.message, positionOf(warning));
    }
    const loops = outcome.loops.map((loop) => ({ ...loop, file: relative("", loop.file) }));
    const isChanged = outcome.code !== code;
    this.modules.set(id, {
      loops,
      added: Buffer.byteLength(outcome.code) - Buffer.byteLength(code),
      isProfiled: outcome.warnings.every(({ kind }) => kind !== "foreign"),
      inlining: isChanged && specifiers.length > 0 ? { specifiers, key: keyOf(fingerprintOf(code)) } : undefined,
    });
    this.profiled?.warnIfStale(outcome, context);
    if (remarks) for (const loop of inSourceOrder(loops)) context.info?.(remark(loop));
    for (const loop of loops) {
      if (loop.status !== "skipped" || !loop.marked) continue;
      const message = `the loop marked @pipeline at line ${loop.line} cannot be pipelined: ${loop.reason}. To pipeline it, ${loop.fix}.`;
      context.warn(message, positionOf(loop.at));
    }
    return isChanged ? { code: outcome.code, map: sourceMap ? outcome.map.toString() : { mappings: "" } } : null;
  }

  /** JavaScript that we cannot read may be another plugin's business. A `.loop` file is ours alone, and so are the options. */
  #fail(context: PluginContext, code: string, id: string, from: Format, error: Error): null {
    if (!(error instanceof LoopshiftError)) {
      if (from === "loop") throw error;
      return this.#leave(
        context,
        id,
        `the compiler failed (${error.message}). The fault is ours: please report it`,
        true,
      );
    }
    const position = positionOf(error);
    if (from === "loop" || !position) return context.error(error.message, position);
    return this.#leave(context, id, error.message, PRAGMA.test(code), position);
  }

  #leave(
    context: PluginContext,
    id: string,
    reason: string,
    warns: boolean,
    position?: { line: number; column: number },
  ): null {
    const file = relative("", pathOf(id));
    this.modules.set(id, { loops: [], added: 0, passedOver: { file, reason } });
    if (warns) context.warn(`no loop of this file is pipelined: ${reason}`, position);
    else if (this.options.remarks) context.info?.(`${file}:${position?.line ?? 1}: passed over: ${reason}`);
    return null;
  }
}

/** In the order of their names. Of a module that is in several builds, the last record counts. */
function modulesOf(builds: readonly Build[]): Map<string, ModuleRecord> {
  const modules = new Map(builds.flatMap((build) => [...build.modules]));
  return new Map([...modules].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A tool that has made JavaScript of a TypeScript file does not look at it again, so types of ours would stay in it. */
function afterOtherTools(code: string, from: Format): Format {
  const plain = from === "ts" ? "js" : from === "tsx" ? "jsx" : undefined;
  return plain && tryParseProgram(new Source(code), "js")?.dialect === "js" ? plain : from;
}

/** Bundlers count columns from 0. */
function positionOf({
  line,
  column = 1,
}: {
  line?: number;
  column?: number;
}): { line: number; column: number } | undefined {
  return line === undefined ? undefined : { line, column: column - 1 };
}

/** For the bundlers whose messages have no place of their own. `errorOf` makes what they expect to be thrown. */
export function contextOver(log: Log, id: string, errorOf: (message: string) => Error): PluginContext {
  const placed = (message: string, position?: { line: number; column: number }): string =>
    `${relative("", pathOf(id))}${position ? `:${position.line}:${position.column + 1}` : ""}: ${message}`;
  return {
    info: log.info,
    warn: (message, position) => log.warn(placed(message, position)),
    error(message, position) {
      throw errorOf(placed(message, position));
    },
  };
}
