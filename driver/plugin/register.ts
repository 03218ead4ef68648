/** `node --import loopshift/register app.js` compiles each module as Node loads it. */
import * as modules from "node:module";
import { isMainThread, MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { LoopshiftError } from "../../src/diagnostic.js";
import { compileModule, loadSync, log, type Notice, start } from "./node-hooks.js";

/** What Node has for CommonJS, and its types leave out. */
interface CommonJs {
  _compile(code: string, filename: string, format?: string): unknown;
}

const build = await start().catch((error: unknown) => {
  if (!(error instanceof LoopshiftError)) throw error;
  log.info?.(`error: LOOPSHIFT_OPTIONS: ${error.message}`);
  return process.exit(2);
});
process.setSourceMapsEnabled(true);

/**
 * Hooks in the program's own thread came with Node 22.15, but at first they took `require.cache` from CommonJS, and crashed beside
 * the older kind. Node 26 has mended that, and warns of the older kind.
 */
const hooksInOwnThread = Number.parseInt(process.versions.node) < 26;
const notices = hooksInOwnThread ? registerInOwnThread() : undefined;
if (!hooksInOwnThread) (modules as unknown as { registerHooks(hooks: object): void }).registerHooks({ load: loadSync });

// Such hooks do not see what `require` loads. Nor does any hook see what another tool has put in `require.extensions`.
const prototype = modules.Module.prototype as unknown as CommonJs;
const run = prototype._compile;
prototype._compile = function (code, filename, format) {
  const isNew = hooksInOwnThread || !build.modules.has(filename);
  return run.call(
    this,
    (isNew && compileModule(code, filename)) || code,
    filename,
    filename.endsWith(".loop") ? "module" : format,
  );
};

if (isMainThread) process.on("exit", finish);

function registerInOwnThread(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  modules.register(new URL("node-hooks.js", import.meta.url), { data: port2, transferList: [port2] });
  return port1;
}

function finish(): void {
  for (let received; notices && (received = receiveMessageOnPort(notices));) {
    const [path, record] = received.message as Notice;
    build.see(path);
    if (record) build.modules.set(path, record);
  }
  build.finish(log);
}
