/** The types that had been added by commit 7e7909d. Each is still exported, and has the fields that it had. */
import type * as L from "loopshift";
import esbuild, { type PluginOptions as EsbuildOptions } from "loopshift/esbuild";
import type { PluginContext, PluginOptions, Resolver, Transformed } from "loopshift/rollup";
import rspack, { type PluginOptions as RspackOptions } from "loopshift/rspack";
import vite, { type PluginOptions as ViteOptions } from "loopshift/vite";
import webpack, { type PluginOptions as WebpackOptions } from "loopshift/webpack";
import { same, some, strings } from "./check.js";

/** An error unless every `Old` is a `New`. */
type Takes<New, Old extends New> = [New, Old];

export type Choices = [
  Takes<L.Technique, "shifting" | "reuse" | "interleaving" | "unrolling" | "fusion" | "splitting" | "wasm">,
  Takes<L.Goal, "period" | "zero-edges" | "registers" | "locality" | "latches" | "power" | "none">,
  Takes<L.Grain, "statement" | "operation">,
  Takes<L.Format, "c">,
  Takes<L.Algorithm, "auto" | "wd" | "feas" | "zhou" | "dag">,
  Takes<L.SchedulerName, "auto" | "cdr" | "modulo" | "exact">,
  Takes<L.Step, "cdr" | "modulo" | "search" | "exact" | "list" | "locality">,
  Takes<L.Colour, "black" | "green" | "red" | "none">,
  Takes<L.EdgeKind, "value" | "block" | "flow" | "anti" | "output" | "bound">,
  Takes<L.Delays, { AND: 2 }>,
  Takes<L.SpecPath, ["nodes", 0]>,
  Takes<L.Wires, { "a->b": 1; "b->a": { delay: 2; toRegister: 1 } }>,
  Takes<Transformed, null | { code: string; map: string }>,
];

export type Fields = [
  L.InputOptions["define" | "onWarning" | "readImport"],
  L.ImportedModule["filename" | "text"],
  L.RewriteOptions["force" | "without" | "dumpIr" | "machine"],
  L.ProfileOptions["profile" | "sourceMaps"],
  L.ProfileWarning["kind" | "message"],
  L.SubjectOptions["grain" | "host" | "throughHost" | "slow" | "stages" | "wires"],
  L.SweepOptions["vary" | "costs" | "weights" | "target" | "onProgress"],
  L.ExploreInput["text" | "filename"],
  L.Point["cost"],
  L.ExploreReport["cheapest"],
  L.TrialOptions["trials" | "seed"],
  L.TrialOutcome["status" | "trials" | "pipelinedTrials" | "difference"],
  L.VerifiedLoop["simulated" | "wasm"],
  L.Place["file" | "line" | "column"],
  L.PipelinedLoop["callback" | "unrollStoppedAt" | "assumed" | "techniques" | "aim"],
  L.PipelinedLoop["leastTrips" | "leastWork" | "share" | "wasm"],
  L.SkippedLoop["callback" | "wasm" | "share"],
  L.NoVectorKernel["status" | "reason" | "fix" | "at"],
  L.MatricesReport["nodes" | "W" | "D" | "inequalities"],
  L.ModelMeasures["period" | "glitches" | "estimatedGlitches" | "latches"],
  L.PlacedWire["from" | "to" | "delay" | "registers"],
  L.LatchCounts["latches" | "stacked"],
  L.HandRetiming["fault" | "period" | "zeroEdges" | "optimum" | "svg"],
  L.Adjacency["first" | "edges"],
  L.Network["size" | "from" | "to" | "weight" | "leaving" | "entering"],
  L.NodeSpec["opcode"],
  L.RegisterDelays["toRegister" | "fromRegister"],
  L.WireDelays["delay" | "toRegister" | "fromRegister"],
  L.Machine["reorderWindow" | "bypasses" | "rotating"],
  L.MachineOperation["reserves"],
  L.Bypass["from" | "to" | "latency"],
  L.Reservation["unit" | "at" | "cycles"],
  L.Demand["units" | "occupancy" | "reserves"],
  L.UnitClass["name" | "count"],
  L.Use["unit" | "cycle"],
  L.GeneralOptions["period" | "timeLimit" | "onProgress"],
  L.HuardStep["edges" | "edge" | "cycle" | "cocycle"],
  L.ZeroEdgeOptions["counts" | "trace"],
  L.IterationBound["ratio" | "delay" | "weight" | "cycle"],
  L.Matrices["W" | "D"],
  L.LocalityOptions["allowNegative" | "period" | "start" | "timeLimit"],
  L.PeriodSolver["algorithm" | "reach" | "minimum"],
  L.Retimed["retiming" | "period"],
  L.Bounds["resource" | "recurrence" | "least" | "bottleneck" | "critical"],
  L.Load["name" | "work" | "count"],
  L.CdrOptions["zeroEdges" | "period" | "trace"],
  L.CdrResult["schedule" | "retiming" | "period" | "guarantee"],
  L.CdrTrace["period" | "huard" | "retimed" | "list"],
  L.ListStep["cycle" | "ready"],
  L.SchedulerOptions["scheduler" | "goal" | "unroll" | "timeLimit" | "overhead"],
  L.Solution["foundBy" | "provenBound" | "fitsRegisters" | "unrollStoppedAt"],
  PluginContext["warn" | "info" | "error"],
  Resolver["resolve" | "load" | "addWatchFile"],
];

const options = {
  include: ["src", /hot/],
  exclude: [],
  profile: { nodes: [] },
  sourceMaps: {},
  sourceMap: false,
  summary: false,
  remarks: true,
  report: "report.json",
  force: true,
  without: ["wasm"],
} satisfies PluginOptions & ViteOptions & EsbuildOptions & WebpackOptions & RspackOptions;

strings(some(vite(options))[0].name, esbuild(options).name);
const hooks: ((host: unknown) => void)[] = [esbuild().setup, webpack(options).apply, rspack(options).apply];
for (const hook of hooks) same<string>(typeof hook, "function");
