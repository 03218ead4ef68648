/** Puts a copy of its model in the place of each instance. A signal inside one is named `model.N.signal`. */
import { type Source, unknownName } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import { cellModel } from "./cells.js";
import type { Instance, Model } from "./models.js";

/** The top model is the first that no other has an instance of. */
export function flatten(models: readonly Model[], source: Source): Model {
  const used = new Set(models.flatMap(({ instances }) => instances.map(({ model }) => model)));
  const top = models.find(({ name, isBlackBox }) => !used.has(name) && !isBlackBox) ?? models[0];
  if (top.instances.length === 0) return top;
  const byName = new Map(models.toReversed().map((model) => [model.name, model]));

  function modelOf({ model: name, pins, at }: Instance): Model {
    const fail = (message: string): ReturnType<Source["error"]> => source.error(message, at);
    const own = byName.get(name);
    const model = own && !own.isBlackBox ? own : cellModel(name, at, fail);
    if (own && !model)
      throw fail(`unsupported: ${name} is a black box, whose logic is not known; map it to gates and latches`);
    if (!model)
      throw fail(
        `this is no model of the file, and no cell of Yosys; write a library gate as .names: ${unknownName("model", name, byName.keys())}`,
      );
    byName.set(name, model);
    const ports = portsOf(model);
    for (const port of pins.keys()) if (!ports.has(port)) throw fail(`in ${name}: ${unknownName("port", port, ports)}`);
    return model;
  }

  const allPorts = new Map<Model, Set<string>>();
  function portsOf(model: Model): Set<string> {
    if (!allPorts.has(model)) allPorts.set(model, new Set([...model.inputs, ...model.outputs]));
    return allPorts.get(model) ?? new Set();
  }

  const sizes = new Map<Model, number>();
  function sizeOf(model: Model, depth: number): number {
    let size = sizes.get(model);
    if (size !== undefined) return size;
    size = 1 + model.gates.length + model.latches.length + model.wires.length;
    for (const instance of model.instances) {
      if (depth > LIMITS.nesting)
        throw source.error(`the model ${instance.model} contains itself, or is nested too deeply`, instance.at);
      size += sizeOf(modelOf(instance), depth + 1);
    }
    sizes.set(model, size);
    return size;
  }
  if (sizeOf(top, 0) > LIMITS.flattened)
    throw source.error(`flattened, it would have more than ${LIMITS.flattened} parts`);

  const flat: Model = { ...top, gates: [], latches: [], instances: [], wires: [] };
  const taken = new Set([...portsOf(top), ...[...top.gates, ...top.latches, ...top.wires].map(({ name }) => name)]);
  for (const { pins } of top.instances) for (const signal of pins.values()) taken.add(signal);
  let count = 0;

  function copy(model: Model, rename: (signal: string) => string): void {
    for (const gate of model.gates)
      flat.gates.push({ ...gate, name: rename(gate.name), inputs: gate.inputs.map(rename) });
    for (const wire of model.wires) flat.wires.push({ ...wire, name: rename(wire.name), input: rename(wire.input) });
    for (const { name, input, clock, ...rest } of model.latches) {
      const signal = clock && (clock.signal === "NIL" ? clock.signal : rename(clock.signal));
      flat.latches.push({
        ...rest,
        name: rename(name),
        input: rename(input),
        clock: clock && { ...clock, signal: String(signal) },
      });
    }
    for (const { model: name, pins, at } of model.instances) {
      const prefix = `${name.replace(/^\$_|_$/g, "").replace(/[(),=\\]/g, "_")}.${++count}.`;
      const names = new Map(Array.from(pins, ([port, signal]) => [port, rename(signal)]));
      const inner = byName.get(name) ?? modelOf({ model: name, pins, at });
      copy(inner, (signal) => {
        if (!names.has(signal)) names.set(signal, unused(prefix + signal));
        return names.get(signal) ?? signal;
      });
    }
  }

  function unused(name: string): string {
    while (taken.has(name)) name += "_";
    return name;
  }

  copy(top, (signal) => signal);
  return flat;
}
