/** Generated programs give the same bits on V8, SpiderMonkey and JavaScriptCore, also once those have optimised them. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../../driver/index.ts";
import { plain, watched, withoutWaiting } from "../support/differential.js";
import { asWritten, runIn } from "../support/engines.js";
import { SEED } from "../support/graphs.js";
import { deepNests, nests, raggedNests, searchingNests, storingNests } from "../support/nests.js";
import { asFunction, loops } from "../support/programs.js";
import { materialize, recipes } from "../support/recipes.js";

const programs = fc.oneof({ weight: 4, arbitrary: loops }, nests, searchingNests, storingNests, raggedNests, deepNests);
const ways = fc.constantFrom({}, { force: true }, { force: true }, { units: 3, force: true });

/** JSON has no -0, NaN or constructor, so a recipe goes as source text. */
function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal)}]`;
  if (typeof value === "object") return `{${Object.entries(value).map(([key, each]) => `${key}: ${literal(each)}`)}}`;
  return typeof value === "function" ? value.name : fc.stringify(value);
}

const cases = fc
  .sample(fc.tuple(programs, ways, recipes), { seed: SEED, numRuns: 200 })
  .map(([loop, options, recipe]) => {
    const source = asFunction(loop);
    return { source, code: withoutWaiting(compile(source, options).code), recipe: literal(recipe) };
  });

/** Runs inside the engine. A case is repeated so that the last comparison is of optimised code. */
function compare({ source, code, recipe }) {
  const makeArguments = () => materialize(new Function(`return ${recipe}`)());
  const exactly = (_, value) =>
    typeof value === "object" ? value : `${typeof value} ${Object.is(value, -0) ? "-0" : value}`;
  const outcome = (run, args = makeArguments()) => JSON.stringify(plain([run.call(args.self, args), args]), exactly);
  let expected;
  try {
    expected = outcome(new Function(source)());
  } catch {
    return "throws";
  }
  const { seen, result } = watched(code);
  if (outcome(result) !== expected) return source;
  const warm = makeArguments();
  try {
    for (const end = Date.now() + 15; Date.now() < end;) result.call(warm.self, warm);
  } catch {
    // What earlier runs have left in the arguments may be no fit input.
  }
  if (outcome(result) !== expected) return source;
  return seen.pipelines + seen.nests + seen.kernels > 0 ? "fast" : "slow";
}

test.each(["chromium", "firefox", "jsc"])("generated programs give the same bits in %s", async (engine) => {
  const results = await runIn(
    engine,
    "(all) => all.map(compare)",
    cases,
    [compare, materialize, plain, watched].map(asWritten),
  );
  expect(results.filter((result) => !["fast", "slow", "throws"].includes(result))).toEqual([]);
  expect(results.filter((result) => result === "fast").length).toBeGreaterThan(cases.length / 3);
});
