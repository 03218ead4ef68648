/** The plugin, its options, and its hooks as a bundler calls them. */
import assert from "node:assert/strict";
import loopshift, { loopshift as named, type Plugin, type PluginOptions } from "loopshift/rollup";
import { type Plugin as RollupPlugin, rollup } from "rollup";
import { present, same, strings } from "./check.js";
import { CODE, KERNEL } from "./inputs.js";
import { checkTwice } from "./run-code.js";

const warnings: (number | undefined)[] = [];
const context = {
  warn: (_: string, position?: { line: number; column: number }): void => void warnings.push(position?.line),
  error(_: string, position?: { line: number; column: number }): never {
    throw new Error(`line ${position?.line}`);
  },
};

type Transformed = { code: string; map: string | { mappings: "" } } | null;

async function transform(options: PluginOptions, code: string, id: string): Promise<Transformed> {
  const plugin: Plugin = loopshift(options);
  await plugin.buildStart();
  return plugin.transform.call(context, code, id);
}

assert.equal(named, loopshift);
same<[string, "pre"]>([loopshift().name, loopshift().enforce], ["loopshift", "pre"]);

const forced = present(await transform({ force: true }, CODE, "/src/twice.js"));
await checkTwice(forced.code);
same<number>(JSON.parse(String(forced.map)).version, 3);
same<(number | undefined)[]>(warnings, [7]);

same<unknown>((await transform({ sourceMap: false }, KERNEL, "/src/sum.loop"))?.map, { mappings: "" });
await assert.rejects(transform({}, "for i = 0 to n\n  y[i] = $\nend", "/src/bad.loop"), { message: "line 2" });

const filters: [PluginOptions, string, boolean][] = [
  [{}, "/node_modules/sum.loop", false],
  [{ exclude: [] }, "/node_modules/sum.loop", true],
  [{ exclude: /sum/ }, "/src/sum.loop", false],
  [{ include: "**/hot/*" }, "/src/sum.loop", false],
  [{ include: ["**/hot/*", /warm/] }, "/hot/sum.loop", true],
  [{}, "/src/sum.loop?raw", false],
];
for (const [options, id, compiled] of filters) same<boolean>((await transform(options, KERNEL, id)) !== null, compiled);

const settings: PluginOptions[] = [
  { machine: "vliw4", scheduler: "exact", timeLimit: 10, unroll: 2 },
  { units: 2, grain: "statement", zeroEdges: false, goal: "locality" },
  { without: ["reuse"], delays: {} },
];
for (const options of settings) strings(present(await transform(options, KERNEL, "/src/sum.loop")).code);

const memory: RollupPlugin = { name: "memory", resolveId: (id) => id, load: () => KERNEL };
const bundle = await rollup({ input: "sum.loop", plugins: [memory, loopshift()] });
const { output } = await bundle.generate({ format: "es" });
const { default: sum } = await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
same<object>(sum({ x: Float64Array.of(1, 2, 3), y: new Float64Array(3), n: 3 }), { sum: 12 });
