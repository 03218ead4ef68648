/** For `explore`: what a machine costs, and how much each kernel counts. */
import { LoopshiftError, unknownName } from "../src/diagnostic.js";
import type { Machine } from "../src/schedule/machine.js";

type Table = Readonly<Record<string, number>>;

/** The operation whose latency a parameter is. */
export function latencyOf(parameter: string): string | undefined {
  return /^(.+)\.latency$/.exec(parameter)?.[1];
}

function check(
  table: Table,
  what: string,
  known: ReadonlySet<string>,
  isValid: (value: number) => boolean,
  rule: string,
): void {
  for (const [name, value] of Object.entries(table)) {
    if (!known.has(name)) throw new LoopshiftError(unknownName(what, name, known));
    if (!(Number.isFinite(value) && isValid(value))) throw new LoopshiftError(`${rule}, and that of ${name} is not`);
  }
}

/** A latency is priced by the cycle that it is shorter than the longest that is tried. */
export function pricing(
  base: Machine,
  vary: Readonly<Record<string, readonly number[]>>,
  given?: Table,
): (parameters: Table) => number {
  const fixed: Table = { ...base.units, issue: base.issueWidth ?? 0, registers: base.registers ?? 0 };
  const costs = given ?? Object.fromEntries(Object.keys(vary).map((name) => [name, 1]));
  check(
    costs,
    "unit",
    new Set([...Object.keys(fixed), ...Object.keys(vary)]),
    (cost) => cost >= 0,
    "a cost must be 0 or more",
  );
  return (parameters) =>
    Object.entries(costs).reduce((sum, [name, cost]) => {
      const value = Object.hasOwn(parameters, name) ? parameters[name] : fixed[name];
      return sum + cost * (latencyOf(name) ? Math.max(...vary[name]) - value : value);
    }, 0);
}

interface WeightedLoop {
  readonly file: string;
  readonly line: number;
}

export function weighing(kernels: readonly WeightedLoop[], weights: Table): (kernel: WeightedLoop) => number {
  const namesOf = ({ file, line }: WeightedLoop): string[] => {
    const files = [file, file.replace(/.*[\\/]/, "")];
    return [...files.map((name) => `${name}:${line}`), ...files];
  };
  check(weights, "kernel", new Set(kernels.flatMap(namesOf)), (weight) => weight > 0, "a weight must be above 0");
  return (kernel) => {
    const name = namesOf(kernel).find((each) => Object.hasOwn(weights, each));
    return name === undefined ? 1 : weights[name];
  };
}
