/**
 * Inlining in webpack. A loader can ask what the other loaders make of a module, but its request is not the import itself: externals
 * and rules may tell the two apart, and a cache may keep the importer when the import has come to mean something else. So the text
 * that was read is held against the finished graph of modules, and an importer that has read another is built again, alone.
 */
import { promisify } from "node:util";
import type { Compilation, LoaderContext, Module } from "webpack";
import { fingerprintOf } from "../../src/read/fingerprint.js";
import { pathOf } from "./ids.js";
import type { Resolver } from "./imports.js";

/** What a module's `buildInfo` keeps, in a cache too. */
interface Notes {
  /** By specifier: the fingerprint of the text that was read. */
  loopshiftImports?: Record<string, string>;
}

/** The modules that are being built again, with nothing inlined. */
const alone = new WeakSet<Module>();

/** Rspack cannot tell what its loaders make of another module. The imports of an asset are not bundled. */
export function resolverOf(loader: LoaderContext<unknown>, id: string): Resolver {
  const own = loader._module;
  if (!loader.loadModule || !own || own.type.startsWith("asset") || alone.has(own)) return {};
  const specifiers = new Map<string, string[]>();
  return {
    async resolve(specifier, importer) {
      // A loader's request for a package would get its CommonJS build.
      if (importer !== pathOf(id) || !specifier.startsWith(".")) return null;
      const path = await loader
        .getResolve({ dependencyType: "esm" })(loader.context, specifier)
        .catch(() => undefined);
      if (path) specifiers.set(path, [...(specifiers.get(path) ?? []), specifier]);
      return path ? { id: path } : null;
    },
    load: ({ id: path }) =>
      new Promise((resolve) => {
        const requests = specifiers.get(path) ?? [path];
        loader.loadModule(requests[0], (error, source, _, module) => {
          // The request goes through the plugins that replace modules, and may come to another than the one that was resolved.
          if (error || (module as { resource?: string }).resource !== path) return resolve({});
          const code = String(source);
          const read = ((own.buildInfo as Notes).loopshiftImports ??= {});
          for (const request of requests) read[request] = fingerprintOf(code);
          resolve({ code });
        });
      }),
  };
}

export async function confirmImports(compilation: Compilation): Promise<void> {
  const rebuild = promisify(compilation.rebuildModule.bind(compilation));
  for (const module of [...compilation.modules].filter((each) => hasReadAnother(compilation, each))) {
    alone.add(module);
    await rebuild(module).finally(() => alone.delete(module));
  }
}

function hasReadAnother({ moduleGraph }: Compilation, { buildInfo, dependencies }: Module): boolean {
  const read = Object.entries((buildInfo as Notes | undefined)?.loopshiftImports ?? {});
  return read.some(([specifier, fingerprint]) => {
    const imports = dependencies.filter((each) => (each as { request?: string }).request === specifier);
    // webpack may leave some dependencies of an import without a module.
    const targets = new Set(imports.flatMap((each) => moduleGraph.getResolvedModule(each) ?? []));
    return [...targets].some((target) => fingerprintOf(String(target.originalSource()?.source())) !== fingerprint);
  });
}
