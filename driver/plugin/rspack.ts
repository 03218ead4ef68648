/** The plugin for Rspack: `plugins: [loopshift()]`. */
import { createRspackPlugin } from "unplugin";
import type { PluginOptions } from "./options.js";
import { webpackHooks } from "./webpack-hooks.js";

export default function loopshift(options: PluginOptions = {}): { apply(compiler: unknown): void } {
  return createRspackPlugin(webpackHooks)(options);
}

export { loopshift, type PluginOptions };
