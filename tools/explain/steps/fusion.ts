/** How loops that follow each other are shifted, so that they can be one. */
import type { Skew } from "../../../passes/loop/fusion.js";
import type { Site } from "../../../src/read/code.js";
import type { Section } from "../../figures/page.js";
import { shiftsPicture } from "../../figures/shifts.js";
import type { Lesson } from "../lesson.js";

export function fusion({ input }: Lesson, members: readonly Site[], { lags, dependences }: Skew): Section {
  const loops = members.map(({ span }, k) => ({
    label: `line ${input.source.position(span.start).line}`,
    lag: lags[k],
  }));
  const arrows = dependences.map(({ from, to, distance }) => ({ from: from.lane, to: to.lane, distance: distance[1] }));
  return {
    id: "fusion",
    title: "Fusion by retiming",
    text: [
      `These ${loops.length} loops become one. A loop may need an iteration of an earlier one that lies ahead of its own, so each gets a lag r, and runs its iteration k in round k + r. A dependence of distance d then has the distance d + r(later) − r(earlier), which must not be negative: the lags are a retiming.`,
      `The lags are ${lags.join(", ")}. Where they can make every distance 0, they do, and loops that were parallel stay so. Of two nests, it is the rows that are shifted. The steps below are those of the fused loop.`,
    ],
    exhibits: [
      {
        name: "shifts",
        caption: "Each loop's iterations, counted from 0, by the round in which they run. An arrow is a dependence.",
        svg: shiftsPicture(loops, arrows),
      },
    ],
  };
}
