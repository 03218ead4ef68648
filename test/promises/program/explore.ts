/** `explore`, its options, and every field of its report. */
import { explore, type ExploreOptions, type ExploreReport } from "loopshift";
import { numbers, same, strings } from "./check.js";
import { KERNEL, RING } from "./inputs.js";

let progress: number[] = [];
const options: ExploreOptions = {
  vary: { units: [0, 1, 2, 3] },
  onProgress: (done, total) => (progress = [done, total]),
};
const report: ExploreReport = explore(RING, options);
same<1>(report.version, 1);
same<number>(progress[1], 4);
numbers(progress[0]);
same<[number, number | null, boolean, boolean][]>(
  report.points.map(({ parameters, ii, optimal, pareto }) => [parameters.units, ii, optimal, pareto]),
  [
    [0, null, false, false],
    [1, 6, true, true],
    [2, 3, true, true],
    [3, 3, true, false],
  ],
);
same<number[]>(Object.values(report.points[1].utilisation), [1]);
same<string>(report.points[3].bottleneck, "recurrence");

const files = [
  { text: KERNEL, filename: "one.loop" },
  { text: `\n${KERNEL}`, filename: "two", from: "loop" },
] as const;
const vary = { mem: [1], "load.latency": [2], issue: [4], registers: [64] };
const [{ loops, ii }] = explore(files, { machine: "vliw4", vary }).points;
same<[string, number][]>(
  loops.map(({ file, line }) => [file, line]),
  [
    ["one.loop", 1],
    ["two", 2],
  ],
);
same<number | null>(ii, loops[0].ii + loops[1].ii);
strings(loops[0].bottleneck);
