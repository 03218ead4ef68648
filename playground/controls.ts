/** The form: the samples, and the options of the state. */
import { CHOICES, DEFAULTS, IDENTICAL, type State } from "./state.js";

/** The build fills these in: the files in samples/ by name, and the names of the preset machines. */
declare const SAMPLES: Record<string, string>;
declare const MACHINE_NAMES: string[];

export const FIRST_SAMPLE = "huard.loop";

const form = document.querySelector<HTMLFormElement>("#controls")!;
const menu = document.querySelector<HTMLSelectElement>("#sample")!;
const field = (name: string): HTMLInputElement => form.elements.namedItem(name) as HTMLInputElement;

/** The papers' examples open on the papers' machine, nests on a JavaScript engine, and the other loops on a VLIW. */
export function sampleState(name: string): State {
  const from = name.split(".").at(-1) as State["from"];
  const state = { ...DEFAULTS, source: SAMPLES[name], from };
  if (name.startsWith("graphs/")) return { ...state, units: 4 };
  const machine = name.startsWith("nests/") ? "v8" : "vliw4";
  return name.startsWith("huard") ? state : { ...state, machine, grain: "operation", scheduler: "auto" };
}

export function setUpControls(change: (changes: Partial<State>) => void): void {
  const fill = (select: Element, values: readonly string[]): void =>
    select.append(...values.map((value) => new Option(value, value)));
  fill(menu, ["", ...Object.keys(SAMPLES)]);
  for (const [name, values] of Object.entries({ ...CHOICES, machine: [IDENTICAL, ...MACHINE_NAMES] }))
    fill(field(name), values);

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", ({ target }) => {
    const { name, type, value, checked, validity } = target as HTMLInputElement;
    if (target === menu) return value && change(sampleState(value));
    if (validity.valid) change({ [name]: type === "checkbox" ? checked : type === "number" ? Number(value) : value });
  });
}

export function showControls(state: State): void {
  menu.value = Object.keys(SAMPLES).find((name) => SAMPLES[name] === state.source) ?? "";
  for (const name of ["from", "machine", "units", "grain", "scheduler"] as const)
    field(name).value = String(state[name]);
  field("zeroEdges").checked = state.zeroEdges;
  field("units").disabled = state.machine !== IDENTICAL;
  field("grain").disabled = !/^(loop|js|ts|c)$/.test(state.from);
}
