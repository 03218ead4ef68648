import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as loopshift from "../driver/index.ts";
import { ROOT } from "./support/samples.js";

test("the API exports just what its page promises", () => {
  const rows = readFileSync(`${ROOT}docs/api.md`, "utf8")
    .match(/^\| `[^|]*/gm)
    .join();
  const promised = Array.from(rows.matchAll(/`(?:await )?(\w+)/g), ([, name]) => name);
  expect(Object.keys(loopshift).sort()).toEqual([...promised, "LoopshiftError"].sort());
});

test("every type that a public signature names is exported, and none of the IR's is among them", () => {
  const read = (path) => readFileSync(`${ROOT}dist/${path}`, "utf8");
  const chunks = readdirSync(`${ROOT}dist/chunks`).filter((name) => name.endsWith(".d.ts"));
  const entries = readdirSync(`${ROOT}dist`)
    .filter((name) => name.endsWith(".d.ts"))
    .map(read);
  const texts = [...entries, ...chunks.map((name) => read(`chunks/${name}`))];
  const declared = texts.flatMap((text) =>
    Array.from(text.matchAll(/^(?:interface|type|declare class) (\w+)/gm), ([, name]) => name),
  );
  const exported = entries.flatMap((text) => text.match(/^export .*/gm)).flatMap((line) => line.match(/\w+/g));
  expect(declared.filter((name) => !exported.includes(name))).toEqual([]);
  expect(declared).toContain("CompileOptions");
  expect(declared).not.toContain("Routine");
});
