/** Writes files whole or not at all, and destroys nothing that was not named. */
import {
  chmodSync,
  copyFileSync,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Source } from "../../src/diagnostic.js";
import { explained } from "../file-errors.js";

export interface Output {
  /** Standard output, if absent or `-`. */
  readonly path?: string;
  readonly text: string | Uint8Array;
}

const [STDOUT, STDERR] = [1, 2];
/** As many as Linux follows. */
const MOST_LINKS = 40;

/** Writes every file whole, or leaves them all as they were: each goes to a neighbour first, and then takes its place. */
export function writeOutputs(outputs: readonly Output[]): void {
  const steps: (() => void)[] = [];
  const drafts: string[] = [];
  try {
    for (const { path = "-", text } of outputs) {
      const descriptor = descriptorOf(path);
      if (descriptor !== undefined) {
        const stream = { [STDOUT]: process.stdout, [STDERR]: process.stderr }[descriptor];
        steps.push(() => writing(path, () => (stream ? stream.write(text) : writeFileSync(descriptor, text))));
        continue;
      }
      writing(path, () => {
        const existing = statSync(path, { throwIfNoEntry: false });
        // A device or a pipe cannot be replaced, and a folder fails here with the right message.
        if (existing && !existing.isFile()) return writeFileSync(path, text);
        const target = finalTarget(path);
        const draft = `${target}.${process.pid}-${drafts.length}.tmp`;
        if (existing) writeFileSync(target, "", { flag: "a" });
        drafts.push(draft);
        writeFileSync(draft, text);
        if (existing) chmodSync(draft, existing.mode);
        steps.push(() => writing(path, () => renameSync(draft, target)));
      });
    }
    for (const step of steps) step();
  } finally {
    for (const draft of drafts) if (existsSync(draft)) rmSync(draft);
  }
}

/** Writes a command's result, if it has one, and its report, unless the result takes standard output. Returns whether it wrote the report. */
export function writeResult(result: string | undefined, path: string | undefined, report: () => string): boolean {
  const hasReport = result === undefined || (path ?? "-") !== "-";
  writeOutputs([...(result === undefined ? [] : [{ path, text: result }]), ...(hasReport ? [{ text: report() }] : [])]);
  return hasReport;
}

/** Whether what is written there follows what is there already. */
export function isStream(path: string): boolean {
  return descriptorOf(path) !== undefined || statsOf(path)?.isFile() === false;
}

/** The first of two paths that would overwrite each other. */
export function sameFileAmong(paths: readonly string[]): string | undefined {
  const files = paths.filter((path) => !isStream(path));
  const identities = files.map((path) => {
    const stats = statsOf(path);
    return stats ? `${stats.dev} ${stats.ino}` : writing(path, () => finalTarget(path));
  });
  return files.find((_, k) => identities.lastIndexOf(identities[k]) > k);
}

/** Writes the playground. Its files have common names, so they replace only those of a page that has `mark` in it. */
export function copyPage(from: URL, path: string, mark: string): void {
  writing(path, () => {
    mkdirSync(path, { recursive: true });
    const names = readdirSync(from).sort((a, b) => Number(b === "index.html") - Number(a === "index.html"));
    const page = join(path, "index.html");
    const isOurs = existsSync(page) && readFileSync(page, "utf8").includes(mark);
    const taken = isOurs ? undefined : names.find((name) => existsSync(join(path, name)));
    if (taken)
      throw new Source("", join(path, taken)).error("it exists, and is not the playground's; name another folder");
    for (const name of names) copyFileSync(new URL(name, from), join(path, name));
  });
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

/** The open file that a path stands for, as `/dev/stdout` does. The shell may have opened it to append. */
function descriptorOf(path: string): number | undefined {
  if (path === "-") return STDOUT;
  const named = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(resolve(path))?.[1];
  if (named) return Number(named);
  const stats = statsOf(path);
  return [STDOUT, STDERR].find((descriptor) => {
    const open = fstatSync(descriptor);
    return stats !== undefined && stats.ino !== 0 && stats.dev === open.dev && stats.ino === open.ino;
  });
}

/** Where symbolic links lead, even if nothing is there yet. */
function finalTarget(path: string): string {
  for (let links = 0; links < MOST_LINKS; links++) {
    const folder = realpathSync.native(dirname(path));
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink())
      return path.endsWith("/") ? path : join(folder, basename(path));
    path = resolve(folder, readlinkSync(path));
  }
  return realpathSync(path);
}

/** Writing will say what is wrong with the path. */
function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw explained(error, path, "write");
  }
}
