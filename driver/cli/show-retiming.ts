/** A retiming as a person reads it. */
import type { MatricesReport, UnnamedReport } from "../retime/retime.js";
import { printable, rounded, table } from "./table.js";

const NAMES: Record<string, string> = {
  zeroEdges: "zero-weight edges",
  stacked: "stacked latches",
  glitches: "glitches per vector",
  estimatedGlitches: "the same, estimated",
};
/** Of a larger graph, the lags are not shown. */
const MOST_NODES = 60;

export function showRetiming(report: UnnamedReport, ids: readonly string[], lags: Int32Array): string {
  const { before, after, iterationBound: bound, matrices, wires } = report;
  const measures = Object.entries(before).map(([key, value]) => [
    NAMES[key] ?? key,
    rounded(value, 6),
    rounded(after[key as "period"], 6),
  ]);
  const cycle =
    bound && bound.cycle.length <= 20
      ? [...bound.cycle, bound.cycle[0]].join(" → ")
      : `a cycle of ${bound?.cycle.length} nodes`;
  return [
    table([["", "before", "after"], ...measures]),
    ...(bound?.cycle.length
      ? [
          printable(
            `  iteration bound ${bound.delay}/${bound.weight} = ${rounded(bound.ratio, 3)}, on ${cycle}${bound.throughHost ? " (the host counts as a register)" : ""}\n`,
          ),
        ]
      : []),
    ids.length > MOST_NODES
      ? `  ${ids.length} nodes; --json gives the lag of each\n`
      : table([["node", "lag"], ...ids.map((id, v) => [id, lags[v]])]),
    ...(wires?.length ? [showWires(wires)] : []),
    ...(matrices ? showMatrices(matrices) : []),
  ].join("\n");
}

function showWires(wires: NonNullable<UnnamedReport["wires"]>): string {
  if (wires.length > MOST_NODES) return `  ${wires.length} wires have registers; --json gives their places\n`;
  const rows = wires.map(({ from, to, delay, registers }) => [
    `${from} → ${to}`,
    delay,
    registers.map((at) => rounded(at, 3)).join(", "),
  ]);
  return table([["wire", "delay", "registers at"], ...rows]);
}

function showMatrices({ nodes, W, D, inequalities }: MatricesReport): string[] {
  const matrix = (name: string, rows: MatricesReport["W"]): string =>
    table([[name, ...nodes], ...rows.map((row, u) => [nodes[u], ...row.map((x) => x ?? "")])]);
  const system = (kind: string, title: string): string =>
    table([
      [title],
      ...inequalities.filter((each) => each.kind === kind).map(({ u, v, bound }) => [`r(${u}) − r(${v}) ≤ ${bound}`]),
    ]);
  return [
    matrix("W", W),
    matrix("D", D),
    system("edge", "No weight is negative:"),
    system("clock", "A path that is too slow has a register:"),
  ];
}
