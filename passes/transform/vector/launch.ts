/** The code that stands in front of a nest with a kernel of either kind: its guard, and the call of its launcher. */
import type { GangTable } from "../../../src/gang.js";
import type { Routine, Value } from "../../../src/ir/ir.js";
import type { OperatorOrOp } from "../../../src/ir/ops.js";
import type { NestTable } from "../../../src/launch.js";
import type { Preheader } from "../../analysis/preheader.js";
import type { Admission } from "../../plan/plan.js";
import { link } from "../outlining.js";

/** The function that gives a launcher, and the number that a nest has there. */
export interface Linked {
  readonly launcher: string;
  readonly number: number;
}

/** Where the launchers will stand: at the top level of the file. A nest calls the `maths` of `Math`. */
export interface Linker {
  link(table: NestTable<Routine>, maths: readonly string[]): Linked;
  linkGang(table: GangTable<string>, maths: readonly string[]): Linked;
  declareCounter(): string;
}

export class Launch {
  readonly #code: Value[] = [];

  constructor(
    private readonly invariants: Preheader,
    private readonly launcher: string,
  ) {}

  add(op: OperatorOrOp, args: Value[], name?: string): Value {
    const { routine } = this.invariants.evolution.editor;
    const value = routine.create(op, args, routine.origin, name);
    value.traps = op === "load";
    this.#code.push(value);
    return value;
  }

  settings(): Value {
    return this.add("load", [
      this.add("call", [], this.launcher),
      this.invariants.evolution.editor.routine.field("settings"),
    ]);
  }

  /** Calls the launcher if there is enough `work`. What is added after this runs only if a kernel has. */
  run(work: Value, { leastInNest, leastWork }: Admission, operands: Value[]): void {
    const { editor } = this.invariants.evolution;
    if (leastInNest > 1) editor.atLeast(work, leastInNest);
    if (leastWork > 0) editor.repays(work, leastWork);
    editor.check(this.add("call", operands, `${this.launcher}().run`));
    this.add({ op: "mark", section: "epilogue" }, []);
  }

  /** Puts the code in the place of the nest. */
  finish(linker: Linker): void {
    const { invariants } = this;
    const { editor } = invariants.evolution;
    const { routine } = editor;
    const kept = routine.body.filter(({ op }) => op === "exists");
    routine.body = [...kept, ...invariants.code, ...this.#code];
    editor.finish();
    for (const check of routine.body) if (check.op === "repays") check.name = linker.declareCounter();
    link(routine, routine.body);
  }
}
