/** Plans the loops of a file for a target, and makes fast paths of the plans that gain. */
import { assumedOverlaps } from "../passes/plan/description.js";
import { choosePlan, type Plan, type PlanOptions, TECHNIQUES } from "../passes/plan/scheduling.js";
import { MOST_UNROLLED_TRIPS } from "../passes/transform/full-unrolling.js";
import type { Recurrences } from "../passes/analysis/recurrences.js";
import { earlyExit } from "../passes/transform/side-exits.js";
import { type Admission, EVERY_RUN, leastTripsOf } from "../passes/transform/versioning.js";
import type { Solution } from "../passes/schedule/scheduler.js";
import { inOrderTarget } from "../passes/targets/in-order.js";
import { nativeTarget } from "../passes/targets/native.js";
import { outOfOrderTarget } from "../passes/targets/out-of-order.js";
import type { Target } from "../passes/targets/target.js";
import { instructionsIn, type Loop, numberOf, type Routine, sideExitsOf } from "../src/ir/ir.js";
import { printRoutine } from "../src/ir/print.js";
import { attempt, NoGain, Refusal } from "../src/ir/refusal.js";
import { verifyRoutine } from "../src/ir/verify.js";
import { type Code, heightOf, innermostSites, type Site, sitesIn, sitesWithCallbacks } from "../src/read/code.js";
import type { Machine } from "../src/schedule/machine.js";
import { peakLiveValues } from "../src/schedule/schedule.js";
import { checkChoice, type RewriteOptions } from "./options.js";
import { type BackEnd, type Observer, type Prepared, runPasses } from "./passes.js";
import { vectorize, type VectorPath } from "./vectorize.js";

/**
 * How often the pattern is written in a C file. The C compiler then needs few moves, and the loop has as little overhead as
 * the original, which it unrolls four times. With two copies it unrolls no further, and short loops lose.
 */
const COPIES_IN_C = 4;

/** A plan, with the loop that its fast path would go in front of. */
export interface SitePlan extends Plan, Pick<Prepared, "finish" | "place"> {
  readonly site: Site;
}

export interface FastPath {
  readonly plan: SitePlan;
  readonly routine: Routine;
  readonly kernel: Loop;
  /** The runs that it takes, in trips of the loop as it is written. */
  readonly admission: Admission;
}

/** Whoever asks for a particular schedule is told its II, on any machine. Otherwise the machine says what counts. */
export function targetOf(
  machine: Machine,
  { scheduler = "auto", grain = "operation", unroll = 1, goal }: RewriteOptions,
  language: Code["language"],
): Target {
  const asksForSchedule = scheduler !== "auto" || grain !== "operation" || unroll !== 1 || goal === "locality";
  if (machine.reorderWindow === undefined || asksForSchedule) return inOrderTarget(machine);
  return language === "c" ? nativeTarget(machine) : outOfOrderTarget(machine);
}

export function ownBackEnd({ language }: Code): BackEnd {
  return language === "c" ? "c" : "js";
}

/** More loops than this would not find registers in one. */
const MOST_SIBLINGS = 6;

export class Planner {
  /** For each loop that has been tried as the root of a vector kernel. */
  readonly #vectors = new Map<Site, VectorPath | Refusal>();

  constructor(
    readonly code: Code,
    readonly target: Target,
    readonly options: RewriteOptions,
  ) {
    for (const technique of options.without ?? []) checkChoice("technique", technique, TECHNIQUES);
  }

  /** The language that the file is rewritten in, unless another is asked for. */
  get backEnd(): BackEnd {
    return ownBackEnd(this.code);
  }

  /** Whether the aim is time in a JavaScript engine. */
  get #isForEngine(): boolean {
    return !this.target.issuesInOrder && this.code.language !== "c";
  }

  /** The best plan for a loop, or for so many lanes of a nest. Throws a `Refusal` if there is none. */
  plan(site: Site, lanes = 1, more: PlanOptions = {}): SitePlan {
    const { code, target, options } = this;
    const { grain = "operation", without = [] } = options;
    refuseIfOff(site);
    const vectors = this.#vectors.get(site);
    const comesFirst = lanes === 1 && (!vectors || vectors instanceof Refusal);
    const observe = this.#observer(site, lanes > 1 ? `, in ${lanes} lanes` : "");
    const splits = this.#isForEngine && !without.includes("splitting");
    const machine = target.issuesInOrder ? target.machine : undefined;
    let shortage = "";
    for (const reuse of without.includes("reuse") ? [undefined] : target.reuse) {
      const prepared = runPasses(code, site, { grain, comesFirst, lanes, reuse, splits, machine, observe });
      if (target.issuesInOrder) refuseUnlessCounted(prepared.recurrences);
      const plan = choosePlan(prepared, target, { ...options, ...more });
      if (plan.solution.fitsRegisters) return { ...plan, finish: prepared.finish, place: prepared.place, site };
      shortage = tooFewRegisters(plan.solution, target.machine);
    }
    throw new Refusal(shortage, site.span, "split it into smaller loops, or choose a machine with more registers");
  }

  /**
   * The vector kernel of the largest nest around an innermost loop that can have one and gains by it. Throws the `Refusal`
   * of the smallest that might gain, if none does. Undefined, if vectors are not asked for. It must be asked before `plan` is.
   */
  vectorPath(innermost: Site): VectorPath | undefined {
    const { code, options } = this;
    if (!this.#isForEngine || options.without?.includes("wasm")) return undefined;
    const nests = [innermost];
    for (let { outer } = innermost; outer; outer = outer.outer) nests.unshift(outer);
    let closest: Refusal | undefined;
    for (const site of nests) {
      const path =
        this.#vectors.get(site) ??
        attempt(site.span, () => {
          for (const each of sitesIn(site)) refuseIfOff(each);
          return vectorize(code, site, options, this.#observer(site, ", in vectors"));
        });
      this.#vectors.set(site, path);
      if (!(path instanceof Refusal)) return path;
      const saysMore = !closest || closest instanceof NoGain || !(path instanceof NoGain);
      if ((site !== innermost && saysMore) || !closest) closest = path;
    }
    throw closest;
  }

  /** The innermost loops; and then the callbacks, unless the II is the aim. */
  get sites(): Site[] {
    return this.target.issuesInOrder ? innermostSites(this.code) : sitesWithCallbacks(this.code);
  }

  /** The plan of an innermost loop; or, if that has a few constant trips, of the loop around that can take its place. */
  planWhole(site: Site): SitePlan {
    const alone = this.plan(site);
    const isShort = ({ recurrences }: Plan): boolean =>
      (numberOf(recurrences.loop.control) ?? Infinity) <= MOST_UNROLLED_TRIPS;
    if (!this.#isForEngine || this.options.without?.includes("unrolling")) return alone;
    let plan = alone;
    for (let { outer } = site; outer && isShort(plan); outer = outer.outer) {
      const around = outer;
      const flattened =
        sitesIn(around).every(({ pragma }) => pragma !== "off" && pragma !== "done") &&
        unlessRefused(around, () => this.plan(around));
      if (!flattened) break;
      plan = flattened;
    }
    return this.isWanted(plan) ? plan : alone;
  }

  /** The fast path for the most loops from this one on that gain by being fused, if any do. They may be nests of two. */
  fusedPath(first: Site, isFit: (innermost: Site, root: Site) => boolean): FastPath | undefined {
    const { code, options } = this;
    if (!this.#isForEngine || options.without?.includes("fusion")) return undefined;
    const members: Site[] = [];
    const own: SitePlan[] = [];
    const siblings = code.siblingsOf(first).slice(0, MOST_SIBLINGS);
    for (const site of siblings.length > 1 ? siblings : []) {
      const inner = sitesIn(site).at(-1) ?? site;
      const isAlike =
        sitesIn(site).length === heightOf(first) && heightOf(site) === heightOf(first) && heightOf(site) <= 2;
      const plan = isAlike && isFit(inner, site) && unlessRefused(site, () => this.#bestPlan(inner, site));
      if (!plan) break;
      members.push(site);
      own.push(plan);
    }
    for (; members.length > 1; members.pop(), own.pop()) {
      const sum = (cyclesOf: (plan: Plan) => number): number => own.reduce((total, plan) => total + cyclesOf(plan), 0);
      const rival = sum(({ admission, cycles }) => (admission ? cycles.after : cycles.before));
      const group = code.group([...members]);
      const plan = unlessRefused(group, () => this.plan(group, 1, { rival }));
      if (!plan || !(options.force || plan.admission)) continue;
      const cycles = { before: sum(({ cycles }) => cycles.before), after: plan.cycles.after };
      const path = unlessRefused(group, () => this.generate({ ...plan, cycles }, "js"));
      if (path) return path;
    }
    return undefined;
  }

  /** Whether `compile` makes a fast path of a plan. */
  isWanted(plan: SitePlan): boolean {
    const { force, goal } = this.options;
    return (
      !!force || goal === "locality" || plan.admission !== undefined || (plan.site.pragma === "on" && plan.lanes === 1)
    );
  }

  /**
   * The fast paths for an innermost loop, whose own plan is `alone`, in the order in which they run: those of the nest
   * around it, if it has one, and then its own. Throws a `Refusal` if none gains.
   */
  fastPaths(alone: SitePlan, backEnd: BackEnd): FastPath[] {
    this.#refuseIfSkipped(alone.site);
    const plans = backEnd === "js" || this.code.language === "c" ? this.#nestPlans(alone) : [alone];
    const nests = plans.filter((plan) => plan !== alone && this.isWanted(plan));
    const paths = nests.flatMap((plan) => unlessRefused(plan.site, () => this.generate(plan, backEnd)) ?? []);
    const isOfUse = paths.length === 0 || plans.includes(alone) || alone.site.pragma === "on";
    if (isOfUse && this.isWanted(alone)) paths.push(this.generate(this.#layOut(alone), backEnd));
    if (paths.length > 0) return paths;
    const [overlap] = this.#isForEngine ? [] : assumedOverlaps(alone);
    const cause = `it would gain nothing on ${this.target.machine.name}${overlap ? `, since ${overlap}` : ""}`;
    const cure = overlap && this.code.language === "c" ? "declare them `restrict` if they are apart, or " : "";
    throw new Refusal(cause, alone.site.span, `${cure}mark it \`// @pipeline\`, or use --force`);
  }

  /** Runs the rest of the passes. That uses up the plan's routine. */
  generate(plan: SitePlan, backEnd: BackEnd): FastPath {
    const { routine } = plan.recurrences;
    // The guard of a `.loop` kernel in C costs nothing to speak of.
    const admission = ((backEnd === "js" || routine.isNative) && !this.options.force && plan.admission) || EVERY_RUN;
    const least = Math.max(leastTripsOf(plan), admission.leastTrips);
    const kernel = plan.finish(plan, { ...admission, leastTrips: least }, backEnd);
    requireValid(routine, "its last pass");
    return {
      plan,
      routine,
      kernel,
      admission: { ...admission, leastTrips: least + Math.max(0, ...(plan.skew?.lags ?? [])) },
    };
  }

  /** A kernel leaves to JavaScript the runs in which a loop is mostly skipped. In those, a fast path only slows the skipping. */
  #refuseIfSkipped(site: Site): void {
    for (let { outer } = site; outer && site.pragma !== "on"; outer = outer.outer) {
      const kernel = this.#vectors.get(outer);
      if (kernel && !(kernel instanceof Refusal) && kernel.declinesIfSkipped(site))
        throw new NoGain("it is mostly skipped, where its kernel does not run", site.span, "mark it `// @pipeline`");
    }
  }

  #layOut(plan: SitePlan): SitePlan {
    const { code, target, options } = this;
    const repeats = code.language === "c" && target.issuesInOrder && !options.without?.includes("unrolling");
    return repeats && plan.solution.unroll === 1 ? { ...plan, layout: { ...plan.layout, copies: COPIES_IN_C } } : plan;
  }

  #bestPlan(innermost: Site, root: Site): SitePlan {
    const alone = this.plan(innermost);
    const [nest] = root === innermost ? [alone] : this.#nestPlans(alone);
    return nest.admission ? nest : alone;
  }

  #nestPlans(alone: SitePlan): SitePlan[] {
    const { outer } = alone.site;
    if (!outer || outer.inner.length > 1 || this.options.without?.includes("interleaving")) return [alone];
    const interleave = (lanes: number, rival: number): SitePlan | undefined =>
      unlessRefused(outer, () => this.plan(outer, lanes, { rival }));
    return this.target.nestPlans(alone, interleave, this.options.force ?? false);
  }

  #observer(site: Site, how: string): Observer | undefined {
    const { dumpIr } = this.options;
    if (!dumpIr) return undefined;
    const { source } = this.code;
    const { line, column } = source.position(site.span.start);
    const subject = `${source.file}:${line}:${column}${how}`;
    return (pass, routine, notes = []) => {
      const comments = [`${subject}, after ${pass}`, ...notes].map((line) => `; ${line}`);
      dumpIr([...comments, printRoutine(routine), ""].join("\n"));
      requireValid(routine, pass);
    };
  }
}

export function refuseIfOff({ pragma, span }: Site): void {
  if (pragma === "off") throw new Refusal("it is marked `@pipeline off`", span, "remove that comment");
  if (pragma === "done") throw new Refusal("it has been compiled already", span, "compile the source of this file");
}

/** The iterations of a pipeline overlap, so it cannot stop at any of them; and a listing knows only arithmetic. */
function refuseUnlessCounted({ routine, loop }: Recurrences): void {
  const [exit] = sideExitsOf(loop);
  if (exit) throw earlyExit(exit, routine);
  if (routine.finishes) throw new Refusal("it has no counter", routine.origin.span, "count with an index");
  const other = instructionsIn(loop.body).find(
    (value) => /^(typeof|charCodeAt|isNumber)$/.test(value.op) || value.as("store")?.appends,
  );
  if (other)
    throw new Refusal("it does more than arithmetic", other.origin.span, "use numbers and arrays of a fixed length");
}

function unlessRefused<T>(site: Site, action: () => T): T | undefined {
  const result = attempt(site.span, action);
  return result instanceof Refusal ? undefined : result;
}

function requireValid(routine: Routine, pass: string): void {
  const fault = verifyRoutine(routine);
  if (fault) throw new Error(`invalid IR after ${pass}: ${fault}`);
}

export function tooFewRegisters({ problem, schedule }: Solution, { name, registers = Infinity }: Machine): string {
  const needed = peakLiveValues(problem.graph, schedule) + registers - problem.registers;
  return `the least hungry schedule found needs ${needed} registers, and machine "${name}" has ${registers}`;
}
