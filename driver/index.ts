/** The public API. docs/api.md describes it; what is not exported here may change in any release. The IR is private. */

// The commands.
export { compile, type CompileOptions, type CompileResult } from "./compile.js";
export { explain, type ExplainOptions } from "./explain.js";
export { explore, type ExploreInput, type ExploreOptions } from "./explore.js";
export { minimize, type MinimizeOptions, type MinimizeReport } from "./minimize.js";
export { countRetimings, type ListedRetiming, type ListOptions, listRetimings } from "./retime/list.js";
export { type MatricesReport, retime, type RetimeReport } from "./retime/retime.js";
export { readGraph } from "./retime/subject.js";
export { schedule } from "./schedule.js";
export { loadSolvers } from "./solvers.js";
export { type VerifiedLoop, verify, type VerifyOptions, type VerifyReport } from "./verify.js";
export { type Format, type ImportedModule, type InputOptions, loadCReader, readMachine } from "../src/read/input.js";

// What their options and results are made of.
export type { RewriteOptions, ScheduleOptions } from "./options.js";
export type { ProfileOptions, ProfileWarning } from "./profile/guide.js";
export type { LoopReport, NoVectorKernel, PipelinedLoop, Place, Report, SkippedLoop, VectorKernel } from "./report.js";
export type { ModelMeasures, PlacedWire } from "./retime/methods/method.js";
export type { Goal, RetimeOptions, SubjectOptions } from "./retime/options.js";
export type { Technique } from "../passes/plan/plan.js";
export type { LatchCounts } from "../src/graph/check-latches.js";
export type { Grain } from "../src/ir/builder.js";
export type { Delays } from "../src/netlist/circuit.js";
export type { HandRetiming } from "../tools/explain/by-hand.js";
export type { Explanation } from "../tools/explain/explain.js";
export type { ExploreReport, Point, SweepOptions } from "../tools/explore.js";
export type { TrialOptions, TrialOutcome } from "../tools/verify/trials.js";

// The model.
export { LoopshiftError } from "../src/diagnostic.js";
export { createGraph } from "../src/graph/graph.js";
export type {
  Adjacency,
  EdgeKind,
  EdgeSpec,
  Graph,
  GraphSpec,
  Network,
  NodeSpec,
  RegisterDelays,
  SpecPath,
} from "../src/graph/graph.js";
export { applyRetiming, checkRetiming, measure, type Measures, type Retiming } from "../src/graph/retiming.js";
export { addStages, cutsetRetiming, slowDown } from "../src/graph/transforms.js";
export type { WireDelays, Wires } from "../src/graph/wires.js";
export { checkSchedule } from "../src/schedule/check.js";
export {
  type Bypass,
  identicalUnits,
  type Machine,
  type MachineOperation,
  type Reservation,
} from "../src/schedule/machine.js";
export { MACHINES } from "../src/schedule/presets.js";
export { createProblem, type Demand, type Problem, type UnitClass, type Use } from "../src/schedule/problem.js";
export type { Schedule } from "../src/schedule/schedule.js";

// The passes.
export { type GeneralOptions, iRetIlp } from "../passes/retime/general.js";
export { type Colour, fewestZeroEdges, type HuardStep, type ZeroEdgeOptions } from "../passes/retime/huard.js";
export { type IterationBound, iterationBound } from "../passes/retime/iteration-bound.js";
export { spreadLatches } from "../passes/retime/latches.js";
export { type Matrices, matrices } from "../passes/retime/leiserson-saxe.js";
export { type LocalityOptions, mostZeroEdges } from "../passes/retime/locality.js";
export { type Algorithm, type PeriodSolver, periodSolver } from "../passes/retime/period.js";
export { fewestRegisters } from "../passes/retime/registers.js";
export { minimumPeriod, reachPeriod, type Retimed } from "../passes/retime/zhou.js";
export { type Bounds, type Load, lowerBounds } from "../passes/schedule/bounds.js";
export { cdr, type CdrOptions, type CdrResult, type CdrTrace } from "../passes/schedule/cdr.js";
export type { Step } from "../passes/schedule/improve.js";
export type { ListStep } from "../passes/schedule/list.js";
export {
  scheduleGraph,
  type SchedulerName,
  type SchedulerOptions,
  type Solution,
} from "../passes/schedule/scheduler.js";
