import { existsSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { bytes } from "./scripts/bytes.js";
import { minified } from "./scripts/minified.js";
import { DATA } from "./test/support/data.js";

const withoutData = !process.env.CI && !process.env.LOOPSHIFT_DATA && !existsSync(DATA);
if (withoutData && process.argv.includes("full"))
  console.warn("The real loops and circuits are NOT tested: set LOOPSHIFT_DATA (docs/benchmarks.md).");

/** `npm test` runs what is quick and needs only Node. `npm run test:full` runs what is slow, or needs system packages and data. */
const PROJECTS = [
  { name: "quick", include: ["test/*.test.js"] },
  {
    name: "full",
    include: ["test/full/*.test.js", "test/generated.test.js"],
    exclude: withoutData ? ["test/full/{corpus,circuits,c-suites}.test.js"] : [],
    provide: { isFull: true },
  },
];

/** Vitest starts the largest files first. These are small and slow, and a core would be idle while the last of them ran. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(/(promises|generated|passes).*\.test/.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  plugins: [minified, bytes],
  test: {
    projects: PROJECTS.map((test) => ({ extends: true, test })),
    testTimeout: 300_000,
    hookTimeout: 300_000,
    isolate: false,
    sequence: { sequencer: SlowFirst },
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    coverage: { include: ["{src,passes,codegen,tools,driver}/**/*.ts"], reporter: ["text-summary", "html"] },
  },
});
