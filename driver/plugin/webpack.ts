/** The plugin for webpack: `plugins: [loopshift()]`. */
import type { PluginOptions } from "./options.js";
import { webpackPlugin } from "./webpack-hooks.js";

export default function loopshift(options: PluginOptions = {}): { apply(compiler: unknown): void } {
  return webpackPlugin(options, import.meta.url);
}

export { loopshift, type PluginOptions };
