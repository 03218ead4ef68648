/** All that runs a job, each in a process of its own. `node tasks.js TASK FILE…` prints the task's result as JSON. */
import { readFileSync, writeFileSync } from "node:fs";
import { Session } from "node:inspector/promises";
import { basename } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { machine } from "../support/measure.js";

const WARM_UP_MS = 700;
const PROFILE_MS = 700;
const FAST_PATH = /^( *)function loopshift_/;

let instances = 0;

/** A new instance of the module, with code and type feedback of its own. */
const instantiate = (file) => import(`${pathToFileURL(file)}?${instances++}`);

/** A function that runs a new instance of the job on its input. */
async function load(file) {
  const { prepare, run } = await instantiate(file);
  const input = prepare();
  return () => run(input);
}

/** Jobs return plain data, in which this compares typed arrays by their bytes and numbers by `Object.is`. */
const differ = async (original, compiled) => !isDeepStrictEqual(await original(), await compiled());

/** Milliseconds until a job has its result. */
async function timeJob(run) {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

async function repeatFor(ms, run) {
  for (let spent = 0; spent < ms;) spent += await timeJob(run);
}

/** V8 tells inlined functions apart only in code that it compiles while a profiler runs, so `warmUp` is run under one. */
async function profileOf(run, warmUp = 0) {
  const inspector = new Session();
  inspector.connect();
  await inspector.post("Profiler.enable");
  await inspector.post("Profiler.start");
  await repeatFor(warmUp, run);
  const from = performance.now();
  await repeatFor(PROFILE_MS, run);
  const counted = performance.now() - from;
  const { profile } = await inspector.post("Profiler.stop");
  inspector.disconnect();
  return warmUp > 0 ? { ...profile, samples: lastSamples(profile, counted) } : profile;
}

function lastSamples({ samples, timeDeltas }, ms) {
  let first = samples.length;
  for (let left = 1000 * ms; first > 0 && left > 0; left -= timeDeltas[first]) first--;
  return samples.slice(first);
}

/** The time in our functions, and in all that they call, as a share of all time but the profiler's own. */
function shareOfFastPaths({ nodes, samples }, file) {
  let end;
  const isOurs = readFileSync(file, "utf8")
    .split("\n")
    .map((line) => {
      end = line === end ? undefined : (end ?? FAST_PATH.exec(line)?.[1].concat("}"));
      return end !== undefined;
    });
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const ours = new Set(
    nodes.filter(
      ({ callFrame: { url, lineNumber } }) =>
        url.startsWith("wasm:") || (url.includes(basename(file)) && isOurs[lineNumber]),
    ),
  );
  for (const { children = [] } of ours) for (const id of children) ours.add(byId.get(id));
  const sampled = samples.map((id) => byId.get(id)).filter(({ callFrame }) => callFrame.url !== "node:inspector");
  return sampled.filter((node) => ours.has(node)).length / sampled.length;
}

const TASKS = {
  machine: () => machine,

  differs: async (originalFile, compiledFile) => differ(await load(originalFile), await load(compiledFile)),

  /** Milliseconds for the import and the first run. Making the input does not count. */
  async first(file) {
    const start = performance.now();
    const { prepare, run } = await instantiate(file);
    const importMs = performance.now() - start;
    const input = prepare();
    return importMs + (await timeJob(() => run(input)));
  },

  /** Answers the requests of support/turns.js, until its input ends. */
  async compete(file) {
    const run = await load(file);
    for await (const line of createInterface(process.stdin)) {
      const { warmUp = 0 } = JSON.parse(line);
      await repeatFor(warmUp, run);
      console.log(await timeJob(run));
    }
  },

  async profile(originalFile, compiledFile) {
    const compiled = await load(compiledFile);
    return {
      share: shareOfFastPaths(await profileOf(compiled, WARM_UP_MS), compiledFile),
      differsWhenWarm: await differ(await load(originalFile), compiled),
    };
  },

  /** Writes a `.cpuprofile` of the job from its first run on, as `node --cpu-prof` would. */
  async record(file, output) {
    writeFileSync(output, JSON.stringify(await profileOf(await load(file))));
    return output;
  },
};

const [task, ...files] = process.argv.slice(2);
console.log(JSON.stringify(await TASKS[task](...files)));
