/** A build as hooks of Node's loader. Its options are the JSON in `LOOPSHIFT_OPTIONS`. */
import { writeSync } from "node:fs";
import type { InitializeHook, LoadFnOutput, LoadHook, LoadHookContext } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { MessagePort } from "node:worker_threads";
import { LoopshiftError } from "../../src/diagnostic.js";
import { Build, contextOver, type Log, type Transformed } from "./build.js";
import { languageOf, NAME } from "./ids.js";
import { withInlineMap } from "./input-map.js";
import type { PluginOptions } from "./options.js";
import type { ModuleRecord } from "./summary.js";

/** The console of the loader's thread may not be flushed. */
const info = (message: string): void => void writeSync(2, `${NAME}: ${message}\n`);
export const log: Log = { info, warn: (message) => info(`warning: ${message}`) };

let build: Build;
/** In a thread of its own: where to tell the program's thread of each module. */
let port: MessagePort | undefined;

export type Notice = readonly [path: string, record: ModuleRecord | undefined];

/** Throws a `LoopshiftError` for options that are wrong. */
export async function start(): Promise<Build> {
  const options = optionsOfEnvironment();
  // The program may change its working folder before the report is written.
  const report = typeof options.report === "string" ? resolve(options.report) : options.report;
  build = new Build({ summary: false, ...options, report });
  // Node sets this for its test runner's coverage, and c8 does too.
  build.isPaused = () => !!process.env.NODE_V8_COVERAGE;
  await build.start();
  build.checkOptions();
  return build;
}

export const initialize: InitializeHook<MessagePort> = async (given) => {
  port = given;
  await start();
};

/** The code with its source map, or undefined if it stays as it is. */
export function compileModule(code: string, path: string): string | undefined {
  // CommonJS that another hook has given a source comes by twice.
  if (!languageOf(path) || code.includes("// loopshift: ")) return undefined;
  // With no resolver, nothing is waited for.
  const result = build.transform(contextOver(log, path, SyntaxError), code, path) as Transformed;
  port?.postMessage([path, build.modules.get(path)] satisfies Notice);
  return result ? withInlineMap(result, code, path) : undefined;
}

type Next<T> = (url: string, context?: Partial<LoadHookContext>) => T;

export function loadSync(url: string, context: LoadHookContext, next: Next<LoadFnOutput>): LoadFnOutput {
  return compiled(url, next(url, withFormat(url, context)));
}

export const load: LoadHook = async (url, context, next) => compiled(url, await next(url, withFormat(url, context)));

function withFormat(url: string, context: LoadHookContext): LoadHookContext {
  return /\.loop([?#]|$)/.test(url) ? { ...context, format: "module" } : context;
}

function compiled(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { source, format } = loaded;
  const isCode = !/^(json|wasm|addon|text|bytes)$/.test(format ?? "");
  if (!url.startsWith("file:") || !isCode || source === undefined || source === null) return loaded;
  const code = compileModule(
    typeof source === "string" ? source : new TextDecoder().decode(source),
    fileURLToPath(url),
  );
  return code === undefined ? loaded : { ...loaded, source: code };
}

function optionsOfEnvironment(): PluginOptions {
  let options: unknown;
  try {
    options = JSON.parse(process.env.LOOPSHIFT_OPTIONS || "{}");
  } catch {
    // The message below covers this too.
  }
  if (typeof options === "object" && options && !Array.isArray(options)) return options;
  throw new LoopshiftError('it must be an object in JSON, such as {"remarks":true}');
}
