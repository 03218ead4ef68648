/** The panel in which a person retimes the graph, a node at a time. */
import type { HandRetiming } from "../driver/index.js";

const panel = document.querySelector<HTMLElement>("#by-hand")!;
const picture = document.querySelector("#hand-graph")!;
const status = document.querySelector("#hand-status")!;

export function setUpByHand(move: (node: number, by: number) => void, startAgain: () => void): void {
  const choose = (event: MouseEvent | KeyboardEvent): void => {
    const node = (event.target as Element).closest<SVGElement>("[data-node]");
    if (!node || ("key" in event && event.key !== "Enter" && event.key !== " ")) return;
    event.preventDefault();
    const by = Number(panel.querySelector<HTMLInputElement>("[name=by]:checked")!.value);
    move(Number(node.dataset.node), event.shiftKey ? -by : by);
  };
  for (const type of ["click", "keydown"] as const) panel.addEventListener(type, choose);
  panel.querySelector("#start-again")!.addEventListener("click", startAgain);
}

export function showByHand({ svg, period, zeroEdges, optimum }: HandRetiming): void {
  const focused = picture.querySelector<SVGElement>(":focus")?.dataset.node;
  panel.hidden = svg === undefined;
  picture.innerHTML = svg ?? "";
  for (const node of picture.querySelectorAll<SVGElement>("[data-node]")) {
    Object.assign(node, { tabIndex: 0, role: "button" });
    if (node.dataset.node === focused) node.focus();
  }
  const reached = period === optimum.period && zeroEdges === optimum.zeroEdges;
  const aim = reached ? "That is the optimum." : `The optimum is period ${optimum.period}, with ${optimum.zeroEdges}.`;
  status.textContent = `Period ${period}, with ${zeroEdges} zero-weight ${zeroEdges === 1 ? "edge" : "edges"}. ${aim}`;
}

export function showIllegal(fault: string): void {
  status.textContent = `That move is illegal: ${fault}.`;
}
