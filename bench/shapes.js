/**
 * Small programs, each with the shape of a published package's hot nest: compiled, rewritten by hand, and in a prototype.
 *
 * `node bench/shapes.js FOLDER [PATTERN] [ENGINE...]`: the pattern picks programs by name. The engines are `node` (the default),
 * `newest` and `bun`. It fails if any result differs. The folder is no part of this project, and holds:
 * - `faults/programs/NAME.js`, which exports the function `NAME`, a maker of its arguments as `inputs.NAME`, and perhaps an
 *   exact rewrite as `hand`;
 * - `prototypes/outer-lanes.mjs`, which prints `NAME SPEED-UP same` for some of them. It does its own timing, and needs clang-19
 *   and lld-19.
 */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { compile } from "../dist/index.js";
import { SHELLS } from "../test/support/engines.js";
import { machine, printTable } from "./support/measure.js";
import { BARE_ENVIRONMENT } from "./support/processes.js";
import { race } from "./support/race.js";
import { forEachEngine, refuse } from "./support/tables.js";

const ENGINES = ["node", "newest", "bun"];
const WARM = { warmUp: 200, turns: 15 };

/** Whether a second call changes the arguments again. Elimination in place does, and would overflow within a warm-up. */
async function spoilsArguments({ name, file }) {
  const { [name]: original, inputs } = await import(pathToFileURL(file));
  const [once, twice] = [inputs[name](), inputs[name]()];
  for (const args of [once, twice, twice]) original(...args);
  return !isDeepStrictEqual(once, twice);
}

/** Each version makes its own arguments, since they may be objects whose methods are in its module. */
async function heatOf(shape) {
  const { name, file } = shape;
  const text = readFileSync(file, "utf8");
  const version = (code, kernel) => `${code}\nexport default ${kernel};`;
  const original = version(text, name);
  const byHand = /^export function hand\b/m.test(text) ? [version(text, "hand")] : [];
  const modules = [original, version(compile(text).code, name), original, ...byHand];
  return { ...WARM, modules, makeArguments: `module.inputs.${name}`, spoilsArguments: await spoilsArguments(shape) };
}

/** The prototype's speed-ups, by name. It times all that it has, so it is run only if it has one of `shapes`. */
function runPrototype(engine, file, shapes) {
  const text = readFileSync(file, "utf8");
  if (!shapes.some(({ name }) => text.includes(name))) return new Map();
  const output = execFileSync(SHELLS[engine](), [file], { encoding: "utf8", env: BARE_ENVIRONMENT });
  const lines = output.trim().split("\n");
  const wrong = lines.find((line) => !line.endsWith(" same"));
  if (wrong !== undefined) throw new Error(`the prototype reports: ${wrong}`);
  return new Map(lines.map((line) => line.split(" ")).map(([name, speedUp]) => [name, Number(speedUp)]));
}

async function showShapes(engine, shapes, prototypeFile) {
  const times = await race(engine, await Promise.all(shapes.map(heatOf)));
  const prototype = runPrototype(engine, prototypeFile, shapes);
  const ratio = (a, b) => (a && b ? (a / b).toFixed(2) : "");
  const rows = shapes.map(({ name }, k) => {
    const [original, ours, again, hand] = times[k];
    const speedUps = [again, ours, hand].map((ms) => ratio(original, ms));
    const inLanes = prototype.get(name);
    const beside = [ratio(hand, ours), inLanes?.toFixed(1) ?? "", ratio(original / ours, inLanes)];
    return [name, original.toPrecision(3), ...speedUps, ...beside];
  });
  printTable(
    ["shape", "ms", "noise", "loopshift", "by hand", "loopshift over hand", "prototype", "share of the prototype"],
    rows,
  );
}

const [folder, pattern = "", ...named] = process.argv.slice(2);
if (folder === undefined) refuse("usage: node bench/shapes.js FOLDER [PATTERN] [ENGINE...]");
const programs = join(folder, "faults", "programs");
if (!existsSync(programs)) refuse(`there is no folder ${programs}`);
if (!named.every((engine) => ENGINES.includes(engine))) refuse(`the engines are: ${ENGINES.join(", ")}`);

const all = readdirSync(programs)
  .filter((file) => file.endsWith(".js"))
  .map((file) => ({ name: basename(file, ".js"), file: join(programs, file) }));
const shapes = all.filter(({ name }) => new RegExp(pattern, "i").test(name));
if (shapes.length === 0) refuse(`no program matches ${pattern}; there are: ${all.map(({ name }) => name).join(", ")}`);

console.log(`${machine}\n`);
await forEachEngine(named, (engine) => showShapes(engine, shapes, join(folder, "prototypes", "outer-lanes.mjs")));
