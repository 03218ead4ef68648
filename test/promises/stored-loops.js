/** Stored `.loop` files, which together use every construct of the language of 0.1.0, compute what they did. */
import { compile, readGraph } from "loopshift";
import { describe, expect, test } from "vitest";
import { load } from "../support/samples.js";
import { KERNELS } from "./kernels.js";
import { open, stored } from "./stored.js";

describe("a stored loop", () => {
  describe.each([{}, { force: true }, { force: true, machine: "vliw8" }])("with %j", (options) => {
    test.each(Object.entries(KERNELS))("%s computes the same", async (file, { name, inputs, meaning }) => {
      const module = await load(open(compile, file, options).code);
      const [actual, expected] = [inputs(), inputs()];
      expect(module[name](actual)).toEqual(meaning(expected));
      expect(actual).toEqual(expected);
      expect(module.default).toBe(module[name]);
    });
  });

  test("is called kernel if its file's name is no identifier", async () => {
    const { code } = compile(stored("smooth.loop"), { filename: "2nd.loop" });
    expect(await load(code)).toHaveProperty("kernel");
  });

  test("keeps its labels and delays", () => {
    const { ids, delay } = open(readGraph, "smooth.loop", { grain: "statement" });
    expect([ids, [...delay]]).toEqual([
      ["scale", "mix", "S3"],
      [3, 2, 1],
    ]);
  });

  test("keeps its pragmas", () => {
    expect(open(compile, "pragmas.loop").loops[0].status).toBe("pipelined");
    expect(open(compile, "pragmas.loop", { force: true }).loops[1].status).toBe("skipped");
  });
});
