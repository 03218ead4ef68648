import { defineConfig } from "vitest/config";

// `npm test` runs what needs only Node. `npm run test:full` runs test/full, which needs system packages and data.
const full = process.env.npm_lifecycle_event === "test:full";

export default defineConfig({
  test: {
    include: [full ? "test/full/*.test.js" : "test/*.test.js"],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    isolate: false,
  },
});
