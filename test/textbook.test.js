/** `--emit loop`, and the pictures of nests. test/generated.test.js runs generated pipelines against their loops. */
import { expect, test } from "vitest";
import { compile, explain } from "../driver/index.ts";
import { sample } from "./support/samples.js";

test("rows that are taken to differ are named", () => {
  const text = "for k = 0 to n\n for j = 0 to n\n  c[i, j] += c[k, j] * c[i-1, j]\n end\nend";
  expect(compile(text, { from: "loop", emit: "loop" }).code).toMatch(/whole; c\[i\] is not c\[k\]$/m);
});

test("explain shows the loop language before the generated code", async () => {
  const page = (await explain(sample("huard.loop"), { units: 2, grain: "statement" })).page();
  expect(page).toMatch(/a\[N\] = b\[N\][^]*<summary>The generated JavaScript[^]*<summary>The generated C/);
});

const PRODUCT = `export function f(a, b, c, n) { for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) {
  let s = 0; for (let k = 0; k < n; k++) s += a[i * n + k] * b[k * n + j]; c[i * n + j] = s; } }`;

test.each([
  ["skew", sample("nests/sweep.js"), ["(0, 1)", "(1, −1)"], ["(0, 1)", "(1, 1)"]],
  ["shifts", sample("nests/filters.js"), ["(0, 1)", "(1, −1)"], ["(0, 1)", "(1, 0)"]],
  ["lanes", PRODUCT, ["(1, 0)"], ["(1, 0)"]],
])("the figure %s has the distance vectors, before and after", async (name, text, ...vectors) => {
  const { file } = await explain(text, { from: "js" });
  expect([`${name}-before.svg`, `${name}.svg`].map((each) => file(each).match(/\(\d+, −?\d+\)/g))).toEqual(vectors);
});
