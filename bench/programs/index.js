/**
 * Whole programs that we did not write: published packages, each on a job of its kind, as they are and compiled.
 * `npm run bench:programs -- [PATTERN] [--only warm|share|first|sizes] [--node PATH] [--profile] [--force]`: the pattern picks jobs by
 * name, `--node` runs them on another binary, `--profile` compiles each with a CPU profile of its original, and `--force`
 * rewrites every loop that is legal.
 * Exits with 1 if any result differs.
 */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { geometricMean, median, printTable } from "../support/measure.js";
import { BARE_ENVIRONMENT, startProcess } from "../support/processes.js";
import { timeCold, timeWarm } from "../support/turns.js";
import { bundleCompiled, bundleOriginal } from "./bundle.js";
import { cached, install, local } from "./files.js";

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
      { heading: "warm", key: "warm", format: ratio, summary: geometricMean },
      { heading: "noise", key: "noise", format: ratio, summary: geometricMean },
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
      { heading: "first call", key: "first", format: ratio, summary: geometricMean },
      { heading: "noise", key: "firstNoise", format: ratio, summary: geometricMean },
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
      { heading: "minified", key: "minified", format: growth, summary: median },
      { heading: "gzipped", key: "gzipped", format: growth, summary: median },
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
      only: { type: "string" },
      node: { type: "string", default: process.execPath },
      profile: { type: "boolean", default: false },
      force: { type: "boolean", default: false },
    },
  });
  const { only } = values;
  if (only !== undefined && !Object.hasOwn(PARTS, only))
    throw new Error(`--only takes one of: ${Object.keys(PARTS).join(", ")}`);

  const [pattern = ""] = positionals;
  const all = readdirSync(local("jobs")).map((file) => basename(file, ".js"));
  const jobs = all.filter((job) => new RegExp(pattern, "i").test(job));
  if (jobs.length === 0) throw new Error(`no job matches ${pattern}; there are: ${all.join(", ")}`);
  return { ...values, jobs, parts: only ? [PARTS[only]] : Object.values(PARTS) };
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
  const file = cached(`${job}.cpuprofile`);
  inNewProcess("record", local(`jobs/${job}.js`), file);
  return JSON.parse(readFileSync(file, "utf8"));
}

async function measureJob(job) {
  const original = await bundleOriginal(job);
  const compiled = await bundleCompiled(job, {
    force: options.force,
    profile: options.profile ? recordProfile(job) : undefined,
  });
  const figures = {};
  for (const { measure } of options.parts) Object.assign(figures, await measure(original, compiled));
  const differs = figures.differsWhenWarm || inNewProcess("differs", original.file, compiled.file);
  return { job, differs, ...figures };
}

function report(results) {
  const columns = options.parts.flatMap((part) => part.columns);
  const rows = results.map((result) => [result.job, ...columns.map(({ key, format }) => format(result[key]))]);
  for (const [label, summarize] of SUMMARIES) {
    const cells = columns.map(({ key, format, summary }) =>
      summary === summarize ? format(summarize(results.map((result) => result[key]))) : "",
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

const results = [];
for (const job of options.jobs) results.push(await measureJob(job));
report(results);

for (const { job } of results.filter(({ differs }) => differs)) {
  console.error(`${job}: the compiled result differs from the original`);
  process.exitCode = 1;
}
