/** Netlists as Yosys and ABC write them by default go through `retime`, and ABC proves the result equivalent. */
import { beforeAll, expect, test } from "vitest";
import { abc, equivalent, yosys } from "../../bench/support/abc.js";
import { loadSolvers, minimize, retime } from "../../driver/index.ts";
import { sample } from "../support/samples.js";

beforeAll(loadSolvers);

const PORTS = "input clk, input en, input rst, input [3:0] a, input [3:0] b";
const clocked = (edge, body) =>
  `module top(${PORTS}, output reg [3:0] y); reg [3:0] s; always @(${edge}) begin ${body} end endmodule`;

const DESIGNS = {
  "an enable": [clocked("posedge clk", "if (en) s <= a * b; y <= s;"), "$_DFFE_PP_"],
  "a reset over an enable": [
    clocked("posedge clk", "if (!rst) s <= 4'b0101; else if (en) s <= s + a * b; y <= s ^ a;"),
    "$_SDFFE_PN1P_",
  ],
  "an enable over a reset, on the falling edge": [
    clocked("negedge clk", "if (!en) s <= rst ? 4'b0110 : s - a; y <= rst ? 0 : s * b;"),
    "$_SDFFCE_NP0N_",
  ],
  "a hierarchy": [
    `module stage(input clk, input en, input [3:0] a, input [3:0] b, output reg [3:0] q); always @(posedge clk) if (en) q <= a + b; endmodule
    module top(${PORTS}, output [3:0] y); wire [3:0] m; stage one(clk, en, a, b, m); stage two(clk, rst, m * a, y, y); endmodule`,
    ".subckt stage",
  ],
};

const synthesized = (verilog, steps) =>
  yosys(`read_verilog a.v; synth -top top; ${steps} a.blif`, { "a.v": verilog }, "a.blif");
/** Yosys's own account of what the cells mean, starting at 0. */
const plainly = (verilog, steps = "") =>
  synthesized(verilog, `flatten; ${steps} dffunmap; setundef -zero -init; write_blif`);

test.each(Object.keys(DESIGNS))("Verilog with %s", (name) => {
  const [verilog, cell] = DESIGNS[name];
  for (const flags of ["", "-conn -icells -attr -cname"]) {
    const text = synthesized(verilog, `write_blif ${flags}`);
    expect(text).toContain(cell);
    for (const goal of ["period", "registers"])
      expect(equivalent({ "a.blif": plainly(verilog), "b.blif": retime(text, { goal, to: "blif" }).output })).toBe(
        true,
      );
  }
});

test("an asynchronous reset is refused, with a cure that works", () => {
  const verilog = clocked("posedge clk or posedge rst", "if (rst) y <= 0; else if (en) y <= y + a;");
  let cure;
  try {
    retime(synthesized(verilog, "write_blif"));
  } catch ({ message }) {
    cure = /run "(.*)"/.exec(message)[1];
  }
  const { output } = retime(synthesized(verilog, `${cure}; write_blif`), { to: "blif" });
  expect(equivalent({ "a.blif": plainly(verilog, "async2sync;"), "b.blif": output })).toBe(true);
});

test("ABC's own .bench", () => {
  const original = plainly(DESIGNS["a reset over an enable"][0]);
  const text = abc("read a.blif; strash; if -K 5; write_bench b.bench", { "a.blif": original }, "b.bench");
  expect(text).toMatch(/DFFRSE[^]*LUT 0x/);
  expect(equivalent({ "a.blif": original, "b.blif": retime(text, { from: "bench", to: "blif" }).output })).toBe(true);
});

test("a minimised machine, encoded and retimed, equals its table written in Verilog", () => {
  const table = sample("states/complete.kiss2");
  const rows = Array.from(table.matchAll(/^([01]) (\w) (\w) ([01])$/gm), ([, input, state, next, output]) => {
    const [from, to] = [state, next].map((letter) => letter.charCodeAt(0) - 65);
    return `if (in0 == ${input} && s == ${from}) begin n = ${to}; out0 = ${output}; end`;
  });
  const verilog = `module top(input in0, output reg out0); reg [2:0] s, n; always @($global_clock) s <= n;
    always @* begin n = 0; out0 = 0; ${rows.join("\n")} end endmodule`;
  const expected = yosys(
    "read_verilog -formal a.v; synth -nofsm; setundef -zero -init; write_blif a.blif",
    { "a.v": verilog },
    "a.blif",
  );
  const { output } = retime(minimize(table, { to: "blif" }).output, { to: "blif" });
  expect(equivalent({ "a.blif": expected, "b.blif": output })).toBe(true);
});
