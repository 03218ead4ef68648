import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { loadSolvers, retime } from "../driver/index.ts";
import { SEED } from "./support/graphs.js";
import { netlists, simulate, streams } from "./support/netlists.js";
import { sample } from "./support/samples.js";

beforeAll(loadSolvers);

const behaviour = (text) => streams.map((stream) => simulate(text, stream));
const accumulator = sample("graphs/accumulator.bench");

test("a written netlist behaves as the original from its first cycle, and is what the report says", () => {
  const seen = { backward: 0, forward: 0, forbidden: 0 };
  const ways = fc.constantFrom(
    {},
    {},
    { goal: "registers" },
    { goal: "zero-edges" },
    { algorithm: "wd" },
    { algorithm: "feas" },
  );
  const property = fc.property(netlists, ways, (text, options) => {
    const { output, before, after, retiming, notes } = retime(text, { ...options, from: "blif", to: "blif" });
    expect(behaviour(output)).toEqual(behaviour(text));
    expect(behaviour(retime(text, { ...options, from: "blif", to: "bench" }).output)).toEqual(behaviour(text));
    expect(output.match(/^\.latch/gm)?.length ?? 0).toBe(after.registers);
    if (options.goal === "registers") expect(after.registers).toBeLessThanOrEqual(before.registers);
    else expect(after.period).toBeLessThanOrEqual(before.period);
    expect([retiming.a, retiming.b]).toEqual([0, 0]);
    seen.backward += Object.values(retiming).some((lag) => lag > 0);
    seen.forward += Object.values(retiming).some((lag) => lag < 0);
    seen.forbidden += notes.some((note) => note.includes("no initial state"));
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(20);
});

test("a backward move that has no initial state is not made, even if the period suffers", () => {
  const circuit = (initial) =>
    `.inputs a\n.outputs y\n.latch g y ${initial}\n.names a n\n0 1\n.names n m\n0 1\n.names n m g\n11 1\n.end`;
  // g is `not a and a`: it can have been 0, but never 1. With the register between n and m, the period would be 2 too.
  const [possible, impossible] = [0, 1].map((initial) =>
    retime(circuit(initial), { from: "blif", to: "blif", delays: { n: 5 } }),
  );
  expect([possible.after.period, possible.optimal]).toEqual([5, true]);
  expect(behaviour(impossible.output)).toEqual(behaviour(circuit(1)));
  const stuck = ".inputs a\n.outputs y\n.latch g y 1\n.names a n\n0 1\n.names n g\n.end";
  expect(retime(stuck, { from: "blif" })).toMatchObject({ after: { period: 2 }, optimal: false });
  expect(() => retime(stuck, { from: "blif", period: 1 })).toThrow(
    /initial state, period 1 is infeasible; the smallest feasible period is 2/,
  );
});

test("stages delay the inputs, and slow-down interleaves streams", () => {
  const [stream] = streams;
  const staged = retime(accumulator, { stages: 2, to: "blif" });
  expect(simulate(staged.output, stream)).toEqual(
    simulate(accumulator, (cycle, k) => cycle >= 2 && stream(cycle - 2, k)),
  );
  const slow = simulate(
    retime(accumulator, { slow: 2, to: "blif" }).output,
    (cycle, k) => streams[cycle % 2](cycle >> 1, k),
    48,
  );
  expect([0, 1].map((lane) => slow.filter((_, cycle) => cycle % 2 === lane))).toEqual(
    behaviour(accumulator).slice(0, 2),
  );
});

test("delays come from a table, by signal or by type", () => {
  expect([{}, { xor: 2.5 }, { "*": 0, all: 3 }].map((delays) => retime(accumulator, { delays }).before.period)).toEqual(
    [4, 8.5, 3],
  );
  expect(() => retime(accumulator, { delays: { NANT: 1 } })).toThrow(/did you mean "NAND"/);
});

test("logic that reaches no output is dropped, with a note", () => {
  const { notes, output } = retime(`${accumulator}idle = NOT(nowhere)\nlater = DFF(idle)\n`, {
    to: "bench",
    goal: "none",
  });
  expect([notes, output.includes("idle")]).toEqual([["dropped 1 gate and 1 flip-flop that reach no output"], false]);
});

describe("what other tools write means the same as its plain form", () => {
  const blif = (body, more = "") => `.model m\n.inputs a b c\n.outputs y\n${body}\n.end\n${more}`;
  const STAGE = ".model stage\n.inputs i k\n.outputs o\n.names i q\n0 1\n.latch q o re k 1\n.end\n";
  test.each([
    [blif(".subckt $_DFFE_NN_ C=c D=a E=b Q=y"), ".names a b y n\n10- 1\n-11 1\n.latch n y 0", /start at 0/],
    [blif(".subckt $_SDFFE_PP1P_ C=c D=a E=a R=b Q=y"), ".names a b y n\n000 0\n.latch n y 0", /start at 0/],
    [blif(".subckt $_SDFFCE_PN0P_ C=c D=a E=a R=b Q=y"), ".names a b y n\n11- 1\n0-1 1\n.latch n y 0", /start at 0/],
    [
      blif(".subckt stage i=a k=c o=q\n.subckt stage i=q k=c o=y", STAGE),
      ".names a p\n0 1\n.latch p q 1\n.names q r\n0 1\n.latch r y 1",
    ],
    [blif(".conn a p\n.conn p q\n.latch q r 0\n.conn r y"), ".latch a y 0"],
    [blif(".names c n\n0 1\n.latch a q re n 0\n.latch q y fe c 0"), ".latch a q 0\n.latch q y 0", /dropped 1 gate/],
    [blif(".names a b y\n10 1\n.exdc\n.inputs a b\n.outputs y\n.names a y\n0 1"), ".names a b y\n10 1", /exdc/],
    [blif(".names a open y\n10 1"), ".names a y\n1 1", /tied to 0.*open/],
    [
      "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\ny = DFFRSE( n, gnd, gnd, gnd, gnd )\nn = LUT 0x02 ( a, b, c )",
      ".names a b c n\n100 1\n.latch n y 0",
    ],
  ])("%j", (text, plain, note) => {
    const { output, notes } = retime(text, { to: "blif" });
    expect(behaviour(output)).toEqual(behaviour(blif(plain)));
    expect(notes).toEqual(note ? [expect.stringMatching(note)] : []);
  });

  test("an output that is listed twice stays twice", () =>
    expect(retime("INPUT(a)\nOUTPUT(y)\nOUTPUT(y)\nq = DFF(a)\ny = NOT(q)", { to: "blif" }).output).toContain(
      ".outputs y y",
    ));

  test("the clock gets no stage", () => {
    const { before, after } = retime(blif(".names a b n\n11 1\n.latch n y re c 0"), { stages: 1, goal: "none" });
    expect([before.registers, after.registers]).toEqual([3, 3]);
  });
});

test("a large part with many conflicts keeps its behaviour", () => {
  const cell = (k) =>
    `INPUT(x${k})\nOUTPUT(p${k})\nOUTPUT(q${k})\na${k} = NAND(x${k}, c)\nb${k} = AND(x${k}, c)\np${k} = DFF(a${k})\nq${k} = DFF(b${k})\n`;
  const text = `INPUT(c)\n${Array.from({ length: 150 }, (_, k) => cell(k)).join("")}`;
  const { output, after } = retime(text, { goal: "registers", to: "blif" });
  expect([behaviour(output), after.registers]).toEqual([behaviour(text), 300]);
});

describe("what is unsupported or wrong is refused by name", () => {
  const blif = (body) => `.model m\n.inputs a c1 c2\n.outputs y\n${body}\n.end\n`;
  test.each([
    ["blif", blif(".subckt adder x=a s=y"), /unknown model "adder"/],
    ["blif", `${blif(".subckt ram a=a")}.model ram\n.inputs a\n.blackbox\n.end`, /black box/],
    ["blif", blif(".subckt m a=a y=y"), /contains itself/],
    ["blif", blif(".subckt $_DFFE_PP_ C=c1 D=a EN=c2 Q=y"), /unknown port "EN"/],
    ["blif", blif(".subckt $_DFF_PN0_ C=c1 D=a R=c2 Q=y"), /asynchronous.*async2sync; dffunmap/],
    ["blif", blif(".latch a q re c1 0\n.latch q y fe c1 0"), /several clocks/],
    ["blif", blif(".conn p q\n.conn q p\n.names p y\n1 1"), /cycle/],
    ["blif", ".inputs a\n.outputs y z\n.names a y\n1 1", /nothing drives this/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = DFFRSE(a, gnd, a, gnd, gnd)", /must be gnd/],
    ["blif", blif(".latch a q re c1 0\n.latch q y re c2 0"), /several clocks/],
    ["blif", blif(".latch a y ah c1 0"), /level-sensitive/],
    ["blif", blif(".names c1 c2 g\n11 1\n.latch a y re g 0"), /gated/],
    ["blif", blif(".names a c1 y\n1 1"), /expected 2 of 0, 1 or -/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = AND(a, z)\nz = NOT(y)", /zero-weight cycle.*y → z → y/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(aa)", /unknown signal "aa"; did you mean "a"/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\ny = BUFF(a)", /two drivers/],
    ["bench", "INPUT(a)\nOUTPUT(y)\ny = NADN(a, a)", /unknown gate "NADN"/],
  ])("%s: %j", (from, text, message) => expect(() => retime(text, { from })).toThrow(message));
});
