/**
 * A build as a plugin of esbuild, which lets only one plugin load a file. So we compile what the plugins after ours have loaded, and
 * load a file ourselves only after they have all declined. What a plugin before ours loads is out of reach, which fails the build.
 */
import { readFile } from "node:fs/promises";
import { dirname, relative, resolve } from "node:path";
import type { BuildResult, Loader, OnEndResult, OnLoadArgs, OnLoadResult, PartialMessage, PluginBuild } from "esbuild";
import type { Format } from "../../src/read/input.js";
import { textIfAny } from "../profile/load.js";
import type { Build, PluginContext } from "./build.js";
import { followLoads, optionsOf } from "./esbuild-chain.js";
import { COMPONENT, languageOf, NAME } from "./ids.js";
import { withInlineMap } from "./input-map.js";

export interface EsbuildPlugin {
  readonly name: string;
  setup(esbuild: PluginBuild): void;
}

/** Without `sumsUp`, it is only a part of the build. */
export function esbuildPlugin(build: Build, sumsUp: boolean, name = NAME): EsbuildPlugin {
  function setup(esbuild: PluginBuild): void {
    const { absWorkingDir, plugins = [] } = esbuild.initialOptions;
    /** The files that have come by us. */
    const seen = new Set<string>();
    build.selection.root = absWorkingDir;

    async function compile(args: OnLoadArgs, loaded: OnLoadResult): Promise<OnLoadResult | undefined> {
      const { path } = args;
      seen.add(path);
      const loader =
        loaded.loader === "default" ? loaderOf(esbuild, args) : (loaded.loader ?? loaderOfBun(args) ?? "js");
      if (!isCode(loader) || loaded.contents === undefined) return undefined;
      const code = typeof loaded.contents === "string" ? loaded.contents : new TextDecoder().decode(loaded.contents);
      const messages = { warnings: [...(loaded.warnings ?? [])], watchFiles: [...(loaded.watchFiles ?? [])] };
      const from = languageOf(path) === "loop" && loaded.pluginName === NAME ? "loop" : (loader as Format);
      try {
        const result = await build.transform(adapt(esbuild, path, messages), code, path, from);
        // Even a file that stays as it is may have warnings, and may have to be read again when an import changes.
        return { ...loaded, ...messages, contents: result ? withInlineMap(result, code, path) : code };
      } catch (error) {
        if (error instanceof Failure) return { errors: [error.report], watchFiles: [path] };
        throw error;
      }
    }

    async function loadTheRest(args: OnLoadArgs): Promise<OnLoadResult | undefined> {
      const { path } = args;
      seen.add(path);
      const loader = loaderOf(esbuild, args);
      // Reading at once takes less time than a round through the thread pool.
      const contents = isCode(loader) && !args.with?.type && build.wants(path) ? textIfAny(path) : undefined;
      if (contents === undefined) return undefined;
      const result = await compile(args, { contents, loader, pluginName: NAME });
      const isIdle = result?.contents === contents && !result.warnings?.length && !result.watchFiles?.length;
      return isIdle ? undefined : result;
    }

    // Ours is not in the list if it has been copied, or is set up by another.
    const place = plugins.indexOf(plugin);
    const mayBeLate = place !== 0 && plugins.length > 1;
    followLoads(esbuild, plugins.slice(place + 1), {
      plugin,
      afterLoad: compile,
      loadTheRest,
      filter: /\.([cm]?[jt]sx?|loop)$/,
    });
    esbuild.onStart(() => {
      // A rebuild loads anew every file that is still imported.
      for (const path of seen) build.modules.delete(path);
      seen.clear();
      return build.start();
    });
    if (!sumsUp) return;

    // It stays in the result, since a later plugin may have asked for it too.
    if (mayBeLate) optionsOf(esbuild).metafile = true;
    esbuild.onEnd((result) => {
      const missed = mayBeLate ? inputsOf(result, absWorkingDir).filter((path) => !seen.has(path)) : [];
      // Bun gives no list of errors.
      return result.errors?.length ? null : finish(build, esbuild, missed);
    });
  }
  const plugin = { name, setup };
  return plugin;
}

function isCode(loader: Loader | undefined): boolean {
  return /^[jt]sx?$/.test(loader ?? "");
}

/** The loader that a file gets if no plugin names one. */
function loaderOf(esbuild: PluginBuild, args: Pick<OnLoadArgs, "path">): Loader | undefined {
  const { loader = {} } = optionsOf(esbuild);
  const [longest] = Object.keys(loader)
    .filter((ending) => args.path.endsWith(ending))
    .sort((a, b) => b.length - a.length);
  const language = languageOf(args.path);
  if (language === "loop") return loader[longest] ?? "js";
  return loaderOfBun(args) ?? loader[longest] ?? (language as Loader | undefined);
}

function loaderOfBun(args: object): Loader | undefined {
  return (args as { loader?: Loader }).loader;
}

function inputsOf({ metafile }: BuildResult, folder = ""): string[] {
  return Object.keys(metafile?.inputs ?? {}).map((name) => resolve(folder, name));
}

/** `missed` are the files that a plugin before ours has loaded. */
function finish(build: Build, esbuild: PluginBuild, missed: readonly string[]): OnEndResult {
  const lost = missed.filter((path) => build.wouldRewrite(path)).map((path) => relative("", path));
  if (lost.length > 0) {
    const files = lost.length > 1 ? `${lost[0]} and ${lost.length - 1} more files` : lost[0];
    const text =
      `an earlier plugin has loaded ${files}, and esbuild asks no second one. ` +
      "Put loopshift() first in `plugins`: it then compiles what the others load";
    // Bun does not look at what this hook returns.
    if ("Bun" in globalThis) throw new Error(`${NAME}: ${text}`);
    return { errors: [{ text }] };
  }
  const warnings: PartialMessage[] = [];
  const log = { warn: (text: string) => warnings.push({ text }), info: (message: string) => inform(esbuild, message) };
  for (const path of missed.filter((each) => COMPONENT.test(each)))
    build.passOver(log, path, textIfAny(path) ?? "", "an earlier plugin has loaded it; put loopshift() first");
  build.finish(log);
  return { warnings };
}

/** A plugin has no log but for warnings and errors. */
function inform({ initialOptions: { logLevel } }: PluginBuild, message: string): void {
  if (logLevel !== "silent" && logLevel !== "error") console.error(`${NAME}: ${message}`);
}

class Failure extends Error {
  constructor(readonly report: PartialMessage) {
    super(report.text);
  }
}

function adapt(
  esbuild: PluginBuild,
  file: string,
  { warnings, watchFiles }: { warnings: PartialMessage[]; watchFiles: string[] },
): PluginContext {
  const { plugins = [], bundle } = esbuild.initialOptions;
  const report = (text: string, position?: { line: number; column: number }): PartialMessage => ({
    text,
    pluginName: NAME,
    location: { file, ...position },
  });
  const context: PluginContext = {
    info: (message) => inform(esbuild, message),
    warn: (message, position) => void warnings.push(report(message, position)),
    error(message, position) {
      throw new Failure(report(message, position));
    },
  };
  // Only with no other plugin is a module what its file says. Bun cannot resolve for a plugin.
  if (plugins.length !== 1 || !bundle || "Bun" in globalThis) return context;
  return {
    ...context,
    addWatchFile: (path) => void watchFiles.push(path),
    async resolve(specifier, importer) {
      const found = await esbuild.resolve(specifier, {
        importer,
        resolveDir: dirname(importer),
        kind: "import-statement",
      });
      const isScript = found.namespace === "file" && isCode(loaderOf(esbuild, found));
      return isScript ? { id: found.path + found.suffix, external: found.external } : null;
    },
    load: async ({ id }) => ({ code: await readFile(id, "utf8") }),
  };
}
