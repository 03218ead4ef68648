import { readFileSync } from "node:fs";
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
