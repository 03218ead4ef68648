/** esbuild has no way to pass a file from one plugin to the next. This makes one, by standing between later plugins and esbuild. */
import type { BuildOptions, OnLoadArgs, OnLoadResult, Plugin, PluginBuild } from "esbuild";

/** Gives what is to take the place of a result, or undefined to keep that. */
type AfterLoad = (args: OnLoadArgs, loaded: OnLoadResult) => Promise<OnLoadResult | undefined>;

interface Chain {
  readonly afterLoad: AfterLoad;
  readonly lastPlugin: Plugin;
  readonly afterSetup: (esbuild: PluginBuild) => void;
}

/** A plugin may serve several builds at once. Each has its own options, and one without a chain sees the plugin as it was. */
const chains = new WeakMap<BuildOptions, Chain>();
const wrapped = new WeakSet<Plugin>();

/** `afterLoad` gets each file that one of the `later` plugins loads. What `afterSetup` registers comes after all of theirs. */
export function followLoads(
  esbuild: PluginBuild,
  later: readonly Plugin[],
  afterLoad: AfterLoad,
  afterSetup: Chain["afterSetup"],
): void {
  const lastPlugin = later.at(-1);
  if (!lastPlugin) return afterSetup(esbuild);
  chains.set(esbuild.initialOptions, { afterLoad, lastPlugin, afterSetup });
  for (const plugin of later.filter((each) => !wrapped.has(each))) wrap(plugin);
}

function wrap(plugin: Plugin): void {
  const { name, setup } = plugin;
  async function setupInChain(esbuild: PluginBuild, { afterLoad, lastPlugin, afterSetup }: Chain): Promise<void> {
    const onLoad: PluginBuild["onLoad"] = (options, callback) =>
      esbuild.onLoad(options, async (args) => {
        const loaded = await callback(args);
        const hasFile = loaded?.contents !== undefined && args.namespace === "file" && !loaded.errors?.length;
        return (hasFile && (await afterLoad(args, loaded))) || loaded;
      });
    await setup.call(plugin, { ...esbuild, onLoad });
    if (plugin === lastPlugin) afterSetup(esbuild);
  }
  const isSet = Reflect.set(plugin, "setup", (esbuild: PluginBuild) => {
    const chain = chains.get(esbuild.initialOptions);
    return chain ? setupInChain(esbuild, chain) : setup.call(plugin, esbuild);
  });
  if (!isSet)
    throw new Error(`the plugin ${name} is frozen, so loopshift cannot follow it; list a copy, as in { ...plugin }`);
  wrapped.add(plugin);
}
