/** The plugin for Vite: `plugins: [loopshift()]`. */
import { Build, type PluginContext } from "./build.js";
import { COMPONENT, isComponent, MAY_HAVE_LOOP, NAME } from "./ids.js";
import type { PluginOptions } from "./options.js";
import { ViteBuild } from "./vite-build.js";

export default function loopshift(options: PluginOptions = {}): { readonly name: string }[] {
  const build = new Build(options);
  const vite: ViteBuild = new ViteBuild(build, () => plugins);

  /** Vite tests a filter without calling us. `include` and `profile` must see every module, to say if they fit none. */
  const seesAll = options.include !== undefined || options.profile !== undefined;
  const mayMatter = seesAll ? undefined : new RegExp(`${MAY_HAVE_LOOP.source}|import\\.meta\\.url`);
  const LOOP_FILE = /\.loop(\?|$)/i;

  function transformSource(this: PluginContext, code: string, id: string): unknown {
    return vite.transform(this, code, id);
  }

  /** Its own compiler has made JavaScript of it by now. */
  function transformComponent(this: PluginContext, code: string, id: string): unknown {
    return isComponent(id) ? vite.transform(this, code, id, "js") : null;
  }

  const plugins = [
    {
      ...vite.hooks(),
      name: NAME,
      transform: { filter: { id: { exclude: LOOP_FILE }, code: mayMatter }, handler: transformSource },
    },
    { name: `${NAME}:kernels`, enforce: "pre", transform: { filter: { id: LOOP_FILE }, handler: transformSource } },
    {
      name: `${NAME}:components`,
      transform: { order: "post", filter: { id: COMPONENT }, handler: transformComponent },
    },
  ];
  return plugins;
}

export { loopshift, type PluginOptions };
