/** The wire, general and power models on the ISCAS circuits. `node bench/models.js DATA [wire|general|power]`. */
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { readGraph } from "../dist/index.js";
import { dataFolder } from "./support/corpus.js";
import { machine, printTable, runCommand } from "./support/measure.js";

const folder = dataFolder("circuits");
const wanted = (name) => (process.argv[3] ?? name) === name;
console.log(`${machine}\n`);

/** A file with delays for each wire of a circuit. `draw` gets seeded numbers from 0 to 1. */
function wiresFile(file, seed, draw) {
  const { ids, from, to, host } = readGraph(readFileSync(file, "utf8"), { from: "bench" });
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const path = `${mkdtempSync(`${tmpdir()}/loopshift-`)}/wires.json`;
  const wires = Array.from(from, (u, e) => [
    `${ids[u]}->${ids[to[e]]}`,
    draw((most) => Math.round(10 * most * random()) / 10),
  ]);
  writeFileSync(path, JSON.stringify(Object.fromEntries(wires.filter((_, e) => from[e] !== host))));
  return path;
}

function retime(...args) {
  const { stdout, cost } = runCommand(["retime", ...args, "--json"].join(" "));
  return { ...JSON.parse(stdout), cost };
}

const DELAYS = {
  wire: { circuits: ["s5378", "s13207.1", "s38584"], draw: (upTo) => upTo(5) },
  general: {
    circuits: ["s27", "s298"],
    draw: (upTo) => ({ delay: upTo(2), toRegister: upTo(3), fromRegister: upTo(3) }),
  },
};
for (const [model, { circuits, draw }] of Object.entries(DELAYS).filter(([name]) => wanted(name))) {
  const rows = circuits.flatMap((circuit) =>
    [1, 2, 3].map((seed) => {
      const file = `${folder}/iscas89/${circuit}.bench`;
      const { before, after, optimal, cost } = retime(file, "--model", model, "--wires", wiresFile(file, seed, draw));
      return [circuit, seed, before.period.toFixed(2), after.period.toFixed(2), optimal ? "yes" : "no", ...cost];
    }),
  );
  printTable([`${model} model`, "seed", "period before", "after", "optimal", "s", "MB"], rows);
}

if (wanted("power")) {
  const percent = (a, b) => `${Math.round(100 * (a / b - 1))}%`;
  const rows = "c17 c432 c499 c880 c1355 c1908 c2670 c3540 c5315 c6288 c7552".split(" ").map((circuit) => {
    const args = [`${folder}/iscas85/${circuit}.bench`, "--goal", "power", "--stages", "1"];
    const [{ before, after, cost }, estimated] = [retime(...args), retime(...args, "--estimate")];
    return [
      circuit,
      ...[before, after].map(({ glitches }) => glitches.toFixed(1)),
      percent(after.glitches, before.glitches),
      `${before.registers} → ${after.registers}`,
      percent(before.estimatedGlitches, before.glitches),
      percent(estimated.after.glitches, before.glitches),
      ...cost,
    ];
  });
  printTable(
    [
      "circuit",
      "glitches before",
      "after",
      "change",
      "registers",
      "error of the estimate",
      "change with --estimate",
      "s",
      "MB",
    ],
    rows,
  );
}
