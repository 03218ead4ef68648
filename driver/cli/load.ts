/** Reads an input file, with whatever else its flags call for: a machine file, a resource model, a solver. */
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { loadSat } from "../../passes/solvers/sat.js";
import { type LoopshiftError, Source } from "../../src/diagnostic.js";
import type { Machine } from "../../src/schedule/machine.js";
import { unusedByLoops } from "../../src/schedule/operations.js";
import { MACHINES } from "../../src/schedule/presets.js";
import { loadMilp } from "../../passes/solvers/milp.js";
import type { Wires } from "../../src/graph/wires.js";
import type { Delays } from "../../src/netlist/circuit.js";
import { JsonReader } from "../../src/read/json.js";
import { dataSource, formatOf, loadCReader, readMachine } from "../../src/read/input.js";
import type { RetimeOptions } from "../retime/options.js";
import { readText } from "./files.js";
import { headerReader } from "./headers.js";
import { printable } from "./table.js";
import type { Flags } from "./shared-options.js";

type Loaded<F> = Omit<F, "machine" | "delays" | "wires"> & {
  filename: string;
  delays?: Delays;
  wires?: Wires;
  machine?: string | Machine;
  resources?: Machine;
};

export async function load<F extends Flags>(
  file: string,
  flags: F,
): Promise<{ text: string; isLegacy: boolean; options: Loaded<F> }> {
  const { text, filename, isLegacy } = await readText(file);
  const format = formatOf(text, { filename, from: flags.from });
  if (format === "c") await loadCReader();
  if (flags.scheduler === "exact" || format === "bench" || format === "blif") await loadSat();
  const { goal, model } = flags as RetimeOptions;
  if (goal === "locality" || model === "general" || (goal === "registers" && text.includes("mux"))) await loadMilp();
  const delays = await tableIn<Delays>(flags.delays);
  const wires = await tableIn<Wires>(flags.wires);

  const named = flags.machine;
  const isFile = named !== undefined && !Object.hasOwn(MACHINES, named) && (/[./\\]/.test(named) || existsSync(named));
  const machine = isFile ? await machineIn(named) : named;
  if (typeof machine === "object" && /^([jt]sx?|loop|c)$/.test(format) && flags.grain !== "statement")
    for (const message of unusedByLoops(machine)) warn(new Source("", named).error(message));
  const usesResources = named === undefined && format === "graphml" && text.includes("uses_resource");
  const resources = usesResources ? await machineIn(resourceFileOf(filename)) : undefined;
  const readImport = format === "c" ? headerReader(flags.include ?? []) : undefined;
  return {
    text,
    isLegacy,
    options: { ...flags, filename, machine, resources, delays, wires, readImport, onWarning: warn },
  };
}

const warned = new Set<string>();

/** A machine is read again for each file, and is spoken of once. */
export function warn(warning: LoopshiftError): void {
  const [line] = warning.format("warning").split("\n");
  if (!warned.has(line)) console.error(printable(line));
  warned.add(line);
}

/** A JSON object. Its values are checked where they are used. */
async function tableIn<T>(path?: string): Promise<T | undefined> {
  if (path === undefined) return undefined;
  const { text, filename } = await readText(path);
  const json = new JsonReader(dataSource(text, filename));
  return json.object(json.root, []) as T;
}

async function machineIn(path: string): Promise<Machine> {
  const { text, filename } = await readText(path);
  return readMachine(text, { filename, onWarning: warn });
}

/** `NAME.graphml` goes with `NAME_RM.xml` or `NAMERM.xml`, and so does a variant such as `NAME.200MHz.graphml`. */
function resourceFileOf(graph: string): string {
  const parts = basename(graph).split(".");
  const stems = parts.map((_, k) => parts.slice(0, Math.max(1, parts.length - 1 - k)).join("."));
  const names = [...new Set(stems)].flatMap((stem) => [`${stem}_RM.xml`, `${stem}RM.xml`]);
  const found = names.map((name) => join(dirname(graph), name)).find((path) => existsSync(path));
  if (found) return found;
  throw new Source("", graph).error(
    `its machine file is missing: there is no ${names.join(" or ")} beside it; name one with --machine`,
  );
}
