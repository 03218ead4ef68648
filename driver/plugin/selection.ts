/** Which files the options `include` and `exclude` leave to be compiled. */
import { createFilter, type FilterPattern } from "@rollup/pluginutils";

type Pattern = string | RegExp;
type Test = (path: string) => boolean;

const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*$/;

export class Selection {
  /** The folder of the project, where the bundler has one besides the working folder. */
  root: string | undefined;
  #tests: Map<Pattern, Test> | undefined;
  readonly #patterns: readonly Pattern[];
  readonly #unmatched: Set<Pattern>;
  readonly #isNotExcluded: Test | undefined;

  constructor(include: FilterPattern = [], exclude?: FilterPattern) {
    this.#patterns = [include ?? []].flat();
    this.#unmatched = new Set(this.#patterns);
    this.#isNotExcluded = exclude === undefined ? undefined : createFilter(undefined, exclude);
  }

  /** The patterns of `include` that have let no file in so far. */
  get unmatched(): Pattern[] {
    return [...this.#unmatched];
  }

  has(path: string): boolean {
    if (path.includes("\0") || this.#isNotExcluded?.(path) === false) return false;
    const owner = this.#isNotExcluded ? undefined : packageOf(path);
    if (this.#patterns.length === 0) return owner === undefined;

    this.#tests ??= new Map(this.#patterns.map((pattern) => [pattern, testFor(pattern, this.root)]));
    let found = false;
    for (const [pattern, matches] of this.#tests) {
      if (!matches(path) || (owner !== undefined && !namesPackage(pattern, owner))) continue;
      this.#unmatched.delete(pattern);
      found = true;
    }
    return found;
  }
}

function packageOf(path: string): string | undefined {
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path.replaceAll("\\", "/"))?.[1];
}

/** A pattern such as `/\.js$/` matches the files of every package, and means none of them. */
function namesPackage(pattern: Pattern, name: string): boolean {
  const words = String(pattern)
    .replaceAll("\\", "")
    .split(/[^\w@.-]+/);
  return (
    words.includes("node_modules") || words.includes(name.split("/")[0]) || words.includes(name.replace(/.*\//, ""))
  );
}

/** A package may be installed at any depth, and behind a link. */
function testFor(pattern: Pattern, root: string | undefined): Test {
  if (typeof pattern !== "string") return createFilter(pattern);
  const glob = pattern.replace(/^(\.\/)?node_modules\//, "**/node_modules/").replace(/\/$/, "");
  const globs = [glob, `${glob}/**`, ...(PACKAGE_NAME.test(glob) ? [`**/node_modules/${glob}/**`] : [])];
  const tests = [undefined, root].map((resolve) => createFilter(globs, undefined, { resolve }));
  return (path) => tests.some((test) => test(path));
}
