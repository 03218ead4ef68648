/** All that the vector back end knows of a nest. Finding it out also makes most of the guard. */
import type { Editor } from "../../src/ir/editor.js";
import { instructionsIn, type Loop, type Routine, type Value } from "../../src/ir/ir.js";
import { NoGain, Refusal } from "../../src/ir/refusal.js";
import { earlyExit } from "./side-exits.js";
import { type DataFlow, findDataFlow, recurrencesOf } from "./data-flow.js";
import { splits, useOf } from "./extents.js";
import { Preheader } from "./preheader.js";
import { IterationSpace } from "./iteration-space.js";
import { findPanels, isStoredInside, type Panel, type PanelAccess, referenceOf } from "./panels.js";
import { parallelLoops } from "./parallelism.js";
import { findResults, type LiveOut } from "./results.js";
import { Uniformity } from "./uniformity.js";

/** The search for a tiling tries each loop in the lanes, and the launcher weighs each on every call. */
const MOST_LOOPS = 16;

export class Nest {
  readonly root: Loop;
  /** For the routine, which becomes the code that launches the kernel. */
  readonly editor: Editor;
  readonly invariants: Preheader;
  readonly space: IterationSpace;
  readonly data: DataFlow;
  readonly panels: readonly Panel[];
  readonly results: readonly LiveOut[];
  #splits?: ReadonlySet<Loop>;
  #uniformity?: Uniformity;
  readonly #uses: ReadonlyMap<Panel, number>;
  readonly #accesses = new Map<Value, { panel: Panel; access: PanelAccess }>();

  /** Throws a `Refusal` unless the nest is affine, and leaves its results in arrays. */
  constructor(readonly routine: Routine) {
    const root = (this.root = routine.root);
    const stores = instructionsIn([root]).filter(({ op }) => op === "store");
    if (stores.length === 0) throw new NoGain("it fills no array", root.origin.span, "store its results in one");
    if (routine.finishes) throw new Refusal("its outer loop has no counter", root.origin.span, "count with an index");
    const invariants = (this.invariants = new Preheader(routine));
    const space = (this.space = new IterationSpace(invariants));
    this.editor = space.editor;
    if (space.loops.length > MOST_LOOPS)
      throw new Refusal(`it has more than ${MOST_LOOPS} loops`, root.origin.span, "split it into smaller nests");

    for (const assumption of instructionsIn([root]).filter(({ op }) => op === "assume")) {
      const [condition] = assumption.args;
      if (!invariants.has(condition) || condition.op === "constant") throw earlyExit(assumption, root);
      this.editor.check(invariants.hoist(condition));
    }
    this.data = findDataFlow(root, space, invariants);
    const references = this.data.accesses.map((access) => referenceOf(access, space, invariants));
    this.panels = findPanels(references, space);
    this.results = findResults(routine, space, invariants, this.recurrences(root));
    for (const panel of this.panels) {
      for (const access of panel.accesses) this.#accesses.set(access.instruction, { panel, access });
    }
    this.#uses = new Map(this.panels.map((panel) => [panel, useOf(this, panel)]));
  }

  /** The loops that the launcher may cut into blocks. */
  get splits(): ReadonlySet<Loop> {
    return (this.#splits ??= new Set(
      [this.root, ...parallelLoops(this, this.root)].filter((loop) => splits(this, loop)),
    ));
  }

  get uniformity(): Uniformity {
    return (this.#uniformity ??= new Uniformity(this));
  }

  isAccess(instruction: Value): boolean {
    return this.#accesses.has(instruction);
  }

  accessOf(instruction: Value): { panel: Panel; access: PanelAccess } {
    const found = this.#accesses.get(instruction);
    if (!found) throw new Error(`${instruction.op} is no access to a panel`);
    return found;
  }

  /** The flags of `Use`. */
  useOf(panel: Panel): number {
    return this.#uses.get(panel) ?? 0;
  }

  /** Whether nothing that is stored depends on a loop having run. */
  isIdle(loop: Loop): boolean {
    return this.recurrences(loop).length === 0 && !this.panels.some((panel) => isStoredInside(panel, loop));
  }

  recurrences(loop: Loop): Value[] {
    return recurrencesOf(loop, this.data, this.invariants);
  }
}
