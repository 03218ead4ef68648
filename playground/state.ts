/** Everything that the page shows follows from this state, and a link carries it whole. */
import type { Format } from "../driver/index.js";

export const CHOICES = {
  from: ["loop", "js", "ts", "c", "json", "dot", "graphml", "bench", "blif"] satisfies Format[],
  grain: ["statement", "operation"],
  scheduler: ["cdr", "auto", "modulo", "exact"],
} as const;

/** The machine whose size is the `units` of the state. */
export const IDENTICAL = "identical units";

export interface State {
  readonly source: string;
  readonly from: (typeof CHOICES.from)[number];
  readonly machine: string;
  readonly units: number;
  readonly grain: (typeof CHOICES.grain)[number];
  readonly scheduler: (typeof CHOICES.scheduler)[number];
  readonly zeroEdges: boolean;
  /** The retiming by hand. */
  readonly lags: Readonly<Record<string, number>>;
}

/** What a link of version 1 means by a field that it leaves out, so these may never change. */
export const DEFAULTS: State = {
  source: "",
  from: "loop",
  machine: IDENTICAL,
  units: 2,
  grain: "statement",
  scheduler: "cdr",
  zeroEdges: true,
  lags: {},
};

/** `v1=`, then the state as JSON, in UTF-8 and base64url. It is a URL's fragment, which no server gets to see. */
export function toLink(state: State): string {
  const bytes = new TextEncoder().encode(JSON.stringify(state));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#v1=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export function fromLink(fragment: string): State {
  const [, version, data] = /^#v(\d+)=(.*)$/.exec(fragment) ?? [];
  if (Number(version) > 1) throw new Error(`This link has format ${version}, and needs a newer playground.`);
  const damaged = new Error("This link is damaged; perhaps its end was cut off.");
  let state: State;
  try {
    const bytes = Uint8Array.from(atob(data.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
    state = { ...DEFAULTS, ...JSON.parse(new TextDecoder().decode(bytes)) };
  } catch {
    throw damaged;
  }
  const typed = Object.entries(DEFAULTS).every(([key, value]) => typeof state[key as keyof State] === typeof value);
  const chosen = Object.entries(CHOICES).every(([key, known]) => known.some((each) => each === state[key as "from"]));
  if (!typed || !chosen || !state.lags || !Object.values(state.lags).every(Number.isInteger)) throw damaged;
  return state;
}
