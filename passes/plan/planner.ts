/**
 * The planner proposes plans from the outermost loop inwards, has the target price them, and chooses for the whole file. It reads only the
 * facts of each nest, and generates no code. A pass may still find a plan illegal. That plan is then ruled out, and the planner chooses again.
 */
import { predicateOf } from "../../src/ir/ir.js";
import { attempt, NoGain, Refusal, unlessRefused } from "../../src/ir/refusal.js";
import { heightOf, nestsAround, type Site, sitesIn } from "../../src/site.js";
import { remembered } from "../../src/collections.js";
import type { FileFacts } from "../analysis/file-facts.js";
import type { LoopFacts } from "../analysis/loop-facts.js";
import type { Jams, Target } from "../targets/target.js";
import { MOST_UNROLLED_TRIPS, type Plan, type ScalarPlan, type Technique, type VectorPlan } from "./plan.js";
import { planVectors, refuseStreamingLoop } from "./vector-plan.js";

/** What is planned for an innermost loop. */
export interface Choice {
  /** The kernel that the loop is in, or why its nest has none. Undefined, if that was not asked for. */
  readonly vectors: VectorPlan | Refusal | undefined;
  /** In the order in which they run. Loops that are fused, or unrolled into one loop around them, have the same. */
  readonly scalar: readonly ScalarPlan[] | Refusal;
}

export interface PlannerOptions {
  readonly force?: boolean;
  readonly goal?: string;
  readonly without?: readonly Technique[];
  /** Why a profile says that an innermost loop is not worth a fast path, if it does. */
  readonly coldness?: (site: Site) => Refusal | undefined;
}

/** How the loops of a file stand to each other. */
export interface Siblings {
  siblingsOf(site: Site, most: number): readonly Site[];
  group(members: readonly Site[]): Site;
}

/** More loops than this would not find registers in one. */
const MOST_SIBLINGS = 6;

export class Planner {
  /** Each proposal is made once: by its root, and then by its kind. */
  readonly #proposals = new Map<Site, Map<string, Plan | Refusal>>();
  readonly #ruledOut = new Map<Plan, Refusal>();

  constructor(
    private readonly facts: FileFacts,
    private readonly siblings: Siblings,
    private readonly target: Target,
    private readonly options: PlannerOptions,
  ) {}

  /** `sites` are innermost loops, in the order of the source. */
  choose(sites: readonly Site[]): Map<Site, Choice> {
    const scalar = new Map<Site, Choice["scalar"]>();
    const visit = (site: Site): void => {
      if (scalar.has(site)) return;
      const plans = this.#fusion(site) ?? this.#wholeNest(site);
      if (!plans) return site.inner.forEach(visit);
      for (const each of sitesIn(plans instanceof Refusal || !plans[0].site.members ? site : plans[0].site))
        scalar.set(each, plans);
    };
    return new Map(
      sites.map((site) => {
        if (!scalar.has(site)) visit(nestsAround(site)[0]);
        return [site, { vectors: this.#kernelAround(site), scalar: scalar.get(site) as Choice["scalar"] }];
      }),
    );
  }

  ruleOut(plan: Plan, refusal: Refusal): void {
    this.#ruledOut.set(plan, refusal);
  }

  /** The plan of a loop by itself, whether or not it gains. Throws a `Refusal` if there is none. */
  alone(site: Site): ScalarPlan {
    const comesFirst = !this.#hasKernel(site);
    return this.#propose(site, `alone ${comesFirst}`, () => {
      const { price } = this.target;
      const facts = price && this.facts.of(site);
      return {
        kind: "scalar",
        site,
        rows: 1,
        comesFirst,
        price: facts && price([{ facts, row: 0 }], this.facts.sharedIn(facts.routine), this.options),
      };
    });
  }

  /** Whether a plan is to be carried out even if it gains nothing. */
  insistsOn({ site, rows }: ScalarPlan): boolean {
    return (
      !!this.options.force || this.options.goal === "locality" || (site.pragma === "on" && rows === 1 && !site.members)
    );
  }

  #isWanted(plan: ScalarPlan): boolean {
    return (plan.price?.gains ?? true) || this.insistsOn(plan);
  }

  #allows(technique: Technique): boolean {
    return this.target.techniques.includes(technique) && !this.options.without?.includes(technique);
  }

  /** Throws the `Refusal` of a proposal that cannot be made, or that has been ruled out. */
  #propose<P extends Plan>(root: Site, kind: string, make: () => P): P {
    const plan = remembered(
      remembered(this.#proposals, root, () => new Map<string, Plan | Refusal>()),
      kind,
      () => attempt(root.span, () => (refuseIfOff(root), make())),
    );
    const refusal = plan instanceof Refusal ? plan : this.#ruledOut.get(plan);
    if (refusal) throw refusal;
    return plan as P;
  }

  #tryToPropose<P extends Plan>(root: Site, kind: string, make: () => P): P | undefined {
    return unlessRefused(root.span, () => this.#propose(root, kind, make));
  }

  /** The kernel of the largest nest around an innermost loop that gains by one; or else the most telling refusal. */
  #kernelAround(innermost: Site): Choice["vectors"] {
    if (!this.#allows("wasm") || this.options.coldness?.(innermost)) return undefined;
    let closest: Refusal | undefined;
    for (const site of nestsAround(innermost)) {
      const plan = attempt(site.span, () => this.#kernelOf(site));
      if (!(plan instanceof Refusal)) return plan;
      const saysMore = closest instanceof NoGain || !(plan instanceof NoGain);
      if (!closest || (site !== innermost && saysMore)) closest = plan;
    }
    return closest;
  }

  #kernelOf(site: Site): VectorPlan {
    return this.#propose(site, "vectors", () => {
      sitesIn(site).forEach(refuseIfOff);
      const facts = site.inner.length === 0 && unlessRefused(site.span, () => this.facts.of(site));
      if (facts) refuseStreamingLoop(facts);
      return planVectors(site, this.facts.routineOf(site), !!this.options.force);
    });
  }

  #hasKernel(root: Site): boolean {
    return sitesIn(root).some((site) => {
      const plan = site.inner.length === 0 && this.#kernelAround(site);
      return plan && !(plan instanceof Refusal) && plan.site === root;
    });
  }

  /** The plans that take all of a site: as one loop, or as the rows of one loop. Undefined, if the loops inside it must be planned one by one. */
  #wholeNest(site: Site): Choice["scalar"] | undefined {
    const itself = this.#asOneLoop(site);
    const inner = !itself && site.inner.length === 1 ? this.#asOneLoop(site.inner[0]) : undefined;
    const loop = itself ?? inner;
    if (!loop) return undefined;
    return attempt(site.span, () => {
      const alone = attempt(loop.span, () => this.alone(loop));
      const refusal = this.options.coldness?.(firstInnermost(loop)) ?? this.#skipping(loop);
      const jams = inner && !refusal ? this.#jams(loop) : undefined;
      const nests = jams?.plans.filter((plan) => this.#isWanted(plan)) ?? [];
      const isOfUse = nests.length === 0 || jams?.leavesRows || loop.pragma === "on";
      if (alone instanceof Refusal && nests.length === 0) throw alone;
      if (refusal) throw refusal;
      const plans = isOfUse && !(alone instanceof Refusal) && this.#isWanted(alone) ? [...nests, alone] : nests;
      if (plans.length === 0) throw noGain(loop, this.target);
      return plans;
    });
  }

  /** A site, if it is an innermost loop; or if its inner loops have a few constant trips, and it gains once they are unrolled fully. */
  #asOneLoop(site: Site): Site | undefined {
    if (site.inner.length === 0) return site;
    if (!this.#allows("unrolling")) return undefined;
    const isShort = (each: Site): boolean =>
      each.pragma !== "off" &&
      each.pragma !== "done" &&
      (each.inner.length > 0 || Number(this.facts.of(each).trips.constant) <= MOST_UNROLLED_TRIPS);
    return unlessRefused(site.span, () => sitesIn(site).every(isShort) && this.#isWanted(this.alone(site)))
      ? site
      : undefined;
  }

  /** The plans that run several iterations of the loop around a site side by side. */
  #jams(inner: Site): Jams | undefined {
    const { outer } = inner;
    const { price, jams } = this.target;
    const facts = outer && this.#allows("interleaving") && unlessRefused(inner.span, () => this.facts.of(inner));
    if (!outer || !jams || !facts || !facts.loop.loop) return undefined;
    const shared = this.facts.sharedIn(facts.routine, facts.loop.loop);
    const jam = (rows: number): ScalarPlan | undefined =>
      this.#tryToPropose(outer, `${rows} rows`, () => {
        const strands = Array.from({ length: rows }, (_, row) => ({ facts, row }));
        return {
          kind: "scalar",
          site: outer,
          rows,
          comesFirst: false,
          price: price?.(strands, shared, this.options, [this.alone(inner)]),
        };
      });
    return jams(facts, shared, jam, !!this.options.force);
  }

  /** The plan for the most loops from this one on that gain by being fused, if any do. They may be nests of two. */
  #fusion(first: Site): [ScalarPlan] | undefined {
    const { price } = this.target;
    const height = heightOf(first);
    const siblings =
      price && height <= 2 && this.#allows("fusion") ? this.siblings.siblingsOf(first, MOST_SIBLINGS) : [];
    if (!price || siblings.length < 2) return undefined;
    const rivals: ScalarPlan[] = [];
    for (const site of siblings) {
      const inner = firstInnermost(site);
      const isFit =
        sitesIn(site).length === height &&
        heightOf(site) === height &&
        !this.options.coldness?.(inner) &&
        !sitesIn(site).some((each) => this.#hasKernel(each));
      const alone = isFit && unlessRefused(site.span, () => this.alone(inner));
      if (!alone) break;
      const [widest] = (inner !== site && this.#jams(inner)?.plans) || [];
      rivals.push(widest?.price?.gains ? widest : alone);
    }

    /** The facts of the most members that could be lowered together serve for fewer too. */
    let known: LoopFacts[] | undefined;
    for (let count = rivals.length; count > 1; count--) {
      const plan = this.#tryToPropose(first, `${count} members`, (): ScalarPlan => {
        const site = this.siblings.group(siblings.slice(0, count));
        const strands = (known ??= this.facts.ofMembers(site)).slice(0, count).map((facts) => ({ facts, row: 0 }));
        const shared = this.facts.sharedIn(known[0].routine, known[0].routine.root);
        if (height === 1 && strands.some((strand) => shared.surplus(strands[0], strand) === undefined))
          throw noGain(site, this.target);
        return {
          kind: "scalar",
          site,
          rows: 1,
          comesFirst: true,
          price: price(strands, shared, this.options, rivals.slice(0, count)),
        };
      });
      if (plan && this.#isWanted(plan)) return [plan];
    }
    return undefined;
  }

  /** A kernel leaves to JavaScript the runs in which a loop is mostly skipped. In those, a fast path only slows the skipping. */
  #skipping(site: Site): Refusal | undefined {
    const kernel = !this.options.force && site.pragma !== "on" && this.#kernelAround(firstInnermost(site));
    const loop =
      kernel &&
      !(kernel instanceof Refusal) &&
      kernel.nest.space.loops.find(({ origin }) => origin.span.start === site.span.start);
    if (!loop || !loop.loop || predicateOf(loop) === predicateOf(loop.loop)) return undefined;
    return new NoGain("it is mostly skipped, where its kernel does not run", site.span, "mark it `// @pipeline`");
  }
}

function firstInnermost(site: Site): Site {
  return site.inner.length > 0 ? firstInnermost(site.inner[0]) : site;
}

function refuseIfOff({ pragma, span }: Site): void {
  if (pragma === "off") throw new Refusal("it is marked `@pipeline off`", span, "remove that comment");
  if (pragma === "done") throw new Refusal("it has been compiled already", span, "compile the source of this file");
}

/** `overlap` is an assumed overlap of two accesses that holds the loop up, and `cure` what would lift it. */
export function noGain({ span }: Site, { machine }: Target, overlap?: string, cure = ""): Refusal {
  const cause = `it would gain nothing on ${machine.name}${overlap ? `, since ${overlap}` : ""}`;
  return new NoGain(cause, span, `${cure}mark it \`// @pipeline\`, or use --force`);
}
