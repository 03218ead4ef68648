/** Stored machine files open with all that they say, and a key that was ignored never stops one from opening. */
import { compile, MACHINES, readMachine, schedule } from "loopshift";
import { describe, expect, test } from "vitest";
import { open } from "./stored.js";

const LOOP = "for i = 0 below n\n  s = s * a + x[i]\nend";
const loopOn = (command, machine) => command(LOOP, { from: "loop", machine, force: true }).loops[0];

describe("a stored machine", () => {
  test("keeps its reservations and bypasses", () => {
    const machine = open(readMachine, "new-keys.machine.json");
    expect(machine).toMatchObject({
      operations: { multiply: { reserves: [{ unit: "bus", at: 3, cycles: 3 }, { unit: "alu" }] } },
      bypasses: [
        { from: ["multiply"], to: ["add"], latency: 1 },
        { from: ["*"], to: ["store"], latency: 0 },
      ],
      rotating: true,
    });
    // The product holds the bus for 3 cycles. It reaches the sum in 1, which takes 2.
    expect(loopOn(schedule, machine)).toMatchObject({ bottleneck: "bus", bounds: { resource: 3, recurrence: 3 } });
  });

  test("is out of order if it has a window", () => {
    const machine = open(readMachine, "window.machine.json");
    expect(machine.reorderWindow).toBe(96);
    expect(loopOn(compile, machine).aim).toBe("time");
  });

  test("opens with keys that were ignored, and they change nothing", () => {
    const machine = open(readMachine, "ignored-keys.machine.json");
    expect(machine).toMatchObject({ units: { alu: 2 }, operations: { "*": { units: ["alu"], latency: 3 } } });
    expect(loopOn(schedule, machine)).toMatchObject({ ii: 6, bounds: { resource: 2, recurrence: 6 } });
  });

  test.each(["x86-64", "c62x", "c6000", "hexagon", "cortex-a53"])("may be the preset %s, by name or saved", (name) => {
    const saved = readMachine(JSON.stringify(MACHINES[name]));
    expect(loopOn(schedule, name)).toMatchObject({ machine: name, bounds: loopOn(schedule, saved).bounds });
  });
});
