/**
 * Runs the examples of the manual. Each page gets one folder with a copy of samples/, and its blocks run in order:
 *
 * - A block whose info string has `title=NAME` is written to that file.
 * - In a `console` block, each `$ loopshift …` is run. The lines under it, except `…`, must appear in its output, in
 *   order. It must exit with 0, or with 1 if those lines show an error.
 * - A block whose info string has `excerpt` quotes the output of the command before it. Each of its paragraphs must be
 *   part of one paragraph of that output: whole lines, one after another, at any indentation. A line that is `…` stands
 *   for any lines, and a `…` within a line for any text.
 * - A `js` block that imports from "loopshift" is run with Node, and must exit with 0.
 *
 * A page without such a block has no such test.
 */
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { folder, loopshift } from "../support/cli.js";
import { ROOT } from "../support/samples.js";

const PAGES = ["README.md", "CONTRIBUTING.md", ...readdirSync(`${ROOT}docs`).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith(".md"),
);
const BLOCK = /^( *)```(.*)\n([^]*?)^\1```$/gm;

const read = (page) => readFileSync(ROOT + page, "utf8").replaceAll("\r\n", "\n");

/** Splits a command as a shell would, as far as quotes and a closing comment go. */
function wordsOf(command) {
  const words = command.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g);
  const comment = words.indexOf("#");
  return (comment < 0 ? words : words.slice(0, comment)).map((word) => word.replace(/(['"])(.*?)\1/g, "$2"));
}

/** Returns the output of the last command. */
function runConsole(transcript, cwd) {
  let output = "";
  for (const step of transcript.split(/^(?=\$ )/m)) {
    const [prompt, ...shown] = step.split("\n").map((line) => line.trim());
    const command = /^\$ (?:npx )?loopshift (.+)/.exec(prompt)?.[1];
    if (!command) continue;
    const { status, stdout, stderr } = loopshift(wordsOf(command), { cwd });
    expect.soft(status, `${prompt}\n${stderr}`).toBe(shown.some((line) => line.includes("error:")) ? 1 : 0);

    output = stdout + stderr;
    let rest = output;
    for (const line of shown.filter((line) => line !== "…")) {
      expect.soft(rest, prompt).toContain(line);
      if (!rest.includes(line)) break;
      rest = rest.slice(rest.indexOf(line) + line.length);
    }
  }
  return output;
}

const paragraphsOf = (text) =>
  text
    .trim()
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.split("\n").map((line) => line.trim()));

/** How many of the lines that are shown, from the first on, the paragraph has. */
function linesFound(shown, paragraph) {
  let places = [...paragraph.keys()];
  for (const [count, line] of shown.entries()) {
    const pattern = new RegExp(`^${line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*")}$`);
    if (line === "…") places = [...paragraph.keys(), paragraph.length].slice(places[0]);
    else places = places.filter((k) => k < paragraph.length && pattern.test(paragraph[k])).map((k) => k + 1);
    if (places.length === 0) return count;
  }
  return shown.length;
}

function checkExcerpt(excerpt, output) {
  const paragraphs = paragraphsOf(output);
  for (const shown of paragraphsOf(excerpt)) {
    const found = Math.max(...paragraphs.map((paragraph) => linesFound(shown, paragraph)));
    expect.soft(shown[found], `a line of the excerpt that starts with "${shown[0]}" is not real`).toBeUndefined();
  }
}

function runScript(input, cwd) {
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module"], { cwd, input, encoding: "utf8" });
  expect.soft(status, `${input}\n${stderr}`).toBe(0);
}

const isRun = (info, text) => info === "console" || (info.startsWith("js") && text.includes('from "loopshift"'));
const hasExamples = (page) => [...read(page).matchAll(BLOCK)].some(([, , info, text]) => isRun(info, text));

test.each(PAGES.filter(hasExamples))("the examples of %s do what it shows", (page) => {
  expect.hasAssertions();
  const cwd = folder();
  cpSync(`${ROOT}samples`, join(cwd, "samples"), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/loopshift"), "junction");

  let output = "";
  for (const [, indent, info, indented] of read(page).matchAll(BLOCK)) {
    const text = indented.replace(new RegExp(`^${indent}`, "gm"), "");
    const title = /\btitle=(\S+)/.exec(info)?.[1];
    if (title) writeFileSync(join(cwd, title), text);
    if (info === "console") output = runConsole(text, cwd);
    else if (/\bexcerpt\b/.test(info)) checkExcerpt(text, output);
    else if (isRun(info, text)) runScript(text, cwd);
  }
});

test("docs/architecture.md has an excerpt for every pass, in order", () => {
  const page = read("docs/architecture.md");
  const [, name, source] = /^```js title=(\S+)\n([^]*?)^```$/m.exec(page);
  const { stderr } = loopshift(["compile", name, "--dump-ir", "--force"], { cwd: folder({ [name]: source }) });
  const passesIn = (text) => [...new Set(text.match(/(?<=^; .* rows, after )[^,\n]+/gm))];
  expect(passesIn(stderr)).toContain("fusion");
  expect(passesIn(page)).toEqual(passesIn(stderr));
});

test.each(PAGES)("the links of %s lead to files", (page) => {
  const prose = read(page)
    .replace(BLOCK, "")
    .replace(/`[^`\n]*`/g, "");
  const broken = Array.from(prose.matchAll(/\]\((?!\w+:)([^)#\s]+)/g), ([, path]) => path).filter(
    (path) => !existsSync(join(ROOT, dirname(page), decodeURI(path))),
  );
  expect(broken).toEqual([]);
});
