/** A build as hooks of Node's loader. Its options are the JSON in `LOOPSHIFT_OPTIONS`. */
import { writeSync } from "node:fs";
import type { LoadFnOutput, LoadHook, LoadHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import { Build, contextOver, type Transformed } from "./build.js";
import { NAME } from "./ids.js";
import { throughInputMap } from "./input-map.js";
import type { PluginOptions } from "./options.js";

const build = new Build(optionsOfEnvironment());
export const started = build.start();

/** The code with its source map, or undefined if it stays as it is. */
export function compileModule(code: string, path: string): string | undefined {
  // The console of the loader's thread may not be flushed.
  const info = (message: string): void => void writeSync(2, `${NAME}: ${message}\n`);
  const warn = (message: string): void => info(`warning: ${message}`);
  const context = contextOver({ info, warn }, path, SyntaxError);
  // With no resolver, nothing is waited for.
  const result = build.transform(context, code, path) as Transformed;
  if (typeof result?.map !== "string") return result?.code;
  const map = Buffer.from(throughInputMap(result.map, code, path)).toString("base64");
  return `${result.code}\n//# sourceMappingURL=data:application/json;base64,${map}\n`;
}

type Next<T> = (url: string, context?: Partial<LoadHookContext>) => T;

export function loadSync(url: string, context: LoadHookContext, next: Next<LoadFnOutput>): LoadFnOutput {
  return compiled(url, next(url, withFormat(url, context)));
}

export const load: LoadHook = async (url, context, next) => {
  await started;
  return compiled(url, await next(url, withFormat(url, context)));
};

function withFormat(url: string, context: LoadHookContext): LoadHookContext {
  return /\.loop([?#]|$)/.test(url) ? { ...context, format: "module" } : context;
}

function compiled(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const { source } = loaded;
  if (!url.startsWith("file:") || source === undefined || source === null) return loaded;
  const code = compileModule(
    typeof source === "string" ? source : new TextDecoder().decode(source),
    fileURLToPath(url),
  );
  return code === undefined ? loaded : { ...loaded, source: code };
}

function optionsOfEnvironment(): PluginOptions {
  try {
    return JSON.parse(process.env.LOOPSHIFT_OPTIONS || "{}");
  } catch {
    throw new SyntaxError('LOOPSHIFT_OPTIONS must be JSON, such as {"remarks":true}');
  }
}
