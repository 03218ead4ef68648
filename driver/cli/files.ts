/** Reading and writing files, with messages in place of system errors. */
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Source } from "../../src/diagnostic.js";
import { LIMITS } from "../../src/limits.js";
import { decodeText } from "../../src/read/text.js";

/** Our own package.json. */
export const PACKAGE = pathToFileURL(createRequire(import.meta.url).resolve("loopshift/package.json"));

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of its path is not a folder",
  EEXIST: "it is not a folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

function onFile<T>(path: string, verb: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    throw code && syscall ? new Source("", path).error(`cannot ${verb} it: ${CAUSES[code] ?? code}`) : error;
  }
}

/** `-` is standard input. */
export async function readText(path: string): Promise<{ text: string; filename: string }> {
  const source = new Source("", path === "-" ? "<stdin>" : path);
  const checkSize = (size: number): void => {
    if (size > LIMITS.fileSize) throw source.error(`it is larger than the limit of ${LIMITS.fileSize / 2 ** 20} MB`);
  };
  const chunks: Buffer[] = [];
  if (path === "-") {
    let size = 0;
    for await (const chunk of process.stdin) checkSize((size += chunks[chunks.push(chunk) - 1].length));
  } else {
    checkSize(onFile(path, "read", () => statSync(path).size));
    chunks.push(onFile(path, "read", () => readFileSync(path)));
  }
  return { text: source.blame(() => decodeText(Buffer.concat(chunks))), filename: source.file };
}

export interface Output {
  /** Standard output, if absent or `-`. */
  readonly path?: string;
  readonly text: string;
}

/** Writes every file whole, or leaves them all as they were: each goes to a neighbour first, and then takes its place. */
export function writeOutputs(outputs: readonly Output[]): void {
  const steps: (() => void)[] = [];
  const drafts: string[] = [];
  try {
    for (const { path = "-", text } of outputs) {
      if (path === "-") {
        steps.push(() => process.stdout.write(text));
        continue;
      }
      onFile(path, "write", () => {
        const existing = statSync(path, { throwIfNoEntry: false });
        // A device or a pipe cannot be replaced, and a folder fails here with the right message.
        if (existing && !existing.isFile()) return writeFileSync(path, text);
        const target = existing ? realpathSync(path) : path;
        const draft = `${target}.${process.pid}-${drafts.length}.tmp`;
        if (existing) writeFileSync(target, "", { flag: "a" });
        drafts.push(draft);
        writeFileSync(draft, text);
        if (existing) chmodSync(draft, existing.mode);
        steps.push(() => onFile(path, "write", () => renameSync(draft, target)));
      });
    }
    for (const step of steps) step();
  } finally {
    for (const draft of drafts) rmSync(draft, { force: true });
  }
}

export function copyFolder(from: URL, path: string): void {
  onFile(path, "write", () => {
    mkdirSync(path, { recursive: true });
    for (const name of readdirSync(from)) copyFileSync(new URL(name, from), join(path, name));
  });
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
