import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../driver/index.ts";
import { assertSame, watched } from "./support/differential.js";
import { SEED } from "./support/graphs.js";
import { compileOptions } from "./support/options.js";
import { asFunction, loops, materialize, recipes } from "./support/programs.js";

/** The share of programs in which some run took the path that `counter` counts. */
function compareGenerated(programs, counter, numRuns) {
  let reached = 0;
  const inputs = fc.array(recipes, { minLength: 3, maxLength: 3 });
  const property = fc.property(programs, compileOptions, inputs, (loop, options, recipes) => {
    const source = asFunction(loop);
    const { seen, result } = watched(compile(source, { ...options, force: true }).code);
    const original = new Function(source)();
    for (const recipe of recipes) assertSame(original, result, () => materialize(recipe));
    if (seen[counter] > 0) reached++;
  });
  fc.assert(property, { seed: SEED, numRuns });
  return reached / numRuns;
}

test("generated loops give the same bits, and most of them through the pipeline", () => {
  expect(compareGenerated(loops, "pipelines", 700)).toBeGreaterThan(0.8);
});
