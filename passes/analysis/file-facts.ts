/**
 * The facts of the nests of one file, each found once. An innermost loop is analysed where it stands, in the routine of the outermost loop
 * around it that can be lowered.
 */
import { remembered } from "../../src/collections.js";
import { allLoopsIn, type Loop, type Routine } from "../../src/ir/ir.js";
import { attempt, Refusal, unlessRefused } from "../../src/ir/refusal.js";
import { nestsAround, type Site } from "../../src/site.js";
import { type FactOptions, LoopFacts } from "./loop-facts.js";
import { Sharing } from "./sharing.js";

/** A routine in the form that the analyses take, and the trips that full unrolling has put into its innermost loop. */
export interface Canonical {
  readonly routine: Routine;
  readonly flattened: number;
}

export class FileFacts {
  readonly #routines = new Map<Site, Canonical | Refusal>();
  readonly #loops = new Map<Site, LoopFacts | Refusal>();
  readonly #byStart = new Map<Routine, Map<number, Loop>>();
  readonly #sharing = new Map<Loop | Routine, Sharing>();

  /** `canonicalize` lowers a site. Given a `depth`, it also unrolls fully the loops that are nested more deeply. It may throw a `Refusal`. */
  constructor(
    private readonly canonicalize: (site: Site, depth?: number) => Canonical,
    private readonly options: FactOptions,
  ) {}

  routineOf(site: Site): Routine {
    return once(this.#routines, site, () => this.canonicalize(site)).routine;
  }

  /** Of an innermost loop; or of a loop with all those inside it unrolled fully. Throws a `Refusal` if it cannot have a fast path. */
  of(site: Site): LoopFacts {
    return once(this.#loops, site, () =>
      this.#factsIn(site.inner.length > 0 ? this.#flattened(site) : this.#outermostWith(site), site),
    );
  }

  /** Of the innermost loop of each member of a group, in the one routine of that group. */
  ofMembers(group: Site): LoopFacts[] {
    const routine = this.routineOf(group);
    return group.inner.map((member) => this.#factsIn({ routine, flattened: 0 }, member.inner.at(0) ?? member));
  }

  /** What the loops inside another share. */
  sharedIn(routine: Routine, around?: Loop): Sharing {
    return remembered(this.#sharing, around ?? routine, () => new Sharing(routine, around));
  }

  #outermostWith(site: Site): Canonical {
    for (const outer of nestsAround(site).slice(0, -1)) {
      const routine = unlessRefused(outer.span, () => this.routineOf(outer));
      if (routine && this.#loopAt(routine, site)) return { routine, flattened: 0 };
    }
    return { routine: this.routineOf(site), flattened: 0 };
  }

  /** With the loop around it, if that could run several of its rows at once. */
  #flattened(site: Site): Canonical {
    const { outer, span } = site;
    return (
      (outer?.inner.length === 1 && unlessRefused(span, () => this.canonicalize(outer, 2))) ||
      this.canonicalize(site, 1)
    );
  }

  #factsIn({ routine, flattened }: Canonical, site: Site): LoopFacts {
    const loop = this.#loopAt(routine, site);
    if (!loop) throw new Refusal("it never runs", site.span, "remove it");
    return new LoopFacts(routine, loop, flattened, this.options);
  }

  /** Of loops that start at one place, as the first member of a group does with the group, it is the innermost. */
  #loopAt(routine: Routine, { span }: Site): Loop | undefined {
    return remembered(
      this.#byStart,
      routine,
      () => new Map(allLoopsIn(routine.body).map((loop) => [loop.origin.span.start, loop])),
    ).get(span.start);
  }
}

/** What `make` has returned for a site. If it has thrown a `Refusal`, that is thrown again. */
function once<T>(known: Map<Site, T | Refusal>, site: Site, make: () => T): T {
  const result = remembered(known, site, () => attempt(site.span, make));
  if (result instanceof Refusal) throw result;
  return result;
}
