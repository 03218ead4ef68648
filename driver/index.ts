/** The public API. docs/api.md describes it; what is not exported here may change in any release. */

// The commands.
export { compile, type CompileOptions, type CompileResult } from "./compile.js";
export { countRetimings, type ListedRetiming, type ListOptions, listRetimings } from "./retime/list.js";
export type { ModelMeasures, PlacedWire } from "./retime/methods/method.js";
export type { Goal, RetimeOptions } from "./retime/options.js";
export { retime, type RetimeReport } from "./retime/retime.js";
export { readGraph } from "./retime/subject.js";
export { explain, type ExplainOptions } from "./explain.js";
export type { HandRetiming } from "../tools/explain/by-hand.js";
export type { Explanation } from "../tools/explain/explain.js";
export { explore, type ExploreInput, type ExploreOptions } from "./explore.js";
export type { ExploreReport, Point } from "../tools/explore.js";
export { schedule } from "./schedule.js";
export { type VerifiedLoop, verify, type VerifyOptions, type VerifyReport } from "./verify.js";
export { loadSolvers } from "./solvers.js";
export { type Format, type InputOptions, readMachine } from "../src/read/input.js";
export type { ScheduleOptions } from "./options.js";
export type { LoopReport, PipelinedLoop, Report, SkippedLoop } from "./report.js";

// The model.
export { LoopshiftError } from "../src/diagnostic.js";
export { createGraph, type EdgeSpec, type Graph, type GraphSpec, type NodeSpec } from "../src/graph/graph.js";
export { applyRetiming, checkRetiming, measure, type Measures, type Retiming } from "../src/graph/retiming.js";
export { addStages, cutsetRetiming, slowDown } from "../src/graph/transforms.js";
export type { Wires } from "../src/graph/wires.js";
export { checkSchedule } from "../src/schedule/check.js";
export { identicalUnits, type Machine, type MachineOperation } from "../src/schedule/machine.js";
export { MACHINES } from "../src/schedule/presets.js";
export { createProblem, type Problem } from "../src/schedule/problem.js";
export type { Schedule } from "../src/schedule/schedule.js";

// The passes.
export { iRetIlp } from "../passes/retime/general.js";
export { fewestZeroEdges } from "../passes/retime/huard.js";
export { iterationBound } from "../passes/retime/iteration-bound.js";
export { spreadLatches } from "../passes/retime/latches.js";
export { matrices } from "../passes/retime/leiserson-saxe.js";
export { mostZeroEdges } from "../passes/retime/locality.js";
export { periodSolver } from "../passes/retime/period.js";
export { fewestRegisters } from "../passes/retime/registers.js";
export { minimumPeriod, reachPeriod } from "../passes/retime/zhou.js";
export { lowerBounds } from "../passes/schedule/bounds.js";
export { cdr } from "../passes/schedule/cdr.js";
export { scheduleGraph, type Solution } from "../passes/schedule/scheduler.js";
