/** A loader in the manner of webpack, for Turbopack and its like. Our plugins for webpack and Rspack run it too. */
import type { LoaderContext } from "webpack";
import { Build, contextOver, type PluginContext, type Transformed } from "./build.js";
import { isComponent, languageOf, NAME } from "./ids.js";
import { isRedirected, REDIRECTED, unlinked } from "./imports.js";
import { throughMap } from "./input-map.js";
import { type PluginOptions, unknownOptions } from "./options.js";
import type { ModuleRecord } from "./summary.js";
import { resolverOf } from "./webpack-imports.js";

/** What our plugins add to the options. With `isLast`, all other loaders have run. */
interface Options extends PluginOptions {
  readonly ofPlugin?: { readonly build: Partial<Build>; readonly isLast: boolean };
}

type Context = LoaderContext<Options>;

/** A file that we leave keeps its bytes. One that ends in `.ts` may even be a video. */
export const raw = true;

export default function loopshift(this: unknown, content: string | Uint8Array, inputMap?: unknown): void {
  const context = this as Context;
  const done = context.async();
  const map = typeof inputMap === "string" ? JSON.parse(inputMap) : (inputMap ?? undefined);
  transform(context, typeof content === "string" ? content : new TextDecoder().decode(content)).then((result) => {
    if (!result) return done(null, content as string | Buffer, map);
    // A result without a map of its own has moved nothing.
    if (!("map" in result)) return done(null, result.code, map);
    done(null, result.code, typeof result.map === "string" ? JSON.parse(throughMap(result.map, map)) : undefined);
  }, done);
}

async function transform(loader: Context, code: string): Promise<Transformed | { code: string }> {
  if (hasRunBefore(loader)) return null;
  const { ofPlugin, ...options } = loader.getOptions();
  const id = loader.resourcePath + (loader.resourceQuery ?? "");
  const context = contextOf(loader, id);
  // A loader that runs in another thread gets only a copy of the plugin's build, without its methods.
  const shared = ofPlugin?.build.transform ? (ofPlugin.build as Build) : undefined;
  const notes = loader._module?.buildInfo as { [NAME]?: ModuleRecord } | undefined;
  if (ofPlugin?.isLast && !isComponent(id)) {
    const inlining = notes?.[NAME]?.inlining;
    if (!inlining || !isRedirected(inlining, code)) return null;
    context.warn(REDIRECTED);
    return { code: unlinked(code, inlining) };
  }

  const build = shared ?? (await ownBuild(options, loader, context, !ofPlugin));
  const profile = build.profiled?.path;
  if (profile) loader.addDependency(profile);
  const withImports = shared ? { ...context, ...resolverOf(loader, id) } : context;
  let result: Transformed = null;
  if (isReadAsText(loader)) build.passOver(context, id, code, "it is imported as text");
  else result = await build.transform(withImports, code, id, ofPlugin?.isLast ? "js" : languageOf(id));
  const record = build.modules.get(id);
  if (notes && record) notes[NAME] = record;
  return result;
}

/** vue-loader names all loaders of a component in its request for a part, to which the bundler adds ours again. */
function hasRunBefore({ loaders = [], loaderIndex }: Context): boolean {
  const own = loaders[loaderIndex]?.request;
  return own !== undefined && loaders.slice(loaderIndex + 1).some(({ request }) => request === own);
}

/** Whether the program gets the file's text or bytes, and not what it exports. */
function isReadAsText({ _module, loaders = [] }: Context): boolean {
  return /^asset\/(source|bytes)$/.test(_module?.type ?? "") || loaders.some(({ path }) => /\braw-loader\b/.test(path));
}

const builds = new Map<string, Build>();

/** Without a plugin, one build serves all files that have the same options. Nothing tells it when they end. */
async function ownBuild(
  options: PluginOptions,
  loader: Context,
  context: PluginContext,
  warns: boolean,
): Promise<Build> {
  const key = JSON.stringify([loader.rootContext, options], (_, value) =>
    value instanceof RegExp ? String(value) : value,
  );
  let build = builds.get(key);
  if (!build) {
    builds.set(key, (build = new Build(options)));
    build.selection.root = loader.rootContext;
    for (const message of warns ? unknownOptions(options) : []) context.warn(message);
    if (warns && (options.report !== undefined || options.summary))
      context.warn(
        "a loader cannot write a report or a summary, since it does not see the end of the build; use `remarks`",
      );
  }
  await build.start();
  return build;
}

/** A stack would only hide the message. */
const plainError = (message: string): Error => Object.assign(new Error(message), { stack: "" });

function contextOf(loader: Context, id: string): PluginContext {
  const info = (message: string): void =>
    loader._compiler?.getInfrastructureLogger
      ? loader._compiler.getInfrastructureLogger(NAME).info(message)
      : console.error(`${NAME}: ${message}`);
  return contextOver(
    { info, warn: (message) => loader.emitWarning(plainError(`${NAME}: ${message}`)) },
    id,
    plainError,
  );
}
