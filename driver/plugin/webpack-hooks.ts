/** A build as the hooks of webpack, and of Rspack, which has the same. */
import type { UnpluginBuildContext, UnpluginContext, UnpluginOptions } from "unplugin";
import type { Compiler, LoaderContext } from "webpack";
import { Build, contextOver, type PluginContext } from "./build.js";
import { isComponent, NAME, pathOf } from "./ids.js";
import type { PluginOptions } from "./options.js";

export function webpackHooks(options: PluginOptions | undefined): UnpluginOptions[] {
  const build = new Build(options);

  function apply(compiler: Compiler): void {
    build.selection.root = compiler.context;
    // Workers are modules of the same compilation, and other plugins' child compilations have ended by then.
    compiler.hooks.afterCompile.tap(NAME, (compilation) => {
      if (compilation.compiler.isChild() || compilation.errors.length > 0) return;
      build.finish({
        warn: (message) => compilation.warnings.push(new compiler.webpack.WebpackError(`${NAME}: ${message}`)),
        info: (message) => compiler.getInfrastructureLogger(NAME).info(message),
      });
    });
  }

  const transformAs = (from?: "js"): UnpluginOptions["transform"] =>
    async function (code, id) {
      const result = await build.transform(adapt(this, id), code, id, from);
      return result && { code: result.code, map: typeof result.map === "string" ? JSON.parse(result.map) : null };
    };

  return [
    {
      name: NAME,
      // Before any loader that drops comments, and so our pragmas.
      enforce: "pre",
      buildStart: () => build.start(),
      transformInclude: (id) => build.wants(id),
      transform: transformAs(),
      webpack: apply,
      rspack: apply as (compiler: unknown) => void,
    },
    { name: `${NAME}:components`, enforce: "post", transformInclude: isComponent, transform: transformAs("js") },
  ];
}

function adapt(context: UnpluginBuildContext & UnpluginContext, id: string): PluginContext {
  const native = context.getNativeBuildContext?.() as { compiler: Compiler; loaderContext: LoaderContext<object> };
  const { compiler, loaderContext } = native;
  const log = contextOver(
    {
      info: (message) => compiler.getInfrastructureLogger(NAME).info(message),
      warn: (message) => context.warn(message),
    },
    id,
    (message) => Object.assign(new Error(message), { stack: "" }),
  );
  // Rspack cannot tell what its loaders make of another module.
  if (!loaderContext.loadModule) return log;

  const sources = new Map<string, string>();
  return {
    ...log,
    // A loader's request for a package would get its CommonJS build.
    resolve: (specifier, importer) =>
      new Promise((resolve) => {
        if (importer !== pathOf(id) || !specifier.startsWith(".")) return resolve(null);
        loaderContext.loadModule(specifier, (error, source, _, module) => {
          const path = error ? undefined : (module as { resource?: string }).resource;
          if (path !== undefined) sources.set(path, String(source));
          resolve(path === undefined ? null : { id: path });
        });
      }),
    load: async ({ id: path }) => ({ code: sources.get(path) }),
  };
}
