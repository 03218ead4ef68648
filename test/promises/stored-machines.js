/** Stored machine files open with all that they say, and still compile a loop. */
import { compile, readMachine } from "loopshift";
import { describe, expect, test } from "vitest";
import { loopshift } from "../support/cli.js";
import { load } from "../support/samples.js";
import { KERNELS } from "./kernels.js";
import { open, stored, STORED } from "./stored.js";

const MACHINES = {
  "every-key.machine.json": {
    name: "little",
    description: "Two units",
    issueWidth: 2,
    registers: 24,
    units: { port: 1, alu: 2 },
    operations: {
      load: { units: ["port"], latency: 2 },
      store: { units: ["port"], latency: 1, occupancy: 2 },
      divide: { units: ["alu"], latency: 7, occupancy: "latency" },
      move: { units: [], latency: 0, occupancy: 0 },
      "*": { units: ["alu", "port"] },
    },
  },
  "only-units.machine.json": { name: "only-units.machine.json", units: { alu: 1 }, operations: {} },
  // The preset of 0.1.0, as `JSON.stringify` wrote it.
  "v8.machine.json": JSON.parse(stored("v8.machine.json")),
  "scale_RM.xml": {
    units: { port: 1, dsp: 1 },
    operations: {
      port: { units: ["port"], latency: 2, occupancy: 1 },
      dsp: { units: ["dsp"], latency: 4, occupancy: 3 },
      lut: { units: [], latency: 1, occupancy: 1 },
    },
  },
};

describe("a stored machine", () => {
  test.each(Object.entries(MACHINES))("%s opens whole", (file, expected) => {
    expect(open(readMachine, file)).toMatchObject(expected);
  });

  // smooth.loop has a load and three stores. Its recurrence is an addition and a division, over two iterations.
  describe.each([
    ["every-key.machine.json", { resource: 7, recurrence: 4 }],
    ["v8.machine.json", { resource: 5, recurrence: 8 }],
  ])("%s", (file, bounds) => {
    test("sets the same bounds on the command line", () => {
      const { status, stdout } = loopshift(`schedule smooth.loop --machine ${file} --json`, { cwd: STORED });
      expect(status).toBe(0);
      expect(JSON.parse(stdout).loops).toMatchObject([{ machine: MACHINES[file].name, bounds }]);
    });

    test("compiles a loop that computes the same", async () => {
      const { code, loops } = open(compile, "smooth.loop", { machine: open(readMachine, file), force: true });
      const { inputs, meaning } = KERNELS["smooth.loop"];
      const [actual, expected] = [inputs(), inputs()];
      (await load(code)).smooth(actual);
      meaning(expected);
      expect(loops[0].status).toBe("pipelined");
      expect(actual).toEqual(expected);
    });
  });
});
