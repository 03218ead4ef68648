/** A build as a plugin of esbuild. */
import { existsSync, readFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import type { Loader, PluginBuild } from "esbuild";
import { createEsbuildPlugin, type UnpluginBuildContext, type UnpluginContext } from "unplugin";
import { type Build, type Log, type PluginContext } from "./build.js";
import { COMPONENT, languageOf, NAME } from "./ids.js";
import { throughInputMap } from "./input-map.js";

/** Without `sumsUp`, it is only a part of the build. */
export function esbuildPlugin(build: Build, sumsUp: boolean): { name: string; setup(esbuild: PluginBuild): void } {
  function setup(esbuild: PluginBuild): void | Promise<void> {
    const { absWorkingDir, loader = {} } = esbuild.initialOptions;
    const loaderOf = (path: string): string | undefined =>
      loader[extname(path)] ?? languageOf(path)?.replace("loop", "js");
    build.selection.root = absWorkingDir;

    // Another plugin loads these, and esbuild asks no second one.
    esbuild.onLoad({ filter: COMPONENT, namespace: "file" }, ({ path }) =>
      warningsOf(esbuild, (log) =>
        build.passOver(log, path, readFileSync(path, "utf8"), "esbuild cannot pass a component from plugin to plugin"),
      ),
    );
    // Bun gives no list of errors.
    if (sumsUp)
      esbuild.onEnd(({ errors = [] }) => (errors.length > 0 ? null : warningsOf(esbuild, (log) => build.finish(log))));

    return createEsbuildPlugin(() => ({
      name: NAME,
      buildStart: () => build.start(),
      loadInclude: (id) => /^[jt]sx?$/.test(loaderOf(id) ?? "") && build.wants(id),
      async load(id) {
        // Reading at once takes less time than a round through the thread pool.
        const code = existsSync(id) ? readFileSync(id, "utf8") : "";
        const result = code && (await build.transform(adapt(esbuild, this, id), code, id));
        if (!result) return null;
        return {
          code: result.code,
          map: typeof result.map === "string" ? JSON.parse(throughInputMap(result.map, code, id)) : null,
        };
      },
      esbuild: { onLoadFilter: /\.([cm]?[jt]sx?|loop)$/, loader: (_, path) => loaderOf(path) as Loader },
    }))().setup(esbuild);
  }
  return { name: NAME, setup };
}

function warningsOf(esbuild: PluginBuild, action: (log: Log) => void): { warnings: { text: string }[] } {
  const warnings: { text: string }[] = [];
  action({ warn: (text) => warnings.push({ text }), info: (message) => inform(esbuild, message) });
  return { warnings };
}

/** A plugin has no log but for warnings and errors. */
function inform({ initialOptions: { logLevel } }: PluginBuild, message: string): void {
  if (logLevel !== "silent" && logLevel !== "error") console.error(`${NAME}: ${message}`);
}

function adapt(esbuild: PluginBuild, context: UnpluginBuildContext & UnpluginContext, file: string): PluginContext {
  const { plugins = [], bundle } = esbuild.initialOptions;
  return {
    info: (message) => inform(esbuild, message),
    warn: (message, position) => context.warn({ message, loc: position && { file, ...position } }),
    error: (message, position) => context.error({ message, loc: position && { file, ...position } }) as never,
    addWatchFile: (path) => context.addWatchFile(path),
    async resolve(specifier, importer) {
      // Another plugin could change the module that we would read. Bun cannot resolve for a plugin.
      if (plugins.length !== 1 || !bundle || "Bun" in globalThis) return null;
      const found = await esbuild.resolve(specifier, {
        importer,
        resolveDir: dirname(importer),
        kind: "import-statement",
      });
      return found.namespace === "file" ? { id: found.path + found.suffix, external: found.external } : null;
    },
  };
}
