/**
 * Lets `compile`, which cannot wait, look into the modules that a bundler resolves. A function is inlined only from the text that
 * the bundler will bundle, as all other plugins have left it. Where a tool cannot give that, nothing is inlined.
 *
 * To get that text, a module waits for another. So that none waits for ever, and no result depends on which is read first, each
 * file has one role, which its text on disk decides: if its loops call imports it may wait, and otherwise it may be waited for.
 */
import { Source } from "../../src/diagnostic.js";
import { attempt } from "../../src/ir/refusal.js";
import type { ImportedModule, InputOptions } from "../../src/read/input.js";
import { Script } from "../../src/read/javascript/lower.js";
import { type Dialect, tryParseProgram } from "../../src/read/javascript/program.js";
import { textIfAny } from "../profile/load.js";
import { languageOf, MAY_HAVE_LOOP, pathOf } from "./ids.js";

/** As much of a bundler's plugin context as that takes. */
export interface Resolver {
  resolve?(specifier: string, importer: string): Promise<{ id: string; external?: boolean | string } | null>;
  load?(module: { id: string }): Promise<{ code?: string | null }>;
  addWatchFile?(id: string): void;
}

type Reader = NonNullable<InputOptions["readImport"]>;

export interface WithImports<T> {
  readonly result: T;
  /** The specifiers by which the module has got the text of others. */
  readonly specifiers: readonly string[];
}

export class Imports {
  readonly #roles = new Map<string, { readonly text: string; readonly mayWait: boolean }>();

  /** Runs `action`, and again each time that it has asked for modules which had not been read. */
  withModules<T>(
    context: Resolver,
    id: string,
    action: (readImport: Reader) => T,
  ): WithImports<T> | Promise<WithImports<T>> {
    const modules = new Map<string, ImportedModule | undefined>();
    const specifiers: string[] = [];
    const read = async (specifier: string, importer: string): Promise<void> => {
      const module = await this.#read(context, specifier, importer);
      modules.set(String([specifier, importer]), module);
      if (module && importer === pathOf(id)) specifiers.push(specifier);
    };
    const attempt = (): WithImports<T> | Promise<WithImports<T>> => {
      const missing: [string, string][] = [];
      const result = action((...request) => {
        if (!modules.has(String(request))) missing.push(request);
        return modules.get(String(request));
      });
      if (missing.length === 0 || !context.resolve || !context.load || !this.#mayWait(id))
        return { result, specifiers };
      return Promise.all(missing.map((request) => read(...request))).then(attempt);
    };
    return attempt();
  }

  async #read(context: Resolver, specifier: string, importer: string): Promise<ImportedModule | undefined> {
    const resolved = await context.resolve?.(specifier, importer);
    if (!resolved || resolved.external || this.#mayWait(resolved.id)) return undefined;
    const { id } = resolved;
    const loaded = await context.load?.({ id }).catch(() => undefined);
    if (typeof loaded?.code !== "string") return undefined;
    context.addWatchFile?.(id);
    return { filename: id, text: loaded.code };
  }

  /** A module that is no plain file of JavaScript is never waited for. */
  #mayWait(id: string): boolean {
    const language = languageOf(id);
    const text = /[\0?]/.test(id) || !language || language === "loop" ? undefined : textIfAny(id);
    if (text === undefined) return true;
    const known = this.#roles.get(id);
    const role = known?.text === text ? known : { text, mayWait: loopsCallImports(text, language as Dialect) };
    this.#roles.set(id, role);
    return role.mayWait;
  }
}

function loopsCallImports(text: string, dialect: Dialect): boolean {
  if (!MAY_HAVE_LOOP.test(text) || !/\bimport\b/.test(text)) return false;
  const program = tryParseProgram(new Source(text), dialect);
  if (!program) return true;
  let asks = false;
  const script = new Script(program, () => void (asks = true));
  for (const site of [...script.sites, ...script.callbacks]) {
    if (!asks) attempt(site.span, () => script.lower(site, "operation", true));
  }
  return asks;
}

/** What has been inlined into a module. It holds only as long as the module imports by the same specifiers. */
export interface Inlining {
  readonly specifiers: readonly string[];
  /** The key of the module's link. */
  readonly key: string;
}

/** Whether a plugin after ours has pointed one of the imports elsewhere. `code` is the module as all plugins have left it. */
export function isRedirected({ specifiers }: Inlining, code: string): boolean {
  return specifiers.some((specifier) => ![`"${specifier}"`, `'${specifier}'`].some((each) => code.includes(each)));
}

export const REDIRECTED =
  "a later plugin has changed an import that was inlined, so the fast paths of this file are switched off; run that plugin first";

/** Switches off the fast paths of a module, in any text that holds it: no two copies of its key are then equal. Nothing moves. */
export function unlinked(code: string, { key }: Inlining): string {
  let copies = 0;
  return code.replaceAll(key, () => `off ${++copies}`.padEnd(key.length));
}
