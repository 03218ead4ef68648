/**
 * The facts of the nests of one file, each found once. An innermost loop is analysed where it stands, in the routine of the outermost loop
 * around it that can be lowered.
 */
import { remembered } from "../../src/collections.js";
import type { Span } from "../../src/diagnostic.js";
import { allLoopsIn, type Loop, type Routine } from "../../src/ir/ir.js";
import { attempt, Refusal, unlessRefused } from "../../src/ir/refusal.js";
import { hostOf, nestsAround, type Site } from "../../src/site.js";
import { type FactOptions, LoopFacts } from "./loop-facts.js";
import { rotationOf } from "./recurrences.js";
import { Sharing } from "./sharing.js";

/** A routine in the form that the analyses take, and the trips that full unrolling has put into its innermost loop. */
export interface Canonical {
  readonly routine: Routine;
  readonly flattened: number;
}

/** What to unroll ahead of the analyses: the loops that are more than `depth` deep; or a root whose arrays change places. */
export interface Unrolling {
  readonly depth?: number;
  readonly rotation?: boolean;
  /** Whether the routine is wanted just as it has been lowered. */
  readonly keepsBranches?: boolean;
}

export class FileFacts {
  readonly #routines = new Map<Site, Routine | Refusal>();
  readonly #loops = new Map<Site, LoopFacts | Refusal>();
  readonly #bySpan = new Map<Routine, Map<Span, Loop>>();
  readonly #sharing = new Map<Loop | Routine, Sharing>();

  /** `canonicalize` lowers a site. It may throw a `Refusal`. */
  constructor(
    private readonly canonicalize: (site: Site, unrolling?: Unrolling) => Canonical,
    private readonly options: FactOptions,
  ) {}

  #routineOf(site: Site): Routine | Refusal {
    return remembered(this.#routines, site, () => attempt(site.span, () => this.canonicalize(site).routine));
  }

  /** The routine that a vector kernel of a site would be made from. */
  forVectors(site: Site): Routine | Refusal {
    const routine = this.#routineOf(site);
    return routine instanceof Refusal || rotationOf(routine.root) === 1
      ? routine
      : this.canonicalize(site, { rotation: true }).routine;
  }

  /** The routine that a gang kernel would be made from, which keeps its branches. `mayHaveOne` is asked of the canonical routine first. */
  forGang(site: Site, mayHaveOne: (routine: Routine) => boolean): Routine | undefined {
    const routine = this.#routineOf(site);
    return routine instanceof Refusal || !mayHaveOne(routine)
      ? undefined
      : this.canonicalize(site, { keepsBranches: true }).routine;
  }

  /** Of an innermost loop; or of a loop with all those inside it unrolled fully. A `Refusal`, if it cannot have a fast path. */
  of(site: Site): LoopFacts | Refusal {
    return remembered(this.#loops, site, () => {
      if (site.inner.length > 0) return attempt(site.span, () => this.#factsIn(this.#flattened(site), site));
      const within = (root: Site): LoopFacts | Refusal => {
        const routine = this.#routineOf(root);
        return routine instanceof Refusal
          ? routine
          : attempt(site.span, () => this.#factsIn({ routine, flattened: 0 }, site));
      };
      // Only its own routine can refuse a loop. In a nest it may, for one, have been folded away with a condition around it.
      const own = hostOf(site);
      const outermost = nestsAround(own).find((root) => !(this.#routineOf(root) instanceof Refusal)) ?? own;
      const facts = within(outermost);
      return facts instanceof Refusal && outermost !== own ? within(own) : facts;
    });
  }

  /** Of the innermost loop of each member of a group, in the one routine of that group. May throw a `Refusal`. */
  ofMembers(group: Site): LoopFacts[] {
    const canonical = this.canonicalize(group);
    return group.inner.map((member) => this.#factsIn(canonical, member.inner.at(0) ?? member));
  }

  /** What the loops inside another share. */
  sharedIn(routine: Routine, around?: Loop): Sharing {
    return remembered(this.#sharing, around ?? routine, () => new Sharing(routine, around));
  }

  /** With the loop around it, if that could run several of its rows at once. */
  #flattened(site: Site): Canonical {
    const { outer, span } = site;
    return (
      (outer?.inner.length === 1 && unlessRefused(span, () => this.canonicalize(outer, { depth: 2 }))) ||
      this.canonicalize(site, { depth: 1 })
    );
  }

  #factsIn({ routine, flattened }: Canonical, site: Site): LoopFacts {
    const loop = this.#loopAt(routine, site);
    if (!loop) throw new Refusal("it never runs", site.span, "remove it");
    return new LoopFacts(routine, loop, flattened, this.options);
  }

  /** A loop has the very span of its site. So two calls of one function bring in two loops. */
  #loopAt(routine: Routine, { span }: Site): Loop | undefined {
    return remembered(
      this.#bySpan,
      routine,
      () => new Map(allLoopsIn(routine.body).map((loop) => [loop.origin.span, loop])),
    ).get(span);
  }
}
