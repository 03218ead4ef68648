/** `verify` for C: builds the text that `compile` prints beside the original loops, and runs both on generated inputs. */
import { formatOf, Output } from "../codegen/text/output.js";
import { splice } from "../codegen/text/splice.js";
import { groupBy } from "../src/collections.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import type { CFile, CSite } from "../src/read/c/file.js";
import type { InputOptions } from "../src/read/input.js";
import type { Patch } from "../src/surroundings.js";
import { type Harness, harnessOf, PROBE } from "../tools/verify/c-harness.js";
import { RUNTIME } from "../tools/verify/c-runtime.js";
import type { Trial } from "../tools/verify/inputs.js";
import {
  mostTelling,
  type TrialOptions,
  type TrialOutcome,
  trialsFor,
  tryInputs,
  type TryOnce,
} from "../tools/verify/trials.js";
import { type CCompiler, findCCompiler, type Run } from "./c-compiler.js";
import { editsFor, printNative, writable } from "./emit-c.js";
import type { FastPath } from "./loop-compiler.js";
import type { VerifyOptions } from "./verify.js";

export type Built = (TrialOutcome & { readonly builtWith: string }) | { readonly notBuilt: string };

/** A loop that has fast paths of its own: an innermost one, or the nest around it. */
interface Root {
  readonly root: CSite;
  readonly own: readonly FastPath[];
  readonly trials: readonly Trial[];
}

/** A root, ready to be built. `patches` are what its fast paths need in the rest of the file. */
interface Subject extends Root {
  readonly name: string;
  readonly harness: Harness;
  /** The harness with the original alone. If that does not compile either, the fault is not in the fast path. */
  readonly control: string;
  readonly patches: readonly Patch[];
}

/** Each loop of a nest gets fewer trips. */
const IN_NEST = 11;

/** Bytes for each global that another file defines. */
const EXTERNAL_SIZE = 2 ** 24;

export function rootsOf(code: CFile, paths: readonly FastPath[], options: TrialOptions): Root[] {
  const leastTrips = Math.max(...paths.map(({ admission }) => admission.leastTrips));
  return Array.from(
    groupBy(paths, ({ site }) => code.own(site)),
    ([root, own]) => ({
      root,
      own,
      trials: trialsFor(leastTrips, options, root.inner.length > 0 ? IN_NEST : undefined),
    }),
  );
}

/** Notes where the reader finds headers, so that the C compiler can look there too. */
export class HeaderFolders {
  readonly flags = new Set<string>();
  readonly readImport: InputOptions["readImport"];

  constructor({ filename = "", readImport }: InputOptions) {
    this.flags.add(`-iquote${filename.replace(/[^/\\]*$/, "") || "."}`);
    this.readImport =
      readImport &&
      ((specifier, importer) => {
        const header = readImport(specifier, importer);
        const path = specifier.slice(1, -1);
        if (header?.filename.endsWith(path))
          this.flags.add(
            `${specifier.startsWith("<") ? "-I" : "-iquote"}${header.filename.slice(0, -path.length) || "."}`,
          );
        return header;
      });
  }
}

/** `loops` has the fast paths of each innermost loop. */
export function buildAndRun(
  code: CFile,
  loops: readonly (readonly FastPath[])[],
  headers: HeaderFolders,
  options: VerifyOptions,
): Map<readonly FastPath[], Built> {
  const { cc, define = [], undefine = [] } = options;
  const compiler = cc === false || loops.length === 0 ? undefined : findCCompiler(cc);
  const absent = { notBuilt: cc === false ? "no C compiler was to be used" : "no C compiler was found" };
  if (!compiler) return new Map(loops.map((paths) => [paths, absent]));

  let count = 0;
  const prepared = loops.map((paths) =>
    attempt(paths[0].site.span, () => {
      const printed = writable(code, paths);
      return rootsOf(code, printed, options).map((root) => prepare(code, root, printed, `loopshift_loop_${count++}`));
    }),
  );
  const flags = [...headers.flags, ...define.map((each) => `-D${each}`), ...undefine.map((each) => `-U${each}`)];
  const builder = new Builder(code, compiler, flags);
  const results = builder.tryAll(prepared.flatMap((subjects) => (subjects instanceof Refusal ? [] : subjects)));

  function verdict(subjects: readonly Subject[]): Built {
    const own = subjects.flatMap((subject) => results.get(subject) ?? []);
    const outcomes = own.filter((result) => typeof result !== "string");
    if (outcomes.some(({ status }) => status !== "untested"))
      return { ...mostTelling(outcomes), builtWith: builder.name };
    return {
      notBuilt:
        own.find((result) => typeof result === "string") ?? `no input reached the fast path that ${builder.name} built`,
    };
  }
  return new Map(
    prepared.map((subjects, k) => [
      loops[k],
      subjects instanceof Refusal ? { notBuilt: subjects.message } : verdict(subjects),
    ]),
  );
}

/** The text of a root has the fast paths of the loop inside it too, but only its own tell that they have run. */
function prepare(code: CFile, root: Root, paths: readonly FastPath[], name: string): Subject {
  const { source } = code;
  const { loop } = code.placement(root.root).surroundings;
  const isInside = (at: number): boolean => loop.start <= at && at < loop.end;
  const { insertions, patches } = editsFor(
    code,
    paths.filter(({ site }) => isInside(site.span.start)),
    (_, path) =>
      printNative(code, path).map((line) =>
        line.text === "// epilogue" && root.own.includes(path) ? { ...line, text: PROBE } : line,
      ),
  );
  const inner = patches.filter(({ at }) => at > loop.start && isInside(at));
  const rewritten = splice(insertions, inner, new Output(source, formatOf(source.text)), loop).text;
  const build = (text: string): Harness =>
    harnessOf(name, code, root.root, source.text.slice(loop.start, loop.end), text);
  return { ...root, name, harness: build(rewritten), control: build("").text, patches };
}

class Builder {
  readonly name: string;

  constructor(
    private readonly code: CFile,
    private readonly compiler: CCompiler,
    private readonly flags: readonly string[],
  ) {
    this.name = compiler.name;
  }

  /** For each subject: its outcome, or why it has none. One that cannot be built spoils no other. */
  tryAll(subjects: readonly Subject[]): Map<Subject, TrialOutcome | string> {
    const results = new Map<Subject, TrialOutcome | string>();
    const failure = (error: string): string => `${this.name} cannot build the loop by itself (${error})`;
    let alone: Run | undefined;
    const tryGroup = (group: readonly Subject[]): void => {
      const run = this.#run(group, ({ harness }) => harness.text);
      if ("output" in run) {
        const answers = run.output.split("\n");
        for (const subject of group)
          results.set(subject, tryInputs(parseAnswer, answers.splice(0, subject.trials.length)));
      } else if ("error" in (alone ??= this.#run([], () => ""))) {
        for (const subject of group) results.set(subject, `${this.name} cannot build the file (${alone.error})`);
      } else if (group.length > 1) {
        const half = group.length >> 1;
        for (const part of [group.slice(0, half), group.slice(half)]) tryGroup(part);
      } else if ("error" in this.#run([{ ...group[0], trials: [], patches: [] }], ({ control }) => control)) {
        results.set(group[0], failure(run.error));
      } else {
        const difference = `the rewritten loop does not compile: ${run.error}`;
        results.set(group[0], { status: "different", trials: 0, pipelinedTrials: 0, difference });
      }
    };
    if (subjects.length > 0) tryGroup(subjects);
    return results;
  }

  #run(subjects: readonly Subject[], textOf: (subject: Subject) => string): Run {
    const { source } = this.code;
    const needed = new Map(
      subjects.flatMap(({ patches }) => patches).map((patch) => [`${patch.at} ${patch.text}`, patch]),
    );
    const harnesses = subjects.map((subject): Patch => {
      const { tokens } = subject.root.definition;
      return { at: tokens[tokens.length - 1].end, text: `\n${textOf(subject)}\n` };
    });
    const { text } = splice([], [...needed.values(), ...harnesses], new Output(source));
    const names = subjects.map(({ name }) => name);
    const externals = new Set(subjects.flatMap(({ harness }) => harness.externals));
    const table = [
      ...Array.from(externals, (name) => `__attribute__((weak, aligned(64))) char ${name}[${EXTERNAL_SIZE}];`),
      ...names.map((name) => `void ${name}(void);`),
      `void (*const loopshift_loops[])(void) = { ${[...names, 0].join(", ")} };`,
    ];
    const sources = [`${text}\n`, `${table.join("\n")}\n`, RUNTIME];
    const input = subjects.flatMap(({ trials }, k) =>
      trials.map(({ seed, size, awkward }) => `${k} ${seed} ${size} ${Number(awkward)}\n`),
    );
    return this.compiler.run(sources, ["-Dmain=loopshift_unused_main", ...this.flags], input.join(""));
  }
}

function parseAnswer(line: string): ReturnType<TryOnce> {
  const [, entered, difference] = /^(?:same|different) ([01]) ?(.*)/.exec(line) ?? [];
  return entered === undefined ? undefined : { entered: entered === "1", difference: difference || undefined };
}
