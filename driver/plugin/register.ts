/** `node --import loopshift/register app.js` compiles each module as Node loads it. */
import * as modules from "node:module";
import { compileModule, loadSync, started } from "./node-hooks.js";

/** What Node has for CommonJS, and its types leave out. */
interface CommonJs {
  _compile(code: string, filename: string, format?: string): unknown;
}

await started;
process.setSourceMapsEnabled(true);

const { registerHooks } = modules as { registerHooks?(hooks: { load: typeof loadSync }): unknown };
if (registerHooks) registerHooks({ load: loadSync });
else {
  // Before Node 22.15, hooks run in a thread of their own, and do not see what `require` loads.
  modules.register(new URL("node-hooks.js", import.meta.url));
  const prototype = modules.Module.prototype as unknown as CommonJs;
  const run = prototype._compile;
  prototype._compile = function (code, filename, format) {
    return run.call(
      this,
      compileModule(code, filename) ?? code,
      filename,
      filename.endsWith(".loop") ? "module" : format,
    );
  };
}
