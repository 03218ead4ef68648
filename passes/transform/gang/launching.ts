/** Turns the routine of a nest into the fast path of its gang kernel: the guard, a call of the launcher, and the carried variables. */
import type { GangTable } from "../../../src/gang.js";
import { isInstruction, type Value } from "../../../src/ir/ir.js";
import { isMath } from "../../../src/ir/ops.js";
import type { GangPlan } from "../../plan/plan.js";
import { Launch, type Linker } from "../vector/launch.js";
import type { WidenedGang } from "./widening.js";

export function launchGang(
  { nest, versions, inputs, estimates, cyclesForEach, admission, isWeighed }: GangPlan,
  widened: readonly WidenedGang[],
  linker: Linker,
): void {
  const { slice, objects } = nest;
  const { routine, invariants, carried } = slice;
  const { editor } = invariants.evolution;
  for (const condition of slice.assumptions) editor.check(invariants.hoist(condition));
  const { trips, work, steps } = estimates.evaluate();
  const given = objects.nodes.flatMap(({ input }) => input ?? []);
  const scalars = inputs.scalars.map(({ value, isCondition }) => invariants.scalar(value, isCondition));
  const variables = carried.flatMap((phi, k) => [editor.integer(invariants.hoist(phi.args[0])), steps[k]]);

  const table: GangTable<string> = [
    objects.nodes.map(({ role, parent, field, input }) => [
      role,
      parent?.rank ?? -1,
      field ?? 0,
      input ? given.indexOf(input) : 0,
    ]),
    given.length,
    scalars.length,
    Number(slice.leavesLast),
    versions.map(({ lanes, ratio }, k) => [
      lanes,
      isWeighed ? Number(ratio.toPrecision(2)) : 0,
      widened[k].pools,
      widened[k].windows,
    ]),
  ];
  const { launcher, number } = linker.linkGang(table, slice.values.map(({ op }) => op).filter(isMath));
  const launch = new Launch(invariants, launcher);
  const cycles = editor.float("mul", [work, editor.constant(Math.ceil(cyclesForEach))]);
  launch.run(work, admission, [editor.constant(number), cycles, trips, ...given, ...scalars, ...variables]);
  for (const { op, args, name } of routine.body.filter(isInstruction)) {
    const place = op === "write" ? carried.indexOf(args[0].args[0]) : -1;
    if (place < 0) continue;
    const value: Value = launch.add("load", [launch.settings(), editor.constant(place)]);
    // An engine then keeps the variable as an integer.
    launch.add("write", [launch.add("or", [value, editor.constant(0)])], name);
  }
  launch.finish(linker);
}
