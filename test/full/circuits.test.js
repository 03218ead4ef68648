import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { equivalent, statistics } from "../../bench/support/abc.js";
import { dataFolder, reference } from "../../bench/support/corpus.js";
import { loadSolvers, minimize, retime } from "../../driver/index.ts";
import { DATA } from "../support/data.js";

const folder = dataFolder("circuits", DATA);
const machines = dataFolder("fsm", DATA);
beforeAll(loadSolvers);

/** Retimes a file, has ABC prove the result equivalent, and returns what ABC measures of it. */
function proven(path, options) {
  const text = readFileSync(`${folder}/${path}`, "utf8");
  const { output, after } = retime(text, { ...options, filename: path, to: "blif" });
  expect(equivalent({ [`original.${path.split(".").pop()}`]: text, "retimed.blif": output })).toBe(true);
  expect(after).toMatchObject(statistics(output));
  return after;
}

test.each(reference(folder))("$circuit is retimed at least as well as by ABC", (row) => {
  const fastest = proven(`iscas89/${row.circuit}.bench`, {});
  expect(fastest.period).toBeLessThanOrEqual(row.abc_min_period);
  expect(fastest.registers).toBeLessThanOrEqual(row.abc_registers_at_min_period);
  const smallest = proven(`iscas89/${row.circuit}.bench`, { goal: "registers" });
  expect(smallest.registers).toBeLessThanOrEqual(
    row.abc_min_registers_equivalent === "yes" ? row.abc_min_registers : row.registers,
  );
});

test.each(readdirSync(`${folder}/blif`))("%s, with its own initial values", (name) => {
  expect(proven(`blif/${name}`, { goal: "registers" }).registers).toBeLessThanOrEqual(
    proven(`blif/${name}`, {}).registers,
  );
});

test.each(reference(machines))("$machine has the $minimum states of the reference", ({ machine, minimum }) => {
  const report = minimize(readFileSync(`${machines}/${machine}.kiss2`, "utf8"));
  expect(report).toMatchObject({ after: { states: minimum }, optimal: true });
});

test("ABC does notice a wrong initial value", () => {
  const text = readFileSync(`${folder}/blif/s27.blif`, "utf8");
  expect(equivalent({ "a.blif": text, "b.blif": text.replace(/(\.latch.*G6\s+)0/, "$11") })).toBe(false);
});

test("a stage placed for power takes glitches from every ISCAS'85 circuit, and keeps its function", () => {
  const falls = readdirSync(`${folder}/iscas85`).map((name) => {
    const text = readFileSync(`${folder}/iscas85/${name}`, "utf8");
    const [staged, { before, after, output }] = ["none", "power"].map((goal) =>
      retime(text, { filename: name, goal, stages: 1, to: "blif" }),
    );
    expect(equivalent({ "before.blif": staged.output, "after.blif": output }), name).toBe(true);
    return 1 - after.glitches / before.glitches;
  });
  expect(falls.length).toBe(11);
  expect(Math.min(...falls)).toBeGreaterThan(0.2);
});
