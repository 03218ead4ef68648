/** The playground and the page of `explain`, in real Chromium. */
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { explain } from "../../driver/index.ts";
import { DEFAULTS, toLink } from "../../playground/state.ts";
import { launch, servePlayground, settled, watchedPage } from "../support/browser.js";

let browser, server, page, faults;
beforeAll(async () => {
  [browser, server] = await Promise.all([launch(), servePlayground()]);
});
afterAll(async () => {
  server.stop();
  await browser.close();
});
beforeEach(async () => ({ page, faults } = await watchedPage(browser, server.url)));
afterEach(async () => {
  await page.context().close();
  expect(faults).toEqual([]);
});

const open = (fragment = "") => page.goto(server.url + fragment).then(() => settled(page));
const shows = (selector, text) => expect.poll(() => page.textContent(selector), { timeout: 20_000 }).toContain(text);
const handNode = (id) => page.locator("#hand-graph [data-node]", { has: page.locator(`text="${id}"`) });

const HOSTILE = `<b>&"`;
const hostileGraph = JSON.stringify({
  nodes: [{ id: HOSTILE, label: "<img src=x onerror=alert(1)>" }, { id: "</svg><script>" }],
  edges: [
    { from: HOSTILE, to: "</svg><script>" },
    { from: "</svg><script>", to: HOSTILE, weight: 2 },
  ],
});

test("the zero-edge step takes Huard's example from II 3 to II 2", async () => {
  await open();
  await page.uncheck("[name=zeroEdges]");
  await shows("#summary", "II 3 ");
  await page.check("[name=zeroEdges]");
  await shows("#summary", "II 2 ");
  expect(await page.locator("#steps h2").count()).toBe(7);
});

test("C is read", async () => {
  await open();
  await page.selectOption("#sample", "iir.c");
  await page.selectOption("[name=machine]", "c62x");
  await shows("#summary", "II 4");
});

test("retiming by hand, with the mouse and the keyboard", async () => {
  await open();
  await shows("#hand-status", "Period 2, with 3 zero-weight edges. The optimum is period 2, with 1.");
  await handNode("b").click();
  await shows("#hand-status", "illegal: edge b → a would have weight -1");
  await handNode("a").focus();
  await page.keyboard.press("Enter");
  await shows("#hand-status", "with 1 zero-weight edge. That is the optimum.");
  await page.keyboard.press("Shift+Enter");
  await shows("#hand-status", "with 3 zero-weight edges");
});

test("a syntax error shows in place, and goes when it is mended", async () => {
  await open();
  await page.click('.cm-line:has-text("d: d[n]")');
  await page.keyboard.press("End");
  await page.keyboard.type(" * )");
  await shows("#error", "Line 6:");
  expect(await page.textContent(".cm-lintRange-error")).toBe(")");
  await page.keyboard.press("Backspace");
  await page.keyboard.type("2");
  await shows("#summary", "II 2");
  expect(await page.locator(".cm-lintRange-error").count()).toBe(0);
});

test("hovering over a statement lights up its node, its slot and its lines", async () => {
  await open();
  await page.hover('.cm-line:has-text("c: c[n]")', { position: { x: 80, y: 8 } });
  expect(await page.locator("#graph .lit text").first().textContent()).toBe("c");
  expect(await page.locator("#reservations .lit").allTextContents()).toEqual(["c"]);
  const lines = await page.locator("#step-code .lit").allTextContents();
  expect(lines.filter((line) => /^\s*\w\[/.test(line)).map((line) => line.trim()[0])).toContain("c");
  expect(lines.join("")).not.toMatch(/^\s*[abd]\[/m);
  await page.selectOption("#sample", "axpy.js");
  await shows("#summary", "on vliw4");
});

test("a link carries the whole state", async () => {
  await open();
  await page.selectOption("#sample", "graphs/iir.json");
  await page.fill("[name=units]", "3");
  await page.uncheck("[name=zeroEdges]");
  await shows("#summary", "3 identical units");
  await settled(page);
  const before = await page.textContent("#hand-status");
  for (const node of await page.locator("#hand-graph [data-node]").all()) await node.click();
  await page.click("#share");
  await page.waitForSelector('#share:not(:text("Copy link"))');
  const everything = () =>
    Promise.all(["#summary", "#hand-graph", "#steps", ".cm-content"].map((id) => page.textContent(id)));
  const seen = await everything();
  expect(before).toContain("Period 3");
  expect(seen[1]).toContain("r 1");

  const link = page.url();
  await page.goto("about:blank");
  await open(new URL(link).hash);
  expect(await everything()).toEqual(seen);
  expect(await page.isChecked("[name=zeroEdges]")).toBe(false);
});

test.each([
  ["#v1=eyJzb3Vy", "damaged"],
  ["#v2=e30", "newer playground"],
])("the link %s is explained, and the first sample shows", async (fragment, words) => {
  await open(fragment);
  await shows("#error", words);
  await shows("#summary", "II 2");
});

test("code from a link is read, and not run", async () => {
  const source = `console.error("it ran");\nfunction f(a) { for (let i = 1; i < 9; i++) a[i] = a[i - 1] * 2; }\nf(null);`;
  await open(toLink({ ...DEFAULTS, from: "js", source }));
  await shows("#summary", "II 1");
});

test("the exact scheduler runs in the page, and a figure can be saved", async () => {
  await open();
  await page.selectOption("[name=scheduler]", "exact");
  await settled(page);
  await shows("#summary", "II 2");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click('[data-file="graph.dot"]')]);
  expect(readFileSync(await download.path(), "utf8")).toContain('"b" -> "a"');
});

test("nothing sticks out of a narrow screen", async () => {
  await page.setViewportSize({ width: 360, height: 700 });
  await open();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
});

test("names stay text in the playground", async () => {
  await open(toLink({ ...DEFAULTS, from: "json", source: hostileGraph }));
  await handNode("</svg><script>").click();
  expect(await page.locator("#graph text").allTextContents()).toContain(HOSTILE);
  expect(await page.locator("#output img, #output script").count()).toBe(0);
});

test("the page of explain works offline, keeps names as text, and prints", async () => {
  const file = `${mkdtempSync(`${tmpdir()}/loopshift-`)}/page.html`;
  writeFileSync(file, (await explain(hostileGraph, { filename: `${HOSTILE}.json` })).page());
  const { href } = pathToFileURL(file);
  ({ page, faults } = await watchedPage(browser, href, { offline: true }));
  await page.goto(href);
  expect(await page.title()).toBe(`${HOSTILE}.json`);
  expect(await page.locator("#graph text").allTextContents()).toContain(HOSTILE);
  expect(await page.locator("img, script").count()).toBe(0);
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: 700, height: 1000 });
  expect(
    await page.evaluate(() => [...document.querySelectorAll(".scroll")].some((e) => e.scrollWidth > e.clientWidth)),
  ).toBe(false);
});
