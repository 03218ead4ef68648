/** Lights up everything that belongs to a node: its source, its boxes, its slot and its generated lines. */
import type { Editor } from "./editor.js";
import type { View } from "./worker.js";

export class Highlighter {
  #nodes: View["nodes"] = [];
  #lit = "";

  constructor(
    private readonly output: Element,
    private readonly editor: Editor,
  ) {
    for (const type of ["mouseover", "focusin"]) {
      output.addEventListener(type, ({ target }) => {
        const node = (target as Element).closest<HTMLElement>("[data-node]")?.dataset.node;
        this.#light(node === undefined ? [] : [Number(node)]);
      });
    }
    output.addEventListener("mouseleave", () => this.#light([]));
  }

  reset(nodes: View["nodes"]): void {
    this.#light([]);
    this.#nodes = nodes;
  }

  /** The nodes of the smallest piece of source around an offset. */
  pointAt(offset = -1): void {
    const lengths = this.#nodes.map(({ start = 0, end = -2 }) =>
      start <= offset && offset <= end ? end - start : Infinity,
    );
    const least = lengths.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE);
    this.#light(lengths.flatMap((length, v) => (length === least ? v : [])));
  }

  #light(nodes: readonly number[]): void {
    if (this.#lit === nodes.join()) return;
    this.#lit = nodes.join();
    for (const element of this.output.querySelectorAll(".lit")) element.classList.remove("lit");
    for (const v of nodes)
      for (const element of this.output.querySelectorAll(`[data-node="${v}"]`)) element.classList.add("lit");
    this.editor.light(this.#nodes[nodes[0]]);
  }
}
