/** All that runs a job, each in a process of its own. `node tasks.js TASK FILE…` prints the task's result as JSON. */
import { writeFileSync } from "node:fs";
import { Session } from "node:inspector/promises";
import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { machine, time } from "../support/measure.js";

const WARM_UP_MS = 1000;
const PROFILE_MS = 1000;
const TURNS = 15;
const BEST_TURNS = 3;
const FAST_PATH = /^loopshift_/;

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
const differ = (original, compiled) => !isDeepStrictEqual(original(), compiled());

const sum = (values) => values.reduce((total, value) => total + value, 0);

function repeatFor(ms, run) {
  for (let spent = 0; spent < ms;) spent += time(run);
}

/** The mean of each one's best turns, in milliseconds. They take turns at going first, too. */
function race(runs) {
  const times = runs.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (let place = 0; place < runs.length; place++) {
      const k = (turn + place) % runs.length;
      times[k].push(time(runs[k]));
    }
  }
  return times.map((turns) => sum(turns.sort((a, b) => a - b).slice(0, BEST_TURNS)) / BEST_TURNS);
}

async function profileOf(run) {
  const inspector = new Session();
  inspector.connect();
  await inspector.post("Profiler.enable");
  await inspector.post("Profiler.start");
  repeatFor(PROFILE_MS, run);
  const { profile } = await inspector.post("Profiler.stop");
  inspector.disconnect();
  return profile;
}

/** The self time of fast paths, as a share of all time but the profiler's own. */
function shareOfFastPaths({ nodes }) {
  const hits = (wanted) => sum(nodes.filter(({ callFrame }) => wanted(callFrame)).map(({ hitCount = 0 }) => hitCount));
  return hits(({ functionName }) => FAST_PATH.test(functionName)) / hits(({ url }) => url !== "node:inspector");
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
    return importMs + time(() => run(input));
  },

  async warm(originalFile, compiledFile) {
    const original = await load(originalFile);
    const compiled = await load(compiledFile);
    const twin = await load(originalFile);
    const runs = [original, compiled, twin];
    for (const run of runs) repeatFor(WARM_UP_MS, run);
    const [originalMs, compiledMs, twinMs] = race(runs);
    return {
      warmMs: originalMs,
      warm: originalMs / compiledMs,
      noise: originalMs / twinMs,
      share: shareOfFastPaths(await profileOf(compiled)),
      differsWhenWarm: differ(original, compiled),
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
