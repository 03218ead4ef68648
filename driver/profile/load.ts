/** Reads a profile from disk, with the source maps of its scripts. Nothing is fetched. */
import { fstatSync, readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { Source } from "../../src/diagnostic.js";
import { LIMITS } from "../../src/limits.js";
import { segmentsOf, unescaped } from "../../src/read/profile/paths.js";
import { Profile, type ScriptFiles } from "../../src/read/profile/profile.js";
import { readRecording } from "../../src/read/profile/recording.js";
import { ScriptMap } from "../../src/read/profile/script-map.js";
import { decodeText } from "../../src/read/text.js";
import { explained } from "../file-errors.js";
import { givenMap, recordingOf, type SourceMaps } from "./content.js";

/** Where a server's scripts usually lie, under the working folder. */
const SERVED_FOLDERS = [".", "dist", "build", "public"];

const STDIN = 0;

/** A profile is given by its path, unless it is JSON or an object. */
export function isProfilePath(profile: string | object): profile is string {
  return typeof profile === "string" && !/^\s*(\{\s*["}]|\[\s*[{\]])/.test(profile);
}

export function loadProfile(profile: string | object, sourceMaps?: SourceMaps): Profile {
  const isPath = isProfilePath(profile);
  const recording = isPath ? readRecording(readProfile(profile), profile) : recordingOf(profile);
  const folders = isPath ? [dirname(profile), ...SERVED_FOLDERS] : SERVED_FOLDERS;
  const find = (url: string): ScriptFiles => {
    const map = givenMap(url, sourceMaps);
    return map ? { map } : findScript(url, folders);
  };
  return new Profile(recording, find, (filename) => resolve(filename));
}

/** Chromium compresses the traces that it saves. */
function readProfile(path: string): string {
  const source = new Source("", path);
  const limit = `the limit of ${LIMITS.fileSize / 2 ** 20} MB`;
  let bytes: Buffer;
  try {
    const stats = path === "-" ? fstatSync(STDIN) : statSync(path);
    if (stats.size > LIMITS.fileSize) throw source.error(`it is larger than ${limit}`);
    if (stats.isCharacterDevice()) throw source.error("it is a device, not a file");
    bytes = readFileSync(path === "-" ? STDIN : path);
  } catch (error) {
    throw explained(error, path, "read");
  }
  try {
    if (bytes[0] === 0x1f && bytes[1] === 0x8b) bytes = gunzipSync(bytes, { maxOutputLength: LIMITS.fileSize });
  } catch {
    throw source.error(`cannot unpack it: it is damaged, or larger than ${limit}`);
  }
  return source.blame(() => decodeText(bytes));
}

/** A script is where its URL says; or else, under one of the folders, at the longest end of the URL's path. */
function findScript(url: string, folders: readonly string[]): ScriptFiles {
  const segments = segmentsOf(url);
  const guesses = segments.flatMap((_, k) => folders.map((folder) => join(folder, ...segments.slice(k))));
  for (const path of [localPath(url), ...guesses]) {
    if (path === undefined) continue;
    const text = textIfAny(path);
    const map = mapOf(path, text);
    if (map || text !== undefined) return { map, text };
  }
  return {};
}

/** The map that a script's last comment names or holds; or else the one beside it. */
export function mapOf(path: string, text = ""): ScriptMap | undefined {
  const link = Array.from(text.matchAll(/\/[/*][#@] sourceMappingURL=([^\s*]+)/g)).at(-1)?.[1];
  const { href } = pathToFileURL(path);
  if (link?.startsWith("data:")) {
    const data = link.slice(link.indexOf(",") + 1);
    return ScriptMap.read(/^[^,]*;base64,/.test(link) ? Buffer.from(data, "base64").toString() : unescaped(data), href);
  }
  const linked = link !== undefined && URL.canParse(link, href) ? localPath(new URL(link, href).href) : undefined;
  for (const file of [linked, `${path}.map`]) {
    const map = file && ScriptMap.read(textIfAny(file), pathToFileURL(file).href);
    if (map) return map;
  }
  return undefined;
}

/** Undefined for whatever is on another host, a network share included. */
function localPath(url: string): string | undefined {
  try {
    const path = url.startsWith("file:///") ? fileURLToPath(url) : url;
    return isAbsolute(path) && !/^[\\/]{2}/.test(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined for what is no file, or cannot be read. */
export function textIfAny(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= LIMITS.fileSize ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}
