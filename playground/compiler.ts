/** The page's end of the worker: one call at a time, and a way to give up on a long one. */
import type { Fault, Services } from "./worker.js";

type Reply<S extends keyof Services> = { result?: Awaited<ReturnType<Services[S]>>; fault?: Fault };

/** Milliseconds after which starting a new worker is quicker than waiting for the old one. */
const PATIENCE = 1500;

const start = (): Worker => new Worker("worker.js", { type: "module" });
let worker = start();
let queue: Promise<unknown> = Promise.resolve();
let running: { since: number; answer(reply: object): void } | undefined;

export function ask<S extends keyof Services>(service: S, argument: Parameters<Services[S]>[0]): Promise<Reply<S>> {
  const call = (): Promise<Reply<S>> =>
    new Promise((resolve) => {
      const answer = (reply: Reply<S>): void => {
        running = undefined;
        resolve(reply);
      };
      running = { since: performance.now(), answer };
      worker.onmessage = ({ data }) => answer(data);
      worker.onerror = () => answer({ fault: { message: "the compiler did not load; reload the page" } });
      worker.postMessage([service, argument]);
    });
  const reply = queue.then(call);
  queue = reply;
  return reply;
}

/** The answer to the call that is running is no longer wanted. If it takes long, it gets neither result nor fault. */
export function hurry(): void {
  const call = running;
  if (!call) return;
  const abandon = (): void => {
    if (running !== call) return;
    worker.terminate();
    worker = start();
    call.answer({});
  };
  setTimeout(abandon, call.since + PATIENCE - performance.now());
}
