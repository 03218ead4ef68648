/** The plugin for webpack: `plugins: [loopshift()]`. */
import { createWebpackPlugin } from "unplugin";
import type { PluginOptions } from "./options.js";
import { webpackHooks } from "./webpack-hooks.js";

export default function loopshift(options: PluginOptions = {}): { apply(compiler: unknown): void } {
  return createWebpackPlugin(webpackHooks)(options);
}

export { loopshift, type PluginOptions };
