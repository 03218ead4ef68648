/** What a profile means for one file: which loops are worth their size, and whether it can be trusted. */
import { NoGain, type Refusal } from "../../src/ir/refusal.js";
import { type Code, sitesWithCallbacks } from "../../src/read/code.js";
import { hostOf, type Site, sitesIn } from "../../src/site.js";
import { attribute } from "../../src/read/profile/attribution.js";
import type { LoopReport } from "../report.js";
import { profileOf } from "./content.js";
import { HOT_SHARE, percent } from "./hot-loops.js";

export interface ProfileOptions {
  /** A .cpuprofile or a trace from Chromium, as JSON or parsed. Only loops in which it shows time are rewritten. */
  readonly profile?: string | object;
  /** For a profile of bundles: their source maps, as JSON or parsed, each by its script's URL or the end of its path. */
  readonly sourceMaps?: Readonly<Record<string, string | object>>;
}

export interface ProfileWarning {
  /** `stale`: the profile is of another version of the file. `foreign`: it has nothing of the file. */
  readonly kind: "stale" | "foreign";
  readonly message: string;
}

export function foreignWarning(subject: string): ProfileWarning {
  const message =
    `the profile has nothing of ${subject}, so every loop counts as cold. ` +
    "Record one in which this code runs; a bundle or compiled code needs its source map";
  return { kind: "foreign", message };
}

export class Guide {
  readonly warnings: ProfileWarning[] = [];
  /** Undefined where there is no profile to go by. */
  readonly #shares?: ReadonlyMap<Site, number>;
  readonly #force: boolean;

  constructor(
    private readonly code: Code,
    { profile, sourceMaps, force = false }: ProfileOptions & { readonly force?: boolean },
  ) {
    this.#force = force;
    if (profile === undefined) return;
    const attribution = attribute(profileOf(profile, sourceMaps), code);
    if (attribution.fit === "stale") {
      const message = `the profile is stale: ${attribution.evidence}. This file is compiled as if there were none; record a new one`;
      this.warnings.push({ kind: "stale", message });
      return;
    }
    if (attribution.fit === "foreign") this.warnings.push(foreignWarning("this file"));
    this.#shares = attribution.shares;
  }

  get hasProfile(): boolean {
    return this.#shares !== undefined;
  }

  /** Why a loop is not worth a fast path, if the profile says so. */
  readonly coldness = (site: Site): Refusal | undefined => {
    if (!this.#shares) return undefined;
    // The time of a loop that has been inlined stands under its own function.
    const loops = sitesIn(hostOf(site)).map((each) => each.copyOf ?? each);
    const share = Math.max(...loops.map((each) => this.#shareOf(each) ?? 0));
    if (share >= HOT_SHARE || this.#force || site.pragma === "on") return undefined;
    const cause = `it is cold: the profile gives it ${percent(share)} of the time, less than ${percent(HOT_SHARE)}`;
    return new NoGain(cause, site.span, "mark it `// @pipeline`, or use --force");
  };

  /** `loops` has a report for each innermost loop, in order. */
  withShares(loops: readonly LoopReport[]): readonly LoopReport[] {
    if (!this.#shares) return loops;
    const sites = sitesWithCallbacks(this.code);
    return loops.map((loop, k) => ({ ...loop, share: this.#shareOf(sites[k]) }));
  }

  /** Rounded, so that the decision is made on the number that is reported. */
  #shareOf(site: Site): number | undefined {
    const share = this.#shares?.get(site);
    return share && Number(share.toFixed(4));
  }
}
