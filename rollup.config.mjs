import { rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import esbuild from "rollup-plugin-esbuild";
import { bundleCommandLine, bundlePlayground } from "./scripts/bundle.js";

rmSync("dist", { recursive: true, force: true });

export default {
  input: { index: "driver/index.ts", rollup: "driver/rollup.ts", cli: "driver/cli/launch.ts" },
  output: {
    dir: "dist",
    format: "es",
    chunkFileNames: "chunks/[name]-[hash].js",
    banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
  },
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !id.endsWith(".ts"),
  plugins: [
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
