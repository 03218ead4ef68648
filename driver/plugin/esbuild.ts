/** The plugin for esbuild: `plugins: [loopshift()]`. */
import { Build } from "./build.js";
import { esbuildPlugin } from "./esbuild-hooks.js";
import type { PluginOptions } from "./options.js";

export default function loopshift(options: PluginOptions = {}): { readonly name: string; setup(build: unknown): void } {
  return esbuildPlugin(new Build(options), true);
}

export { loopshift, type PluginOptions };
