/**
 * Global code motion, after Click: removes dead code, and gives each floating value a place.
 *
 * A floating value goes just before its first use, but in the outermost block that has its operands. A check goes as
 * early as it can: right after the last instruction that it depends on.
 *
 * Exactness rests on the second rule. Passes move instructions that may throw, but never past each other. A check that
 * justifies such a move reads only what comes before the moved instruction in the source: the loop's bounds, or the two
 * objects that must be apart. So the check runs first, and nothing that it protects runs if it fails.
 */
import { isImmediate, type Loop, type Routine, type Statement, type Value } from "./ir.js";
import { traitsOf } from "./ops.js";

/** The blocks must hold no floating value. */
export function placeValues(routine: Routine, checks: readonly Value[]): void {
  const live = findLive(routine, checks);
  const due = checksByLastOperand(routine, checks);
  const placed = new Array<boolean>(routine.size);
  /** The blocks that are being filled, outermost first. */
  const open: { loop: Loop | undefined; block: Statement[] }[] = [];

  /** Places a floating value if it has no place yet. Returns the depth of the block in which a value is defined. */
  function place(value: Value): number {
    if (value.floats && !placed[value.id]) {
      let depth = 0;
      for (const arg of value.args) depth = Math.max(depth, place(arg));
      placed[value.id] = true;
      value.loop = open[depth].loop;
      open[depth].block.push(value);
      return depth;
    }
    let depth = open.length - 1;
    while (depth > 0 && open[depth].loop !== value.loop) depth--;
    return depth;
  }

  function fill(statements: readonly Statement[], loop: Loop | undefined): Statement[] {
    const block: Statement[] = [];
    open.push({ loop, block });
    if (loop && !loop.counted && loop.control.floats) place(loop.control);
    due.get(loop)?.forEach(place);
    for (const statement of statements) {
      if (statement.op === "loop") {
        enter(statement, loop);
        block.push(statement);
      } else if (statement.op !== "if" && live[statement.id]) {
        for (const arg of statement.args) if (arg.floats) place(arg);
        if (statement.when) place(statement.when);
        statement.loop = loop;
        block.push(statement);
        due.get(statement)?.forEach(place);
      }
    }
    if (loop) for (const phi of loop.phis) place(phi.args[1]);
    open.pop();
    return block;
  }

  function enter(loop: Loop, around: Loop | undefined): void {
    loop.loop = around;
    loop.phis = loop.phis.filter(({ id }) => live[id]);
    if (loop.when) place(loop.when);
    if (loop.counted) place(loop.control);
    for (const phi of loop.phis) {
      place(phi.args[0]);
      phi.loop = loop;
    }
    loop.body = fill(loop.body, loop);
  }

  routine.body = fill(routine.body, undefined);
}

function hasEffect({ op }: Value): boolean {
  return op === "mark" || op === "parameter" || !!traitsOf(op).acts;
}

/** By id: whether an effect, a check or the control of a loop depends on a value. */
function findLive(routine: Routine, checks: readonly Value[]): boolean[] {
  const stack = [...checks];
  const addRoots = (block: readonly Statement[]): void => {
    for (const statement of block) {
      if (statement.op === "loop") {
        stack.push(statement.control);
        if (statement.when) stack.push(statement.when);
        addRoots(statement.body);
      } else if (statement.op !== "if" && hasEffect(statement)) stack.push(statement);
    }
  };
  addRoots(routine.body);

  const live = new Array<boolean>(routine.size);
  for (let value; (value = stack.pop());) {
    if (live[value.id]) continue;
    live[value.id] = true;
    for (const arg of value.args) stack.push(arg);
    if (value.when) stack.push(value.when);
  }
  return live;
}

/** A place between instructions: after an instruction, at the top of a loop's body, or at the top of the routine. */
type Point = Value | Loop | undefined;

function checksByLastOperand(routine: Routine, checks: readonly Value[]): Map<Point, Value[]> {
  const points: Point[] = [undefined];
  /** By id: the number of the first point at which a value can be had, once that is known. */
  const ready = new Array<number | undefined>(routine.size);
  const number = (block: readonly Statement[]): void => {
    for (const statement of block) {
      if (statement.op === "if") continue;
      const point = points.push(statement) - 1;
      if (statement.op !== "loop") ready[statement.id] = point;
      else {
        for (const phi of statement.phis) ready[phi.id] = point;
        number(statement.body);
      }
    }
  };
  number(routine.body);

  function readyAt(value: Value): number {
    if (isImmediate(value)) return 0;
    const known = ready[value.id];
    if (known !== undefined) return known;
    let latest = 0;
    for (const arg of value.args) latest = Math.max(latest, readyAt(arg));
    return (ready[value.id] = latest);
  }

  const due = new Map<Point, Value[]>();
  for (const check of checks) {
    const point = points[readyAt(check)];
    const others = due.get(point);
    if (others) others.push(check);
    else due.set(point, [check]);
  }
  return due;
}
