import { expect, test } from "vitest";
import { dataFolder, reference } from "../../bench/support/corpus.js";
import { loopshift } from "../support/cli.js";
import { DATA } from "../support/data.js";

test("on the 262 real loops, auto has the reference's bounds, and nearly always its best II", () => {
  const cwd = dataFolder("modulo", DATA);
  const rows = reference(cwd);
  const { loops } = JSON.parse(loopshift(["schedule", "--json", ...rows.map(({ graph }) => graph)], { cwd }).stdout);
  expect(loops.map(({ bounds }) => [bounds.resource, Math.max(1, bounds.recurrence)])).toEqual(
    rows.map((row) => [row.resource_bound, row.recurrence_bound]),
  );
  expect(rows.filter((row, k) => loops[k].ii > row.iterative_ii)).toEqual([]);
  expect(rows.filter((row, k) => loops[k].bounds.proven > row.best_known_ii)).toEqual([]);
  expect(rows.filter((row, k) => row.proven_optimal === "yes" && loops[k].ii < row.best_known_ii)).toEqual([]);
  expect(rows.filter((row, k) => loops[k].ii <= row.best_known_ii).length).toBeGreaterThanOrEqual(259);
});
