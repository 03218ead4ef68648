/** A schedule as a person reads it: the verdict, the bounds, the reservation table, and each node. */
import { MOST_AUTO_NODES, type Solution } from "../../passes/schedule/scheduler.js";
import { plural } from "../../src/diagnostic.js";
import { describeCycle } from "../../src/graph/graph.js";
import { reservationTable, stageOf } from "../../src/schedule/schedule.js";
import type { PipelinedLoop } from "../report.js";
import { printable, rounded, table } from "./table.js";

/** Larger schedules get their summary only. */
const MOST_NODES = 200;

export function showSchedule(report: PipelinedLoop, solution: Solution): string {
  const { file, line, machine, ii, unroll, stages, optimal, bounds } = report;
  const { unrollStoppedAt, assumed = [] } = report;
  let verdict = optimal ? "optimal" : `at most ${ii - bounds.proven} above optimal`;
  if (unrollStoppedAt) {
    const limit = `--unroll auto stopped early, at ${unrollStoppedAt}, to stay within ${MOST_AUTO_NODES} nodes`;
    verdict = `${optimal ? "the least" : `at most ${ii - bounds.proven} above the least`} at this unrolling; ${limit}; a greater --unroll may gain`;
  }
  if (assumed.length > 0) verdict += ` if ${assumed.slice(0, 3).join(", and ")}`;
  const rate = unroll > 1 ? ` for ${unroll} iterations (${rounded(ii / unroll)} each)` : "";
  const head = printable(`${file}:${line} on ${machine}: II ${ii}${rate}, ${plural(stages, "stage")}, ${verdict}\n`);
  const { size } = solution.problem.graph;
  const details =
    size > MOST_NODES
      ? [`  ${size} nodes; --json gives the start of each\n`]
      : [reservations(solution), nodes(solution)];
  return [head, summary(report, solution), ...details].join("\n");
}

function summary(report: PipelinedLoop, { bounds, problem }: Solution): string {
  const { bottleneck, critical } = bounds;
  const { cdr, cycles } = report;
  const work = `${plural(bottleneck.work, "cycle")} of work for ${bottleneck.count} × ${bottleneck.name}`;
  const cycle =
    critical.cycle.length > 0 &&
    `${describeCycle(problem.graph, critical.cycle)}: delay ${critical.delay} over distance ${critical.weight}`;
  const rows: (string | number)[][] = [
    ["resource bound", bounds.resource, bottleneck.count === Infinity ? "no unit is limited" : work],
    ["recurrence bound", bounds.recurrence, cycle || "the graph has no cycle"],
  ];
  if (cdr) rows.push(["CDR", cdr.ii, `at clock period ${cdr.period}, where it guarantees II ≤ ${cdr.guarantee}`]);
  const { foundBy, ii, iiBeforeRegisters, liveValues } = report;
  if (report.bounds.proven > bounds.least)
    rows.push(["proven bound", report.bounds.proven, "each lower II is refuted"]);
  if (foundBy !== "cdr") rows.push([foundBy, ii, "found this schedule"]);
  const limit = problem.registers < Infinity ? `for ${plural(problem.registers, "free register")}` : "";
  rows.push([
    "live values",
    liveValues,
    iiBeforeRegisters ? `${limit}, which raised the II from ${iiBeforeRegisters}` : limit,
  ]);
  if (cycles)
    rows.push(["modelled cycles", rounded(cycles.after), `an iteration, against ${rounded(cycles.before)} as written`]);
  return table(rows);
}

/** A row for each cycle of the kernel in which something runs; `a:1` is node a in stage 1, and `(a)` a held unit. */
function reservations({ problem, schedule }: Solution): string {
  const { columns, rows } = reservationTable(problem, schedule);
  const { ids } = problem.graph;
  const slot = ({ node, starts }: { node: number; starts: boolean }): string =>
    starts ? `${ids[node]}:${stageOf(schedule, node)}` : `(${ids[node]})`;
  const body = rows.map(({ cycle, cells }) => [cycle, ...cells.map((slots) => slots.map(slot).join(" ") || "·")]);
  return table([["cycle", ...columns], ...body]);
}

function nodes({ problem: { graph }, schedule }: Solution): string {
  const rows = graph.nodes.map(({ id, label = "" }, v) => [
    id,
    stageOf(schedule, v),
    schedule.start[v],
    graph.delay[v],
    label,
  ]);
  return table([["node", "stage", "start", "latency", ""], ...rows]);
}
