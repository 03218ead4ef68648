/** List scheduling cycle by cycle, and the reservation table of the final schedule. */
import { type Content, type Markup, markup } from "../../figures/markup.js";
import { type Section, table } from "../../figures/page.js";
import { plural } from "../../../src/diagnostic.js";
import { reservationTable, stageCount, stageOf } from "../../../src/schedule/schedule.js";
import type { Board } from "../board.js";
import type { Lesson, Scheduled } from "../lesson.js";

const MOST_ROWS = 40;

export function list({ graph, loop }: Lesson, scheduled: Scheduled, board: Board): Section {
  const { cdr, solution } = scheduled;
  const rows = scheduled.list.flatMap(({ cycle, ready }) => {
    const own = ready.filter(({ node }) => node < graph.size);
    const queue = own.map(({ node, priority }, k) => [k > 0 && ", ", board.name(node), ` (${priority})`]);
    const started = own.filter((each) => each.started).map(({ node }) => node);
    return own.length > 0 ? [[cycle, queue, board.names(started)]] : [];
  });
  return {
    id: "list",
    title: "List scheduling",
    text: [
      markup`Only the edges of weight 0 now constrain one pass of the kernel. Cycle by cycle, the nodes that are ready take the free units, those with the longest path ahead of them first. The pattern takes <b>${plural(cdr.schedule.ii, "cycle")}</b>; on this machine it could not have taken more than ${cdr.guarantee}.`,
      loop && !loop.scheduled.target.issuesInOrder ? byCosts(scheduled) : lastWord(scheduled),
    ],
    exhibits: [
      rows.length > 0 &&
        table(firstOf("Cycle by cycle", rows.length), [
          ["cycle", "ready (path ahead)", "start"],
          ...rows.slice(0, MOST_ROWS),
        ]),
      reservations(solution, board),
    ],
  };
}

function byCosts({ machine, solution }: Scheduled): Content {
  const why = `${machine.name} overlaps iterations by itself, so its costs choose the plan, and not the II.`;
  return stageCount(solution.schedule) > 1
    ? `${why} They choose this one, since the chain of one iteration is too long for the processor to see past.`
    : markup`${why} By them shifting gains nothing here, and <b>the plan has one stage</b>: the graph as it was given, list-scheduled.`;
}

function lastWord({ cdr, solution }: Scheduled): Content {
  const { schedule, foundBy, provenBound, iiBeforeRegisters } = solution;
  const { ii } = schedule;
  const verdict = ii <= provenBound ? "No schedule has a lower II." : `No schedule has an II below ${provenBound}.`;
  if (iiBeforeRegisters) return markup`To fit the registers, the final schedule has <b>II ${ii}</b>. ${verdict}`;
  if (ii !== cdr.schedule.ii)
    return markup`The final schedule comes from the ${foundBy} step, and has <b>II ${ii}</b>. ${verdict}`;
  const moved = schedule.start.some((cycle, v) => cycle !== cdr.schedule.start[v]);
  return `That is the II, and the lags are the stages. ${moved ? "The final schedule has the same II, with other start times. " : ""}${verdict}`;
}

function reservations({ problem, schedule }: Scheduled["solution"], board: Board): Markup {
  const { columns, rows } = reservationTable(problem, schedule);
  const slot = ({ node, starts }: (typeof rows)[0]["cells"][0][0], k: number): Content => [
    k > 0 && " ",
    starts ? markup`${board.name(node)}<sub>${stageOf(schedule, node)}</sub>` : markup`(${board.name(node)})`,
  ];
  const cell = (slots: (typeof rows)[0]["cells"][0]): Content => [
    slots.slice(0, 12).map(slot),
    slots.length > 12 && " …",
  ];
  return markup`<div id="reservations">${table(firstOf("The reservation table, with each node's stage", rows.length), [
    ["cycle", ...columns],
    ...rows.slice(0, MOST_ROWS).map(({ cycle, cells }) => [cycle, ...cells.map(cell)]),
  ])}</div>`;
}

function firstOf(caption: string, rows: number): string {
  return rows > MOST_ROWS ? `${caption} (the first ${MOST_ROWS} of ${rows} rows)` : caption;
}
