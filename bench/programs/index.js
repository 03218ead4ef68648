/**
 * Whole programs that we did not write: published packages, each on a job of its kind, as they are and compiled.
 *
 * `npm run bench:programs -- [PATTERN] [--set NAME] [--only warm|share|first|sizes] [--node PATH] [--dist DIR] [--profile] [--force]`:
 * the pattern picks jobs by name, and `--set` one of the sets of sets.js. `--node` runs them on another binary, `--dist` names
 * the dist folder of another build, `--profile` compiles each with a CPU profile of its original, and `--force` rewrites every
 * loop that is legal.
 * Exits with 1 if any result differs.
 */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { geometricMean, median, printTable } from "../support/measure.js";
import { BARE_ENVIRONMENT, startProcess } from "../support/processes.js";
import { timeCold, timeWarm } from "../support/turns.js";
import { bundleCompiled, bundleOriginal } from "./bundle.js";
import { cached, install, local } from "./files.js";
import { jobsOf, SETS } from "./sets.js";

/** How many new processes time the first call of each version. */
const PROCESSES = 3;
const WARM = { warmUp: 600, turns: 15 };

const ratio = (value) => value.toFixed(2);
const percent = (value) => `${(100 * value).toFixed(0)}%`;
const growth = (value) => `${value < 1 ? "" : "+"}${(100 * (value - 1)).toFixed(1)}%`;

/** The parts that `--only` chooses from: what measures a job, and the columns that show the figures. */
const PARTS = {
  warm: {
    async measure(original, compiled) {
      const versions = [original, compiled, original];
      const contestants = versions.map(({ file }) => startProcess(options.node, [local("tasks.js"), "compete", file]));
      try {
        const [before, after, again] = await timeWarm(contestants, WARM);
        return { warmMs: before, warm: before / after, noise: before / again };
      } finally {
        for (const { stop } of contestants) stop();
      }
    },
    columns: [
      { heading: "warm ms", key: "warmMs", format: Math.round },
      { heading: "warm", key: "warm", format: ratio, summaries: [geometricMean, median] },
      { heading: "noise", key: "noise", format: ratio, summaries: [geometricMean, median] },
    ],
  },
  share: {
    measure: (original, compiled) => inNewProcess("profile", original.file, compiled.file),
    columns: [{ heading: "in fast paths", key: "share", format: percent }],
  },
  first: {
    async measure(original, compiled) {
      const versions = [original, compiled, original];
      const [before, after, again] = await timeCold(versions, PROCESSES, ({ file }) => inNewProcess("first", file));
      return { first: before / after, firstNoise: before / again };
    },
    columns: [
      { heading: "first call", key: "first", format: ratio, summaries: [geometricMean, median] },
      { heading: "noise", key: "firstNoise", format: ratio, summaries: [geometricMean, median] },
    ],
  },
  sizes: {
    measure(original, compiled) {
      const left = compiled.loops.filter(({ status }) => status === "skipped").length;
      return {
        minified: compiled.minified / original.minified,
        gzipped: compiled.gzipped / original.gzipped,
        rewritten: compiled.loops.length - left,
        left,
      };
    },
    columns: [
      { heading: "minified", key: "minified", format: growth, summaries: [median] },
      { heading: "gzipped", key: "gzipped", format: growth, summaries: [median] },
      { heading: "loops rewritten", key: "rewritten", format: String },
      { heading: "loops left", key: "left", format: String },
    ],
  },
};

const SUMMARIES = [
  ["**geometric mean**", geometricMean],
  ["**median**", median],
];

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      set: { type: "string" },
      only: { type: "string" },
      node: { type: "string", default: process.execPath },
      dist: { type: "string", default: local("../../dist") },
      profile: { type: "boolean", default: false },
      force: { type: "boolean", default: false },
    },
  });
  for (const [option, choices] of Object.entries({ only: PARTS, set: SETS })) {
    if (values[option] !== undefined && !Object.hasOwn(choices, values[option]))
      throw new Error(`--${option} takes one of: ${Object.keys(choices).join(", ")}`);
  }
  const { only, set, dist } = values;
  if (!existsSync(join(dist, "esbuild.js"))) throw new Error(`${dist} holds no build; npm run build makes one`);

  const [pattern = ""] = positionals;
  const names = set ? [set] : Object.keys(SETS).filter((name) => !SETS[name].heldOut);
  const sets = names
    .map((name) => ({ name, jobs: jobsOf(name).filter((job) => new RegExp(pattern, "i").test(job.name)) }))
    .filter(({ jobs }) => jobs.length > 0);
  if (sets.length === 0) {
    const all = names.flatMap(jobsOf).map((job) => job.name);
    throw new Error(`no job matches ${pattern}; there are: ${all.join(", ")}`);
  }
  return { ...values, sets, parts: only ? [PARTS[only]] : Object.values(PARTS) };
}

/** What a task of `tasks.js` returns. */
function inNewProcess(task, ...files) {
  const output = execFileSync(options.node, [local("tasks.js"), task, ...files], {
    encoding: "utf8",
    env: BARE_ENVIRONMENT,
    stdio: ["ignore", "pipe", "inherit"],
  });
  return JSON.parse(output);
}

/** The job runs unbundled here, so that the call frames name the very files that `compile` is given. */
function recordProfile(job) {
  const file = cached(`${job.name}.cpuprofile`);
  inNewProcess("record", job.entry, file);
  return JSON.parse(readFileSync(file, "utf8"));
}

async function measureJob(job) {
  const original = await bundleOriginal(job);
  const compiled = await bundleCompiled(job, options.dist, {
    force: options.force,
    profile: options.profile ? recordProfile(job) : undefined,
  });
  const figures = {};
  for (const { measure } of options.parts) Object.assign(figures, await measure(original, compiled));
  const differs = figures.differsWhenWarm || inNewProcess("differs", original.file, compiled.file);
  return { job: job.name, differs, ...figures };
}

function report(results) {
  const columns = options.parts.flatMap((part) => part.columns);
  const rows = results.map((result) => [result.job, ...columns.map(({ key, format }) => format(result[key]))]);
  for (const [label, summarize] of SUMMARIES) {
    const cells = columns.map(({ key, format, summaries }) =>
      summaries?.includes(summarize) ? format(summarize(results.map((result) => result[key]))) : "",
    );
    if (cells.some(Boolean)) rows.push([label, ...cells]);
  }
  printTable(["job", ...columns.map(({ heading }) => heading)], rows);
}

let options;
try {
  options = readArguments();
} catch (error) {
  console.error(error.message);
  process.exit(2);
}

install();
console.log(`${inNewProcess("machine")}${options.profile ? ", compiled with profiles" : ""}\n`);

for (const { name, jobs } of options.sets) {
  console.log(`The ${name} set\n`);
  const results = [];
  for (const job of jobs) results.push(await measureJob(job));
  report(results);

  for (const { job } of results.filter(({ differs }) => differs)) {
    console.error(`${job}: the compiled result differs from the original`);
    process.exitCode = 1;
  }
}
