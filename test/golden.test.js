/**
 * Pins what each back end and technique emits. An input in test/golden has its options on its first line, and beside it
 * the remarks and the code that it must give. `npm run test:update` writes those anew; review them as a diff.
 */
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compile, loadCReader } from "../driver/index.ts";
import { remark } from "../driver/report.ts";
import { ROOT } from "./support/samples.js";

await loadCReader();

const FOLDER = `${ROOT}test/golden/`;
const inputs = readdirSync(FOLDER).filter((name) => !name.endsWith(".expected"));

test.each(inputs)("%s", async (filename) => {
  const source = readFileSync(FOLDER + filename, "utf8");
  const options = JSON.parse(/options: (.*)/.exec(source)[1]);
  const { code, loops } = compile(source, { ...options, filename });
  // The launcher is the same in every file.
  const shown = code.replace(/\(function\(\).*\}\)\(\)\("/, '(…)("');
  await expect([...loops.map(remark), "", shown].join("\n")).toMatchFileSnapshot(`${FOLDER}${filename}.expected`);
});
