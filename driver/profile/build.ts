/** A profile over the files of a bundler's build: it is read once, and summed up at the end. */
import { LoopshiftError } from "../../src/diagnostic.js";
import type { Profile } from "../../src/read/profile/profile.js";
import type { CompileResult } from "../compile.js";
import type { LoopReport } from "../report.js";
import type { SourceMaps } from "./content.js";
import { foreignWarning } from "./guide.js";
import { hotLoopsLeft } from "./hot-loops.js";
import { loadProfile } from "./load.js";

interface Log {
  warn(message: string): void;
  info?(message: string): void;
}

export class ProfiledBuild {
  #profile?: Profile;
  /** By module. They outlast a build, since one in watch mode transforms only what has changed. */
  readonly #modules = new Map<string, { readonly isProfiled: boolean; readonly loops: readonly LoopReport[] }>();

  constructor(
    private readonly given: string | object,
    private readonly sourceMaps?: SourceMaps,
  ) {}

  /** To be called before the build overwrites the bundle that was profiled. */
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
    const isProfiled = this.load().matches(filename).length > 0;
    this.#modules.set(id, { isProfiled, loops: [] });
  }

  /** A file that the profile has nothing of is just cold: only the whole build can be foreign to it. */
  record(id: string, { loops, warnings }: CompileResult, log: Log): void {
    this.#modules.set(id, { isProfiled: warnings.every(({ kind }) => kind !== "foreign"), loops });
    for (const { kind, message } of warnings) if (kind === "stale") log.warn(message);
  }

  finish(log: Log): void {
    const modules = [...this.#modules.values()];
    if (!modules.some(({ isProfiled }) => isProfiled)) log.warn(foreignWarning("any file of this build").message);
    const left = hotLoopsLeft(modules.flatMap(({ loops }) => loops));
    if (left) (log.info ?? log.warn).call(log, left);
  }
}
