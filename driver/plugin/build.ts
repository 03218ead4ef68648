/** What every plugin does, whatever its bundler: it compiles the modules of a build, and sums them up at the end. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { LoopshiftError, plural, withCommas } from "../../src/diagnostic.js";
import { compile, type CompileOptions, type CompileResult } from "../compile.js";
import { ProfiledBuild } from "../profile/build.js";
import { inSourceOrder, type LoopReport, remark } from "../report.js";
import { loadSolvers } from "../solvers.js";
import { languageOf, pathOf } from "./ids.js";
import { Imports, type Resolver } from "./imports.js";
import type { PluginOptions } from "./options.js";
import { Selection } from "./selection.js";

/** As much of Rollup's types as we need, so that ours need no bundler installed. */
export interface PluginContext extends Resolver {
  warn(message: string, position?: { line: number; column: number }): void;
  info?(message: string): void;
  error(message: string, position?: { line: number; column: number }): never;
}

export type Transformed = { code: string; map: string | { mappings: "" } } | null;
export type Log = Pick<PluginContext, "warn" | "info">;

export const MAY_HAVE_LOOP = /\b(?:for|while)\s*[(/]|\.(?:forEach|map|reduce|from)\(/;
export const PRAGMA = /(?:\/\/|\/\*)[\s*]*@pipeline(?![\w-]|\s+off\b)/i;

export class Build {
  readonly selection: Selection;
  readonly #settings: CompileOptions;
  readonly #profiled: ProfiledBuild | undefined;
  readonly #imports = new Imports();
  /** By module. They outlast a build, since one in watch mode transforms only what has changed. */
  readonly #modules = new Map<string, { readonly loops: readonly LoopReport[]; readonly added: number }>();

  constructor(readonly options: PluginOptions = {}) {
    const { include, exclude, profile, sourceMaps } = options;
    this.selection = new Selection(include, exclude);
    this.#profiled = profile === undefined ? undefined : new ProfiledBuild(profile, sourceMaps);
    this.#settings = { ...options, sourceMaps: undefined };
  }

  async start(): Promise<void> {
    this.#profiled?.load();
    if (this.options.scheduler === "exact" || this.options.goal === "locality") await loadSolvers();
  }

  /** Whether a module is worth reading. A profile must be held against every one. */
  wants(id: string): boolean {
    return languageOf(id) !== undefined && (this.#profiled !== undefined || this.selection.has(pathOf(id)));
  }

  /** `from` is the language of the code, if the bundler's name for the module does not give it. */
  transform(
    context: PluginContext,
    code: string,
    id: string,
    from = languageOf(id),
  ): Transformed | Promise<Transformed> {
    if (!from) return null;
    const filename = pathOf(id);
    this.#profiled?.add(id, filename);
    this.#modules.delete(id);
    if (!this.selection.has(filename) || (from !== "loop" && !MAY_HAVE_LOOP.test(code))) return null;

    const warnings = new Set<string>();
    const onWarning = (warning: LoopshiftError): void => {
      if (!warnings.has(warning.message)) context.warn(warning.message);
      warnings.add(warning.message);
      this.#settings.onWarning?.(warning);
    };
    const outcome = this.#imports.withModules(context, id, (readImport) => {
      try {
        return compile(code, {
          ...this.#settings,
          filename,
          from,
          readImport,
          onWarning,
          profile: this.#profiled?.load(),
        });
      } catch (error) {
        if (error instanceof LoopshiftError) return error;
        throw error;
      }
    });
    const conclude = (result: CompileResult | LoopshiftError): Transformed =>
      result instanceof LoopshiftError
        ? refuse(context, result, code, from === "loop")
        : this.#accept(context, result, code, id);
    return outcome instanceof Promise ? outcome.then(conclude) : conclude(outcome);
  }

  /** For a file that goes into the build without our being able to change it. */
  passOver(log: Log, path: string, text: string, cause: string): void {
    if (PRAGMA.test(text)) log.warn(`${relative("", path)} has a loop marked @pipeline, but is not compiled: ${cause}`);
  }

  finish(log: Log): void {
    const { summary = true, report } = this.options;
    this.#profiled?.finish(log);
    for (const pattern of this.selection.unmatched)
      log.warn(`include: ${String(pattern)} matches no file that this build compiles`);

    const modules = Array.from(this.#modules.keys())
      .sort()
      .flatMap((id) => this.#modules.get(id) ?? []);
    const loops = modules.flatMap((module) => module.loops);
    if (report !== undefined) {
      mkdirSync(dirname(report), { recursive: true });
      writeFileSync(report, `${JSON.stringify({ version: 1, loops }, undefined, 2)}\n`);
    }
    const rewritten = loops.filter(({ status }) => status === "pipelined").length;
    const added = modules.reduce((sum, module) => sum + module.added, 0);
    const bytes = `${withCommas(added)} bytes added before minifying`;
    if (summary) log.info?.(`${plural(rewritten, "loop")} rewritten, ${loops.length - rewritten} left, ${bytes}`);
  }

  #accept(context: PluginContext, result: CompileResult, code: string, id: string): Transformed {
    const { sourceMap = true, remarks } = this.options;
    const added = Buffer.byteLength(result.code) - Buffer.byteLength(code);
    const loops = result.loops.map((loop) => ({ ...loop, file: relative("", loop.file) }));
    this.#modules.set(id, { loops, added });
    this.#profiled?.record(id, result, context);
    if (remarks) for (const loop of inSourceOrder(loops)) context.info?.(remark(loop));
    for (const loop of loops) {
      if (loop.status !== "skipped" || !loop.marked) continue;
      const message = `the loop marked @pipeline at line ${loop.line} cannot be pipelined: ${loop.reason}. To pipeline it, ${loop.fix}.`;
      context.warn(message, { line: loop.at.line, column: loop.at.column - 1 });
    }
    if (result.code === code) return null;
    return { code: result.code, map: sourceMap ? result.map.toString() : { mappings: "" } };
  }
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

/** JavaScript that we cannot read may be another plugin's business. A `.loop` file is ours alone. */
function refuse(
  context: PluginContext,
  { line, column = 1, message }: LoopshiftError,
  code: string,
  isOurs: boolean,
): null {
  const position = line === undefined ? undefined : { line, column: column - 1 };
  if (isOurs || !position) return context.error(message, position);
  if (PRAGMA.test(code)) context.warn(`no loop of this file is pipelined: ${message}`, position);
  return null;
}
