/** Lets `compile`, which cannot wait, look into the modules that a bundler resolves. */
import { readFile } from "node:fs/promises";
import type { ImportedModule, InputOptions } from "../../src/read/input.js";

/** As much of a bundler's plugin context as that takes. */
export interface Resolver {
  resolve?(specifier: string, importer: string): Promise<{ id: string; external?: boolean | string } | null>;
  load?(module: { id: string }): Promise<{ code?: string | null }>;
  addWatchFile?(id: string): void;
}

type Reader = NonNullable<InputOptions["readImport"]>;

export class Imports {
  /** The modules whose transform is waiting for another. Loading one of them could wait for ever. */
  readonly #waiting = new Set<string>();

  /** Runs `action`, and again each time that it has asked for modules which had not been read. */
  withModules<T>(context: Resolver, id: string, action: (readImport: Reader) => T): T | Promise<T> {
    const modules = new Map<string, ImportedModule | undefined>();
    const attempt = (): T | Promise<T> => {
      const missing: [string, string][] = [];
      const result = action((...request) => {
        if (!modules.has(String(request))) missing.push(request);
        return modules.get(String(request));
      });
      if (missing.length === 0 || !context.resolve) return result;
      this.#waiting.add(id);
      const reads = missing.map(async (request) => modules.set(String(request), await this.#read(context, ...request)));
      return Promise.all(reads)
        .finally(() => this.#waiting.delete(id))
        .then(attempt);
    };
    return attempt();
  }

  /** As other plugins leave it, where the bundler tells; a development server does not, and then it is the file. */
  async #read(context: Resolver, specifier: string, importer: string): Promise<ImportedModule | undefined> {
    const resolved = await context.resolve?.(specifier, importer);
    if (!resolved || resolved.external || /[\0?]/.test(resolved.id) || this.#waiting.has(resolved.id)) return undefined;
    const { id } = resolved;
    const loaded = await context
      .load?.({ id })
      .then(({ code }) => code)
      .catch(() => undefined);
    const text = loaded ?? (await readFile(id, "utf8").catch(() => undefined));
    if (text === undefined) return undefined;
    context.addWatchFile?.(id);
    return { filename: id, text };
  }
}
