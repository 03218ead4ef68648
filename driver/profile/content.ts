/** A profile that is given as content, with the source maps that are given beside it. It needs no file system. */
import { LoopshiftError } from "../../src/diagnostic.js";
import { commonSuffix, segmentsOf } from "../../src/read/profile/paths.js";
import { Profile } from "../../src/read/profile/profile.js";
import { readRecording, type Recording } from "../../src/read/profile/recording.js";
import { ScriptMap } from "../../src/read/profile/script-map.js";

export type SourceMaps = Readonly<Record<string, string | object>>;

/** A build compiles one file after another with the same profile. */
let last: { content: string | object; sourceMaps?: SourceMaps; profile: Profile } | undefined;

export function profileOf(content: string | object, sourceMaps?: SourceMaps): Profile {
  if (content instanceof Profile) return content;
  if (!last || last.content !== content || last.sourceMaps !== sourceMaps) {
    const profile = new Profile(recordingOf(content), (url) => ({ map: givenMap(url, sourceMaps) }));
    last = { content, sourceMaps, profile };
  }
  return last.profile;
}

export function recordingOf(content: string | object): Recording {
  return readRecording(typeof content === "string" ? content : jsonOf(content), "<profile>");
}

function jsonOf(content: object): string {
  try {
    if (!ArrayBuffer.isView(content)) return JSON.stringify(content) ?? "";
  } catch {
    // It has a cycle or a BigInt, so it did not come from JSON.
  }
  throw new LoopshiftError("the profile must be JSON text, or the object that it parses to");
}

/** The map whose key is the URL, or else the longest end of its path. */
export function givenMap(url: string, sourceMaps: SourceMaps = {}): ScriptMap | undefined {
  const segments = segmentsOf(url);
  const [key] = Object.keys(sourceMaps ?? {})
    .map((key) => ({ key, common: commonSuffix(segmentsOf(key), segments), length: segmentsOf(key).length }))
    .filter(({ common, length }) => common > 0 && common === Math.min(length, segments.length))
    .sort((a, b) => Number(b.key === url) - Number(a.key === url) || b.common - a.common)
    .map(({ key }) => key);
  if (key === undefined) return undefined;
  const map = ScriptMap.read(sourceMaps[key], url);
  if (!map) throw new LoopshiftError(`sourceMaps["${key}"] is not a source map`);
  return map;
}
