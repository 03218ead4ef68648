/** Reading and writing files, with messages in place of system errors. */
import { isUtf8 } from "node:buffer";
import {
  chmodSync,
  copyFileSync,
  createReadStream,
  existsSync,
  mkdirSync,
  readdirSync,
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
import { explained } from "../file-errors.js";

/** Our own package.json. */
export const PACKAGE = pathToFileURL(createRequire(import.meta.url).resolve("loopshift/package.json"));

function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw explained(error, path, "write");
  }
}

/** `-` is standard input. A file that `isLegacy` has one byte for each character. */
export async function readText(path: string): Promise<{ text: string; filename: string; isLegacy: boolean }> {
  const source = new Source("", path === "-" ? "<stdin>" : path);
  const checkSize = (size: number): void => {
    if (size > LIMITS.fileSize) throw source.error(`it is larger than the limit of ${LIMITS.fileSize / 2 ** 20} MB`);
  };
  const chunks: Buffer[] = [];
  try {
    if (path !== "-") checkSize(statSync(path).size);
    // A pipe has no size until it has been read.
    let size = 0;
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      checkSize((size += chunk.length));
      chunks.push(chunk);
    }
  } catch (error) {
    throw explained(error, source.file, "read");
  }
  const bytes = Buffer.concat(chunks);
  const text = source.blame(() => decodeText(bytes));
  return { text, filename: source.file, isLegacy: !isUtf8(bytes) && !bytes.includes(0) };
}

export interface Output {
  /** Standard output, if absent or `-`. */
  readonly path?: string;
  readonly text: string | Uint8Array;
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
      writing(path, () => {
        const existing = statSync(path, { throwIfNoEntry: false });
        // A device or a pipe cannot be replaced, and a folder fails here with the right message.
        if (existing && !existing.isFile()) return writeFileSync(path, text);
        const target = existing ? realpathSync(path) : path;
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

export function copyFolder(from: URL, path: string): void {
  writing(path, () => {
    mkdirSync(path, { recursive: true });
    for (const name of readdirSync(from)) copyFileSync(new URL(name, from), join(path, name));
  });
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
