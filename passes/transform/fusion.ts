/**
 * Loop fusion by retiming (Huard §5.4): the sibling loops in the root's body become one.
 *
 * In the source, all of one loop runs before any of the next. So every dependence between them leads from an earlier
 * strand to a later one, at some distance d in the inner loop, which may be negative. Fused, a strand with lag r runs its
 * iteration k in round k + r. The dependence then has the distance d + r(later) − r(earlier), and is kept if that is not
 * negative: the lags are a retiming, which skews the nest. The rounds in which only some strands run are peeled off.
 *
 * The trip counts may differ by constants, as in a triangular nest. What a strand has more is peeled off too.
 *
 * The statements between the loops move before the fused loop if one of its strands needs them, and after it otherwise.
 * Every two accesses that change order on the way must be independent, or the nest is refused.
 */
import { copyIteration } from "../../src/ir/copy.js";
import { Editor } from "../../src/ir/editor.js";
import {
  finalOf,
  inputsOf,
  isInstruction,
  isLoop,
  Loop,
  loopsIn,
  type Routine,
  type Statement,
  stepOf,
  type Value,
} from "../../src/ir/ir.js";
import { Refusal } from "../../src/ir/refusal.js";
import { Constraints, leastSolution } from "../solvers/difference-constraints.js";
import { AliasChecks } from "./alias-checks.js";
import { type Access, accessesIn, type Dependence, dependence, overlap } from "../analysis/accesses.js";
import { overlapOfRows } from "../analysis/row-distances.js";
import { ScalarEvolution } from "../analysis/scalar-evolution.js";
import { inputsOfLoop } from "./unroll-and-jam.js";

/** Each iteration that is peeled is a copy of the body, so their number is bounded. */
const MOST_PEELED = 96;
const MOST_PEELED_ROWS = 4;

export interface Skew {
  /** By strand. */
  readonly lags: readonly number[];
  /** Between the strands, before they were shifted. */
  readonly dependences: readonly Dependence[];
  /** By strand: how many more iterations it has than the first, which may be fewer than none. */
  readonly surplus: readonly number[];
}

/** Whether each row of a nest is longer than the one before. */
export function isGrowing(skew: Skew | undefined, rows: number): boolean {
  return rows > 1 && (skew?.surplus.at(-1) ?? 0) > 0;
}

/** `areRows` says that the loops are copies of one, whose trip counts are likely to be equal even if that cannot be proved. */
export function fuseLoops(routine: Routine, areRows: boolean): Skew {
  const { root } = routine;
  const editor = new Editor(routine);
  const evolution = new ScalarEvolution(editor);
  const loops = loopsIn(root.body);
  const accesses = new Map(root.body.map((statement) => [statement, accessesIn(evolution, [statement])]));
  const accessesOf = (statement: Statement): Access[] => accesses.get(statement) ?? [];
  const checks = new AliasChecks(
    evolution,
    [...accesses.values()].flat().filter(({ isStore }) => isStore),
  );

  const surplus = compareTrips(evolution, loops, areRows);
  const { before, after } = partition(root, evolution, checks, accessesOf);
  requireIndependence(root, [...before, ...loops, ...after], checks, accessesOf);
  const areNests = loops.some(({ body }) => body.some(isLoop));
  const dependences = dependencesBetween(
    loops.map(accessesOf),
    checks,
    areNests ? (a, b) => overlapOfRows(evolution, a, b) : undefined,
  );
  const lags = (!areRows && alignedLags(loops, dependences)) || leastLags(loops, dependences, areNests ? 0 : 1);
  // Once they are fused, the exact distances between the strands are found again, from indices that peeling has moved on.
  const staysModest = ({ index }: Access): boolean =>
    !index || index.start.plus(index.stride, Math.max(...lags) + MOST_PEELED).isModest;
  if (!loops.flatMap(accessesOf).every(staysModest)) throw entangled(loops[0]);
  if (areNests && Math.max(...lags, ...surplus.map(Math.abs)) > MOST_PEELED_ROWS) throw entangled(loops[0]);
  root.body = [...before, ...fuse(editor, loops, { lags, surplus }, after), ...after];
  editor.finish();
  return { lags, dependences, surplus };
}

function compareTrips(evolution: ScalarEvolution, loops: readonly Loop[], mayBeEqual: boolean): number[] {
  const { editor } = evolution;
  const [first] = loops;
  return loops.map((loop) => {
    const longer = evolution.trips(loop).minus(evolution.trips(first)).constant;
    if (longer === undefined && mayBeEqual) editor.check(editor.float("is", [loop.control, first.control]));
    else if (Math.abs(longer ?? Infinity) * loops.length > MOST_PEELED)
      throw new Refusal("its trip count varies", loop.origin.span, "make the nest rectangular");
    return longer ?? 0;
  });
}

/** The statements other than the loops: those that must come before the fused loop, and the rest. */
function partition(
  root: Loop,
  evolution: ScalarEvolution,
  checks: AliasChecks,
  accessesOf: (statement: Statement) => Access[],
): { before: Value[]; after: Value[] } {
  const first = root.body.findIndex(isLoop);
  const needed = new Set<Value>();
  const passing: Access[] = [];
  const before: Value[] = [];
  const after: Value[] = [];
  for (let place = root.body.length - 1; place >= 0; place--) {
    const statement = root.body[place];
    if (statement.op === "loop") {
      for (const input of inputsOfLoop(statement)) needed.add(input);
      passing.push(...accessesOf(statement));
    }
    if (!isInstruction(statement)) continue;

    const isWaitedFor = accessesOf(statement).some((access) =>
      passing.some((other) => !checks.independence(access, other)),
    );
    if (place > first && !needed.has(statement) && !isWaitedFor) after.push(statement);
    else if (!evolution.invariant(statement, undefined)) {
      const cause = "each outer iteration needs a result of the one before";
      throw new Refusal(cause, statement.origin.span, "give each outer iteration its own variables");
    } else {
      before.push(statement);
      for (const input of inputsOf(statement)) needed.add(input);
      passing.push(...accessesOf(statement));
    }
  }
  return { before: before.reverse(), after: after.reverse() };
}

/** For every two statements whose order is not the one that they have in the root. */
function requireIndependence(
  root: Loop,
  order: readonly Statement[],
  checks: AliasChecks,
  accessesOf: (statement: Statement) => Access[],
): void {
  const places = new Map(root.body.map((statement, place) => [statement, place]));
  const accessing = order.filter((statement) => accessesOf(statement).length > 0);
  accessing.forEach((statement, k) => {
    const isPassed = (other: Statement): boolean => (places.get(other) ?? 0) < (places.get(statement) ?? 0);
    const passed = accessing.slice(k + 1).filter(isPassed);
    if (!checks.reorder(accessesOf(statement), passed.flatMap(accessesOf))) throw entangled(statement);
  });
}

/** Accesses of two strands meet at an exact distance, or the guard checks that they never do. Of nests, the distance is `inRows`. */
function dependencesBetween(strands: readonly Access[][], checks: AliasChecks, inRows?: typeof overlap): Dependence[] {
  const dependences: Dependence[] = [];
  const all = strands.flat();
  for (const [strand, accesses] of strands.entries()) {
    for (const first of accesses) {
      const others: Access[] = [];
      for (const second of strands.slice(strand + 1).flat()) {
        if (!first.isStore && !second.isStore) continue;
        const found = (inRows ?? overlap)(first, second);
        if (typeof found === "number") dependences.push(dependence(first, second, found));
        else if (inRows && found !== "never") throw entangled(first.instruction);
        else others.push(second);
      }
      if (!checks.reorder([first], others)) throw entangled(first.instruction);
    }
  }
  // An exact distance, too, takes something for granted: that the stride is not 0.
  if (dependences.length > 0)
    checks.separate(
      all.filter(({ isStore }) => isStore),
      all,
    );
  return dependences;
}

/**
 * Alignment (Huard §5.3): lags under which every dependence between the strands has a distance of 0, if there are any. Loops
 * that were parallel then stay so, and each value is used in the round that makes it.
 */
function alignedLags(loops: readonly Loop[], dependences: readonly Dependence[]): number[] | undefined {
  const constraints = new Constraints(loops.length);
  for (const { from, to, distance } of dependences) {
    constraints.add(from.strand, to.strand, distance[1]);
    constraints.add(to.strand, from.strand, -distance[1]);
  }
  return solve(constraints, loops);
}

/** A strand that reads what another has stored trails it by `slack` more rounds than it must, and then never waits for it. */
function leastLags(loops: readonly Loop[], dependences: readonly Dependence[], slack: number): number[] {
  const constraints = new Constraints(loops.length);
  for (const { from, to, distance, kind } of dependences) {
    constraints.add(from.strand, to.strand, kind === "flow" ? distance[1] - slack : distance[1]);
  }
  const lags = solve(constraints, loops);
  if (!lags) throw entangled(loops[0]);
  return [...lags];
}

function solve(constraints: Constraints, loops: readonly Loop[]): number[] | undefined {
  const isNear = constraints.weight.every((weight) => weight >= -MOST_PEELED);
  const lags = isNear ? leastSolution(withoutSlack(constraints).network()).solution : undefined;
  return lags && Math.max(...lags) * loops.length <= MOST_PEELED ? [...lags] : undefined;
}

/** A distance may be too long for the solver's integers, and is then no constraint at all. */
function withoutSlack({ size, from, to, weight }: Constraints): Constraints {
  const near = new Constraints(size);
  weight.forEach((own, k) => near.add(from[k], to[k], Math.min(own, MOST_PEELED)));
  return near;
}

/** The peeled rounds that come first, the fused loop, and those that come last. The finals in `after` are replaced. */
function fuse(
  editor: Editor,
  loops: readonly Loop[],
  { lags, surplus }: Pick<Skew, "lags" | "surplus">,
  after: readonly Value[],
): Statement[] {
  const { routine } = editor;
  const [{ control: trips, origin, loop: root }] = loops;
  const depth = Math.max(...lags);
  /** By strand: the round in which it ends, counted from the first strand's trip count. */
  const ends = lags.map((lag, strand) => lag + surplus[strand]);
  const end = Math.min(...ends);
  const fused = new Loop(editor.advance(trips, end - depth), origin, root);
  fused.counted = true;
  editor.atLeast(trips, depth - end + 1);

  const peel = (loop: Loop, count: number, start: Value[], code: Statement[]): Value[] => {
    let state = start;
    for (let k = 0; k < count; k++) {
      const iteration = copyIteration(routine, loop, state, root);
      for (const inner of loopsIn(iteration.code)) inner.isPeeled = true;
      code.push(...iteration.code);
      state = iteration.state;
    }
    return state;
  };
  const prologue: Statement[] = [];
  const epilogue: Statement[] = [];
  const results = new Map<Value, Value>();
  loops.forEach((loop, strand) => {
    const initials = peel(
      loop,
      depth - lags[strand],
      loop.phis.map(({ args }) => args[0]),
      prologue,
    );
    const finals = loop.phis.map((phi, k) => lastValue(editor, phi, initials[k], fused, epilogue));
    peel(loop, ends[strand] - end, finals, epilogue).forEach((value, k) => results.set(loop.phis[k], value));
    loop.phis.forEach((phi, k) => (phi.args[0] = initials[k]));
    fused.phis.push(...loop.phis);
    fused.body.push(...loop.body);
  });
  for (const final of after) {
    const result = final.op === "final" && results.get(final.args[0]);
    if (result) editor.replace(final, result);
  }
  return [...prologue, fused, ...epilogue];
}

/** What a φ holds when the fused loop ends. For a counter that is a closed form, so that the strands can share counters. */
function lastValue(editor: Editor, phi: Value, initial: Value, fused: Loop, code: Statement[]): Value {
  const step = stepOf(phi);
  if (step) return editor.float("int.add", [initial, editor.float("int.mul", [step, fused.control])]);
  const final = finalOf(editor.routine, phi);
  code.push(final);
  return final;
}

function entangled({ origin }: Statement): Refusal {
  const cause = "its outer iterations depend on each other at no fixed distance";
  return new Refusal(cause, origin.span, "let each outer iteration write its own elements");
}
