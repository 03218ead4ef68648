/** Reads BLIF, as SIS, ABC, Yosys and VTR write it, into a flat netlist on one clock edge. */
import { type Source } from "../../diagnostic.js";
import { standardGate } from "../../netlist/logic.js";
import type { Gate, Netlist } from "../../netlist/netlist.js";
import { flatten } from "./flatten.js";
import { type Model, parseModels } from "./models.js";

export function readBlif(source: Source): { netlist: Netlist; notes: string[] } {
  const { models, notes, isWhole } = parseModels(source);
  const model = models.length > 0 ? withoutWires(flatten(models, source), source) : undefined;
  if (!model || model.outputs.length === 0) throw source.error("the circuit has no .outputs");
  const { name, inputs, outputs, gates, latches } = model;

  const unknown = latches.filter(({ initial }) => initial === undefined).length;
  const hasCells = models.some(({ instances }) => instances.some((each) => /^\$_S?DFF/.test(each.model)));
  const advice = hasCells ? '; Yosys writes those of all flip-flops only after "dffunmap"' : "";
  if (unknown > 0)
    notes.unshift(`${unknown} of the latches have no definite initial value, and are taken to start at 0${advice}`);
  const flipFlops = latches.map(({ name, input, initial = 0, at }) => ({ name, input, initial, at }));
  const netlist = {
    name: name || "circuit",
    inputs: [...inputs],
    outputs,
    gates,
    flipFlops,
    clock: clockOf(model, source),
  };
  // In a file that is cut short, a missing driver is no choice of its author's.
  return { netlist: { ...netlist, tiesUndriven: isWhole }, notes };
}

/** Whatever reads a wire reads what drives it. An output keeps its name, through a buffer. */
function withoutWires(model: Model, source: Source): Model {
  const { wires, inputs, outputs, gates, latches } = model;
  if (wires.length === 0) return model;
  const driven = new Set([...inputs, ...[...gates, ...latches].map(({ name }) => name)]);
  const drivers = new Map<string, string>();
  for (const { name, input, at } of wires) {
    if (driven.has(name) || drivers.has(name)) throw source.error(`signal "${name}" has two drivers`, at);
    drivers.set(name, input);
  }

  function origin(signal: string): string {
    const path: string[] = [];
    for (let next; (next = drivers.get(signal)) !== undefined; signal = next)
      if (path.push(signal) > wires.length) throw source.error(`the .conn lines make a cycle through "${signal}"`);
    for (const passed of path) drivers.set(passed, signal);
    return signal;
  }

  const isOutput = new Set(outputs);
  const buffers = wires.flatMap(({ name, at }): Gate[] => {
    const logic = standardGate("BUFF", 1);
    return isOutput.has(name) && logic ? [{ name, inputs: [origin(name)], logic, at }] : [];
  });
  return {
    ...model,
    gates: [...gates.map((gate) => ({ ...gate, inputs: gate.inputs.map(origin) })), ...buffers],
    latches: latches.map(({ input, clock, ...rest }) => ({
      ...rest,
      input: origin(input),
      clock: clock && { ...clock, signal: origin(clock.signal) },
    })),
  };
}

/** As in `re clk`. A clock may come through buffers and inverters. */
function clockOf({ gates, latches }: Model, source: Source): string | undefined {
  if (latches.every(({ clock }) => !clock)) return undefined;
  const drivers = new Map([...gates, ...latches].map((part) => [part.name, part]));
  const seen = new Set<string>();
  let common: string | undefined;
  for (const { clock, at } of latches) {
    if (!clock || seen.has(`${clock.isRising} ${clock.signal}`)) continue;
    seen.add(`${clock.isRising} ${clock.signal}`);
    let { signal, isRising } = clock;
    for (let driver, steps = 0; (driver = drivers.get(signal)); steps++) {
      if (
        !("logic" in driver) ||
        driver.inputs.length !== 1 ||
        !/^(BUFF|NOT)$/.test(driver.logic.type) ||
        steps > gates.length
      )
        throw source.error(`unsupported: a gated or derived clock (${clock.signal})`, driver.at);
      signal = driver.inputs[0];
      if (driver.logic.type === "NOT") isRising = !isRising;
    }
    const own = `${isRising ? "re" : "fe"} ${signal}`;
    if ((common ??= own) !== own) throw source.error(`unsupported: several clocks (${common}, and ${own})`, at);
  }
  return common;
}
