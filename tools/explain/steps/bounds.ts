/** The two bounds on the II, with the critical cycle. A circuit has only the second. */
import { type Content, markup } from "../../figures/markup.js";
import type { Section } from "../../figures/page.js";
import { periodBound } from "../../../passes/retime/iteration-bound.js";
import { plural } from "../../../src/diagnostic.js";
import { tidy } from "../../../src/graph/retiming.js";
import type { Board } from "../board.js";
import type { Lesson, Scheduled } from "../lesson.js";

export function bounds({ graph, scheduled }: Lesson, board: Board): Section {
  const { cycle, delay, weight, ratio } = scheduled?.solution.bounds.critical ?? periodBound(graph);
  const nodes = cycle.map((e) => graph.from[e]);
  const tour = board.names([...nodes, nodes[0]], " → ");
  const recurrence =
    cycle.length === 0
      ? "The graph has no cycle, so nothing waits for its own result, and recurrences set no bound."
      : scheduled
        ? markup`Recurrences: the cycle ${tour} takes ${plural(delay, "cycle")} and spans ${plural(weight, "iteration")}. No cycle is slower, so <b>II ≥ ⌈${delay}/${weight}⌉ = ${Math.ceil(ratio)}</b>.`
        : markup`The cycle ${tour} has a delay of ${tidy(delay)} and ${plural(weight, "register")}${nodes.includes(graph.host) && ", if the host counts as one"}. Retiming changes neither, so <b>period ≥ ${tidy(delay)}/${weight} = ${ratio}</b>.`;
  const look = {
    node: (v: number) => ({ marked: nodes.includes(v) }),
    edge: (e: number) => ({ marked: cycle.includes(e) }),
  };
  return {
    id: "bounds",
    title: scheduled ? "Two bounds on the initiation interval" : "A bound on the clock period",
    text: [
      scheduled &&
        "The initiation interval, II, is the number of cycles from the start of one iteration to the start of the next.",
      scheduled && resources(scheduled),
      recurrence,
    ],
    exhibits: [cycle.length > 0 && board.figure("critical-cycle", "The critical cycle", look, nodes)],
  };
}

function resources({ machine, solution }: Scheduled): Content {
  const { bottleneck, resource } = solution.bounds;
  const { work, count, name } = bottleneck;
  if (count === Infinity) return "Resources: no unit is limited, so they set no bound.";
  return markup`Resources: on ${machine.name}, an iteration brings ${plural(work, "cycle")} of work to ${count} × ${name}, so <b>II ≥ ⌈${work}/${count}⌉ = ${resource}</b>.`;
}
