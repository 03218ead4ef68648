/** A profile over the files of a bundler's build: it is read again when it changes, and summed up at the end. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Profile } from "../../src/read/profile/profile.js";
import type { CompileResult } from "../compile.js";
import type { LoopReport } from "../report.js";
import type { SourceMaps } from "./content.js";
import { foreignWarning } from "./guide.js";
import { hotLoopsLeft } from "./hot-loops.js";
import { isProfilePath, loadProfile } from "./load.js";

interface Log {
  warn(message: string): void;
  info?(message: string): void;
}

interface Compiled {
  readonly isProfiled?: boolean;
  readonly loops: readonly LoopReport[];
}

export class ProfiledBuild {
  #profile?: Profile;
  /** When its file was last changed, as of the last reading. */
  #changed?: number;
  /** The modules that the profile has something of. */
  readonly #profiled = new Set<string>();

  constructor(
    private readonly given: string | object,
    private readonly sourceMaps?: SourceMaps,
  ) {}

  /** Undefined if the profile is given as it is. */
  get path(): string | undefined {
    return isProfilePath(this.given) && this.given !== "-" ? resolve(this.given) : undefined;
  }

  /** It changes with the profile's file, for the key of a cache. */
  digest(): string {
    const { path } = this;
    return path && existsSync(path) ? createHash("sha256").update(readFileSync(path)).digest("hex") : "";
  }

  /** Reads the profile, unless its file is as it was. To be called before the build overwrites the bundle that was profiled. */
  refresh(): void {
    const changed = this.path === undefined ? undefined : statSync(this.path, { throwIfNoEntry: false })?.mtimeMs;
    if (changed !== this.#changed) this.#profile = undefined;
    this.#changed = changed;
    this.load();
  }

  load(): Profile {
    try {
      return (this.#profile ??= loadProfile(this.given, this.sourceMaps));
    } catch (error) {
      // A bundler shows only the message.
      throw error instanceof LoopshiftError ? new LoopshiftError(error.format()) : error;
    }
  }

  /** Any file of the build, with loops or without. */
  add(id: string, filename: string): void {
    if (this.load().matches(filename).length > 0) this.#profiled.add(id);
    else this.#profiled.delete(id);
  }

  /** Passes on the warnings about a stale profile. A file that the profile has nothing of is just cold, and gets none. */
  warnIfStale({ warnings }: CompileResult, log: Log): void {
    for (const { kind, message } of warnings) if (kind === "stale") log.warn(message);
  }

  /** `compiled` are the modules that have been held against the profile, which says more than their names do. */
  finish(log: Log, compiled: ReadonlyMap<string, Compiled>): void {
    const fits = (id: string): boolean => compiled.get(id)?.isProfiled ?? this.#profiled.has(id);
    if (![...this.#profiled, ...compiled.keys()].some(fits)) log.warn(foreignWarning("any file of this build").message);
    const left = hotLoopsLeft([...compiled.values()].flatMap(({ loops }) => loops));
    if (left) (log.info ?? log.warn).call(log, left);
  }
}
