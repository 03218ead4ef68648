/** The verifier of the IR. It shares no code with any pass. */
import { isImmediate, type Loop, type Routine, type Statement, type Value } from "./ir.js";
import { isCheck, isPure } from "./ops.js";

/** What is wrong with the routine; undefined if nothing is. */
export function verifyRoutine(routine: Routine): string | undefined {
  /** By id: 1 while a value may be used, and 2 once its block has ended. */
  const state = new Uint8Array(routine.size);
  const faults: string[] = [];
  const describe = ({ op, id }: Value): string => `${op} #${id}`;

  function use(value: Value, user: string): void {
    if (!isImmediate(value) && state[value.id] !== 1) faults.push(`${describe(value)} does not dominate ${user}`);
  }

  function define(value: Value, loop: Loop | undefined, scope: Value[]): void {
    if (state[value.id] !== 0) faults.push(`${describe(value)} is defined twice`);
    if (value.loop !== loop) faults.push(`${describe(value)} is not in the loop that it names`);
    state[value.id] = 1;
    scope.push(value);
  }

  function verifyInstruction(value: Value): void {
    const { op, args, when, floats } = value;
    const name = describe(value);
    if (op === "phi" || isImmediate(value)) faults.push(`${name} stands in a block`);
    if (floats && (when || !(isPure(op) || isCheck(op)))) faults.push(`${name} cannot float`);
    // A routine that finishes is refused later, if it still has a check in any loop.
    if (isCheck(op) && value.loop?.loop && !routine.finishes)
      faults.push(`${name} is in an inner loop, which it cannot leave`);
    if ((op.startsWith("int.") || op === "atLeast") && args.some(({ type }) => type !== "integer")) {
      faults.push(`${name} has an operand that is no integer`);
    }
    if (when) use(when, name);
    // These two read what a block that has ended left behind.
    if (op === "final" && (args[0].op !== "phi" || state[args[0].id] !== 2 || args[0].loop?.loop !== value.loop)) {
      faults.push(`${name} does not follow the loop of its φ`);
    }
    if (op === "gamma" && args.some((arg) => !isImmediate(arg) && state[arg.id] === 0)) {
      faults.push(`${name} does not follow its arms`);
    }
    if (op !== "final" && op !== "gamma") for (const arg of args) use(arg, name);
  }

  function verifyLoop(loop: Loop, around: Loop | undefined): void {
    if (loop.loop !== around) faults.push("a loop is not in the loop that it names");
    if (loop.when) use(loop.when, "its loop");
    if (loop.counted) use(loop.control, "its loop");
    if (loop.counted && loop.control.type !== "integer") faults.push("a trip count is no integer");
    const scope: Value[] = [];
    for (const phi of loop.phis) use(phi.args[0], describe(phi));
    for (const phi of loop.phis) define(phi, loop, scope);
    verifyBlock(loop.body, loop, scope);
    for (const phi of loop.phis) use(phi.args[1], describe(phi));
    use(loop.control, "the end of its loop");
    for (const { id } of scope) state[id] = 2;
  }

  function verifyBlock(block: readonly Statement[], loop: Loop | undefined, scope: Value[]): void {
    for (const statement of block) {
      if (statement.op === "loop") verifyLoop(statement, loop);
      else if (statement.op === "if") {
        use(statement.condition, "its branch");
        for (const arm of statement.arms) {
          const inArm: Value[] = [];
          verifyBlock(arm, loop, inArm);
          for (const { id } of inArm) state[id] = 2;
        }
      } else {
        verifyInstruction(statement);
        define(statement, loop, scope);
      }
    }
  }

  verifyBlock(routine.body, undefined, []);
  return faults.at(0);
}

/** The first check that comes after an effect in its block. Real code cannot undo that effect, if the check fails. */
export function lateCheck(block: readonly Statement[]): Value | undefined {
  let hasActed = false;
  for (const statement of block) {
    if (statement.op === "if") continue;
    const late = statement.op === "loop" ? lateCheck(statement.body) : hasActed && isCheck(statement.op) && statement;
    if (late) return late;
    hasActed ||= statement.op === "loop" || statement.op === "store" || statement.op === "write";
  }
  return undefined;
}
