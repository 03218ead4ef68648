/** The plugin for Rollup: `plugins: [loopshift()]`. It works in Vite too, but for components. */
import { Build, type PluginContext, type Transformed } from "./build.js";
import { COMPONENT, NAME } from "./ids.js";
import type { PluginOptions } from "./options.js";
import { ViteBuild } from "./vite-build.js";

export interface Plugin {
  readonly name: string;
  readonly enforce: "pre";
  buildStart(): Promise<void>;
  transform(this: PluginContext, code: string, id: string): Transformed | Promise<Transformed>;
  buildEnd(this: PluginContext, error?: Error): void;
}

export default function loopshift(options: PluginOptions = {}): Plugin {
  const build = new Build(options);
  const vite: ViteBuild = new ViteBuild(build, () => [plugin]);
  const plugin = {
    ...vite.hooks(),
    name: NAME,
    transform(this: PluginContext, code: string, id: string) {
      if (COMPONENT.test(id) && !id.includes("?"))
        build.passOver(this, id, code, "a component needs the plugin loopshift/vite");
      return vite.transform(this, code, id);
    },
  };
  return plugin as unknown as Plugin;
}

export { loopshift };
export type { PluginContext, PluginOptions, Transformed };
export type { Resolver } from "./imports.js";
