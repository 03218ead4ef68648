/** A build as a plugin of webpack, and of Rspack, which has the same hooks. It adds our loader, and sums up what that has done. */
import { createHash } from "node:crypto";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import type { Compilation, Compiler, RuleSetRule } from "webpack";
import { Build } from "./build.js";
import { COMPONENT, isComponent, languageOf, NAME } from "./ids.js";
import { digestOf, type PluginOptions } from "./options.js";
import type { ModuleRecord } from "./summary.js";
import { confirmImports } from "./webpack-imports.js";

/** `entry` is the URL of the plugin's entry point, beside which the loader stands. */
export function webpackPlugin(options: PluginOptions, entry: string): { apply(compiler: unknown): void } {
  const builds: Build[] = [];
  function apply(compiler: Compiler): void {
    const build = new Build(options);
    builds.push(build);
    build.selection.root = compiler.context;
    const loader = fileURLToPath(new URL("loader.js", entry));
    const rule = (enforce: "pre" | "post", applies: (id: string) => boolean): RuleSetRule => {
      const ofPlugin = { build, isLast: enforce === "post" };
      const use = [{ loader, ident: `${NAME}-${enforce}`, options: { ...options, ofPlugin } }];
      return {
        enforce,
        use: ({ resource = "", resourceQuery = "" }) => (applies(resource + resourceQuery) ? use : []),
      };
    };
    const inlines = !("rspack" in compiler);
    // The first runs before any loader that drops comments, and so our pragmas. The second sees what all others have made.
    compiler.options.module.rules.unshift(
      rule("pre", (id) => build.wants(id)),
      // Rspack tests a pattern without calling JavaScript.
      inlines
        ? rule("post", (id) => isComponent(id) || build.wants(id))
        : { ...rule("post", isComponent), test: COMPONENT },
    );
    addToCacheKey(compiler, build);

    compiler.hooks.beforeCompile.tapPromise(NAME, () => build.start());
    compiler.hooks.thisCompilation.tap(NAME, () => build.modules.clear());
    if (inlines) compiler.hooks.finishMake.tapPromise(NAME, confirmImports);
    // Workers are modules of the same compilation, and other plugins' child compilations have ended before it does.
    compiler.hooks.compilation.tap(NAME, (compilation) =>
      compilation.hooks.finishModules.tap(NAME, () => collect(build, compilation)),
    );
    compiler.hooks.afterCompile.tap(NAME, (compilation) => {
      if (compilation.compiler.isChild() || compilation.errors.length > 0) return;
      const warn = (message: string): void =>
        void compilation.warnings.push(new compiler.webpack.WebpackError(`${NAME}: ${message}`));
      const info = (message: string): void => compiler.getInfrastructureLogger(NAME).info(message);
      build.finish(
        { warn, info },
        builds.filter((each) => each !== build),
      );
      if (inlines && (options.summary !== false || options.report !== undefined) && usesThreads(compilation))
        info("the summary and the report leave out the files that were compiled in thread-loader's workers");
    });
  }
  return { apply };
}

/** A module from the cache has not come by the loader, but still has the record that the loader once left in it. */
function collect(build: Build, { modules }: Compilation): void {
  for (const module of modules) {
    const { resource } = module as { resource?: string };
    if (!resource || !(languageOf(resource) || isComponent(resource)) || !build.see(resource)) continue;
    const record = (module.buildInfo as { [NAME]?: ModuleRecord } | undefined)?.[NAME];
    if (record) build.modules.set(resource, record);
  }
}

/** The workers of webpack's thread-loader cannot leave a record in a module. */
function usesThreads({ modules }: Compilation): boolean {
  return [...modules].some((module) => /\bthread-loader\b/.test((module as { request?: string }).request ?? ""));
}

/** Rspack 1 has its cache on disk among the experiments. The name of this file changes with our code. */
function addToCacheKey({ options }: Compiler, build: Build): void {
  const caches = [options.cache, (options.experiments as { cache?: unknown } | undefined)?.cache];
  for (const cache of caches as ({ type?: string; version?: string } | undefined)[]) {
    if (cache?.type !== "filesystem" && cache?.type !== "persistent") continue;
    const key = [basename(import.meta.url), digestOf(build.options), build.profiled?.digest()];
    cache.version = `${cache.version ?? ""}|${NAME}-${createHash("sha256").update(String(key)).digest("hex").slice(0, 16)}`;
  }
}
