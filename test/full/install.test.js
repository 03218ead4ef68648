/** The package as a stranger gets it, in an empty folder: from the tarball of `npm pack`, and from a git URL. */
import { appendFileSync, existsSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { servePlayground } from "../support/browser.js";
import { install, packedPackage, run, tool } from "../support/package.js";

const { top, repository, tarball: pack } = packedPackage();
let tarball;
beforeAll(() => void (tarball = pack()));

test("publint is clean", () => {
  expect(run(top, tool("publint"), "--strict", tarball)).toContain("All good");
});

test("the README's command can be run twice in a clone, and builds nothing again", () => {
  const builtAt = () => statSync(join(repository, "dist/index.js")).mtimeMs;
  const before = builtAt();
  const compile = () =>
    run(
      repository,
      "env",
      `npm_config_cache=${join(top, "cache")}`,
      "npx",
      "loopshift",
      "compile",
      "samples/one-pole.js",
    );
  expect(compile()).toContain("// kernel");
  expect(builtAt()).toBe(before);
  appendFileSync(join(repository, "driver/index.ts"), "// changed\n");
  run(repository, "npm", "run", "prepare");
  expect(builtAt()).toBeGreaterThan(before);
  expect(compile()).toContain("// kernel");
});

describe.each(["tarball", "git"])("installed from the %s", (way) => {
  const home = join(top, `from ${way}`);
  const samples = "node_modules/loopshift/samples";
  const loopshift = (words) => run(home, join(home, "node_modules/.bin/loopshift"), ...words.split(" "));
  const write = (name, text) => writeFileSync(join(home, name), text);

  beforeAll(() => install(home, way === "git" ? `git+${pathToFileURL(repository)}` : tarball));

  test("the binary compiles, schedules exactly, solves integer programs and explains", () => {
    expect(loopshift(`compile ${samples}/fir.js`)).toContain("// kernel");
    expect(loopshift(`schedule ${samples}/biquad.loop --machine vliw4 --scheduler exact`)).toContain("optimal");
    expect(loopshift(`retime ${samples}/graphs/general.json --model general`)).toMatch(/period +10 +6/);
    expect(loopshift(`explain ${samples}/huard.loop`)).toContain("<svg");
    expect(loopshift(`schedule ${samples}/iir.c --machine c62x`)).toContain("II 4");
  });

  test("the API runs, and has types", () => {
    write(
      "use.ts",
      `import { compile, explain, loadSolvers, retime, type LoopReport } from "loopshift";
      import plugin from "loopshift/rollup";
      const source = "for i = 1 to n\\n  a[i] = a[i-1] * 2\\nend";
      await loadSolvers();
      const loops: readonly LoopReport[] = compile(source, { force: true, scheduler: "exact" }).loops;
      // @ts-expect-error There is no such goal.
      void (() => retime(source, { goal: "speed" }));
      console.log(loops[0].status, plugin().name, (await explain(source)).files[0]);`,
    );
    run(home, tool("tsc"), "use.ts", "--strict", "--module", "nodenext", "--target", "es2022");
    expect(run(home, process.execPath, "use.js")).toBe("pipelined loopshift graph.svg\n");
  });

  test("the playground is served, and can be written out", async () => {
    const { url, stop } = await servePlayground(join(home, "node_modules/.bin/loopshift"));
    const statuses = await Promise.all(
      ["", "worker.js", "cadical.wasm", "package.json"].map(async (path) => (await fetch(url + path)).status),
    );
    stop();
    expect(statuses).toEqual([200, 200, 200, 404]);
    loopshift("playground -o site");
    expect(existsSync(join(home, "site/index.html"))).toBe(true);
  });

  test("compiling needs no solver and no layout engine", () => {
    for (const name of ["highs", "cadical-wasm", "@viz-js"])
      renameSync(join(home, "node_modules", name), join(home, name));
    expect(loopshift(`compile ${samples}/fir.js`)).toContain("// kernel");
    expect(() => loopshift(`explain ${samples}/fir.js`)).toThrow("@viz-js/viz");
  });
});
