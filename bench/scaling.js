/** How quickly input over a limit is refused, and how the time of each reader grows. `node bench/scaling.js` */
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compile, loadCReader, readGraph, readMachine } from "../dist/index.js";
import { machine, printTable, runCommand, time } from "./support/measure.js";

await loadCReader();

const HEAP_MB = 256;
const SIZE = 4_000;

const lines = (count, line) => Array.from({ length: count }, (_, k) => line(k)).join("\n");
const loop = (body) => `for i = 1 to n\n${body}\nend\n`;
const entities = lines(30, (k) => `<!ENTITY e${k + 1} "&e${k};&e${k};">`);

/** What is over its limit, the command, and its input. */
const REFUSALS = [
  ["File of 300 MB", "schedule large.json"],
  ["`.loop`, 1M brackets deep", "schedule - --from loop", loop(`x = ${"(".repeat(1e6)}`)],
  ["`.loop`, 100k blocks deep", "schedule - --from loop", loop("if x\n".repeat(1e5))],
  ["`.loop`, 100k operators in a row", "schedule - --from loop", loop(`x = ${"x + ".repeat(1e5)}1`)],
  ["JavaScript, 1M brackets deep", "schedule - --from js", "[".repeat(1e6)],
  ["C, 1M brackets deep", "schedule - --from c", `int x = ${"(".repeat(1e6)}`],
  [
    "C, macros that double 40 times",
    "schedule - --from c",
    `${lines(40, (k) => `#define A${k + 1} A${k} A${k}`)}\nint x = A40;`,
  ],
  ["JSON, 1M brackets deep", "schedule - --from json", "[".repeat(1e6)],
  ["DOT, 1M subgraphs deep", "schedule - --from dot", `digraph ${"{".repeat(1e6)}`],
  ["DOT, 100M edges", "schedule - --from dot", `digraph { {${lines(1e4, String)}} -> {${lines(1e4, String)}} }`],
  ["XML, 1M elements deep", "schedule - --from graphml", "<a>".repeat(1e6)],
  ["XML, entities that double 30 times", "schedule - --from graphml", `<!DOCTYPE a [${entities}]><a>&e30;</a>`],
  ["Distance of 10¹²", "schedule - --from dot", "digraph { a -> a [distance=1000000000000] }"],
  ["Delay of 10⁹", "schedule - --from dot", "digraph { a [delay=1000000000] }"],
  ["`--unroll 1000000`", "schedule - --from loop --unroll 1000000", loop("x[i] = 1")],
];

function refusal([name, words, input]) {
  let stderr = "";
  const ms = time(() => {
    try {
      runCommand(words, input);
    } catch (error) {
      stderr = error.message;
    }
  });
  if (!/(?<!internal )error: /.test(stderr)) throw new Error(`${name} was not refused: ${stderr}`);
  return [name, (ms / 1000).toFixed(2), Math.round(/peak (\d+)/.exec(stderr)[1] / 1024)];
}

const asGraph = (from) => (text) => readGraph(text, { from });
const asCode = (from) => (text) => compile(text, { from });
const ring = (n, node, edge) => `${lines(n, node)}\n${lines(n, (k) => edge(k, (k + 1) % n))}`;

/**
 * How each format is read, and a text of it with n statements, nodes or gates. The statements declare nothing: acorn takes
 * time quadratic in the number of names that one scope declares.
 */
const READERS = {
  "`.loop`": [asCode("loop"), (n) => lines(n, (k) => `y[${k}] = x[${k}] + 1`) + `\n${loop("x[i] = 1")}`],
  JavaScript: [asCode("js"), (n) => lines(n, (k) => `y[${k}] = x[${k}] + 1;`)],
  TypeScript: [asCode("ts"), (n) => lines(n, (k) => `y[${k}] = (x[${k}] as number) + 1;`)],
  C: [asCode("c"), (n) => `void f(int *x, int *y) {\n${lines(n, (k) => `y[${k}] = x[${k}] + 1;`)}\n}`],
  "Graph JSON": [
    asGraph("json"),
    (n) => `{"nodes": [${lines(n, (k) => `{"id": ${k}},`)}],
      "edges": [${lines(n, (k) => `{"from": ${k}, "to": 0, "weight": 1},`)}]}`,
  ],
  "Machine JSON": [readMachine, (n) => `{"units": {${lines(n, (k) => `"u${k}": 1,`)}}}`],
  GraphML: [
    asGraph("graphml"),
    (n) => {
      const edge = (u, v) => `<edge source="${u}" target="${v}"><data key="distance">1</data></edge>`;
      return `<graphml><graph>${ring(n, (k) => `<node id="${k}"/>`, edge)}</graph></graphml>`;
    },
  ],
  DOT: [asGraph("dot"), (n) => `digraph {${ring(n, String, (u, v) => `${u} -> ${v} [distance=1]`)}}`],
  "`.bench`": [asGraph("bench"), (n) => `INPUT(g0)\nOUTPUT(g${n})\n${lines(n, (k) => `g${k + 1} = AND(g${k}, g0)`)}`],
  BLIF: [
    asGraph("blif"),
    (n) => `.inputs g0\n.outputs g${n}\n${lines(n, (k) => `.names g${k} g0 g${k + 1}\n11 1`)}\n.end`,
  ],
};

function growth([name, [read, write]]) {
  const best = (text, runs) => Math.min(...Array.from({ length: runs }, () => time(() => read(text))));
  const [small, large] = [best(write(SIZE), 4), best(write(10 * SIZE), 2)];
  return [name, small.toFixed(0), large.toFixed(0), (large / small).toFixed(1)];
}

console.log(`${machine}\n`);
const scratch = mkdtempSync(join(tmpdir(), "loopshift-"));
try {
  process.chdir(scratch);
  process.env.NODE_OPTIONS = `--max-old-space-size=${HEAP_MB}`;
  writeFileSync("large.json", "");
  truncateSync("large.json", 300 * 2 ** 20);
  printTable([`Refused, with a heap of ${HEAP_MB} MB`, "Seconds", "Peak MB"], REFUSALS.map(refusal));
} finally {
  process.chdir(tmpdir());
  rmSync(scratch, { recursive: true });
}
printTable(["Reader", `ms, n = ${SIZE}`, `ms, n = ${10 * SIZE}`, "Ratio"], Object.entries(READERS).map(growth));
