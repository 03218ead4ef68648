/** What Vite keeps from a plugin's `transform`: workers, pre-bundled packages, assets, and the classic scripts of a page. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import type { Format } from "../../src/read/input.js";
import { type Build, contextOver, type Log, type PluginContext, type Transformed } from "./build.js";
import { languageOf, NAME, pathOf } from "./ids.js";
import { esbuildPlugin } from "./esbuild-hooks.js";
import { rewriteClassicScripts } from "./html.js";
import { type AssetContext, importScriptUrls, loadScriptAsset } from "./script-assets.js";

/** As much of Vite's types as we need. */
interface Config {
  readonly root: string;
  readonly publicDir: string;
  readonly command: "build" | "serve";
  readonly build: { readonly lib: unknown };
  readonly logger: { info(message: string): void; warn(message: string): void };
}
interface HookContext extends PluginContext {
  readonly meta?: { readonly rolldownVersion?: string };
}
interface Page {
  readonly filename: string;
}

const SCRIPT_ASSET = /\.[cm]?[jt]sx?\?(.*&)?(url|raw)(&|$)/;

export class ViteBuild {
  /** Undefined in Rollup. */
  #config: Config | undefined;

  constructor(
    private readonly build: Build,
    private readonly plugins: () => readonly object[],
  ) {}

  transform(
    context: PluginContext,
    code: string,
    id: string,
    from: Format | undefined = languageOf(id),
  ): Transformed | Promise<Transformed> {
    const result = this.build.transform(context, code, id, from);
    if (this.#config?.command !== "build" || !from || !code.includes("import.meta.url")) return result;
    return Promise.resolve(result).then(async (compiled) => {
      const changed = await importScriptUrls(this.build, context, compiled?.code ?? code, id, from);
      // Nothing has moved, so the source map still holds.
      return changed === undefined ? compiled : ({ code: changed, map: compiled?.map ?? null } as Transformed);
    });
  }

  /** All but `transform`. Rollup passes over those that are Vite's. */
  hooks(): object {
    return {
      // Before Vite's own transforms, which drop comments and so our pragmas.
      enforce: "pre",
      config: withContext((context?: HookContext) => this.#additions(context?.meta?.rolldownVersion !== undefined)),
      configResolved: (config: Config) => this.#configure(config),
      buildStart: () => this.build.start(),
      load: {
        filter: { id: SCRIPT_ASSET },
        handler: withContext((context: AssetContext, id: string) => this.#load(context, id)),
      },
      transformIndexHtml: { order: "pre", handler: (html: string, page: Page) => this.#rewritePage(html, page) },
      buildEnd: withContext((context: HookContext, error?: Error) => this.#finish(context, error)),
    };
  }

  /** A worker is a build of its own, and so are the packages that the development server bundles ahead. */
  #additions(usesRolldown: boolean): object {
    const { build } = this;
    const worker = { plugins: () => this.plugins().map(asPartOfAnother) };
    if (build.options.include === undefined && build.options.exclude === undefined) return { worker };
    // The server bundles anew when the name of a plugin changes.
    const digest = createHash("sha256").update(inspect(build.options, { depth: 4 }));
    const name = `${NAME}:${digest.digest("hex").slice(0, 8)}`;
    const transform = withContext((context: PluginContext, code: string, id: string) =>
      build.transform(context, code, id),
    );
    const optimizeDeps = usesRolldown
      ? { rolldownOptions: { plugins: [{ name, transform }] } }
      : { esbuildOptions: { plugins: [{ ...esbuildPlugin(build, false), name }] } };
    return { worker, optimizeDeps };
  }

  #configure(config: Config): void {
    this.#config = config;
    this.build.selection.root = config.root;
    const { publicDir } = config;
    const names = publicDir && existsSync(publicDir) ? readdirSync(publicDir, { recursive: true }) : [];
    for (const name of names) {
      const path = join(publicDir, String(name));
      if (!/\.m?js$/.test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
      const cause = "Vite copies the public folder as it is; move the file out of it, and import it with ?url";
      this.build.passOver(logOf(config), path, readFileSync(path, "utf8"), cause);
    }
  }

  #load(context: AssetContext, id: string): Promise<string | null> | null {
    const config = this.#config;
    const isOurs = config && SCRIPT_ASSET.test(id) && !/[?&](shared)?worker(&|$)/.test(id);
    if (!isOurs || !this.build.selection.has(pathOf(id))) return null;
    if (config.command !== "build" && !id.includes("raw")) return null;
    return loadScriptAsset(this.build, context, id, !!config.build.lib || /[?&]inline(&|$)/.test(id));
  }

  #rewritePage(html: string, { filename }: Page): Promise<string> {
    const context = contextOver(logOf(this.#config), filename, Error);
    return rewriteClassicScripts(html, async (code, index) => {
      const compiled = await this.build.transform(context, code, `${filename}?script=${index}`, "js");
      return compiled?.code;
    });
  }

  /** The development server has seen only the modules that were asked for. */
  #finish(context: HookContext, error?: Error): void {
    if (error || this.#config?.command === "serve") return;
    const info = this.#config ? logOf(this.#config).info : context.info?.bind(context);
    this.build.finish({ warn: (message) => context.warn(message), info });
  }
}

/** For a hook, which gets its context as `this`. */
function withContext<C, A extends unknown[], R>(hook: (context: C, ...args: A) => R): (this: C, ...args: A) => R {
  return function (...args) {
    return hook(this, ...args);
  };
}

/** The build around it has been configured, and will sum up. */
function asPartOfAnother(plugin: object): object {
  return { ...plugin, config: undefined, configResolved: undefined, buildEnd: undefined };
}

function logOf(config: Config | undefined): Log {
  return {
    info: (message) => config?.logger.info(`${NAME}: ${message}`),
    warn: (message) => config?.logger.warn(`${NAME}: warning: ${message}`),
  };
}
