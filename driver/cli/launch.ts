/** The binary. Compiling a small file takes less time than parsing the compiler does, so it has Node keep that, where Node can. */
import * as modules from "node:module";

(modules as { enableCompileCache?(): unknown }).enableCompileCache?.();
await import(new URL("cli/main.js", import.meta.url).href);
