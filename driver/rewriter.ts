/** Which fast paths each innermost loop gets in JavaScript. `compile`, `verify` and `explain` all ask here, and so agree. */
import { attempt, Refusal } from "../src/ir/refusal.js";
import { type Site, sitesIn } from "../src/read/code.js";
import type { FastPath, Planner } from "./plan.js";
import type { Guide } from "./profile/guide.js";
import type { VectorPath } from "./vectorize.js";

export interface Rewrite {
  /** The kernel that the loop is in, or why its nest has none. Undefined, if that was not asked for. */
  readonly vectors: VectorPath | Refusal | undefined;
  /** In the order in which they run. Loops that are fused, or unrolled into one loop around them, have the same. */
  readonly paths: readonly FastPath[] | Refusal;
}

export class Rewriter {
  readonly #shared = new Map<Site, readonly FastPath[]>();

  constructor(
    private readonly planner: Planner,
    private readonly guide?: Guide,
  ) {}

  /** Loops must be asked for in the order of the source. */
  rewrite(site: Site): Rewrite {
    const vectors = this.#vectors(site);
    return { vectors, paths: this.#shared.get(site) ?? attempt(site.span, () => this.#paths(site)) };
  }

  #vectors(site: Site): Rewrite["vectors"] {
    return this.guide?.isCold(site) ? undefined : attempt(site.span, () => this.planner.vectorPath(site));
  }

  #paths(site: Site): readonly FastPath[] {
    const { planner, guide } = this;
    const isFit = (innermost: Site, root: Site): boolean => {
      const vectors = this.#vectors(innermost);
      const hasOwnKernel = vectors && !(vectors instanceof Refusal) && sitesIn(root).includes(vectors.site);
      return !hasOwnKernel && !guide?.isCold(innermost);
    };
    const fused =
      planner.fusedPath(site, isFit) ??
      (site.outer?.inner.length === 1 ? planner.fusedPath(site.outer, isFit) : undefined);
    if (fused) return this.#share(fused.plan.site, [fused]);
    const plan = planner.planWhole(site);
    guide?.admit(site);
    return this.#share(plan.site, planner.fastPaths(plan, planner.backEnd));
  }

  #share(root: Site, paths: readonly FastPath[]): readonly FastPath[] {
    for (const site of sitesIn(root)) this.#shared.set(site, paths);
    return paths;
  }
}
