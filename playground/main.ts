/** The playground: the state changes, the worker explains it, and the page shows that. */
import { setUpByHand, showByHand, showIllegal } from "./by-hand.js";
import { ask, hurry } from "./compiler.js";
import { FIRST_SAMPLE, sampleState, setUpControls, showControls } from "./controls.js";
import { Editor } from "./editor.js";
import { Highlighter } from "./highlight.js";
import { fromLink, type State, toLink } from "./state.js";
import { showSteps } from "./steps.js";
import type { Fault, View } from "./worker.js";

const element = (id: string): HTMLElement => document.getElementById(id)!;
const styles = document.head.appendChild(document.createElement("style"));
const editor = new Editor(element("editor"), {
  edited: (source) => change({ source }),
  pointed: (offset) => highlighter.pointAt(offset),
});
const highlighter = new Highlighter(element("output"), editor);

let state = sampleState(FIRST_SAMPLE);
let view: View | undefined;
let [drawing, outdated] = [false, false];
/** Why the link that the page was opened with could not be used. It stands until the next change. */
let linkFault = "";
let moves = Promise.resolve();
let linkTimer: number | undefined;

/** Another graph voids the retiming by hand. */
function change(changes: Partial<State>): void {
  const newGraph = ["source", "from", "grain"].some((key) => key in changes);
  state = { ...state, ...(newGraph && { lags: {} }), ...changes };
  linkFault = "";
  if ("from" in changes) editor.load(state);
  showControls(state);
  updateLink();
  void redraw();
}

/** Browsers limit how often the address may change. */
function updateLink(): void {
  clearTimeout(linkTimer);
  linkTimer = window.setTimeout(() => history.replaceState(null, "", toLink(state)), 300);
}

/** Changes that arrive while the worker is busy are drawn together. */
async function redraw(): Promise<void> {
  outdated = true;
  if (drawing) return hurry();
  drawing = true;
  element("output").ariaBusy = "true";
  while (outdated) {
    outdated = false;
    const slow = setTimeout(() => element("output").classList.add("stale"), 400);
    const { result, fault } = await ask("explain", state);
    clearTimeout(slow);
    if (!outdated) await show(result, fault);
  }
  drawing = false;
  element("output").ariaBusy = "false";
}

/** After a fault the last good view stays, dimmed. */
async function show(next?: View, fault?: Fault): Promise<void> {
  view = next;
  editor.mark(fault);
  highlighter.reset(view?.nodes ?? []);
  element("error").textContent = fault ? `${fault.line ? `Line ${fault.line}: ` : ""}${fault.message}` : linkFault;
  element("summary").textContent = view?.summary ?? "";
  element("output").classList.toggle("stale", !view);
  element("output").inert = !view;
  if (!view) return;
  if (styles.textContent !== view.css) styles.textContent = view.css;
  if (view.hand.fault) state = { ...state, lags: {} };
  await Promise.all([showSteps(view.html), showByHand(view.hand)]);
}

/** Each move starts from the result of the one before, however quickly it follows. */
function retime(move: (lags: State["lags"]) => State["lags"]): void {
  moves = moves.then(async () => {
    const lags = move(state.lags);
    const { result } = await ask("retime", lags);
    if (!result) return;
    if (result.fault) return showIllegal(result.fault);
    state = { ...state, lags };
    updateLink();
    showByHand(result);
  });
}

async function save(name: string): Promise<void> {
  const { result } = await ask("file", name);
  if (result === undefined) return;
  const href = URL.createObjectURL(new Blob([result]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function share(): Promise<void> {
  await moves;
  history.replaceState(null, "", toLink(state));
  const copied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  element("share").textContent = copied ? "Copied" : "See address bar";
  setTimeout(() => (element("share").textContent = "Copy link"), 2000);
}

function openLink(): void {
  try {
    if (location.hash) state = fromLink(location.hash);
    linkFault = "";
  } catch (error) {
    linkFault = (error as Error).message;
  }
  editor.load(state);
  showControls(state);
  void redraw();
}

setUpControls(change);
setUpByHand(
  (node, by) => {
    const { id } = view!.nodes[node];
    retime((lags) => ({ ...lags, [id]: (Object.hasOwn(lags, id) ? lags[id] : 0) + by }));
  },
  () => retime(() => ({})),
);
element("share").addEventListener("click", share);
element("steps").addEventListener("click", ({ target }) => {
  const name = (target as HTMLElement).dataset.file;
  if (name) void save(name);
});
window.addEventListener("hashchange", openLink);
openLink();
