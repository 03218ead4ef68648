/** A process that answers each line of JSON on its input with one on its output. */
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** Without such settings as NODE_OPTIONS, which would change what is timed. */
export const BARE_ENVIRONMENT = { PATH: process.env.PATH };

export function startProcess(binary, args) {
  const child = spawn(binary, args, { env: BARE_ENVIRONMENT, stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async ask(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`${binary} ${args.join(" ")} has ended`);
      return JSON.parse(value);
    },
    stop: () => child.kill(),
  };
}
