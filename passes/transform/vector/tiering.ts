/**
 * Outlines the tiles of a kernel. An engine first compiles WebAssembly quickly and badly, and uses its better code only from
 * the next call on. A whole nest in one function would run its first time in the bad code, however long that takes.
 */
import { Copier, copyInstruction } from "../../../src/ir/copy.js";
import {
  allLoopsIn,
  instructionsIn,
  isImmediate,
  type Loop,
  loopsIn,
  Routine,
  type Statement,
  type Value,
} from "../../../src/ir/ir.js";
import { Editor } from "../../../src/ir/editor.js";

/** The kernel, and then the functions that it calls. */
export function outlineTiles(routine: Routine): Routine[] {
  const routines = [routine];
  const isTile = (loop: Loop): boolean => loop.isOverTiles;
  const outline = (code: readonly Statement[], around: Loop): Value => {
    const { callee, operands } = functionOf(routine, code);
    const call = routine.create({ op: "call", callee: routines.push(callee) - 1 }, operands);
    call.loop = around;
    return call;
  };

  for (const loop of allLoopsIn(routine.body)) {
    if (!isTile(loop) || loopsIn(loop.body).some(isTile)) continue;
    const around = loop.loop;
    if (around)
      around.body = around.body.map((statement) => (statement === loop ? outline([loop], around) : statement));
    else if (loopsIn(loop.body).length > 0) {
      const isCounting = (statement: Statement): boolean =>
        statement.op !== "loop" && statement.op !== "if" && statement.floats;
      loop.body = [
        ...loop.body.filter(isCounting),
        outline(
          loop.body.filter((each) => !isCounting(each)),
          loop,
        ),
      ];
    }
  }
  new Editor(routine).finish();
  return routines;
}

/** The code has no results but its stores. It reads settings and makes constants itself, and is given the rest. */
function functionOf({ origin }: Routine, code: readonly Statement[]): { callee: Routine; operands: Value[] } {
  const callee = new Routine(origin);
  const copier = new Copier(callee);
  const [parameters, remade, operands]: Value[][] = [[], [], []];
  const own = instructionsIn(code);
  const seen = new Set(own);

  function provide(value: Value): void {
    if (isImmediate(value) || seen.has(value)) return;
    seen.add(value);
    const isCheap = value.op === "setting" || (value.op === "spread" && isImmediate(value.args[0])) || value.floats;
    if (isCheap) value.args.forEach(provide);
    const copy = isCheap ? copyInstruction(callee, value, copier.of) : callee.create("parameter", []);
    [copy.type, copy.name] = [value.type, value.name];
    (isCheap ? remade : parameters).push(copy);
    if (!isCheap) operands.push(value);
    copier.bind(value, copy);
  }
  for (const { args } of own) args.forEach(provide);
  for (const { control, when } of allLoopsIn(code)) (when ? [control, when] : [control]).forEach(provide);

  callee.body = [...parameters, ...remade, ...copier.block(code, undefined)];
  new Editor(callee).finish();
  return { callee, operands };
}
