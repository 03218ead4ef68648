/** Suites of real C from the data folder, and how much of what we rewrite there gcc then builds. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const SUITES = {
  polybench: { files: /^(?!utilities).*\.c$/, include: ["utilities"], define: [] },
  tsvc: { files: /^src\/tsvc\.c$/, include: [], define: [] },
  "cmsis-dsp": {
    files: /^Source\/\w+\/arm_\w+\.c$/,
    include: ["Include", "PrivateInclude"],
    define: ["__GNUC_PYTHON__"],
  },
  opus: {
    files: /^(celt|silk|silk\/fixed)\/\w+\.c$/,
    include: ["include", "celt", "silk", "silk/fixed"],
    define: ["OPUS_BUILD", "VAR_ARRAYS", "FIXED_POINT"],
  },
};

const countIn = (text) => text.split("// loopshift: ").length - 1;

/**
 * How many of the fast paths in some C gcc keeps. A witness that is an expression becomes a divisor in a static initialiser,
 * so gcc throws unless it holds.
 */
export function keptByGcc(code, flags) {
  const input = code.replace(/if \((LOOPSHIFT_ASSUMED.*)\) \{/g, "{ static int holds = 1 / ($1);");
  const gcc = (...own) =>
    execFileSync("gcc", [...flags, ...own, "-w", "-xc", "-"], {
      input,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
      stdio: "pipe",
    });
  gcc("-fsyntax-only");
  return countIn(gcc("-E", "-C"));
}

/** Compiles the files of a suite that are `chosen` by their name and place. Counts the fast paths, and names the files that lose one. */
export function surveySuite({ compile }, data, name, options, chosen = () => true) {
  const { files, include, define } = SUITES[name];
  const root = join(data, "c", name);
  const folders = include.map((folder) => join(root, folder));
  const readImport = (specifier, importer) => {
    const places = specifier.startsWith('"') ? [dirname(importer), ...folders] : folders;
    const filename = places.map((folder) => join(folder, specifier.slice(1, -1))).find(existsSync);
    return filename && { filename, text: readFileSync(filename, "utf8") };
  };
  const survey = { rewritten: 0, printed: 0, kept: 0, losing: [] };
  const all = readdirSync(root, { recursive: true }).filter((file) => files.test(file));
  for (const file of all.sort().filter(chosen)) {
    const filename = join(root, file);
    const { code, loops } = compile(readFileSync(filename, "utf8"), { ...options, filename, define, readImport });
    const flags = [
      `-iquote${dirname(filename)}`,
      ...folders.map((each) => `-I${each}`),
      ...define.map((each) => `-D${each}`),
    ];
    const printed = countIn(code);
    const kept = printed && keptByGcc(code, flags);
    survey.rewritten += loops.filter(({ status }) => status === "pipelined").length;
    survey.printed += printed;
    survey.kept += kept;
    if (kept < printed) survey.losing.push(file);
  }
  return survey;
}
