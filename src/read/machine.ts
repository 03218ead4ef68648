/** Reads a machine: our JSON (docs/machine.schema.json), or HatScheT's resource XML. */
import { type Source, unknownName, type Warn } from "../diagnostic.js";
import type { SpecPath } from "../graph/graph.js";
import { LIMITS } from "../limits.js";
import type { Bypass, Machine, MachineOperation, Reservation } from "../schedule/machine.js";
import { JsonReader, optional } from "./json.js";
import { childrenNamed, XmlReader } from "./xml.js";

const MOST = 1_000_000;
/** Cycles, in a reservation table. */
const MOST_RESERVED = 1000;

export function readMachineSource(source: Source, warn?: Warn): Machine {
  const name = /[^\\/]*$/.exec(source.file)![0];
  return /^\s*</.test(source.text) ? readResources(source, name) : readJson(source, name, warn);
}

function readJson(source: Source, fileName: string, warn?: Warn): Machine {
  const json = new JsonReader(source, warn);
  const root = json.object(
    json.root,
    [],
    ["name", "description", "units", "operations", "issueWidth", "registers", "reorderWindow"],
    ["bypasses", "rotating"],
  );
  const entries = (key: string): [string, unknown][] => Object.entries(json.object(root[key], [key]));
  const units = Object.fromEntries(
    entries("units").map(([name, count]) => [name, json.whole(count, ["units", name], 0, MOST)]),
  );

  const names = (value: unknown, path: SpecPath): string[] =>
    (typeof value === "string" ? [value] : json.array(value, path)).map((name, k) => json.name(name, [...path, k]));
  const each =
    <T>(path: SpecPath, read: (value: unknown, path: SpecPath) => T) =>
    (list: unknown): T[] =>
      json.array(list, path).map((value, k) => read(value, [...path, k]));

  function readReservation(value: unknown, path: SpecPath): Reservation {
    const given = json.object(value, path, ["unit", "at", "cycles"]);
    const unit = json.name(given.unit, [...path, "unit"]);
    if (!Object.hasOwn(units, unit)) throw json.fail(unknownName("unit", unit, Object.keys(units)), [...path, "unit"]);
    const whole = (key: string, least: number): number =>
      json.whole(given[key] ?? least, [...path, key], least, MOST_RESERVED);
    return { unit, at: whole("at", 0), cycles: whole("cycles", 1) };
  }

  function readBypass(value: unknown, path: SpecPath): Bypass {
    const { from, to, latency } = json.object(value, path, ["from", "to", "latency"]);
    const cycles = json.whole(latency, [...path, "latency"], 0, LIMITS.latency);
    return { from: names(from, [...path, "from"]), to: names(to, [...path, "to"]), latency: cycles };
  }

  function readRotating(value: unknown): boolean {
    if (typeof value !== "boolean") throw json.fail("rotating must be true or false", ["rotating"]);
    return value;
  }

  const operations = (root.operations === undefined ? [] : entries("operations")).map(
    ([name, value]): [string, MachineOperation] => {
      const at = (...keys: (string | number)[]): (string | number)[] => ["operations", name, ...keys];
      const operation = json.object(value, at(), ["units", "latency", "occupancy"], ["reserves"]);
      const classes = names(operation.units, at("units"));
      const unknown = classes.findIndex((unit) => !Object.hasOwn(units, unit));
      if (unknown >= 0)
        throw json.fail(
          `operation "${name}": ${unknownName("unit", classes[unknown], Object.keys(units))}`,
          at("units", unknown),
        );
      const cycles = (key: string): number | undefined =>
        optional(operation[key], (count) => json.whole(count, at(key), 0, LIMITS.latency));
      return [
        name,
        {
          units: classes,
          latency: cycles("latency"),
          occupancy: operation.occupancy === "latency" ? "latency" : cycles("occupancy"),
          reserves: json.lenient(operation.reserves, each(at("reserves"), readReservation)),
        },
      ];
    },
  );

  const text = (key: string): string | undefined => optional(root[key], (value) => json.name(value, [key]));
  const count = (key: string): number | undefined => optional(root[key], (value) => json.whole(value, [key], 1, MOST));
  return {
    name: text("name") ?? fileName,
    description: text("description"),
    units,
    operations: Object.fromEntries(operations),
    issueWidth: count("issueWidth"),
    registers: count("registers"),
    reorderWindow: count("reorderWindow"),
    bypasses: json.lenient(root.bypasses, each(["bypasses"], readBypass)),
    rotating: json.lenient(root.rotating, readRotating),
  };
}

/** Each resource is an operation, and if it is limited, a class of unit of the same name too. */
function readResources(source: Source, name: string): Machine {
  const xml = new XmlReader(source, "a resource model", /^(ModelInformation|Resources)$/);
  const units = new Map<string, number>();
  const operations = new Map<string, MachineOperation>();
  for (const element of [xml.root, ...childrenNamed(xml.root, "Resources")].flatMap((list) =>
    childrenNamed(list, "Resource"),
  )) {
    const resource = xml.attribute(element, "name").trim();
    if (operations.has(resource)) throw xml.fail(`resource "${resource}" is defined twice`, element);
    const whole = (key: string, least: number, most: number, text = xml.attribute(element, key)): number => {
      const value = /^\s*inf/i.test(text) ? -1 : xml.number(text, key, element);
      if (Number.isInteger(value) && value >= least && value <= most) return value;
      throw xml.fail(`the ${key} of resource "${resource}" must be a whole number from ${least} to ${most}`, element);
    };
    const [limit, latency] = [whole("limit", -1, MOST), whole("latency", 0, LIMITS.latency)];
    const occupancy = Math.max(1, whole("blockingTime", 0, LIMITS.latency, element.attributes.blockingTime ?? "1"));
    if (limit >= 0) units.set(resource, limit);
    operations.set(resource, { units: limit >= 0 ? [resource] : [], latency, occupancy });
  }
  if (operations.size === 0) throw xml.fail("there is no <Resource> here", xml.root);
  return { name, units: Object.fromEntries(units), operations: Object.fromEntries(operations) };
}
