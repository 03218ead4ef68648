/**
 * The planner proposes plans from the outermost loop inwards, has the target price them, and chooses for the whole file. It reads only the
 * facts of each nest, and generates no code. A pass may still find a plan illegal. That plan is then ruled out, and the planner chooses again.
 */
import { predicateOf } from "../../src/ir/ir.js";
import { attempt, NoGain, Refusal } from "../../src/ir/refusal.js";
import { heightOf, hostOf, isInnermost, nestsAround, type Site, sitesIn } from "../../src/site.js";
import { remembered } from "../../src/collections.js";
import type { FileFacts } from "../analysis/file-facts.js";
import type { LoopFacts } from "../analysis/loop-facts.js";
import type { Jams, Target } from "../targets/target.js";
import {
  MOST_UNROLLED_TRIPS,
  type GangPlan,
  type KernelPlan,
  type Plan,
  type ScalarPlan,
  type Technique,
  type VectorPlan,
} from "./plan.js";
import { beats, mayBeGang, mayLoseToGang, planGang } from "./gang-plan.js";
import { planVectors, refusalIfStreaming } from "./vector-plan.js";

/** What is planned for an innermost loop. */
export interface Choice {
  /** The kernel that the loop is in, or why its nest has none. Undefined, if that was not asked for. */
  readonly vectors: KernelPlan | Refusal | undefined;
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
  /** Each proposal is made once: by its root, and then by its kind. Most are refused, so refusals are returned and not thrown. */
  readonly #proposals = new Map<Site, Map<string, Plan | Refusal>>();
  readonly #ruledOut = new Map<Plan | Refusal, Refusal>();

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
      if (scalar.has(site) || site.copyOf) return;
      const fused = this.#fusion(site);
      const plans = fused ? [fused] : (this.#wholeNest(site) ?? (isInnermost(site) && this.#callsLoops(site)));
      if (!plans) site.inner.forEach(visit);
      else for (const each of sitesIn(fused?.site ?? site)) scalar.set(each, plans);
    };
    for (const outermost of new Set(sites.map((site) => nestsAround(site)[0]))) visit(outermost);
    return new Map(sites.map((site) => [site, { vectors: this.#kernelAround(site), scalar: scalar.get(site) ?? [] }]));
  }

  ruleOut(plan: Plan, refusal: Refusal): void {
    this.#ruledOut.set(plan, refusal);
  }

  /** The plan of a loop by itself, whether or not it gains, and even if it has been ruled out. */
  alone(site: Site): ScalarPlan | Refusal {
    const comesFirst = !this.#hasKernel(site);
    return this.#once(site, `alone ${comesFirst}`, () => {
      const facts = this.target.price && this.facts.of(site);
      if (facts instanceof Refusal) return facts;
      const price = facts && this.target.price?.([{ facts, row: 0 }], this.facts.sharedIn(facts.routine), this.options);
      return { kind: "scalar", site, rows: 1, comesFirst, price };
    });
  }

  /** Whether a plan is to be carried out even if it gains nothing. */
  insistsOn({ site, isNest }: ScalarPlan): boolean {
    const { force, goal } = this.options;
    return !!force || goal === "locality" || (site.pragma === "on" && (!isNest || isInnermost(site)) && !site.members);
  }

  #isWanted(plan: ScalarPlan | Refusal): plan is ScalarPlan {
    return !(plan instanceof Refusal) && !plan.site.copyOf && ((plan.price?.gains ?? true) || this.insistsOn(plan));
  }

  #allows(technique: Technique): boolean {
    return this.target.techniques.includes(technique) && !this.options.without?.includes(technique);
  }

  #once<P extends Plan>(root: Site, kind: string, make: () => P | Refusal): P | Refusal {
    const proposals = remembered(this.#proposals, root, () => new Map<string, Plan | Refusal>());
    return remembered(proposals, kind, () => refusalByPragma(root) ?? attempt(root.span, make)) as P | Refusal;
  }

  #unlessRuledOut<P extends Plan>(plan: P | Refusal): P | Refusal {
    return this.#ruledOut.get(plan) ?? plan;
  }

  #propose<P extends Plan>(root: Site, kind: string, make: () => P | Refusal): P | Refusal {
    return this.#unlessRuledOut(this.#once(root, kind, make));
  }

  /** The kernel of the largest nest around an innermost loop that gains by one; or else the most telling refusal. A gang must beat any dense kernel that it would replace. */
  #kernelAround(innermost: Site): Choice["vectors"] {
    if (!this.#allows("wasm") || this.options.coldness?.(innermost)) return undefined;
    const dense = this.#denseAround(innermost);
    const gangs: Refusal[] = [];
    for (const site of nestsAround(innermost)) {
      const plan = this.#propose(site, "gang", () => this.#gangOf(site));
      if (!(plan instanceof Refusal)) return plan;
      if (site !== innermost && !(plan instanceof NoGain)) gangs.push(plan);
    }
    // A gang asks less of a nest, so what keeps it off says more.
    return dense instanceof Refusal && !(dense instanceof NoGain) ? (gangs.at(0) ?? dense) : dense;
  }

  #gangOf(site: Site): GangPlan | Refusal {
    const rivals = sitesIn(site).flatMap((each) => {
      const dense = isInnermost(each) && this.#denseAround(each);
      return dense && !(dense instanceof Refusal) ? dense : [];
    });
    const mayWin = rivals.every((dense) => sitesIn(site).includes(dense.site) && mayLoseToGang(dense));
    const routine = mayWin && !this.#refusalOfKernels(site) && this.facts.forGang(site, mayBeGang);
    const plan = routine && planGang(site, routine, !!this.options.force);
    return plan && rivals.every((dense) => beats(plan, dense)) ? plan : noGain(site, this.target);
  }

  #denseAround(innermost: Site): VectorPlan | Refusal | undefined {
    let closest: Refusal | undefined;
    for (const site of nestsAround(innermost)) {
      const plan = this.#propose(site, "vectors", () => this.#kernelOf(site));
      if (!(plan instanceof Refusal)) return plan;
      const saysMore = closest instanceof NoGain || !(plan instanceof NoGain);
      if (!closest || (site !== innermost && saysMore)) closest = plan;
    }
    return closest;
  }

  /** What rules out a kernel of either kind, without an analysis of its own. */
  #refusalOfKernels(site: Site): Refusal | undefined {
    const facts = site.inner.length === 0 ? this.facts.of(site) : undefined;
    return (
      sitesIn(site).map(refusalByPragma).find(Boolean) ??
      (facts instanceof Refusal ? facts : facts && refusalIfStreaming(facts))
    );
  }

  #kernelOf(site: Site): VectorPlan | Refusal {
    const routine = this.#refusalOfKernels(site) ?? this.facts.forVectors(site);
    return routine instanceof Refusal ? routine : planVectors(site, routine, !!this.options.force);
  }

  #hasKernel(root: Site): boolean {
    return sitesIn(root).some((site) => {
      const plan = isInnermost(site) && this.#kernelAround(site);
      return plan && !(plan instanceof Refusal) && plan.site === root;
    });
  }

  /** The plans that take all of a site: as one loop, or as the rows of one loop. Undefined, if the loops inside it must be planned one by one. */
  #wholeNest(site: Site): Choice["scalar"] | undefined {
    const loop = this.#isOneLoop(site)
      ? site
      : site.inner.length === 1 && this.#isOneLoop(site.inner[0]) && site.inner[0];
    if (!loop) return undefined;
    const alone = this.#unlessRuledOut(this.alone(loop));
    const refusal = this.options.coldness?.(firstInnermost(loop)) ?? this.#skipping(loop);
    const jams = loop !== site && !refusal ? this.#jams(loop) : undefined;
    const plans = jams?.plans.filter((plan) => this.#isWanted(plan)) ?? [];
    const isOfUse = plans.length === 0 || jams?.leavesRows || loop.pragma === "on";
    if (!refusal && isOfUse && this.#isWanted(alone)) return [...plans, alone];
    if (plans.length > 0) return plans;
    if (loop.copyOf) return refusal;
    return alone instanceof Refusal ? alone : (refusal ?? noGain(loop, this.target));
  }

  /** Why an innermost loop has no plan, although the loops of the functions that it calls have been inlined. */
  #callsLoops(site: Site): Refusal {
    const facts = sitesIn(site).flatMap((each) => (each.inner.length === 0 ? this.facts.of(each) : []));
    const jams = [...(this.#proposals.get(site)?.values() ?? [])].filter((plan) => "rows" in plan && plan.rows > 1);
    const cause = "its time goes into the loops of what it calls, and they would gain nothing by running side by side";
    return (
      refusalByPragma(site) ??
      [...facts, ...jams.map((plan) => this.#ruledOut.get(plan))].find((each) => each instanceof Refusal) ??
      new NoGain(cause, site.span, "write those loops in its body")
    );
  }

  /** Whether a site is an innermost loop; or whether its inner loops have a few constant trips, and it gains once they are unrolled fully. */
  #isOneLoop(site: Site): boolean {
    const isShort = (each: Site): boolean => {
      if (refusalByPragma(each) || each.inner.length > 0) return !refusalByPragma(each);
      const facts = this.facts.of(each);
      return !(facts instanceof Refusal) && Number(facts.trips.constant) <= MOST_UNROLLED_TRIPS;
    };
    return (
      site.inner.length === 0 ||
      (this.#allows("unrolling") &&
        sitesIn(site).every(isShort) &&
        this.#isWanted(this.#unlessRuledOut(this.alone(site))))
    );
  }

  /** The plans that run several iterations of the loop around a site side by side. */
  #jams(inner: Site): Jams | undefined {
    const { outer } = inner;
    const { price, jams } = this.target;
    const alone = this.alone(inner);
    if (!outer || !jams || !this.#allows("interleaving") || alone instanceof Refusal) return undefined;
    const facts = this.facts.of(inner);
    if (facts instanceof Refusal || !facts.loop.loop) return undefined;
    const shared = this.facts.sharedIn(facts.routine, facts.loop.loop);
    const jam = (rows: number): ScalarPlan | undefined => {
      // Rows that run one by one would only keep the inner loop from its kernel.
      if (rows === 1 && this.#hasKernel(inner)) return undefined;
      const plan = this.#propose(outer, `${rows} rows`, (): ScalarPlan => {
        const strands = Array.from({ length: rows }, (_, row) => ({ facts, row }));
        return {
          kind: "scalar",
          site: outer,
          isNest: true,
          rows,
          comesFirst: false,
          price: price?.(strands, shared, this.options, rows > 1 ? [alone] : []),
        };
      });
      return plan instanceof Refusal ? undefined : plan;
    };
    return jams(facts, shared, jam, !!this.options.force);
  }

  /** The plan for the most loops from this one on that gain by being fused, if any do. They may be nests of two. */
  #fusion(first: Site): ScalarPlan | undefined {
    const { price } = this.target;
    const height = heightOf(first);
    const siblings = height <= 2 && this.#allows("fusion") ? this.siblings.siblingsOf(first, MOST_SIBLINGS) : [];
    if (!price || siblings.length < 2) return undefined;
    const rivals: ScalarPlan[] = [];
    for (const site of siblings) {
      const [nest, inner] = [sitesIn(site), firstInnermost(site)];
      const isAlike = nest.length === height && heightOf(site) === height;
      const alone =
        isAlike && !this.options.coldness?.(inner) && !nest.some((each) => this.#hasKernel(each)) && this.alone(inner);
      if (!alone || alone instanceof Refusal) break;
      const [widest] = (inner !== site && this.#jams(inner)?.plans) || [];
      rivals.push(widest?.price?.gains ? widest : alone);
    }

    /** The facts of the most members that can be lowered together serve for fewer too. */
    let known: LoopFacts[] | undefined;
    for (let count = rivals.length; count > 1; count--) {
      const plan = this.#propose(first, `${count} members`, (): ScalarPlan | Refusal => {
        const site = this.siblings.group(siblings.slice(0, count));
        const strands = (known ??= this.facts.ofMembers(site)).slice(0, count).map((facts) => ({ facts, row: 0 }));
        const shared = this.facts.sharedIn(known[0].routine, known[0].routine.root);
        if (height === 1 && strands.some((strand) => shared.surplus(strands[0], strand) === undefined))
          return noGain(site, this.target);
        return {
          kind: "scalar",
          site,
          rows: 1,
          comesFirst: true,
          price: price(strands, shared, this.options, rivals.slice(0, count)),
        };
      });
      if (this.#isWanted(plan)) return plan;
    }
    return undefined;
  }

  /** A kernel leaves to JavaScript the runs in which a loop is mostly skipped. In those, a fast path only slows the skipping. */
  #skipping(site: Site): Refusal | undefined {
    const kernel = !this.options.force && site.pragma !== "on" && this.#kernelAround(hostOf(firstInnermost(site)));
    const loop =
      kernel &&
      !(kernel instanceof Refusal) &&
      kernel.kind === "vector" &&
      kernel.nest.space.loops.find(({ origin }) => origin.span === site.span);
    if (!loop || !loop.loop || predicateOf(loop) === predicateOf(loop.loop)) return undefined;
    return new NoGain("it is mostly skipped, where its kernel does not run", site.span, "mark it `// @pipeline`");
  }
}

function firstInnermost(site: Site): Site {
  return site.inner.length > 0 ? firstInnermost(site.inner[0]) : site;
}

function refusalByPragma({ pragma, span }: Site): Refusal | undefined {
  if (pragma === "off") return new Refusal("it is marked `@pipeline off`", span, "remove that comment");
  return pragma === "done"
    ? new Refusal("it has been compiled already", span, "compile the source of this file")
    : undefined;
}

/** `overlap` is an assumed overlap of two accesses that holds the loop up, and `cure` what would lift it. */
export function noGain({ span }: Site, { machine }: Target, overlap?: string, cure = ""): Refusal {
  const cause = `it would gain nothing on ${machine.name}${overlap ? `, since ${overlap}` : ""}`;
  return new NoGain(cause, span, `${cure}mark it \`// @pipeline\`, or use --force`);
}
