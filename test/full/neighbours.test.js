/** The packed tarball in projects that have other tools, and builds that must repeat. */
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { bundle, BUNDLER_NAMES } from "../support/bundlers.js";
import { folder } from "../support/cli.js";
import { install, packedPackage, run } from "../support/package.js";
import { ROOT } from "../support/samples.js";

const { top, tarball } = packedPackage();
const home = join(top, "project");
const read = (name) => readFileSync(join(home, name), "utf8");
function write(files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), text);
  }
}

const { devDependencies } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
const BINARY = `node-${process.platform}-${process.arch}`;
const TOOLS = [
  ...["vite", "vitest", "@vitest/coverage-v8"].map((name) => `${name}@${devDependencies[name]}`),
  ...["react@19", "react-dom@19", "@babel/core@7", "@babel/preset-react@7", "babel-plugin-react-compiler@1", "tsx@4"],
  `node-22@npm:${BINARY}@22.16`,
  `node-26@npm:${BINARY}@26`,
];

beforeAll(() => {
  install(home, tarball(), ...TOOLS, "--no-bin-links");
  for (const name of ["filter.js", "probe.js"]) cpSync(`${ROOT}test/application/${name}`, join(home, name));
});

test("React Compiler memoises a component with a loop, whose helper runs its fast path", () => {
  write({
    "app.jsx": `import { renderToString } from "react-dom/server";
      import { plain } from "./filter.js";
      import { probe } from "./probe.js";
      function Total({ values }) {
        let total = 0;
        for (const value of values) total += value * value;
        return <b>{total + " " + probe(plain).isFast}</b>;
      }
      console.log(renderToString(<Total values={[1, 2, 3]} />));`,
    "build.js": `import { transformAsync } from "@babel/core";
      import { build } from "vite";
      import loopshift from "loopshift/vite";
      const logger = { logEvent: (_, { kind, fnName }) => console.log(kind, fnName) };
      const options = { presets: [["@babel/preset-react", { runtime: "automatic" }]], plugins: [["babel-plugin-react-compiler", { logger }]] };
      const react = { name: "react", enforce: "pre", transform: (code, filename) => (filename.endsWith(".jsx") ? transformAsync(code, { ...options, filename }).then(({ code }) => code) : null) };
      await build({ configFile: false, logLevel: "error", plugins: [loopshift(), react], build: { ssr: "app.jsx" } });`,
  });
  expect(run(home, process.execPath, "build.js")).toBe("CompileSuccess Total\n");
  expect(read("dist/app.js")).toContain("react/compiler-runtime");
  expect(run(home, process.execPath, "dist/app.js")).toBe("<b>14 true</b>\n");
});

describe("under Vitest", () => {
  const vitest = (isFast, ...flags) =>
    run(
      join(home, "tested"),
      "env",
      `IS_FAST=${isFast}`,
      process.execPath,
      "../node_modules/vitest/vitest.mjs",
      "run",
      ...flags,
    );
  beforeAll(() =>
    write({
      "tested/vite.config.js": `import loopshift from "loopshift/vite";
        export default { plugins: [loopshift({ force: true })], test: { coverage: { include: ["sums.js"], reporter: ["json-summary"] } } };`,
      "tested/gain.js": "export const gain = (v) => v;",
      "tested/sums.js": `import { gain } from "./gain.js";
        export function scaled(x, y, n) {
          for (let i = 1; i < n; i++) y[i] = gain(x[i]) + y[i - 1];
        }
        ${read("filter.js")}`,
      "tested/sums.test.js": `import { expect, test, vi } from "vitest";
        import { probe } from "../probe.js";
        import { plain, scaled } from "./sums.js";
        vi.mock("./gain.js", () => ({ gain: () => 0 }));
        test("the mock holds", () => expect(probe(scaled).last).toBe(0));
        test("the fast path", () => expect(String(probe(plain).isFast)).toBe(process.env.IS_FAST));`,
    }),
  );

  test("a mock holds, and other loops are rewritten", () => expect(vitest(true)).toContain("2 passed"));

  test("coverage is that of the source", () => {
    expect(vitest(false, "--coverage")).toContain("2 passed");
    const { total } = JSON.parse(read("tested/coverage/coverage-summary.json"));
    expect([total.lines.pct, total.functions.total, total.branches.total]).toEqual([100, 2, 0]);
  });
});

describe.each([
  ["this Node", process.execPath],
  ["Node 22.16", join(home, "node_modules/node-22/bin/node")],
  ["Node 26", join(home, "node_modules/node-26/bin/node")],
])("loopshift/register on %s", (_, node) => {
  const start = (options, imports, file) =>
    run(
      home,
      "env",
      `LOOPSHIFT_OPTIONS=${JSON.stringify(options)}`,
      node,
      ...imports.flatMap((name) => ["--import", name]),
      file,
    );
  const bothOrders = (other) => [[[other, "loopshift/register"]], [["loopshift/register", other]]];

  test.each(bothOrders("tsx"))("compiles TypeScript with %s", (imports) => {
    write({
      "typed.ts": `import { probe } from "./probe.js";
        function sums(x: Float64Array, y: Float64Array, n: number): void { for (let i = 1; i < n; i++) y[i] = x[i] + y[i - 1]; }
        console.log(probe(sums).isFast);`,
    });
    expect(start({ force: true }, imports, "typed.ts")).toBe("true\n");
  });

  test.each(bothOrders("./hook.js"))("keeps CommonJS whole, and writes the report, with %s", (imports) => {
    write({
      "hook.js":
        'import { register } from "node:module"; register("data:text/javascript,export const load = (u, c, next) => next(u, c);");',
      "common.cjs": `${read("filter.js").replace("export ", "")} console.log(typeof require.cache);`,
      "main.js": 'import "./common.cjs"; import "./filter.js";',
      "report.json": "",
    });
    expect(start({ report: "report.json" }, imports, "main.js")).toBe("object\n");
    expect(JSON.parse(read("report.json")).loops).toMatchObject([{ file: "common.cjs" }, { file: "filter.js" }]);
  });

  test("refuses wrong options before the program starts", () =>
    expect(() => start({ machine: "vilw4" }, ["loopshift/register"], "probe.js")).toThrow(
      /LOOPSHIFT_OPTIONS: unknown.*vliw4[^\n]*\n$/,
    ));
});

test.each(BUNDLER_NAMES)("fifty builds with %s give one bundle and one report", async (name) => {
  // Each module has a helper, and a loop that calls the helper of the next, in a ring; and some call one that has no loop.
  const modules = [0, 1, 2, 3].map((k) => [
    `m${k}.js`,
    `import { helper${(k + 1) % 4} as next } from "./m${(k + 1) % 4}.js"; import { leaf } from "./leaf.js";
    export const helper${k} = (v) => v * ${k + 2};
    export function run${k}(x, n) { for (let i = 1; i < n; i++) x[i] += ${k % 2 ? "next" : "leaf"}(x[i - 1]); }`,
  ]);
  const main = modules.map(([file]) => `export * from "./${file}";`).join("\n");
  const root = folder({
    ...Object.fromEntries(modules),
    "leaf.js": "export const leaf = (v) => v / 3;",
    "main.js": main,
  });
  const report = join(root, "report.json");
  const seen = new Set();
  for (let round = 0; round < 50; round++) {
    const { code } = await bundle(name, root, { report, force: true });
    seen.add(code + readFileSync(report, "utf8"));
  }
  expect(seen.size).toBe(1);
  expect([...seen][0].includes("pipelined:")).toBe(name !== "rspack");
});
