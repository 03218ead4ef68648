/**
 * Copy insertion gives each φ that the loop reads an operation of its own to delay, directly or through other φs. A copy is needed where
 * a φ takes over a counter or an invariant, where two take over one value, and in a cycle of φs such as a swap.
 */
import { type Loop, type Routine, stepOf, type Value } from "../../src/ir/ir.js";
import { isVector } from "../../src/ir/ops.js";
import { carriedPhis } from "../analysis/recurrences.js";

export function insertCopies(routine: Routine, loop: Loop): void {
  const phis = carriedPhis(loop);
  const breakAt = (phi: Value): void => {
    // It belongs to the last statement, since it must follow whatever it copies.
    const statement = routine.statements.length - 1;
    const copy = routine.create("copy", [phi.args[1]], { span: phi.origin.span, statement });
    copy.name = phi.name;
    if (isVector(phi.type)) copy.type = phi.type;
    copy.strand = phi.strand;
    copy.loop = loop;
    loop.body.push(copy);
    phi.args[1] = copy;
  };

  const delayed = new Set<Value>();
  for (const phi of phis) {
    const [, next] = phi.args;
    if (next.loop !== loop || next.floats || stepOf(next) || delayed.has(next)) breakAt(phi);
    delayed.add(phi.args[1]);
  }
  for (const phi of phis) {
    let next = phi.args[1];
    while (next.op === "phi" && next !== phi) next = next.args[1];
    if (next === phi) breakAt(phi);
  }
}
