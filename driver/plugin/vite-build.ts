/** What Vite keeps from a plugin's `transform`: workers, pre-bundled packages, assets, and the classic scripts of a page. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Format } from "../../src/read/input.js";
import { type Build, contextOver, type Log, type PluginContext, type Transformed } from "./build.js";
import { languageOf, MAY_HAVE_LOOP, NAME, pathOf } from "./ids.js";
import { type Inlining, isRedirected, REDIRECTED, unlinked } from "./imports.js";
import { digestOf } from "./options.js";
import { esbuildPlugin } from "./esbuild-hooks.js";
import { rewriteClassicScripts } from "./html.js";
import { type AssetContext, importScriptUrls, loadScriptAsset } from "./script-assets.js";

/** As much of Vite's types as we need. */
interface Config {
  readonly root: string;
  readonly publicDir: string;
  readonly command: "build" | "serve";
  readonly build: { readonly lib: unknown; readonly ssr?: unknown };
  readonly plugins: readonly { readonly name: string }[];
  readonly test?: { readonly coverage?: { readonly enabled?: boolean } };
  readonly logger: { info(message: string): void; warn(message: string): void };
}
interface HookContext extends PluginContext {
  readonly meta?: { readonly rolldownVersion?: string };
  readonly environment?: { readonly config: { readonly consumer?: string } };
}
interface Vitest {
  readonly config: NonNullable<Config["test"]>;
}
interface Module {
  readonly id: string;
  readonly code: string | null;
}
interface Page {
  readonly filename: string;
}

const SCRIPT_ASSET = /\.[cm]?[jt]sx?\?(.*&)?(url|raw)(&|$)/;

export class ViteBuild {
  /** Undefined in Rollup. */
  #config: Config | undefined;
  #vitest: Vitest | undefined;
  #hasToldOfCoverage = false;
  /** By module: what was inlined into it, if that no longer holds. */
  readonly #redirected = new Map<string, Inlining>();

  constructor(
    private readonly build: Build,
    private readonly plugins: () => readonly object[],
  ) {}

  transform(
    context: HookContext,
    code: string,
    id: string,
    from: Format | undefined = languageOf(id),
  ): Transformed | Promise<Transformed> {
    const profile = this.build.profiled?.path;
    if (profile && from && MAY_HAVE_LOOP.test(code)) context.addWatchFile?.(profile);
    // A development server may mock or replace any module while the program runs.
    const isServed = this.#config?.command === "serve";
    const result = this.build.transform(isServed ? withoutImports(context) : context, code, id, from);
    if (!this.#copiesScripts(context) || !from || !code.includes("import.meta.url")) return result;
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
      configureVitest: ({ vitest }: { vitest: Vitest }) => void (this.#vitest = vitest),
      buildStart: () => this.build.start(),
      shouldTransformCachedModule: ({ id, code }: Module) => this.#isStale(id, code) || null,
      moduleParsed: withContext((context: PluginContext, module: Module) => this.#confirmImports(context, module)),
      renderChunk: (code: string) =>
        this.#redirected.size > 0 ? { code: [...this.#redirected.values()].reduce(unlinked, code), map: null } : null,
      load: {
        filter: { id: SCRIPT_ASSET },
        handler: withContext((context: AssetContext & HookContext, id: string) => this.#load(context, id)),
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
    const name = `${NAME}:${digestOf(build.options).slice(0, 8)}`;
    const transform = withContext((context: PluginContext, code: string, id: string) =>
      build.transform(withoutImports(context), code, id),
    );
    const optimizeDeps = usesRolldown
      ? { rolldownOptions: { plugins: [{ name, transform }] } }
      : { esbuildOptions: { plugins: [esbuildPlugin(build, false, name)] } };
    return { worker, optimizeDeps };
  }

  #configure(config: Config): void {
    this.#config = config;
    this.build.selection.root = config.root;
    this.build.isPaused = () => this.#measuresCoverage(config);
    const { publicDir } = config;
    const names = publicDir && existsSync(publicDir) ? readdirSync(publicDir, { recursive: true }) : [];
    for (const name of names) {
      const path = join(publicDir, String(name));
      if (!/\.m?js$/.test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
      const cause = "Vite copies the public folder as it is; move the file out of it, and import it with ?url";
      this.build.passOver(logOf(config), path, readFileSync(path, "utf8"), cause);
    }
  }

  /** Vitest shows its own settings only to `configureVitest`, and from version 3.1 on. */
  #measuresCoverage(config: Config): boolean {
    const { coverage } = this.#vitest?.config ?? config.test ?? {};
    const isOn = !!coverage?.enabled || config.plugins.some(({ name }) => name === "vite:istanbul");
    if (isOn && !this.#hasToldOfCoverage && this.build.options.summary !== false)
      logOf(config).info?.("coverage is being measured, so no loop is rewritten");
    this.#hasToldOfCoverage ||= isOn;
    return isOn;
  }

  /** A build for browsers copies the scripts that are named by their URL. One for a server leaves those URLs as they are. */
  #copiesScripts({ environment }: HookContext): boolean {
    const config = this.#config;
    return config?.command === "build" && (environment ? environment.config.consumer !== "server" : !config.build.ssr);
  }

  /** Rollup's cache knows nothing of our options, our records, the profile, or the modules that were inlined. */
  #isStale(id: string, code: string | null): boolean {
    if (!this.build.wants(id) || !this.build.see(id) || !MAY_HAVE_LOOP.test(code ?? "")) return false;
    const record = this.build.modules.get(id);
    return !record || !!record.inlining || !!this.build.profiled;
  }

  #confirmImports(context: PluginContext, module: Module): void {
    const { id } = module;
    const inlining = this.build.modules.get(id)?.inlining;
    this.#redirected.delete(id);
    if (!inlining || !isRedirected(inlining, module.code ?? "")) return;
    this.#redirected.set(id, inlining);
    contextOver({ warn: (message) => context.warn(message) }, id, Error).warn(REDIRECTED);
  }

  #load(context: AssetContext & HookContext, id: string): Promise<string | null> | null {
    const config = this.#config;
    const isOurs = config && SCRIPT_ASSET.test(id) && !/[?&](shared)?worker(&|$)/.test(id);
    if (!isOurs || !this.build.selection.has(pathOf(id))) return null;
    if (!this.#copiesScripts(context) && !/[?&]raw(&|$)/.test(id)) return null;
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

function withoutImports(context: PluginContext): PluginContext {
  return {
    warn: (message, position) => context.warn(message, position),
    info: (message) => context.info?.(message),
    error: (message, position) => context.error(message, position),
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
