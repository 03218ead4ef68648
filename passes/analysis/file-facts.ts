/**
 * The facts of the nests of one file, each found once. An innermost loop is analysed where it stands, in the routine of the outermost loop
 * around it that can be lowered.
 */
import { remembered } from "../../src/collections.js";
import { allLoopsIn, type Loop, type Routine } from "../../src/ir/ir.js";
import { attempt, Refusal, unlessRefused } from "../../src/ir/refusal.js";
import type { Site } from "../../src/site.js";
import { type FactOptions, LoopFacts } from "./loop-facts.js";
import { Strands } from "./strands.js";

/** A routine in the form that the analyses take, and the trips that full unrolling has put into its innermost loop. */
export interface Canonical {
  readonly routine: Routine;
  readonly flattened: number;
}

export class FileFacts {
  readonly #routines = new Map<Site, Canonical | Refusal>();
  readonly #groups = new Map<Site, Site>();
  readonly #loops = new Map<Site, LoopFacts | Refusal>();
  readonly #byStart = new Map<Routine, Map<number, Loop>>();
  readonly #strands = new Map<Loop | Routine, Strands>();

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
    return once(this.#loops, site, () => {
      const { outer, span } = site;
      const inNest =
        outer &&
        (site.inner.length === 0
          ? this.#outermostWith(site, outer)
          : outer.inner.length === 1 && unlessRefused(span, () => this.canonicalize(outer, 2)));
      const canonical =
        inNest ||
        (site.inner.length === 0 ? { routine: this.routineOf(site), flattened: 0 } : this.canonicalize(site, 1));
      return this.#factsIn(canonical, site);
    });
  }

  /** The same, if the loop around it is in its routine too. */
  inRowsOf(site: Site): LoopFacts {
    const facts = this.of(site);
    if (facts.loop.loop) return facts;
    throw new Refusal("the loop around it cannot be lowered", site.span, "simplify that loop");
  }

  /** Of the innermost loops of some siblings, in the one routine of their `group`. */
  ofMembers(members: readonly Site[], group: () => Site): LoopFacts[] {
    const site = remembered(this.#groups, members[0], group);
    return remembered(this.#members, site, () =>
      site.inner.map((member) =>
        this.#factsIn({ routine: this.routineOf(site), flattened: 0 }, member.inner.at(0) ?? member),
      ),
    );
  }
  readonly #members = new Map<Site, LoopFacts[]>();

  strandsIn(routine: Routine, around?: Loop): Strands {
    return remembered(this.#strands, around ?? routine, () => new Strands(routine, around));
  }

  #outermostWith(site: Site, outer: Site): Canonical | undefined {
    const further = outer.outer && this.#outermostWith(site, outer.outer);
    const routine = further ? undefined : unlessRefused(outer.span, () => this.routineOf(outer));
    return routine && this.#loopAt(routine, site) ? { routine, flattened: 0 } : further;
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
