/** The plugin for Rollup and Vite: `plugins: [loopshift()]`. */
import { createFilter, type FilterPattern } from "@rollup/pluginutils";
import { LoopshiftError } from "../src/diagnostic.js";
import { compile, type CompileOptions, type CompileResult } from "./compile.js";
import { formatOfName } from "../src/read/input.js";
import { Imports, type Resolver } from "./imports.js";
import { ProfiledBuild } from "./profile/build.js";
import { loadSolvers } from "./solvers.js";

export interface PluginOptions extends Omit<CompileOptions, "filename" | "from" | "emit" | "resources" | "readImport"> {
  /** Patterns of files to compile. By default all JavaScript, TypeScript and `.loop` files. */
  readonly include?: FilterPattern;
  /** Patterns of files to leave alone. By default `node_modules`; `[]` leaves none. */
  readonly exclude?: FilterPattern;
  /** A CPU profile: its path, its JSON, or the parsed object. */
  readonly profile?: string | object;
  /** True by default. */
  readonly sourceMap?: boolean;
}

/** As much of Rollup's types as we need, so that ours need neither Rollup nor Vite installed. */
export interface PluginContext extends Resolver {
  warn(message: string, position?: { line: number; column: number }): void;
  info?(message: string): void;
  error(message: string, position?: { line: number; column: number }): never;
}

export type Transformed = { code: string; map: string | { mappings: "" } } | null;

export interface Plugin {
  readonly name: string;
  readonly enforce: "pre";
  buildStart(): Promise<void>;
  transform(this: PluginContext, code: string, id: string): Transformed | Promise<Transformed>;
  buildEnd(this: PluginContext, error?: Error): void;
}

const MAY_HAVE_LOOP = /\b(?:for|while)\s*[(/]|\.(?:forEach|map|reduce|from)\(/;

export default function loopshift({
  include,
  exclude = /[\\/]node_modules[\\/]/,
  sourceMap = true,
  profile,
  sourceMaps,
  ...options
}: PluginOptions = {}): Plugin {
  const wanted = createFilter(include, exclude);
  const build = profile === undefined ? undefined : new ProfiledBuild(profile, sourceMaps);
  const imports = new Imports();

  function accept(context: PluginContext, result: CompileResult, code: string, id: string): Transformed {
    build?.record(id, result, context);
    for (const loop of result.loops) {
      if (loop.status !== "skipped" || !loop.marked) continue;
      const message = `the loop marked @pipeline at line ${loop.line} cannot be pipelined: ${loop.reason}. To pipeline it, ${loop.fix}.`;
      context.warn(message, { line: loop.at.line, column: loop.at.column - 1 });
    }
    return result.code === code
      ? null
      : { code: result.code, map: sourceMap ? result.map.toString() : { mappings: "" } };
  }

  return {
    name: "loopshift",
    // Before Vite's own transforms, which drop comments and so our pragmas.
    enforce: "pre",

    async buildStart() {
      build?.load();
      if (options.scheduler === "exact" || options.goal === "locality") await loadSolvers();
    },

    transform(code, id) {
      const [filename, query = ""] = id.split("?");
      // The script of a component is `App.vue?vue&type=script&lang.ts`; `x.js?raw` is not code at all.
      const from = formatOfName(/&lang\.\w+$/.test(query) ? query : filename);
      const isCode = from !== undefined && /^([jt]sx?|loop)$/.test(from) && !/(^|&)(raw|url)(&|$)/.test(query);
      if (isCode) build?.add(id, filename);
      if (!isCode || (from !== "loop" && !MAY_HAVE_LOOP.test(code)) || !wanted(filename)) return null;

      const outcome = imports.withModules(this, id, (readImport) => {
        try {
          return compile(code, { ...options, filename, from, readImport, profile: build?.load() });
        } catch (error) {
          if (error instanceof LoopshiftError) return error;
          throw error;
        }
      });
      const conclude = (result: CompileResult | LoopshiftError): Transformed =>
        result instanceof LoopshiftError ? refuse(this, result, code, from === "loop") : accept(this, result, code, id);
      return outcome instanceof Promise ? outcome.then(conclude) : conclude(outcome);
    },

    buildEnd(error) {
      if (!error) build?.finish(this);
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
  if (code.includes("@pipeline")) context.warn(`no loop of this file is pipelined: ${message}`, position);
  return null;
}

export { loopshift, type Resolver };
