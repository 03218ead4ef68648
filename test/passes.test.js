/** After every pass the IR is well formed, and means what the source means: it is interpreted in place of the fast path. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { plannerFor, readCode } from "../driver/compile.ts";
import { JavaScriptFile } from "../driver/emit.ts";
import { runPasses } from "../driver/passes.ts";
import { choosePlan } from "../passes/plan/scheduling.ts";
import { EVERY_RUN, leastTripsOf } from "../passes/transform/versioning.ts";
import { FULL_REUSE } from "../passes/targets/target.ts";
import { instructionsIn } from "../src/ir/ir.ts";
import { attempt } from "../src/ir/refusal.ts";
import { lateCheck, verifyRoutine } from "../src/ir/verify.ts";
import { assertSame } from "./support/differential.js";
import { SEED } from "./support/graphs.js";
import { interpret } from "./support/interpreter.js";
import { nests, searchingNests, storingNests } from "./support/nests.js";
import { asFunction, loops, skippingLoops } from "./support/programs.js";
import { materialize, recipes } from "./support/recipes.js";

const CALL = "$interpret({ get: ($name) => eval($name), set: ($name, $value) => eval($name + ' = $value') });";

/** Runs all passes on the first loop of a file. */
function compileWith(code, options, lanes, observe) {
  const [site] = code.sites;
  attempt(site.span, () => {
    const prepared = runPasses(code, site, {
      grain: options.grain ?? "operation",
      comesFirst: lanes === 1,
      lanes,
      reuse: FULL_REUSE,
      observe,
    });
    const plan = choosePlan(prepared, plannerFor(code, options).target, options);
    prepared.finish(plan, { ...EVERY_RUN, leastTrips: leastTripsOf(plan) }, "js");
  });
}

test.each([
  ["loops", fc.oneof(loops, skippingLoops), fc.constantFrom({}, { units: 3 }, { units: 2, grain: "statement" }), 1, 10],
  ["nests", fc.oneof(nests, searchingNests, storingNests), fc.constant({}), 2, 14],
])("each pass keeps the meaning of generated %s", (_, programs, ways, lanes, passes) => {
  const exercised = new Set();
  const property = fc.property(programs, ways, recipes, (loop, options, recipe) => {
    const source = asFunction(loop);
    const code = readCode(source, {});
    const file = new JavaScriptFile(code);
    file.addBlock(code.sites[0], [{ text: CALL, depth: 0 }]);
    const hosted = file.write().text;
    compileWith(code, options, lanes, (pass, routine) => {
      expect(verifyRoutine(routine), pass).toBeUndefined();
      const run = (variables) => interpret(routine, variables) > 0 && exercised.add(pass);
      assertSame(new Function(source)(), new Function("$interpret", hosted)(run), () => materialize(recipe));
    });
  });
  fc.assert(property, { seed: SEED, numRuns: Number(process.env.RUNS ?? 50) });
  expect(exercised.size).toBe(passes);
});

describe("the verifier", () => {
  function brokenAfter(wanted, damage) {
    let fault;
    const code = readCode("for (let i = 1; i < n; i++) y[i] = x[i] + y[i - 1];", {});
    compileWith(code, {}, 1, (pass, routine) => {
      if (pass !== wanted) return;
      damage(routine, (op) => instructionsIn(routine.body).find((value) => value.op === op));
      fault = verifyRoutine(routine) ?? (lateCheck(routine.body) && "a late check");
      throw new RangeError("enough");
    });
    return fault;
  }

  test.each([
    [undefined, () => undefined],
    [/does not dominate/, ({ root }) => root.body.reverse()],
    [/defined twice/, ({ root }) => root.body.push(root.body[0])],
    [/no integer/, (_, find) => (find("int.add").args[0] = find("read"))],
    [/cannot float/, (_, find) => (find("load").floats = true)],
    [/does not follow the loop/, ({ body }, find) => body.unshift(...body.splice(body.indexOf(find("final")), 1))],
    [/a late check/, ({ body }, find) => body.push(...body.splice(body.indexOf(find("atLeast")), 1))],
  ])("finds %s", (message, damage) => {
    expect(brokenAfter("induction variables", damage)).toEqual(message && expect.stringMatching(message));
  });
});
