import { rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { dts } from "rollup-plugin-dts";
import esbuild from "rollup-plugin-esbuild";
import { bundleCommandLine, bundlePlayground } from "./scripts/bundle.js";
import { bytes } from "./scripts/bytes.js";
import { minified } from "./scripts/minified.js";

rmSync("dist", { recursive: true, force: true });

const PLUGINS = ["rollup", "vite", "esbuild", "webpack", "rspack", "loader", "register"];
const entries = {
  index: "driver/index.ts",
  ...Object.fromEntries(PLUGINS.map((name) => [name, `driver/plugin/${name}.ts`])),
};
const external = (id) => !id.startsWith(".") && !isAbsolute(id) && !/\.ts$|\?bytes$|^\0/.test(id);

const code = {
  input: { ...entries, cli: "driver/cli/launch.ts", "node-hooks": "driver/plugin/node-hooks.ts" },
  output: {
    dir: "dist",
    format: "es",
    chunkFileNames: "chunks/[name]-[hash].js",
    banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
  },
  external,
  plugins: [
    minified,
    bytes,
    esbuild({ target: "node20" }),
    {
      name: "bundles",
      async writeBundle() {
        const { MACHINES } = await import(pathToFileURL("dist/index.js"));
        await Promise.all([bundleCommandLine("dist/cli"), bundlePlayground("dist/playground", Object.keys(MACHINES))]);
      },
    },
  ],
};

/** Only the types that the API reaches are shipped, so users need none of the types of our tools. */
const types = {
  input: entries,
  output: { dir: "dist", chunkFileNames: "chunks/[name]-[hash].d.ts" },
  external,
  treeshake: { moduleSideEffects: false },
  plugins: [dts()],
};

export default [code, types];
