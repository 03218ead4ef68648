/** A profile with the source maps of its scripts: all that is worked out once, for any number of files. */
import { Source } from "../../diagnostic.js";
import { commonSuffix, segmentsOf } from "./paths.js";
import type { Frame, Recording } from "./recording.js";
import { ScriptMap } from "./script-map.js";

/** What was found for the URL of a script. */
export interface ScriptFiles {
  readonly map?: ScriptMap;
  /** The script as it is now. */
  readonly text?: string;
}

export interface ProfiledScript {
  readonly url: string;
  readonly frames: readonly Frame[];
  readonly map?: ScriptMap;
  /** Whether it was built again after the profile was taken, so that its map is that of other code. */
  readonly isRebuilt: boolean;
}

/** A name under which a file may have run: that of a script, or that of a source in the script's map. */
export interface Alias {
  readonly script: ProfiledScript;
  readonly source?: string;
  readonly segments: readonly string[];
}

export interface Match extends Alias {
  /** Whether the whole of the file's path agrees. If only its end does, this may be another file of the same name. */
  readonly isWhole: boolean;
}

/** What stands where V8 puts a function: parameters, or the class or the field whose initialiser it is. */
const FUNCTION_START = /\(|(?<![\w$.])(?:(?:async|class|static)\b|[#\p{ID_Continue}$]+\s*[=;]|[["'])/uy;

export class Profile {
  /** By the last segment. */
  readonly #aliases = new Map<string | undefined, Alias[]>();

  /** `resolve` makes the name of a file absolute, where there is a file system. */
  constructor(
    { frames, sourceMaps }: Recording,
    find: (url: string) => ScriptFiles,
    private readonly resolve = (filename: string): string => filename,
  ) {
    const scripts = new Map<string, Frame[]>();
    for (const frame of frames) if (frame.url !== "" && !frame.url.startsWith("node:")) add(scripts, frame.url, frame);
    for (const [url, frames] of scripts) {
      const saved = ScriptMap.read(sourceMaps.get(url), url);
      const { map, text }: ScriptFiles = saved ? { map: saved } : find(url);
      const script = { url, frames, map, isRebuilt: !!map && text !== undefined && !startFunctions(frames, text) };
      for (const source of [undefined, ...(map?.sources.keys() ?? [])]) {
        const segments = segmentsOf(source ?? url);
        add(this.#aliases, segments.at(-1), { script, source, segments });
      }
    }
  }

  /** The names in the profile that end as that of a file does. If some agree with all of it, only those. */
  matches(filename: string): Match[] {
    const segments = segmentsOf(this.resolve(filename));
    const matches = (this.#aliases.get(segments.at(-1)) ?? []).map((alias) => ({
      ...alias,
      isWhole: commonSuffix(alias.segments, segments) === segments.length,
    }));
    const best = matches.some(({ isWhole }) => isWhole) ? matches.filter(({ isWhole }) => isWhole) : matches;
    // A script may be named after the source that it was built from.
    const mapped = new Set(best.filter(({ source }) => source !== undefined).map(({ script }) => script));
    return best.filter(({ script, source }) => source !== undefined || !mapped.has(script));
  }
}

function add<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key) ?? [];
  list.push(item);
  lists.set(key, list);
}

/** Whether each frame points at the start of a function in a script's text. */
function startFunctions(frames: readonly Frame[], text: string): boolean {
  const { lineStarts } = new Source(text);
  return frames.every(({ name, line, column }) => {
    if (column <= 0 || name.startsWith("<")) return line < lineStarts.length;
    FUNCTION_START.lastIndex = (lineStarts[line] ?? text.length) + column;
    return FUNCTION_START.test(text);
  });
}
