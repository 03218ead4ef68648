/** The method that the options and the graph call for. */
import { periodBound } from "../../../passes/retime/iteration-bound.js";
import { isMultirate, requireOneRate } from "../../../src/graph/rates.js";
import { applyRetiming, measure } from "../../../src/graph/retiming.js";
import { meetGoal } from "../goals.js";
import type { RetimeOptions } from "../options.js";
import type { Subject } from "../subject.js";
import type { Method } from "./method.js";
import { latches } from "./latches.js";
import { multirate } from "./multirate.js";
import { power } from "./power.js";
import { general, wire } from "./wires.js";

export function methodFor(subject: Subject, options: RetimeOptions): Method {
  const { graph } = subject;
  const { model = "plain", goal = "period" } = options;
  const plain: Method = {
    solve: (bounded) => meetGoal(bounded, options),
    apply: (retiming) => applyRetiming(graph, retiming),
    measure,
    bound: periodBound,
  };
  const forRates = model === "plain" && ["period", "registers", "none"].includes(goal);
  const unsupported = (["cutset", "matrices", "algorithm", "stages"] as const).find((key) => options[key]);
  if (isMultirate(graph) && forRates && !unsupported) return multirate(graph, options);
  requireOneRate(
    graph,
    unsupported ? `--${unsupported}` : model === "plain" ? `the ${goal} goal` : `the ${model} model`,
  );
  if (goal === "latches") return { ...plain, ...latches(graph, options) };
  if (goal === "power") return { ...plain, ...power(subject, options) };
  const special = { plain: () => ({}), wire, general }[model](graph, options);
  return { ...plain, ...special, ...(goal === "none" && { solve: plain.solve }) };
}
