/** `verify`: runs each loop as written and as pipelined on generated inputs, and compares what they leave behind. */
import { depthOf } from "../passes/plan/scheduling.js";
import { attempt, Refusal } from "../src/ir/refusal.js";
import type { Site } from "../src/site.js";
import type { CodeInput } from "../src/read/input.js";
import { addProbe, simulatedHost } from "../tools/verify/hooks.js";
import type { Hooks } from "../tools/verify/harness.js";
import { nativeTrial } from "../tools/verify/native-trials.js";
import {
  javascriptTrial,
  mostTelling,
  type TrialOutcome,
  trialsFor,
  tryInputs,
  type TrialOptions,
} from "../tools/verify/trials.js";
import { compilerFor, readCode } from "./compile.js";
import { assemble } from "./assemble.js";
import { JavaScriptFile } from "./emit.js";
import type { ScheduleOptions } from "./options.js";
import { type FastPath, type LoopCompiler, ownBackEnd } from "./loop-compiler.js";
import { type Place, placeOf, reportRefusal, type SkippedLoop } from "./report.js";
import type { KernelJob } from "./jobs.js";
import { type Built, buildAndRun, HeaderFolders, rootsOf } from "./verify-c.js";

export interface VerifyOptions extends ScheduleOptions, TrialOptions {
  /** On any machine but `v8`, the VLIW listing is simulated too. `js` leaves that out; `vliw` makes `vliw4` the default. */
  readonly emit?: "js" | "vliw";
  /** For C: the command of the compiler that builds the printed text. By default `$CC`, `cc`, `gcc` or `clang`. False builds nothing. */
  readonly cc?: string | false;
}

export interface VerifiedLoop extends Place, TrialOutcome {
  /** The longest run of the VLIW listing, and the same iterations in a schedule that overlaps none. */
  readonly simulated?: { readonly iterations: number; readonly cycles: number; readonly unpipelinedCycles: number };
  /** If its nest has a WebAssembly kernel: the inputs that the nest was tried on, and those of them that the kernel took. */
  readonly wasm?: { readonly trials: number; readonly vectorTrials: number };
  /** For C: the compiler that has built the printed text for these trials; or else why only the IR was tried, in an interpreter. */
  readonly builtWith?: string;
  readonly notBuilt?: string;
}

export interface VerifyReport {
  readonly version: 1;
  /** False if any loop differs. */
  readonly ok: boolean;
  readonly loops: readonly (VerifiedLoop | SkippedLoop)[];
}

type Result = Omit<VerifiedLoop, keyof Place>;

/** Runs the code of the loops, and of the functions that they call, but nothing else in the file. */
export function verify(text: string, options: VerifyOptions = {}): VerifyReport {
  const headers = new HeaderFolders(options);
  const code = readCode(text, { ...options, readImport: headers.readImport });
  const compiler = compilerFor(code, { ...options, force: true });
  /** Several loops may share a fast path, which is tried once. */
  const outcomes = new Map<object, Result | Refusal>();
  const once = <Subject extends object>(
    site: Site,
    subject: Subject | Refusal,
    test: (subject: Subject) => Result,
  ): Result | Refusal => {
    if (subject instanceof Refusal) return subject;
    const outcome = outcomes.get(subject) ?? attempt(site.span, () => test(subject));
    outcomes.set(subject, outcome);
    return outcome;
  };
  const loops = code.source.blame(() => {
    const rewrites = Array.from(compiler.rewrite(ownBackEnd(code)).rewrites, ([site, rewrite]) => ({
      site,
      ...rewrite,
    }));
    // The interpreter adds probes to the fast paths, so they are printed first.
    const legal = rewrites.flatMap(({ paths }) => (paths instanceof Refusal ? [] : [paths]));
    const built = code.language === "c" ? buildAndRun(code, legal, headers, options) : undefined;
    return rewrites.map(({ site, vectors: kernel, paths }) => {
      const vectors = kernel && once(site, kernel, (path) => runVectors(code, path, options));
      const scalar = once(site, paths, (own) =>
        withBuild(verifyLoop(code, compiler, site, own, options), built?.get(own)),
      );
      const result = vectors && !(vectors instanceof Refusal) ? withKernel(scalar, vectors) : scalar;
      return result instanceof Refusal ? reportRefusal(code, site, result) : { ...placeOf(code, site.span), ...result };
    });
  });
  return { version: 1, ok: loops.every(({ status }) => status !== "different"), loops };
}

/** What the compiled text has shown counts, unless only the interpreter or the simulator has found a difference. */
function withBuild(interpreted: Result, built: Built | undefined): Result {
  return interpreted.difference && !(built && "difference" in built) ? interpreted : { ...interpreted, ...built };
}

/** The worse of two outcomes gives the status. */
function withKernel(scalar: Result | Refusal, kernel: TrialOutcome): Result {
  const wasm = { trials: kernel.trials, vectorTrials: kernel.pipelinedTrials };
  if (kernel.difference) return { ...kernel, difference: `in WebAssembly, ${kernel.difference}`, wasm };
  return { ...(scalar instanceof Refusal || scalar.status === "untested" ? kernel : scalar), wasm };
}

function runVectors(code: CodeInput, path: KernelJob, options: VerifyOptions): TrialOutcome {
  if (code.language === "c") throw new Error("C has no vector kernels");
  const { site } = path;
  const file = new JavaScriptFile(code);
  const original = file.write(site).text;
  file.addVectors(path, addProbe);
  const versions = { original, pipelined: file.write(site).text, methods: [...file.methods] };
  return tryInputs(javascriptTrial(code, site, versions), trialsFor(1, options));
}

function verifyLoop(
  code: CodeInput,
  compiler: LoopCompiler,
  site: Site,
  paths: readonly FastPath[],
  options: VerifyOptions,
): Result {
  const outcome = run(code, paths, options);
  const hasListing = compiler.target.machine.reorderWindow === undefined && options.grain !== "statement";
  const simulates = options.emit === undefined ? hasListing : options.emit === "vliw";
  if (!simulates || outcome.status === "different") return outcome;

  const simulation = attempt(site.span, () => simulate(code, compiler, site, options));
  if (simulation instanceof Refusal && options.emit === "vliw") throw simulation;
  return simulation instanceof Refusal || simulation.status === "untested" ? outcome : simulation;
}

/** The same test, with the simulator running the iterations. */
function simulate(code: CodeInput, compiler: LoopCompiler, site: Site, options: VerifyOptions): Result {
  const assembly = assemble(compiler, site);
  const { scheduled, listing } = assembly;
  const host = simulatedHost(scheduled.recurrences, listing, scheduled.target.machine, depthOf(scheduled));
  const outcome = run(code, [assembly], options, host.simulate);
  const { longest } = host;
  return {
    ...outcome,
    simulated: longest && { ...longest, unpipelinedCycles: longest.iterations * scheduled.cycles.before },
  };
}

/** `paths` are those of one loop and of the loops inside it. */
function run(
  code: CodeInput,
  paths: readonly FastPath[],
  options: VerifyOptions,
  simulate?: Hooks["simulate"],
): TrialOutcome {
  const { site } = paths[0];
  for (const { routine } of paths) addProbe(routine);
  if (code.language === "c") {
    const outcomes = rootsOf(code, paths, options).map(({ root, own, trials }) => {
      const versions = {
        original: code.lower(root, "operation", false),
        fastPaths: own.map(({ routine }) => routine),
        initialValues: code.initialValues(root),
      };
      return tryInputs(nativeTrial(versions, simulate), trials);
    });
    return mostTelling(outcomes);
  }
  const leastTrips = Math.max(...paths.map((path) => path.admission.leastTrips));
  const file = new JavaScriptFile(code);
  const original = file.write(site).text;
  for (const path of paths) file.add(path);
  const versions = { original, pipelined: file.write(site).text, methods: [...file.methods] };
  return tryInputs(javascriptTrial(code, site, versions, simulate), trialsFor(leastTrips, options));
}
