/** Stored profiles give the same shares. Of the time that is not idle, `smooth` has 3 samples and `noise` 1. */
import { compile } from "loopshift";
import { describe, expect, test } from "vitest";
import { open, stored } from "./stored.js";

const SHARES = [{ share: 0.75 }, { share: 0, status: "skipped" }, { share: 0.25 }];

describe("a stored profile", () => {
  test.each(["app.cpuprofile", "trace.json"])("%s opens, as text or parsed", (file) => {
    for (const profile of [stored(file), JSON.parse(stored(file))])
      expect(open(compile, "app.js", { profile })).toMatchObject({ loops: SHARES, warnings: [] });
  });

  test("of a bundle is read through its source map", () => {
    // Each line of the bundle is the same line of the source. The functions' parameters start at columns 22 and 21.
    const mappings = "AAAA,sBAAsB;AACtB;EACE;AACF;AACA;AACA;AACA;AACA,qBAAqB;AACrB;AACA";
    const map = { version: 3, sources: ["app.js"], sourcesContent: [stored("app.js")], names: [], mappings };
    const profile = stored("app.cpuprofile").replaceAll("app.js", "bundle.js");
    expect(open(compile, "app.js", { profile, sourceMaps: { "bundle.js": map } }).loops).toMatchObject(SHARES);
  });

  test.each([
    ["stale", `\n\n${stored("app.js")}`, "app.js"],
    ["foreign", stored("product.js"), "product.js"],
  ])("that is %s gets a warning", (kind, text, filename) => {
    const { warnings } = compile(text, { filename, profile: stored("app.cpuprofile") });
    expect(warnings).toMatchObject([{ kind, message: expect.any(String) }]);
  });
});
