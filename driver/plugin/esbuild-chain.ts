/** esbuild has no way to pass a file from one plugin to the next. This makes one, by standing between later plugins and esbuild. */
import type { OnLoadArgs, OnLoadResult, Plugin, PluginBuild } from "esbuild";

type Loaded = Promise<OnLoadResult | undefined>;

export interface Follower {
  readonly plugin: Plugin;
  /** Gets each file that a later plugin loads. It gives what is to take the place of the result, or undefined to keep that. */
  afterLoad(args: OnLoadArgs, loaded: OnLoadResult): Loaded;
  /** Gets each file that fits `filter`, and that all later plugins have declined. */
  loadTheRest(args: OnLoadArgs): Loaded;
  readonly filter: RegExp;
}

interface Link extends Follower {
  /** Puts `loadTheRest` behind all that has been registered so far. esbuild goes by the plugin that registers it, which is `last`. */
  moveToEnd(last: PluginBuild): void;
}

/** A plugin may serve several builds at once. Each has its own options, and one without a chain sees the plugin as it was. */
const chains = new WeakMap<object, readonly Link[]>();
const wrapped = new WeakSet<Plugin>();

/** The object that the user gave. Bun has it as `config`, and makes new `initialOptions` for each plugin. */
export function optionsOf(esbuild: PluginBuild): PluginBuild["initialOptions"] {
  return (esbuild as { config?: object }).config ?? esbuild.initialOptions;
}

/** `later` may hold plugins that have been set up already, for a caller that does not know its own place. */
export function followLoads(esbuild: PluginBuild, later: readonly Plugin[], follower: Follower): void {
  const { loadTheRest, filter } = follower;
  let moves = 0;
  // A callback cannot be taken back, so all but the newest decline.
  function moveToEnd(last: PluginBuild): void {
    const move = ++moves;
    last.onLoad({ filter, namespace: "file" }, (args) => (move === moves ? loadTheRest(args) : undefined));
  }
  moveToEnd(esbuild);
  const options = optionsOf(esbuild);
  // The same options may have served an earlier build.
  const others = chains.get(options)?.filter(({ plugin }) => plugin !== follower.plugin) ?? [];
  const chain = [{ ...follower, moveToEnd }, ...others];
  chains.set(options, chain);
  esbuild.onEnd(() => void (chains.get(options) === chain && chains.delete(options)));
  for (const plugin of later.filter((each) => !wrapped.has(each))) wrap(plugin);
}

function wrap(plugin: Plugin): void {
  const { name, setup } = plugin;
  async function setupInChain(esbuild: PluginBuild, chain: readonly Link[]): Promise<void> {
    let loads = false;
    const onLoad: PluginBuild["onLoad"] = (options, callback) => {
      loads = true;
      esbuild.onLoad(options, async (args) => {
        let loaded = await callback(args);
        for (const { afterLoad } of chain) {
          if (loaded?.contents === undefined || args.namespace !== "file" || loaded.errors?.length) break;
          loaded = (await afterLoad(args, loaded)) ?? loaded;
        }
        return loaded;
      });
    };
    await setup.call(plugin, { ...esbuild, onLoad });
    if (loads) for (const link of chain) link.moveToEnd(esbuild);
  }
  const isSet = Reflect.set(plugin, "setup", (esbuild: PluginBuild) => {
    const chain = chains.get(optionsOf(esbuild));
    return chain ? setupInChain(esbuild, chain) : setup.call(plugin, esbuild);
  });
  if (!isSet)
    throw new Error(`the plugin ${name} is frozen, so loopshift cannot follow it; list a copy, as in { ...plugin }`);
  wrapped.add(plugin);
}
