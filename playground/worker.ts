/** The compiler, off the page's thread. It only reads the source, and never runs it. */
import { explain, type Explanation, type HandRetiming, loadSolvers, LoopshiftError } from "../driver/index.js";
import { IDENTICAL, type State } from "./state.js";

export interface View extends Pick<Explanation, "summary" | "nodes">, ReturnType<Explanation["fragment"]> {
  readonly hand: HandRetiming;
}

export interface Fault {
  readonly message: string;
  readonly line?: number;
  readonly column?: number;
}

let last: Explanation;
let solvers: Promise<void> | undefined;

const services = {
  async explain({ source, machine, units, lags, ...options }: State): Promise<View> {
    if (options.scheduler === "exact") await (solvers ??= loadSolvers());
    last = await explain(source, { ...options, ...(machine === IDENTICAL ? { units } : { machine }) });
    return { summary: last.summary, nodes: last.nodes, ...last.fragment(), hand: last.retimeByHand(lags) };
  },
  retime: async (lags: State["lags"]): Promise<HandRetiming> => last.retimeByHand(lags),
  file: async (name: string): Promise<string> => last.file(name),
};

export type Services = typeof services;

onmessage = async ({ data: [service, argument] }: MessageEvent<[keyof Services, never]>) => {
  try {
    postMessage({ result: await services[service](argument) });
  } catch (error) {
    const { message, line, column } = error as LoopshiftError;
    const fault: Fault = {
      message: error instanceof LoopshiftError ? message : `internal error: ${message}`,
      line,
      column,
    };
    postMessage({ fault });
  }
};
